"""The tables of keys that steer a test, as an experiment file has them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias, TypedDict

Side: TypeAlias = Literal["left", "right", "bottom", "top"]
State: TypeAlias = Literal["plane-stress", "plane-strain"]
CurveMode: TypeAlias = Literal["uniaxial", "equibiaxial", "planar", "simple-shear", "volumetric"]
SweepMode: TypeAlias = Literal["tension", "shear"]
Repairs: TypeAlias = bool | Mapping[str, bool]
"""False for none, or a switch for some, as in `{"spikes": False}`."""
Numbers: TypeAlias = Sequence[int | Sequence[int]]
"""Single numbers, and pairs of a first and a last one, as in `[17, (40, 45)]`."""


class Units(TypedDict, total=False):
    length: str
    force: str
    time: str


class Tolerances(TypedDict, total=False):
    thickness: float
    width: float
    load_cell: float


class Region(TypedDict, total=False):
    x: Sequence[float]
    y: Sequence[float]


class ExcludedFrames(TypedDict, total=False):
    frames: Numbers


class ExcludedRows(TypedDict, total=False):
    rows: Numbers
    temperatures: Sequence[float]


class CurveRange(TypedDict, total=False):
    strain: Sequence[float]
    stress: Sequence[float]
    temperature: Sequence[float]


class DmaRange(TypedDict, total=False):
    frequency: Sequence[float]
    temperature: Sequence[float]


class TimeRange(TypedDict, total=False):
    time: Sequence[float]
    temperature: Sequence[float]


class ShiftFactors(TypedDict, total=False):
    """Temperatures in °C, with the factors a(T) or their logarithms to base 10 or e."""

    temperature: Sequence[float]
    factor: Sequence[float]
    log_factor: Sequence[float]
    ln_factor: Sequence[float]
