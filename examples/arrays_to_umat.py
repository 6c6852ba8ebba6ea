"""From arrays to an Abaqus UMAT: train on one test, validate on another, and export.

python examples/arrays_to_umat.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np

import viscogap

# The bar is a standard linear solid, in mm, N and s: E(t) = 1200 + 900 exp(-t / 1.5).
LONG_TERM, RELAXING, RELAXATION_TIME, POISSON = 1200.0, 900.0, 1.5, 0.35
WIDTH, THICKNESS = 12.0, 2.0


def tension_test(name: str, ramp: float) -> viscogap.Experiment:
    """What two cameras and a load cell record: a stretch to 1 % in the time `ramp`, and a hold."""
    times = np.linspace(0.0, 8.0, 81)
    # The grid of points stops 1 mm short of the edges.
    points = np.stack(np.meshgrid(np.arange(31.0), np.arange(11.0)), axis=-1)
    strain = 0.01 * np.minimum(times / ramp, 1.0)
    decay = np.exp(-np.maximum([times - ramp, times], 0.0) / RELAXATION_TIME)
    stress = LONG_TERM * strain + RELAXING * RELAXATION_TIME * 0.01 / ramp * (decay[0] - decay[1])
    displacements = strain[:, None, None, None] * points * [1.0, -POISSON]

    return viscogap.Experiment.from_points(
        times,
        points,
        displacements,
        stress * WIDTH * THICKNESS,
        thickness=THICKNESS,
        width=WIDTH,
        sides=("left", "right"),
        apparent_dilatation=False,
        name=name,
    )


def main(folder: Path) -> None:
    run = viscogap.train(tension_test("fast", ramp=1.0), starts=2)
    curve = run.relaxation
    for row in np.flatnonzero(curve["covered"])[::7]:
        print(f"E({curve['time'][row]:.2f} s) = {curve['value'][row]:.0f} MPa")

    validation = viscogap.validate(run.model, tension_test("slow", ramp=4.0))
    print(f"force error in the slower test: {validation.tests[0].error:.2%}")

    run.model.save(folder / "model.json")
    run.report.save(folder / "report.html")
    files = run.model.export("abaqus", out=folder)
    print(f"wrote model.json, report.html, {', '.join(files)}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "umat"))
