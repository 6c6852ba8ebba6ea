"""Load courses: a signal that is linear in time between its corners."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .material import Array


@dataclass(frozen=True)
class Course:
    times: tuple[float, ...]
    values: tuple[float, ...]

    def at(self, times: Array) -> Array:
        return np.asarray(np.interp(times, self.times, self.values))

    def rows(self, per_leg: int) -> Array:
        """Times that divide each leg evenly, so that no corner is cut."""
        return subdivided(np.array(self.times), per_leg)


def subdivided(times: Array, parts: int) -> Array:
    places = np.arange((len(times) - 1) * parts + 1) / parts
    return np.asarray(np.interp(places, np.arange(len(times)), times))


def through(*corners: tuple[float, float]) -> Course:
    """The course through corners (time, value)."""
    times, values = zip(*corners, strict=True)
    return Course(times, values)


def at_rate(rate: float, values: Sequence[float]) -> Course:
    """The course that goes from each value to the next at one speed."""
    way = np.cumsum(np.abs(np.diff(values, prepend=values[0])))
    return Course(tuple(way / rate), tuple(values))


def ramp_and_hold(stretch: float, ramp: float, end: float) -> Course:
    """A relaxation test. Its corners lie evenly in log time, so its rows follow the fast decay."""
    return through((0, 1), *((time, stretch) for time in np.geomspace(ramp, end, 5)))
