"""What a training and a validation share: the law against each test, and the report."""

from __future__ import annotations

import html
import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from . import _arguments, _native
from ._arguments import FilePath
from ._job import Job
from ._notices import WithNotices

if TYPE_CHECKING:
    from numpy.typing import NDArray

Columns: TypeAlias = "dict[str, NDArray[Any]]"
Kind: TypeAlias = Literal["field", "curve", "dma", "relaxation", "creep"]


class Report(str):
    """One page of HTML that needs no other file. A notebook shows it."""

    __slots__ = ()

    def save(self, path: FilePath) -> None:
        """Writes it in UTF-8, whatever the system's encoding."""
        _native.write(_arguments.path("path", path), self)

    def _repr_html_(self) -> str:
        # In a frame, since the page's style would change the notebook's.
        style = "width: 100%; height: 720px; border: 0; background: white"
        return (
            f'<iframe title="report" sandbox style="{style}" srcdoc="{html.escape(self)}"></iframe>'
        )

    def __repr__(self) -> str:
        return "<viscogap.Report>"


@dataclass(frozen=True, eq=False)
class Fit:
    """A law against one test."""

    name: str
    kind: Kind
    error: float
    """The relative L2 error of the force at the measured displacements, of the stress at the
    measured strain, or of the moduli."""
    r_squared: float | None
    """Of the same quantity; None if the measured one never changes."""
    columns: Columns = field(repr=False)
    """A table of arrays. `predicted_…` stands beside each measured quantity.

    field: `boundary`, `time`, `force`. curve: `time`, `strain`, `stress`, perhaps `lateral`, and
    `slack` for rows that do not count. dma: `temperature`, `reduced_frequency` in radians per
    unit of time, `storage`, `loss`. relaxation and creep: `temperature`, `reduced_time`, and
    `modulus` or `compliance`.
    """


class WithReport(WithNotices):
    """A result that has a record and a report."""

    _inner: _native.Findings | _native.Validation

    @cached_property
    def record(self) -> dict[str, Any]:
        """All that was found, as the `record` of run.json or of tests.json holds it."""
        return dict(json.loads(self._inner.record()))

    @cached_property
    def report(self) -> Report:
        """The page that the command writes as report.html."""
        return Report(self._inner.report(Job()))

    def _repr_html_(self) -> str:
        return self.report._repr_html_()

    def _fits(self, records: list[dict[str, Any]]) -> tuple[Fit, ...]:
        return tuple(
            _fit(record, *scores)
            for record, scores in zip(records, self._inner.scores(), strict=True)
        )


def stacked(tables: list[dict[str, Any]]) -> Columns:
    """Tables of the same columns, one below the other. A single value fills its column."""
    filled = [np.broadcast_arrays(*table.values()) for table in tables]
    names = tables[0] if tables else {}
    return {name: np.concatenate([each[at] for each in filled]) for at, name in enumerate(names)}


def _fit(record: dict[str, Any], error: float, r_squared: float | None) -> Fit:
    def compared(name: str, values: dict[str, Any]) -> dict[str, Any]:
        return {name: values["measured"], f"predicted_{name}": values["predicted"]}

    kind: Kind
    if "forces" in record:
        kind = "field"
        tables = [
            {"boundary": force["boundary"], "time": record["times"], **compared("force", force)}
            for force in record["forces"]
        ]
    elif "isotherms" in record:
        kind = record["kind"]
        tables = [_isotherm(isotherm, kind) for isotherm in record["isotherms"]]
    else:
        kind = "curve"
        tables = [{"time": record["times"], "slack": record["slack"]}]
        for name in ("strain", "stress", "lateral"):
            tables[0] |= compared(name, record[name]) if record[name] else {}
    return Fit(record["name"], kind, error, r_squared, stacked(tables))


def _isotherm(record: dict[str, Any], kind: Kind) -> dict[str, Any]:
    frequency, measured, predicted = (
        np.array([point[key] for point in record["points"]])
        for key in ("reduced_frequency", "measured", "predicted")
    )
    table = {"temperature": np.nan if record["temperature"] is None else record["temperature"]}
    table |= {"reduced_frequency": frequency} if kind == "dma" else {"reduced_time": 1 / frequency}
    if kind == "creep":
        measured, predicted = 1 / measured, 1 / predicted
    names = {"dma": ["storage", "loss"], "relaxation": ["modulus"], "creep": ["compliance"]}
    for at, name in enumerate(names[kind]):
        table |= {name: measured[:, at], f"predicted_{name}": predicted[:, at]}
    return table
