"""A solid that yields, at finite strain: von Mises plasticity with Hencky's elasticity.

The step is a radial return in the principal logarithmic strains of the elastic left Cauchy-Green
tensor (Simo 1992).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .material import Array, State, inverse, transposed

# The flow stress at rest, for an accumulated plastic strain.
Hardening = Callable[[Array], Array]


def ludwik(start: float, strength: float, exponent: float) -> Hardening:
    """The offset keeps the slope finite at the yield point."""
    return lambda p: start + strength * ((p + 1e-4) ** exponent - 1e-4**exponent)


def hockett_sherby(start: float, end: float, rate: float, exponent: float) -> Hardening:
    return lambda p: end - (end - start) * np.exp(-rate * ((p + 1e-4) ** exponent - 1e-4**exponent))


def with_plateau(hardening: Hardening, strain: float) -> Hardening:
    """The hardening sets in gradually after a plastic strain, as in a mild steel."""
    width = strain / 5
    return lambda p: hardening(width * np.logaddexp(0, (p - strain) / width))


def glassy(start: float, rise: float, drop: float, modulus: float) -> Hardening:
    """A round peak, a fall after it, and a hardening that grows as the chains align."""
    return lambda p: start + rise * np.tanh(p / 0.012) - drop * p / (p + 0.05) + modulus * p**2


@dataclass(frozen=True)
class Plastic:
    bulk: float
    shear: float
    hardening: Hardening
    # Cowper and Symonds' rate effect multiplies the flow stress by 1 + (ṗ / rate)^rate_exponent.
    rate: float = np.inf
    rate_exponent: float = 0.2
    finite = True

    def rest(self, points: int) -> State:
        """The inverse plastic right Cauchy-Green tensor in the plane, p, and ln J."""
        return [np.tile(np.eye(2), (points, 1, 1)), np.zeros(points), np.zeros(points)]

    def volume(self, state: State) -> Array:
        return np.asarray(np.exp(state[2]))

    def slip(self, mises: Array, p: Array, dt: float) -> Array:
        """The growth of p that brings a trial stress back to the flow stress."""
        slip, flows = np.zeros_like(p), mises > self.hardening(p) * (1 + 1e-12)
        mises, p = mises[flows], p[flows]

        def excess(logarithm: Array) -> Array:
            step = np.exp(logarithm)
            factor = 1 + (step / (self.rate * max(dt, 1e-12))) ** self.rate_exponent
            return np.asarray(mises - 3 * self.shear * step - self.hardening(p + step) * factor)

        # The rate effect has an infinite slope at rest, so the unknown is the slip's logarithm.
        unknown = np.log((mises - self.hardening(p)) / (3 * self.shear))
        for _ in range(200):
            left = excess(unknown)
            if np.all(np.abs(left) < 1e-13 * mises):
                slip[flows] = np.exp(unknown)
                return slip
            slope = (excess(unknown + 1e-3) - excess(unknown - 1e-3)) / 2e-3
            unknown = unknown - np.clip(left / np.minimum(slope, -1e-30), -2, 2)
        raise ArithmeticError("a return did not converge")

    def step(self, gradient: Array, state: State, dt: float) -> tuple[Array, State]:
        plastic, p, dilatation = state
        squares, axes = np.linalg.eigh(gradient @ plastic @ transposed(gradient))
        trial = np.log(squares) / 2

        def returned(dilatation: Array) -> tuple[Array, Array]:
            """The deviator of the elastic strain, and the slip. The flow keeps the volume."""
            shape = np.c_[trial, dilatation - trial.sum(-1)] - dilatation[:, None] / 3
            mises = self.shear * np.sqrt(6 * (shape**2).sum(-1)) + 1e-30
            slip = self.slip(mises, p, dt)
            return shape * (1 - 3 * self.shear * slip / mises)[:, None], slip

        # The faces are free of stress. The flow only lowers the stiffness, so with the elastic one
        # each iteration falls short, and the secant then takes over.
        stiffness, before = np.full(len(p), self.bulk + 4 * self.shear / 3), None
        for _ in range(100):
            shape, slip = returned(dilatation)
            stress = 2 * self.shear * shape + self.bulk * dilatation[:, None]
            if np.abs(stress[:, 2]).max() < 1e-14 * self.bulk:
                break
            if before is not None:
                secant = (stress[:, 2] - before[1]) / (dilatation - before[0] + 1e-300)
                stiffness = np.clip(secant, 0.9 * self.bulk, self.bulk + 4 * self.shear / 3)
            before, dilatation = (dilatation, stress[:, 2]), dilatation - stress[:, 2] / stiffness
        else:
            raise ArithmeticError("the thickness did not converge")

        def on_axes(values: Array) -> Array:
            return np.asarray((axes * values[:, None, :2]) @ transposed(axes))

        elastic, back = on_axes(np.exp(2 * shape + 2 * dilatation[:, None] / 3)), inverse(gradient)
        return on_axes(stress), [back @ elastic @ transposed(back), p + slip, dilatation]
