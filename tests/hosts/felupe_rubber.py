"""Solves a generated test of the classical finite-strain law again, with FElupe.

    python felupe_rubber.py FOLDER plane-strain|incompressible K G c β [G₁ τ₁ SUBSTEPS]

The left and the right edge move as in FOLDER. It prints the greatest differences in the
displacements and in the force on the right edge, each as a share of the greatest value.
"""

import json
import sys
from pathlib import Path
from typing import Any

import felupe as fem
import numpy as np
import tensortrax.math as tm

folder, is_plane_strain = Path(sys.argv[1]), sys.argv[2] == "plane-strain"
bulk, shear, share, stiffening, *branch = map(float, sys.argv[3:])


def table(name: str) -> Any:
    return np.loadtxt(folder / name, delimiter=",", skiprows=1)


def energy(c: Any) -> Any:
    """Of the right Cauchy-Green tensor. Its C₃₃ is 1, which a sheet replaces by 1 / det C."""
    det, trace = tm.linalg.det(c), tm.trace(c)
    if is_plane_strain:
        first = trace * det ** (-1 / 3)
        second = (trace**2 - tm.trace(c @ c)) / 2 * det ** (-2 / 3)
        volumetric = bulk / 8 * tm.log(det) ** 2
    else:
        first, second, volumetric = trace - 1 + det**-1, det + (trace - 1) / det, 0.0
    growing = (tm.exp(stiffening * (first - 3)) - 1) / stiffening
    return volumetric + shear / 2 * ((1 - share) * growing + share * (second - 3))


points, forces = table("nodes.csv")[:, 1:], table("forces.csv")
measured = table("displacements.csv")[:, 2:].reshape(len(forces), -1, 2)
mesh = fem.Mesh(points, table("elements.csv")[:, 1:].astype(int) - 1, "triangle")
field = fem.FieldContainer([fem.FieldPlaneStrain(fem.RegionTriangle(mesh), dim=2)])
solids, substeps = [fem.SolidBody(fem.Hyperelastic(energy), field)], 1
if branch:
    modulus, time, substeps = branch[0], branch[1], int(branch[2])
    maxwell = fem.Hyperelastic(
        fem.finite_strain_viscoelastic,
        nstatevars=6,
        mu=modulus,
        eta=modulus * time,
        dtime=forces[1, 0] / substeps,
    )
    solids.append(fem.SolidBody(maxwell, field))

right = points[:, 0] == points[:, 0].max()
is_held = np.repeat(right | (points[:, 0] == 0), 2)
held, free = np.flatnonzero(is_held), np.flatnonzero(~is_held)
displacements, reactions = [measured[0]], [0.0]
for before, after in zip(measured[:-1], measured[1:], strict=True):
    for motion in np.linspace(before, after, substeps + 1)[1:]:
        found = fem.newtonraphson(
            items=solids, dof0=held, dof1=free, ext0=motion.ravel()[held], tol=1e-11, verbose=0
        )
    displacements.append(field[0].values.copy())
    reactions.append(found.fun.reshape(-1, 2)[right, 0].sum())

pairs = {"displacement": (displacements, measured), "force": (reactions, forces[:, 2])}
print(json.dumps({k: abs(np.array(a) - b).max() / abs(b).max() for k, (a, b) in pairs.items()}))
