"""An incompressible solid at finite strain: a spring that may soften, beside Maxwell branches.

Each branch is a neo-Hookean spring on a dashpot, with the multiplicative split and the exponential
map of Reese and Govindjee. A `strain` is the two principal logarithmic strains in the plane.
"""

from dataclasses import dataclass

import numpy as np

from .material import Array, State, inverse, transposed
from .springs import Softening, Spring

COMPLEX_STEP = 1e-30


def squared_stretches(strain: Array) -> Array:
    """All three, since the thickness follows from the constant volume."""
    return np.asarray(np.exp(strain @ np.array([[2.0, 0.0, -2.0], [0.0, 2.0, -2.0]])))


def principal_strain(left_cauchy_green: Array) -> tuple[Array, Array]:
    """The strain, and the angle of its first axis, from Mohr's circle."""
    xx, xy, _, yy = left_cauchy_green.reshape(-1, 4).T
    centre, radius = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    strain = np.log(np.stack([centre + radius, centre - radius], -1)) / 2
    return strain, np.arctan2(2 * xy, xx - yy) / 2


def on_axes(values: Array, angle: Array) -> Array:
    """The tensors with these two principal values."""
    centre, radius = (values[:, 0] + values[:, 1]) / 2, (values[:, 0] - values[:, 1]) / 2
    along, across = radius * np.cos(2 * angle), radius * np.sin(2 * angle)
    return np.stack([centre + along, across, across, centre - along], -1).reshape(-1, 2, 2)


@dataclass(frozen=True)
class Branch:
    modulus: float
    time: float
    # Eyring's stress, beyond which the dashpot thins. Without it the dashpot is linear.
    activation: float = np.inf

    def flow(self, strain: Array) -> Array:
        squares = squared_stretches(strain)
        deviator = self.modulus * squares @ (np.eye(3) - 1 / 3)
        x = np.sqrt(deviator**2 @ np.ones((3, 1))) / self.activation + 1e-30
        return np.asarray(deviator[:, :2] * np.sinh(x) / x / (2 * self.modulus * self.time))

    def relax(self, trial: Array, dt: float) -> Array:
        """Solves strain = trial − dt flow(strain) for the elastic strain, by Newton's method."""
        strain, h = trial / (1 + dt / self.time), 1e-7
        for _ in range(100):
            flow = self.flow(strain)
            slope = np.stack([(self.flow(strain + h * d) - flow) / h for d in np.eye(2)], -1)
            residual = strain - trial + dt * flow
            change = np.einsum("pij,pj->pi", inverse(np.eye(2) + dt * slope), residual)
            strain = strain - change
            # Convergence is quadratic, so the error that is left is near rounding.
            if np.abs(change).max() < 1e-8:
                return np.asarray(strain)
        raise ArithmeticError("a dashpot did not converge")


@dataclass(frozen=True)
class Rubber:
    spring: Spring
    branches: tuple[Branch, ...] = ()
    softening: Softening | None = None
    finite = True

    def rest(self, points: int) -> State:
        """The spring's greatest energy, then each branch's inverse viscous Cauchy-Green tensor."""
        return [np.zeros(points), *(np.tile(np.eye(2), (points, 1, 1)) for _ in self.branches)]

    def volume(self, state: State) -> Array:
        return np.ones(())

    def step(self, gradient: Array, state: State, dt: float) -> tuple[Array, State]:
        strain, angle = principal_strain(gradient @ transposed(gradient))
        # With no stress across the sheet, a principal stress is the energy's slope in its strain.
        nudged = self.spring(squared_stretches(strain[:, None] + 1j * COMPLEX_STEP * np.eye(2)))
        energy, principal = nudged.real[:, 0], nudged.imag / COMPLEX_STEP
        greatest = np.maximum(state[0], energy)
        if self.softening:
            principal = principal * self.softening(energy, greatest)[:, None]
        stress, new = on_axes(principal, angle), [greatest]

        back = inverse(gradient)
        for branch, viscous in zip(self.branches, state[1:], strict=True):
            trial, angle = principal_strain(gradient @ viscous @ transposed(gradient))
            squares = squared_stretches(branch.relax(trial, dt))
            stress += on_axes(branch.modulus * (squares[:, :2] - squares[:, 2:]), angle)
            new.append(back @ on_axes(squares[:, :2], angle) @ transposed(back))
        return stress, new
