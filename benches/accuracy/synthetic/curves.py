"""Homogeneous tests, as a testing machine logs them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

from .course import Course, subdivided
from .files import Columns, Keys, write_experiment, write_table
from .material import Array, Material, State, nominal

# At constant volume, the second stretch in the plane is this power of the first.
LATERAL_POWER = {"uniaxial": -0.5, "planar": 0.0, "equibiaxial": 1.0}
# A real specimen has no time steps, so a log is computed with steps this much finer than its rows.
SUBSTEPS = 8


@dataclass(frozen=True)
class Curve:
    name: str
    mode: str
    # The stretch, or in simple shear γ.
    course: Course
    rows_per_leg: int = 30

    def response(self, material: Material, times: Array) -> Array:
        """The nominal stress, with one step from each time to the next."""
        x, sheared = self.course.at(times), self.mode == "simple-shear"
        gradients = np.tile(np.eye(2), (len(times), 1, 1, 1))
        if sheared:
            gradients[:, 0, 0, 1] = x
        else:
            gradients[:, 0, 0, 0], gradients[:, 0, 1, 1] = x, x ** LATERAL_POWER[self.mode]
        state, stresses = material.rest(1), []
        for gradient, dt in zip(gradients, np.diff(times, prepend=times[0]), strict=True):
            if self.mode == "uniaxial":
                free_the_side(material, gradient, state, dt)
            stress, state = material.step(gradient, state, dt)
            stresses.append(nominal(material, gradient, stress)[0, 0, 1 if sheared else 0])
        return np.array(stresses)


def free_the_side(material: Material, gradient: Array, state: State, dt: float) -> None:
    """Corrects the lateral stretch of a bar whose volume changes, so that its side is free."""

    def side(lateral: float) -> float:
        gradient[0, 1, 1] = lateral
        return float(material.step(gradient, state, dt)[0][0, 1, 1])

    guess = float(gradient[0, 1, 1] * np.sqrt(material.volume(state)).mean())
    if np.any(material.volume(material.step(gradient, state, dt)[1]) != 1):
        gradient[0, 1, 1] = brentq(side, 0.98 * guess, 1.02 * guess, xtol=1e-13)


def write_curves(
    folder: Path, material: Material, curves: Sequence[Curve], noise: float, timed: bool
) -> None:
    """Writes an experiment of curves. The noise is a share of each reading of the stress."""
    random, tables = np.random.default_rng(0), []
    for curve in curves:
        times = curve.course.rows(curve.rows_per_leg)
        stress = curve.response(material, subdivided(times, SUBSTEPS))[::SUBSTEPS]
        stress = stress * (1 + noise * random.standard_normal(len(times)))
        signal, file = "strain" if curve.mode == "simple-shear" else "stretch", f"{curve.name}.csv"
        columns = {signal: curve.course.at(times), "stress": stress}
        write_table(folder / file, {"time": times} | columns if timed else columns)
        table: Keys = {"file": file, "mode": curve.mode, signal: signal, "stress": "stress"}
        tables.append(table if timed else table | {"rate": "quasi-static"})
    write_experiment(folder, {"curve": tables})


def write_true_curves(folder: Path, material: Material, curves: Sequence[Curve]) -> None:
    def columns(curve: Curve) -> Columns:
        times = curve.course.rows(curve.rows_per_leg)
        return {
            "point": np.array(curve.name),
            "mode": np.array(curve.mode),
            "time": times,
            "stretch": curve.course.at(times),
            "nominal": curve.response(material, times),
        }

    write_table(folder / "truth.csv", *map(columns, curves))
