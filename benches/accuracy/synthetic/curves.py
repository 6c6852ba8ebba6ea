"""Homogeneous tests of an incompressible solid, as a testing machine logs them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .course import Course, subdivided
from .files import Columns, Keys, write_experiment, write_table
from .material import Array, Material, nominal, stresses

# The second stretch in the plane is this power of the first.
LATERAL_POWER = {"uniaxial": -0.5, "planar": 0.0, "equibiaxial": 1.0}
ROWS_PER_LEG = 30
# A real specimen has no time steps, so a log is computed with steps this much finer than its rows.
SUBSTEPS = 8


@dataclass(frozen=True)
class Curve:
    name: str
    mode: str
    # The stretch, or in simple shear γ.
    course: Course

    def response(self, material: Material, times: Array) -> Array:
        """The nominal stress, with one step from each time to the next."""
        x, sheared = self.course.at(times), self.mode == "simple-shear"
        gradients = np.tile(np.eye(2), (len(times), 1, 1, 1))
        if sheared:
            gradients[:, 0, 0, 1] = x
        else:
            gradients[:, 0, 0, 0], gradients[:, 0, 1, 1] = x, x ** LATERAL_POWER[self.mode]
        stress = nominal(material, gradients, stresses(material, times, gradients))
        return stress[:, 0, 0, 1 if sheared else 0]


def write_curves(
    folder: Path, material: Material, curves: Sequence[Curve], noise: float, timed: bool
) -> None:
    """Writes an experiment of curves. The noise is a share of each reading of the stress."""
    random, tables = np.random.default_rng(0), []
    for curve in curves:
        times = curve.course.rows(ROWS_PER_LEG)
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
        times = curve.course.rows(ROWS_PER_LEG)
        return {
            "point": np.array(curve.name),
            "mode": np.array(curve.mode),
            "time": times,
            "stretch": curve.course.at(times),
            "nominal": curve.response(material, times),
        }

    write_table(folder / "truth.csv", *map(columns, curves))
