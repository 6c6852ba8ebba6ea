"""Solves a plate with scikit-fem and an exported law, and compares it with `viscogap simulate`.

    viscogap export model.json --format python --out plate
    viscogap simulate coupon --model model.json --no-reference --out plate/solved
    PYTHONPATH=plate python examples/scikit_fem_plate.py plate/solved/fields.pvd

The mesh of linear triangles and the motion of its left and right edges come from that solution.
"""

import json
import sys
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import meshio
import numpy as np
import skfem
import viscogap_law as law
from numpy.typing import NDArray

Array = NDArray[np.float64]


def strain(field: Any) -> Array:
    """11, 22 and the engineering shear, along the last axis."""
    gradient = field.grad
    return np.stack([gradient[0, 0], gradient[1, 1], gradient[0, 1] + gradient[1, 0]], axis=-1)


def advance(basis: Any, u: Array, held: Any, dt: float, state: Array) -> tuple[Any, int]:
    """Corrects `u` by Newton's method. Returns the law's response and the number of iterations."""
    for iteration in range(20):
        response = law.plane_stress(strain(basis.interpolate(u)), dt, state)
        force = skfem.LinearForm(lambda v, _, s=response.stress: (s * strain(v)).sum(-1))
        stiffness = skfem.BilinearForm(
            lambda du, v, _, c=response.tangent: np.einsum(
                "eqi,eqij,eqj->eq", strain(v), c, strain(du)
            )
        )
        residual = force.assemble(basis)
        if np.linalg.norm(np.delete(residual, held)) <= 1e-11 * np.linalg.norm(residual):
            return response, iteration
        u -= skfem.solve(*skfem.condense(stiffness.assemble(basis), residual, D=held))
    raise law.ConvergenceError("the plate found no equilibrium")


def distance(pairs: list[tuple[Array, Array]]) -> float:
    ours, theirs = np.array(pairs).swapaxes(0, 1)
    return float(np.linalg.norm(ours - theirs) / np.linalg.norm(theirs))


def main(collection: Path) -> None:
    entries = [entry.attrib for entry in ElementTree.parse(collection).iter("DataSet")]
    times = np.array([float(entry["timestep"]) for entry in entries])
    frames = [meshio.read(collection.parent / entry["file"]) for entry in entries]
    x, triangles = frames[0].points[:, :2].T.copy(), frames[0].cells_dict["triangle"].T.copy()
    element = skfem.ElementVector(skfem.ElementTriP1())
    centroid = np.full((2, 1), 1 / 3), np.array([0.5])  # the strain is constant in each triangle
    basis = skfem.Basis(skfem.MeshTri(x, triangles), element, quadrature=centroid)
    gripped = np.isclose(x[0], x[0].min()) | np.isclose(x[0], x[0].max())
    held = basis.nodal_dofs[:, gripped]

    u, state = basis.zeros(), law.initial_state(basis.dx.shape)
    displacements, stresses, iterations = [], [], []
    for dt, frame in zip(np.diff(times, prepend=times[0]), frames, strict=True):
        theirs = frame.point_data["displacement"][:, :2].T
        u[held] = theirs[:, gripped]
        response, count = advance(basis, u, held.ravel(), dt, state)
        state = response.state
        iterations.append(count)
        displacements.append((u[basis.nodal_dofs], theirs))
        stresses.append((response.stress[:, 0], frame.cell_data["stress"][0]))
    differences = {"displacement": distance(displacements), "stress": distance(stresses)}
    print(json.dumps({"frames": len(frames), "iterations": np.mean(iterations), **differences}))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
