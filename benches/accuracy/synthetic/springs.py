"""Strain energies of incompressible solids, and the factors by which a filled rubber softens.

A spring maps the three squared principal stretches, along the last axis, to its energy. It must
take complex numbers, since its stress is found by a complex step.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import erf

from .material import Array

Spring = Callable[[Array], Array]
# From the energy W and the greatest energy so far to the factor η on the spring's stress.
Softening = Callable[[Array, Array], Array]


def gent(modulus: float, limit: float, second: float) -> Spring:
    """Gent's spring, which locks where I₁ − 3 reaches `limit`, with Mooney's term in I₂."""
    return lambda squares: (
        second / 2 * ((1 / squares).sum(-1) - 3)
        - modulus * limit / 2 * np.log(1 - (squares.sum(-1) - 3) / limit)
    )


def yeoh(*coefficients: float) -> Spring:
    return lambda squares: np.polyval([*coefficients[::-1], 0.0], squares.sum(-1) - 3)


def arruda_boyce(modulus: float, links: float) -> Spring:
    """The first five terms of the eight-chain model's series."""
    series = np.array([1 / 2, 1 / 20, 11 / 1050, 19 / 7000, 519 / 673750]) / links ** np.arange(5)
    powers = [*(modulus * series[::-1]), 0.0]
    return lambda squares: np.polyval(powers, squares.sum(-1)) - np.polyval(powers, 3.0)


def ogden(*terms: tuple[float, float]) -> Spring:
    """Terms (μ, α) of Σ μ/α (λ₁^α + λ₂^α + λ₃^α − 3). The shear modulus is Σ μ α / 2."""
    return lambda squares: np.sum(
        [mu / alpha * ((squares ** (alpha / 2)).sum(-1) - 3) for mu, alpha in terms], axis=0
    )


def ogden_roxburgh(r: float, m: float, beta: float) -> Softening:
    return lambda energy, greatest: 1 - erf((greatest - energy) / (m + beta * greatest)) / r


def dorfmann_ogden(r: float, m: float) -> Softening:
    return lambda energy, greatest: 1 - np.tanh((greatest - energy) / m) / r


def exponential(r: float, m: float, beta: float) -> Softening:
    return lambda energy, greatest: 1 + np.expm1((energy - greatest) / (m + beta * greatest)) / r


def zuniga_beatty(b: float) -> Softening:
    """A factor that falls with infinite slope as unloading begins."""
    return lambda energy, greatest: np.exp(-b * np.sqrt(greatest - energy))
