"""Trains and scores a case with each seed, and holds the result against its demands."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from cases import Case
from score import Predictor, error
from training import Failure, Run, train


@dataclass(frozen=True)
class Outcome:
    """One row of the table."""

    name: str
    limit: float | None = None
    softens: bool | None = None
    yields: bool | None = None
    runs: Sequence[Run] = ()
    errors: Sequence[float] = ()
    unit: str = ""
    failure: str | None = None

    @property
    def worst(self) -> float:
        # Python's max passes over a NaN, which must count as the worst.
        return max(math.inf if math.isnan(error) else error for error in self.errors)

    def faults(self) -> list[str]:
        if self.failure:
            return [self.failure]
        faults = []
        if math.isinf(self.worst):
            faults.append("the error is not a number")
        elif self.limit is not None and self.worst > self.limit:
            faults.append(f"the error of {self.worst:.3g} {self.unit} is above {self.limit:g}")
        for mechanism, verb, wanted in [
            ("mullins", "softens", self.softens),
            ("yield", "yields", self.yields),
        ]:
            found = {mechanism in run.mechanisms for run in self.runs if run.mechanisms is not None}
            if wanted is False and True in found:
                faults.append(f"the law {verb}, and the material does not")
            if wanted is True and False in found:
                faults.append(f"the material {verb}, and the law does not")
        return faults


def judge(
    binary: Path, case: Case, seeds: Sequence[int], flags: Sequence[str], out: Path
) -> list[Outcome]:
    """The outcome on `truth.csv`, and that on `truth-seen.csv` if the case has one."""
    demands, experiment = case.demands, case.folder / "experiment.toml"
    truths = [(case.name, "truth.csv", demands.limit, demands.softens, demands.yields)]
    if (case.folder / "truth-seen.csv").is_file():
        truths.append((f"{case.name}, seen", "truth-seen.csv", demands.seen, None, None))
    outcomes = []
    try:
        runs = [
            train(binary, experiment, [*demands.flags, *flags], seed, out / f"seed-{seed}")
            for seed in seeds
        ]
        for name, file, limit, softens, yields in truths:
            scores = [error(Predictor(binary, run.model), case.folder / file) for run in runs]
            errors, units = zip(*scores, strict=True)
            outcomes.append(Outcome(name, limit, softens, yields, runs, errors, units[0]))
    except Failure as failure:
        outcomes.append(Outcome(case.name, failure=str(failure)))
    return outcomes
