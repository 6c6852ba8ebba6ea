"""A quasi-static finite element solver in plane stress, on scikit-fem's shape functions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import skfem
from scipy import sparse
from scipy.sparse.linalg import splu

from .course import Course
from .material import Array, Material, State, nominal
from .specimens import SIDES, Specimen

# The displacement over time of a side along an axis. Grips are clamped in all else.
Motion = Mapping[tuple[str, int], Course]


@dataclass(frozen=True)
class Solution:
    specimen: Specimen
    # scikit-fem's basis of one scalar field.
    basis: Any
    times: Array
    # Shaped (times, nodes, 2).
    displacements: Array
    # For each grip, the force along its outward normal.
    forces: dict[str, Array]


class Body:
    """A meshed specimen. Its vectors hold x and y of each node in turn."""

    def __init__(
        self, specimen: Specimen, material: Material, size: float, quadratic: bool
    ) -> None:
        self.specimen, self.material = specimen, material
        element = skfem.ElementTriP2() if quadratic else skfem.ElementTriP1()
        # The rule for linear triangles is their centre alone, since their strain is constant.
        centre = (np.full((2, 1), 1 / 3), np.array([0.5]))
        self.basis = skfem.Basis(
            specimen.mesh(size), element, intorder=2, quadrature=None if quadratic else centre
        )
        self.nodes = self.basis.doflocs.T
        self.volumes = specimen.thickness * self.basis.dx.reshape(-1, 1, 1)
        self.derivative = displacement_gradient(self.basis)

    def gradients(self, u: Array) -> Array:
        return np.asarray(np.eye(2) + (self.derivative @ u).reshape(-1, 2, 2))

    def response(self, gradient: Array, state: State, dt: float) -> tuple[Array, State]:
        """The nominal stress times the volume of its point, and the new state."""
        stress, new = self.material.step(gradient, state, dt)
        return self.volumes * nominal(self.material, gradient, stress), new

    def forces(self, u: Array, state: State, dt: float) -> tuple[Array, State]:
        stress, new = self.response(self.gradients(u), state, dt)
        return self.derivative.T @ stress.ravel(), new

    def stiffness(self, u: Array, state: State, dt: float) -> Any:
        """The tangent by differences, so that a law need not state its own."""
        gradient, h = self.gradients(u), 1e-7
        stress, _ = self.response(gradient, state, dt)
        nudges = h * np.eye(4).reshape(4, 2, 2)
        slopes = [(self.response(gradient + d, state, dt)[0] - stress) / h for d in nudges]
        blocks, places = np.stack(slopes, -1).reshape(-1, 4, 4), np.arange(len(gradient) + 1)
        tangent = sparse.bsr_matrix((blocks, places[:-1], places))
        return (self.derivative.T @ tangent @ self.derivative).tocsr()

    def balance(
        self, u: Array, free: Array, state: State, dt: float, solve: Callable[[Array], Array]
    ) -> tuple[Array, State, Callable[[Array], Array]]:
        """Corrects `u` by Newton's method, and keeps the factors `solve` while they serve.

        Returns the nodal forces, the new state and the factors for the next step.
        """
        forces, new = self.forces(u, state, dt)
        before = np.inf
        for _ in range(100):
            gap = float(np.linalg.norm(forces[free]))
            if gap <= 1e-10 * max(float(np.linalg.norm(forces)), 1.0):
                return forces, new, solve
            if gap > 0.15 * before:
                solve = splu(self.stiffness(u, state, dt)[free][:, free].tocsc()).solve
            change, before = solve(forces[free]), gap
            u[free] -= change
            forces, new = self.forces(u, state, dt)
            # Softening puts a kink where unloading begins, across which full steps can cycle.
            for share in 0.5 ** np.arange(1, 5):
                if np.linalg.norm(forces[free]) < gap:
                    break
                u[free] += share * change
                forces, new = self.forces(u, state, dt)
        raise ArithmeticError("the specimen found no equilibrium")

    def deform(self, held: Array, times: Array, prescribed: Array) -> tuple[Array, Array]:
        """The displacements and nodal forces at each time, given the displacements of `held`."""
        u, state = np.zeros(self.nodes.size), self.material.rest(len(self.volumes))
        free = np.setdiff1d(np.arange(u.size), held)
        stiffness = self.stiffness(u, state, times[1] - times[0])[free]
        solve = at_rest = splu(stiffness[:, free].tocsc()).solve
        displacements, forces = [u], [u]
        for dt, target in zip(np.diff(times), prescribed[1:], strict=True):
            # The guess repeats the last step as far as the grips do, and takes the rest as elastic.
            last = u - displacements[max(len(displacements) - 2, 0)]
            move = target - u[held]
            u = u + last * (move @ last[held]) / (last[held] @ last[held] + 1e-30)
            u[free] -= at_rest(stiffness[:, held] @ (target - u[held]))
            u[held] = target
            force, state, solve = self.balance(u, free, state, dt, solve)
            displacements.append(u)
            forces.append(force)
        return np.array(displacements), np.array(forces)

    def pull(self, motion: Motion, times: Array) -> Solution:
        grips = {side: self.specimen.on_side(side, self.nodes) for side in self.specimen.grips}
        prescribed = np.zeros((len(times), *self.nodes.shape))
        for (side, axis), course in motion.items():
            prescribed[:, grips[side], axis] = course.at(times)[:, None]
        held = (2 * np.concatenate(list(grips.values()))[:, None] + [0, 1]).ravel()
        u, nodal = self.deform(held, times, prescribed.reshape(len(times), -1)[:, held])
        forces = {}
        for side, nodes in grips.items():
            axis, sign = SIDES[side]
            forces[side] = sign * nodal[:, 2 * nodes + axis].sum(1)
        return Solution(self.specimen, self.basis, times, u.reshape(prescribed.shape), forces)


def displacement_gradient(basis: Any) -> Any:
    """The sparse matrix from nodal displacements to ∂uᵢ/∂Xⱼ at each quadrature point."""
    points = np.arange(basis.dx.size).reshape(basis.dx.shape)
    entries = [
        np.broadcast_arrays(shape.grad[j], 4 * points + 2 * i + j, 2 * nodes[:, None] + i)
        for (shape,), nodes in zip(basis.basis, basis.element_dofs, strict=True)
        for i, j in np.ndindex(2, 2)
    ]
    values, rows, columns = (np.ravel(part) for part in zip(*entries, strict=True))
    return sparse.csr_matrix((values, (rows, columns)), shape=(4 * points.size, 2 * basis.N))
