"""The cases that are made of curves: rubbers in cycles, Ogden's solids, and solids that yield."""

from pathlib import Path

import numpy as np

from .course import at_rate, ramp_and_hold
from .curves import Curve, write_curves, write_true_curves
from .files import true_histories, write_table
from .material import Material
from .materials import GLASSY_POLYMER, MILD_STEEL, NATURAL_RUBBER, RELAXED_FILLED_RUBBER, TISSUE


def cycles(material: Material, folder: Path) -> None:
    """Growing cycles and a hold. The truth has other rates, amplitudes and orders of them."""
    seen = [
        Curve("tension", "uniaxial", at_rate(0.25, [1, 1.5, 1.1, 2, 1.15, 2.6, 1.2, 2.6, 1.2])),
        Curve("planar", "planar", at_rate(0.04, [1, 1.4, 1.05, 1.8, 1.1, 2.2, 1.1])),
        Curve("relaxation", "uniaxial", ramp_and_hold(1.8, ramp=0.4, end=60)),
    ]
    unseen = [
        Curve("fast", "uniaxial", at_rate(0.8, [1, 1.8, 1.2, 2.4, 1.3])),
        Curve("slow", "uniaxial", at_rate(0.06, [1, 1.3, 1.05, 1.7, 1.1, 2.3, 1.15])),
        Curve("shrinking", "uniaxial", at_rate(0.15, [1, 2.5, 1.2, 2, 1.3, 1.6, 1.2])),
        Curve("planar", "planar", at_rate(0.3, [1, 1.6, 1.15, 2.1, 1.4, 2])),
    ]
    write_curves(folder, material, seen, noise=0.002, timed=True)
    write_true_curves(folder, material, unseen)


def quasi_static_cycles(folder: Path) -> None:
    """Cycles without times, where softening is the only cause that a hysteresis can have."""
    seen = [
        Curve("tension", "uniaxial", at_rate(1, [1, 1.5, 1, 2, 1, 2.8, 1])),
        Curve("equibiaxial", "equibiaxial", at_rate(1, [1, 1.25, 1, 1.6, 1, 2, 1])),
    ]
    unseen = [
        Curve("tension", "uniaxial", at_rate(1, [1, 1.8, 1.2, 2.5, 1, 2.2])),
        Curve("equibiaxial", "equibiaxial", at_rate(1, [1, 1.4, 1.1, 1.85, 1])),
        Curve("planar", "planar", at_rate(1, [1, 1.6, 1, 2.3, 1])),
    ]
    write_curves(folder, RELAXED_FILLED_RUBBER, seen, noise=0.002, timed=False)
    write_true_curves(folder, RELAXED_FILLED_RUBBER, unseen)


def ogden_tissue(folder: Path) -> None:
    """The three tests that soft tissue usually gets. The truth adds modes within their strains."""
    seen = [
        Curve("tension", "uniaxial", at_rate(1, [1, 1.18])),
        Curve("compression", "uniaxial", at_rate(1, [1, 0.84])),
        Curve("shear", "simple-shear", at_rate(1, [0, 0.2])),
    ]
    unseen = [
        Curve("tension", "uniaxial", at_rate(1, [1, 1.12])),
        Curve("compression", "uniaxial", at_rate(1, [1, 0.89])),
        Curve("shear", "simple-shear", at_rate(1, [0, 0.14])),
        Curve("planar-tension", "planar", at_rate(1, [1, 1.13])),
        Curve("planar-compression", "planar", at_rate(1, [1, 0.88])),
        Curve("equibiaxial", "equibiaxial", at_rate(1, [1, 1.08])),
    ]
    write_curves(folder, TISSUE, seen, noise=0.01, timed=False)
    write_true_curves(folder, TISSUE, unseen)


def ogden_curves(folder: Path) -> None:
    """Treloar's three modes. The truth holds one stretch and raises the other, as Kawabata did."""
    ends = {"uniaxial": 6.0, "planar": 4.5, "equibiaxial": 3.8}
    seen = [Curve(mode, mode, at_rate(1, [1, end])) for mode, end in ends.items()]
    write_curves(folder, NATURAL_RUBBER, seen, noise=0.005, timed=False)

    held, rows = np.array([1.1, 1.3, 1.6, 2.0, 2.5, 3.1, 3.7]), 15
    gradients = np.zeros((rows, len(held), 2, 2))
    gradients[..., 0, 0], gradients[..., 1, 1] = held, np.linspace(held**-0.5, held, rows)
    write_table(folder / "truth.csv", true_histories(NATURAL_RUBBER, np.arange(rows), gradients))


def steel_log(folder: Path) -> None:
    """One long log of a tensile test, whose elastic line is a hundredth of its strain."""
    seen = [Curve("tension", "uniaxial", at_rate(1e-3, [1, 1.15]), rows_per_leg=600)]
    loops = [1, 1.002, 1.03, 1.0285, 1.08, 1.078, 1.14]
    write_curves(folder, MILD_STEEL, seen, noise=0.002, timed=True)
    write_true_curves(folder, MILD_STEEL, [Curve("loops", "uniaxial", at_rate(1e-2, loops))])


def glassy_curves(folder: Path) -> None:
    """A polymer with a peak, at two rates and in compression. The truth has a rate between."""
    seen = [
        Curve("slow", "uniaxial", at_rate(1e-3, [1, 1.06, 1.4, 1.38])),
        Curve("fast", "uniaxial", at_rate(0.1, [1, 1.06, 1.4])),
        Curve("compression", "uniaxial", at_rate(0.01, [1, 0.94, 0.7, 0.715])),
    ]
    unseen = [
        Curve("loops", "uniaxial", at_rate(0.01, [1, 1.05, 1.035, 1.2, 1.18, 1.35])),
        Curve("compression", "uniaxial", at_rate(0.05, [1, 0.94, 0.75])),
    ]
    write_curves(folder, GLASSY_POLYMER, seen, noise=0.002, timed=True)
    write_true_curves(folder, GLASSY_POLYMER, unseen)
