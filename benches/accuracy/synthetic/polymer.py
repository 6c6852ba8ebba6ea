"""A compressible solid at small strain: a spring beside Maxwell branches.

Tensors are vectors of the components 11, 22, 33 and √2 × 12, whose dot product is the tensors'.
"""

from dataclasses import dataclass, replace

import numpy as np

from .material import Array, State

IDENTITY = np.array([1.0, 1.0, 1.0, 0.0])
THICKNESS = np.array([0.0, 0.0, 1.0, 0.0])
DEVIATOR = np.eye(4) - np.outer(IDENTITY, IDENTITY) / 3


def squared_norm(tensors: Array) -> Array:
    return np.asarray(tensors**2 @ np.ones((4, 1)))


@dataclass(frozen=True)
class Maxwell:
    """A branch whose volume and shape relax in the same time."""

    shear: float
    time: float
    bulk: float = 0.0
    # Eyring's stress, beyond which the dashpot thins in shear. Without it the dashpot is linear.
    activation: float = np.inf

    def step(self, strain: Array, viscous: Array, dt: float) -> tuple[Array, Array]:
        """The stress and the new viscous strain."""
        trial, steps = strain - viscous, dt / self.time
        shape = trial @ DEVIATOR
        volume = (trial - shape) / (1 + steps)
        shape = shape * self.share_left(shape, steps)
        return 2 * self.shear * shape + 3 * self.bulk * volume, strain - shape - volume

    def share_left(self, trial: Array, steps: float) -> Array | float:
        """How much of a trial deviator stays elastic: x / x₀, where x + steps sinh x = x₀."""
        if np.isinf(self.activation) or steps == 0:
            return 1 / (1 + steps)
        start = 2 * self.shear * np.sqrt(squared_norm(trial)) / self.activation + 1e-30
        # Both guesses lie above the root of a convex function, so Newton's method cannot overshoot.
        x = np.minimum(start / (1 + steps), np.arcsinh(start / steps))
        for _ in range(100):
            change = (x + steps * np.sinh(x) - start) / (1 + steps * np.cosh(x))
            x = x - change
            if np.abs(change).max() < 1e-9:
                return np.asarray(x / start)
        raise ArithmeticError("a dashpot did not converge")


@dataclass(frozen=True)
class Polymer:
    bulk: float
    shear: float
    branches: tuple[Maxwell, ...]
    # The norm of the strain's deviator at which the spring's secant modulus has doubled.
    stiffening: float = np.inf
    finite = False

    def slowed(self, factor: float) -> "Polymer":
        """The polymer at a temperature where all relaxation takes this much longer."""
        branches = tuple(replace(branch, time=branch.time * factor) for branch in self.branches)
        return replace(self, branches=branches)

    def complex_modulus(self, frequency: Array) -> Array:
        """The storage modulus plus i times the loss modulus in tension, for frequencies in Hz."""
        omega_tau = 2j * np.pi * np.outer(frequency, [branch.time for branch in self.branches])
        share = omega_tau / (1 + omega_tau)
        bulk = self.bulk + share @ [branch.bulk for branch in self.branches]
        shear = self.shear + share @ [branch.shear for branch in self.branches]
        return np.asarray(9 * bulk * shear / (3 * bulk + shear))

    def rest(self, points: int) -> State:
        """The viscous strain of each branch."""
        return [np.zeros((points, 4)) for _ in self.branches]

    def volume(self, state: State) -> Array:
        return np.ones(())

    def solid_step(self, strain: Array, state: State, dt: float) -> tuple[Array, State]:
        """The stress and the new state when the strain of the thickness is given too."""
        shape = strain @ DEVIATOR
        secant = self.shear * (1 + squared_norm(shape) / self.stiffening**2)
        stress, new = 2 * secant * shape + 3 * self.bulk * (strain - shape), []
        for branch, viscous in zip(self.branches, state, strict=True):
            overstress, viscous = branch.step(strain, viscous, dt)
            stress += overstress
            new.append(viscous)
        return stress, new

    def step(self, gradient: Array, state: State, dt: float) -> tuple[Array, State]:
        xx, xy, yx, yy = (gradient - np.eye(2)).reshape(-1, 4).T
        strain, h = np.stack([xx, yy, -(xx + yy) / 2, (xy + yx) / np.sqrt(2)], -1), 1e-6
        # Newton's method finds the thickness at which the sheet's faces are free of stress.
        for _ in range(50):
            stress, new = self.solid_step(strain, state, dt)
            if np.abs(stress[:, 2]).max() < 1e-14 * self.bulk:
                sxx, syy, _, sxy = (stress / [1, 1, 1, np.sqrt(2)]).T
                return np.stack([sxx, sxy, sxy, syy], -1).reshape(-1, 2, 2), new
            nudged, _ = self.solid_step(strain + h * THICKNESS, state, dt)
            strain[:, 2] -= h * stress[:, 2] / (nudged[:, 2] - stress[:, 2])
        raise ArithmeticError("the thickness did not converge")
