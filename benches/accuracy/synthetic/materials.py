"""The constants of the materials that the cases are made of."""

from dataclasses import replace

import numpy as np

from . import plastic, springs
from .plastic import Plastic
from .polymer import Maxwell, Polymer
from .rubber import Branch, Rubber

ONE_BRANCH = Polymer(bulk=12.0, shear=4.0, branches=(Maxwell(5.0, time=1.2, bulk=8.0),))
THREE_BRANCHES = Polymer(
    bulk=12.0,
    shear=4.0,
    branches=(
        Maxwell(3.0, 0.5, bulk=4.0),
        Maxwell(2.0, 4.0, bulk=3.0),
        Maxwell(1.5, 30.0, bulk=2.0),
    ),
)
NONLINEAR_POLYMER = Polymer(
    bulk=20.0, shear=4.0, branches=(Maxwell(5.0, time=2.0, activation=0.08),), stiffening=0.06
)
STIFF_POLYMER = Polymer(
    bulk=3200.0, shear=550.0, branches=(Maxwell(240.0, time=0.6), Maxwell(180.0, time=4.5))
)
# Its spectrum is a bell over 14 decades of time at 23 °C, in steps of half a decade.
BROAD_POLYMER = Polymer(
    bulk=3500.0,
    shear=20.0,
    branches=tuple(
        Maxwell(75 * np.exp(-(((decade - 4) / 3.5) ** 2)) + 3, time=10**decade)
        for decade in np.arange(-4, 10.1, 0.5)
    ),
)


def wlf_factor(temperature: float) -> float:
    """How much slower the broad polymer relaxes at a temperature than at 23 °C."""
    return float(10 ** (-20 * (temperature - 23) / (140 + temperature - 23)))


VISCOUS_RUBBER = Rubber(
    springs.gent(modulus=0.45, limit=25.0, second=0.08),
    (Branch(0.3, time=0.6), Branch(0.2, time=6.0, activation=0.25)),
)
FILLED_RUBBER = Rubber(
    springs.gent(modulus=0.8, limit=18.0, second=0.12),
    (Branch(0.3, time=0.7), Branch(0.18, time=9.0)),
    springs.ogden_roxburgh(r=2.4, m=0.25, beta=0.22),
)
RELAXED_FILLED_RUBBER = Rubber(
    springs.yeoh(0.55, -0.02, 0.004), softening=springs.ogden_roxburgh(r=1.7, m=0.4, beta=0.12)
)
TANH_RUBBER = replace(FILLED_RUBBER, softening=springs.dorfmann_ogden(r=2.2, m=0.6))
EXPONENTIAL_RUBBER = replace(FILLED_RUBBER, softening=springs.exponential(r=1.9, m=0.2, beta=0.3))
ROOT_RUBBER = replace(FILLED_RUBBER, softening=springs.zuniga_beatty(b=0.45))

ARRUDA_BOYCE = Rubber(springs.arruda_boyce(modulus=0.4, links=8.0))
# The negative second coefficient makes the shear modulus dip before it rises.
YEOH = Rubber(springs.yeoh(0.3, -0.012, 0.0012))
# Ogden's fit of 1972 to Treloar's natural rubber.
NATURAL_RUBBER = Rubber(springs.ogden((0.63, 1.3), (0.0012, 5.0), (-0.01, -2.0)))
# A shear modulus of 1.8 kPa, and far stiffer in compression than in tension, as brain is.
TISSUE = Rubber(springs.ogden((-0.0003, -12.0)))

# None of these hardens by one of viscogap's closed forms.
ALUMINIUM = Plastic(
    68_000.0, 26_000.0, plastic.hockett_sherby(140.0, 330.0, rate=6.0, exponent=0.7)
)
STEEL = Plastic(170_000.0, 79_000.0, plastic.ludwik(280.0, strength=620.0, exponent=0.45))
MILD_STEEL = replace(
    STEEL, hardening=plastic.with_plateau(plastic.ludwik(300.0, 900.0, 0.6), 0.015)
)
POLYAMIDE = Plastic(3000.0, 900.0, plastic.ludwik(24.0, 55.0, 0.35), rate=50.0, rate_exponent=0.2)
GLASSY_POLYMER = Plastic(3800.0, 880.0, plastic.glassy(38.0, 20.0, 18.0, 150.0), rate=100.0)
