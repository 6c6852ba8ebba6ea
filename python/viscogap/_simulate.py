"""A finite element solve with a law."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _arguments, _experiment, _model, _native
from ._arguments import FilePath
from ._experiment import Experiment
from ._job import Job, ProgressChoice
from ._model import Model
from ._notices import Notice, WithNotices
from ._report import Columns


@dataclass(frozen=True, eq=False)
class Simulation(WithNotices):
    """The result of `simulate`, in the specimen's units."""

    summary: dict[str, Any]
    """What `viscogap simulate --json` prints: the effort, the `differences` from the reference
    material, and those from the `measured` test."""
    reactions: Columns = field(repr=False)
    """`time`, and the force on each grip by its name; also as `…_reference` and `…_measured`."""
    probe: Columns = field(repr=False)
    """`time`, and `s11`, `s22` and `s12` at the probed point."""
    record: dict[str, Any] = field(repr=False)
    """The `record` of validation.json, with the mesh and the stresses of one frame."""
    notices: tuple[Notice, ...] = field(repr=False)
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._with_warnings(self._text)


def simulate(
    recipe: FilePath | None = None,
    *,
    experiment: Experiment | FilePath | None = None,
    model: Model | FilePath | None = None,
    reference: Model | FilePath | None = None,
    no_reference: bool = False,
    frame: int | None = None,
    probe: Sequence[float] | None = None,
    out: FilePath | None = None,
    every: int | None = None,
    force: bool = False,
    threads: int | None = None,
    progress: ProgressChoice = True,
) -> Simulation:
    """Solves a specimen by finite elements, and compares with a reference or a measurement.

    Args:
        recipe: a recipe file, or a built-in one: uniaxial, biaxial, validation, coupon, nonlinear,
            rubber or rig.
        experiment: instead of a recipe, a full-field test whose boundaries move as measured.
        model: the material to solve with: a `Model`, its file, or a TOML file with a
            `[material]`. By default the recipe's.
        reference: the material to compare with. With a `model`, by default the recipe's.
        no_reference: do not compare with the recipe's material.
        frame: whose stresses the record keeps, from 0. By default that of the largest reactions.
        probe: the point (x, y) whose history is kept. By default the middle.
        out: a folder for the figures and for ParaView's files. Without it, nothing is written.
        every: write the fields of every so many frames and of the last; 0 writes none.
        force: write into a folder that is not empty.
        threads: by default all cores.
        progress: as in `train`.
    """
    wanted = "the name or the path of a recipe; an Experiment goes in as `experiment=`"
    specimen = None if recipe is None else _arguments.path("recipe", recipe, wanted)
    test = None if experiment is None else _experiment.held_or_path("experiment", experiment)
    law = None if model is None else _model.held_or_path("model", model)
    other = None if reference is None else _model.held_or_path("reference", reference)
    flags = _arguments.flags(
        no_reference=no_reference,
        frame=frame,
        probe=probe,
        out=_arguments.folder(out),
        every=every,
        force=force,
        threads=threads,
    )
    with Job(progress) as job:
        text, summary, stored, reactions = _native.simulate(job, specimen, test, law, other, flags)
    record = json.loads(stored)
    times = np.array(record["specimen"]["times"])
    stresses = np.transpose(record["probe"]["stress"]["predicted"])
    return Simulation(
        summary=json.loads(summary),
        reactions={"time": times, **dict(reactions)},
        probe={"time": times, **dict(zip(["s11", "s22", "s12"], stresses, strict=True))},
        record=record,
        notices=job.notices,
        _text=text,
    )
