"""The constants of the materials that the cases are made of."""

from dataclasses import replace

from . import springs
from .rubber import Branch, Rubber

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
