"""The cases with a full-field test.

The truth of each is the same specimen under another course, at a sample of its points.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from .course import Course, through
from .files import true_histories, write_experiment, write_table
from .material import Array, Material
from .materials import BROAD_POLYMER, wlf_factor
from .recording import STEPS_PER_FRAME, Rig, record_nodes, record_rig
from .solver import Body, Motion, Solution
from .specimens import CRUCIFORM, STRIP, Specimen

TRUE_POINTS = 24
TRUE_STEPS = 120


@dataclass(frozen=True)
class Programme:
    """Two courses of a grip, with time and travel as shares of their greatest values.

    The corners lie on twentieths of the time, so that they fall on frames.
    """

    seen: Course
    unseen: Course


HOLDS = Programme(
    through((0, 0), (0.1, 0.6), (0.3, 0.6), (0.35, 1), (0.6, 1), (0.75, 0.3), (0.9, 0.3), (1, 0.8)),
    through((0, 0), (0.25, 0.9), (0.35, 0.4), (0.55, 0.4), (0.65, 0.95), (0.85, 0.95), (1, 0.5)),
)
GROWING_CYCLES = Programme(
    through(
        *((0, 0), (0.1, 0.4), (0.2, 0.1), (0.3, 0.7), (0.4, 0.7)),
        *((0.55, 0.15), (0.75, 1), (0.9, 0.2), (1, 0.7)),
    ),
    through((0, 0), (0.2, 0.55), (0.3, 0.2), (0.45, 0.9), (0.7, 0.2), (0.85, 0.65), (1, 0.65)),
)
# A grip goes back only a little before a specimen that has yielded is unloaded.
YIELDING = Programme(
    through((0, 0), (0.15, 0.15), (0.4, 0.6), (0.5, 0.6), (0.6, 0.53), (0.9, 1), (1, 0.92)),
    through((0, 0), (0.2, 0.35), (0.3, 0.28), (0.6, 0.85), (0.75, 0.85), (0.85, 0.76), (1, 0.9)),
)
RAMP = Programme(through((0, 0), (0.3, 0.15), (1, 1)), YIELDING.unseen)


@dataclass(frozen=True)
class Test:
    specimen: Specimen
    material: Material
    travel: float
    duration: float
    # Not counting the unloaded one.
    frames: int
    element_size: float
    programme: Programme = HOLDS

    def motion(self, along: Course, across: Course) -> Motion:
        """A cruciform's second axis follows `across`, so the ratio of its stretches changes."""

        def scaled(course: Course, travel: float) -> Course:
            times = tuple(self.duration * time for time in course.times)
            return Course(times, tuple(travel * value for value in course.values))

        if self.specimen != CRUCIFORM:
            return {("right", 0): scaled(along, self.travel)}
        return {
            ("left", 0): scaled(along, -self.travel / 2),
            ("right", 0): scaled(along, self.travel / 2),
            ("bottom", 1): scaled(across, -self.travel / 2),
            ("top", 1): scaled(across, self.travel / 2),
        }


@cache
def solved(test: Test, filmed: bool) -> Solution:
    """A filmed specimen has quadratic elements, and steps between its frames."""
    body = Body(test.specimen, test.material, test.element_size, quadratic=filmed)
    times = np.linspace(0, test.duration, test.frames * (STEPS_PER_FRAME if filmed else 1) + 1)
    across = through((0, 0), (0.2, 0.2), (0.5, 0.9), (0.7, 0.9), (0.8, 0.4), (1, 0.6))
    return body.pull(test.motion(test.programme.seen, across), times)


@cache
def unseen_histories(test: Test) -> tuple[Array, Array]:
    """Times and deformations under the other course. Any will do, so the mesh is coarse."""
    body = Body(test.specimen, test.material, 1.5 * test.element_size, quadratic=False)
    times = np.linspace(0, test.duration, TRUE_STEPS + 1)
    across = through((0, 0), (0.15, 0.5), (0.4, 0.8), (0.6, 0.3), (0.9, 0.85), (1, 0.85))
    solution = body.pull(test.motion(test.programme.unseen, across), times)
    sample = np.random.default_rng(0).choice(len(body.volumes), TRUE_POINTS, replace=False)
    return times, np.array([body.gradients(u.ravel())[sample] for u in solution.displacements])


def write_truth(test: Test, folder: Path) -> None:
    write_table(folder / "truth.csv", true_histories(test.material, *unseen_histories(test)))


def on_nodes(test: Test, noise: float, folder: Path) -> None:
    write_experiment(folder, record_nodes(folder, solved(test, filmed=False), noise))
    write_truth(test, folder)


def on_camera(test: Test, rig: Rig, folder: Path) -> None:
    write_experiment(folder, record_rig(folder, solved(test, filmed=True), rig))
    write_truth(test, folder)


def with_dma(folder: Path) -> None:
    """A short DIC test beside DMA sweeps that read 8 % low.

    The truth runs to 10⁴ s, which only the sweeps reach, at a level that only the DIC test gives.
    """
    test = Test(STRIP, BROAD_POLYMER, travel=0.4, duration=15, frames=60, element_size=2.0)
    keys = record_rig(folder, solved(test, filmed=True), Rig(noise=0.0005))
    write_experiment(folder, keys | {"temperature": 23.0, "dma": [{"file": "dma.csv"}]})

    random, frequency, sweeps = np.random.default_rng(1), np.geomspace(0.1, 50, 12), []
    for temperature in np.arange(0.0, 121.0, 10.0):
        modulus = 0.92 * BROAD_POLYMER.slowed(wlf_factor(temperature)).complex_modulus(frequency)
        storage, loss = 1 + np.array([[0.005], [0.01]]) * random.standard_normal((2, 12))
        sweeps.append(
            {
                "temperature": temperature,
                "frequency [Hz]": frequency,
                "storage [MPa]": storage * modulus.real,
                "loss [MPa]": loss * modulus.imag,
            }
        )
    write_table(folder / "dma.csv", *sweeps)

    # The other course is spread over the logarithm of time, with some points at each temperature.
    _, gradients = unseen_histories(test)
    times, histories = np.r_[0, np.geomspace(0.1, 1e4, TRUE_STEPS)], []
    for k, temperature in enumerate((10.0, 23.0, 35.0)):
        material = BROAD_POLYMER.slowed(wlf_factor(temperature))
        columns = true_histories(material, times, gradients[:, k::3])
        point = 3 * columns["point"] + k
        histories.append(columns | {"point": point, "temperature": np.array(temperature)})
    write_table(folder / "truth.csv", *histories)
