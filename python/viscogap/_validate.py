"""A law against tests that it has not seen."""

from __future__ import annotations

from functools import cached_property

from . import _arguments, _model, _native
from ._arguments import FilePath
from ._experiment import Experiments, all_held_or_paths
from ._job import Job
from ._model import Model
from ._report import Fit, WithReport


class Validation(WithReport):
    """The result of `validate`."""

    _inner: _native.Validation

    def __init__(self, job: Job, inner: _native.Validation) -> None:
        job.add(inner.notices())
        self._inner, self.notices = inner, job.notices

    @cached_property
    def tests(self) -> tuple[Fit, ...]:
        """In the order of the experiments; of each, the full field, the curves and the sweeps."""
        return self._fits([test["fit"] for test in self.record["tests"]])

    def __repr__(self) -> str:
        errors = ", ".join(f"{test.name!a}: {test.error:.2%}" for test in self.tests)
        return f"<viscogap.Validation {errors}>"

    def __str__(self) -> str:
        return self._with_warnings(self._inner.summary())


def validate(
    model: Model | FilePath,
    experiments: Experiments,
    *,
    out: FilePath | None = None,
    threads: int | None = None,
) -> Validation:
    """Predicts tests with a law, and compares. Nothing is fitted.

    A large error is a result, with the warning `poor-prediction`.

    Args:
        model: a `Model`, or the path of its file.
        experiments: one or several, each an `Experiment` or the path of an experiment file.
        out: a folder for the report; an earlier validation there is replaced. Without it, nothing
            is written.
        threads: by default all cores.
    """
    law, given = _model.held_or_path("model", model), all_held_or_paths(experiments)
    folder = _arguments.folder(out)
    flags = _arguments.flags(out=folder, threads=threads)
    with Job() as job:
        return Validation(job, _native.validate(job, law, given, flags))
