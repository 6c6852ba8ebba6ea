"""Training, and its result."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np

from . import _arguments, _native
from ._arguments import FilePath
from ._experiment import Experiments, all_held_or_paths
from ._job import Job, ProgressChoice
from ._model import Model
from ._notices import InputError
from ._report import Columns, Fit, WithReport, stacked


class Run(WithReport):
    """The result of `train`. Read its `warnings` before you use its `model`.

    Its curves are tables of arrays in the model's units, at the reference temperature. Each has
    `value`, the 95 % band from `lower` to `upper` (NaN if none could be estimated), and `covered`,
    which is False where the curve is extrapolated beyond the tests.
    """

    _inner: _native.Findings
    model: Model
    folder: Path | None
    """Where it was written or read, if it was."""

    def __init__(
        self, job: Job, trained: tuple[_native.Model, _native.Findings], folder: FilePath | None
    ) -> None:
        self.model, self._inner = Model(trained[0]), trained[1]
        job.add(self._inner.notices())
        self.notices = job.notices
        self.folder = None if folder is None else Path(folder)

    @classmethod
    def load(cls, folder: FilePath) -> Run:
        """Reads a finished run, whether Python or the command wrote it."""
        with Job() as job:
            return cls(job, _native.load_run(_arguments.path("folder", folder)), folder)

    def save(self, folder: FilePath, *, force: bool = False) -> None:
        """Writes the model, the record, the figures and the report. `force` replaces a run."""
        with Job() as job:
            self._inner.save(job, self.model._inner, _arguments.path("folder", folder), bool(force))

    @property
    def law(self) -> Literal["networks", "linear"] | None:
        """Whether the model holds the trained networks or the best classical law."""
        return self.record.get("law")

    @property
    def termination(self) -> str | None:
        """Why the search ended: converged, stalled, out-of-budget, failed or interrupted."""
        return self.record.get("termination")

    @cached_property
    def fits(self) -> tuple[Fit, ...]:
        """The law against each test: the full fields, then the curves, then the sweeps."""
        return self._fits(self.record["experiments"])

    @property
    def relaxation(self) -> Columns:
        """Young's modulus E(t) in a relaxation test at small strain, over `time`."""
        return self._over_time("relaxation")

    @property
    def shear_relaxation(self) -> Columns:
        """The shear modulus G(t), over `time`."""
        return self._over_time("shear_relaxation")

    @property
    def bulk_relaxation(self) -> Columns:
        """The bulk modulus K(t), over `time`."""
        return self._over_time("bulk_relaxation")

    @property
    def creep(self) -> Columns:
        """The uniaxial creep compliance, over `time`."""
        return self._over_time("creep")

    @property
    def storage_modulus(self) -> Columns:
        """The real part of Young's modulus, over `angular_frequency`."""
        return self._over_frequency("storage")

    @property
    def loss_modulus(self) -> Columns:
        """The imaginary part of Young's modulus, over `angular_frequency`."""
        return self._over_frequency("loss")

    @property
    def stretch_curves(self) -> Columns:
        """The nominal stress over `stretch`, for each `mode` and `rate`; empty at small strain.

        The rate is that of the logarithmic strain, and zero for the fully relaxed law.
        """
        return stacked(
            [
                {"mode": mode["mode"], "rate": curve["rate"], "stretch": curve["stretches"]}
                | _banded(curve["nominal"], curve["stretches"], mode["covered"])
                for mode in self.record.get("modes", [])
                for curve in mode["curves"]
            ]
        )

    @property
    def softening_curves(self) -> Columns:
        """The relaxed law's nominal stress over `stretch`; empty unless it softens.

        `after` is the greatest stretch that the material has seen before: 1 for the virgin curve.
        """
        curves = self.record.get("softening")
        if curves is None:
            return {}
        virgin: dict[str, Any] = {"stretch": 1.0, "nominal": {"values": curves["virgin"]}}
        tables = []
        for each in [virgin, *curves["softened"]]:
            stretches = curves["stretches"][: len(each["nominal"]["values"])]
            labels = {"mode": curves["mode"], "after": each["stretch"], "stretch": stretches}
            tables.append(labels | _banded(each["nominal"], stretches, [1.0, stretches[-1]]))
        return stacked(tables)

    @property
    def expected_error(self) -> float | None:
        """The error to expect on a further test in the calibrated range; None if unknown."""
        error = self.record["verdict"]["expected_error"]
        return None if error is None else float(error)

    @property
    def scatter(self) -> float | None:
        """The standard deviation of the specimens' levels; None if the tests cannot tell."""
        scatter = self.record["scatter"]
        return None if scatter is None else float(scatter)

    @property
    def proof_stress(self) -> float | None:
        """The 0.2 % proof stress in tension, at the slowest tested rate; None without yield."""
        tests = self.record.get("yield", {}).get("tension", [])
        proof = tests[-1]["proof_stress"] if tests else None
        return float(proof["value"]) if proof else None

    @property
    def hardening_curves(self) -> Columns:
        """The true stress in tension over the plastic strain, for a law that yields.

        The columns are `rate`, `plastic_strain`, `value`, `lower`, `upper` and `covered`. A rate
        of zero stands for any. It is empty for a law that does not yield.
        """
        found = self.record.get("yield", {"tension": []})
        return stacked(
            [
                {"rate": test["rate"], "plastic_strain": test["plastic_strains"]}
                | _banded(test["true_stress"], test["strains"], [0, found["covered_strain"]])
                for test in found["tension"]
            ]
        )

    def _over_time(self, name: str) -> Columns:
        curves = self.record["curves"]
        times = np.array(curves["times"])
        return {"time": times} | _banded(curves[name], times, self.record["range"]["time"])

    def _over_frequency(self, name: str) -> Columns:
        curves = self.record["curves"]
        frequencies = np.array(curves["frequencies"])
        banded = _banded(curves[name], 1 / frequencies, self.record["range"]["time"])
        return {"angular_frequency": frequencies} | banded

    def __repr__(self) -> str:
        return f"<viscogap.Run with the law {self.law!a}, warnings: {len(self.warnings)}>"

    def __str__(self) -> str:
        return self._with_warnings(self._inner.summary(self.model._inner))


def _banded(curve: dict[str, Any], places: Any, covered: list[float]) -> Columns:
    values, places = np.array(curve["values"]), np.asarray(places)
    band = np.array(curve["band"]) if curve.get("band") else np.full((len(values), 2), np.nan)
    is_covered = (covered[0] <= places) & (places <= covered[1])
    return {"value": values, "lower": band[:, 0], "upper": band[:, 1], "covered": is_covered}


def train(
    experiments: Experiments = (),
    *,
    law: Literal["auto", "networks", "linear"] | None = None,
    kinematics: Literal["auto", "small", "finite"] | None = None,
    mechanisms: Literal["auto", "none", "yield", "mullins"] | Sequence[str] | None = None,
    model_version: Literal[2, 3] | None = None,
    bulk_modulus: float | None = None,
    shift: Literal["auto", "wlf", "arrhenius", "smooth"] | None = None,
    reference_temperature: float | None = None,
    seed: int | None = None,
    starts: int | None = None,
    branches: int | None = None,
    max_branches: int | None = None,
    hidden: int | Sequence[int] | None = None,
    optimizer: Literal["slsqp", "adam", "lbfgs"] | None = None,
    evaluations: int | None = None,
    protocol: Literal["default", "paper"] | None = None,
    smoothing: float | None = None,
    memory: int | None = None,
    threads: int | None = None,
    example: Literal["paper", "nonlinear", "rubber", "curves"] | None = None,
    out: FilePath | None = None,
    resume: bool = False,
    force: bool = False,
    progress: ProgressChoice = True,
) -> Run:
    """Learns one law from tests of one material. The defaults are meant to be left alone.

    Ctrl-C ends it early. It then returns the best law so far, with the warning `interrupted`.

    Args:
        experiments: one or several, each an `Experiment` or the path of an experiment file. The
            law has the units of the first.
        law: which law becomes the model; "auto" chooses by the evidence.
        kinematics: "auto" is finite if the strains of any test pass 5 %, or 1 % with yield.
        mechanisms: what the law has beside viscosity. "auto" takes what the data shows, "none"
            gives viscoelasticity alone, and a list such as `["yield"]` forces its mechanisms.
        model_version: with 2, only laws that version 2 of the model file holds are tried.
        bulk_modulus: fixes an elastic one.
        shift: the form of the temperature shift; "auto" takes the simplest that fits.
        reference_temperature: in °C, at which a law with a shift is stated.
        seed: of the random starts.
        starts: their number.
        branches: Maxwell branches; by default chosen from the data.
        max_branches: the most that the search may choose.
        hidden: the neurons in each hidden layer.
        optimizer: what descends from each start.
        evaluations: the optimizer's, for each start.
        protocol: "paper" takes the published loss, stages and starts.
        smoothing: of the nodal forces, in the paper's protocol.
        memory: megabytes of solved history that the adjoint may keep.
        threads: by default all cores. The result does not depend on their number.
        example: instead of experiments, one that is generated: in `out`, or in a temporary folder.
        out: a folder for the model, the report and the checkpoints. Without it, nothing is written.
        resume: go on with the run in `out`.
        force: replace the run in `out`.
        progress: True shows long work on standard error. A function gets each `Progress` instead,
            on the caller's thread.

    Raises:
        InputError: if a keyword is out of range, or a test cannot be of any material.
        RunError: if no law was reached, or the folder cannot be written.
    """
    given = all_held_or_paths(experiments)
    # The command would take its example, and a list may be empty by mistake.
    if not (given or example or resume):
        raise InputError("there is no experiment; give at least one, or name an `example`")
    folder = _arguments.folder(out)
    with ExitStack() as stack, Job(progress) as job:
        is_temporary = example is not None and folder is None
        if is_temporary:
            folder = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        flags = _arguments.flags(
            law=law,
            kinematics=kinematics,
            mechanisms=mechanisms,
            model_version=model_version,
            bulk_modulus=bulk_modulus,
            shift=shift,
            reference_temperature=reference_temperature,
            seed=seed,
            starts=starts,
            branches=branches,
            max_branches=max_branches,
            hidden=hidden,
            optimizer=optimizer,
            evaluations=evaluations,
            protocol=protocol,
            smoothing=smoothing,
            memory=memory,
            threads=threads,
            example=example,
            out=folder,
            resume=resume,
            force=force,
        )
        trained, written = _native.train(job, given, flags)
        return Run(job, trained, None if is_temporary else written)
