"""Solves a generated test of small-strain plasticity in plane strain again, with FElupe.

    python felupe_plasticity.py FOLDER K G YIELD_STRESS HARDENING_MODULUS

The left and the right edge move as in FOLDER. It prints the greatest differences in the
displacements and in the force on the right edge, each as a share of the greatest value, and the
greatest accumulated plastic strain.
"""

import json
import sys
from pathlib import Path
from typing import Any

import felupe as fem
import numpy as np

folder = Path(sys.argv[1])
bulk, shear, yield_stress, modulus = map(float, sys.argv[2:])


def table(name: str) -> Any:
    return np.loadtxt(folder / name, delimiter=",", skiprows=1)


points, forces = table("nodes.csv")[:, 1:], table("forces.csv")
measured = table("displacements.csv")[:, 2:].reshape(len(forces), -1, 2)
mesh = fem.Mesh(points, table("elements.csv")[:, 1:].astype(int) - 1, "triangle")
field = fem.FieldContainer([fem.FieldPlaneStrain(fem.RegionTriangle(mesh), dim=2)])
young, poisson = 9 / (3 / shear + 1 / bulk), (3 * bulk - 2 * shear) / (6 * bulk + 2 * shear)
material = fem.LinearElasticPlasticIsotropicHardening(young, poisson, yield_stress, modulus)
solid = fem.SolidBody(material, field)

right = points[:, 0] == points[:, 0].max()
is_held = np.repeat(right | (points[:, 0] == 0), 2)
held, free = np.flatnonzero(is_held), np.flatnonzero(~is_held)
displacements, reactions = [measured[0]], [0.0]
for motion in measured[1:]:
    # FElupe's Newton method has no damping, so it begins a per cent short of our displacements.
    field[0].values[...] = motion - 0.01 * (motion - displacements[-1])
    found = fem.newtonraphson(
        items=[solid], dof0=held, dof1=free, ext0=motion.ravel()[held], tol=1e-11, verbose=0
    )
    displacements.append(field[0].values.copy())
    reactions.append(found.fun.reshape(-1, 2)[right, 0].sum())

pairs = {"displacement": (displacements, measured), "force": (reactions, forces[:, 2])}
differences = {k: abs(np.array(a) - b).max() / abs(b).max() for k, (a, b) in pairs.items()}
print(json.dumps(differences | {"plastic_strain": solid.results.statevars[0].max()}))
