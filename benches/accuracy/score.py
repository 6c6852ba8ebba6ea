"""The error of a law on a table of true responses. The table's columns decide the measure."""

import csv
import io
import math
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from training import Failure

Row = dict[str, str]


@dataclass(frozen=True)
class Predictor:
    binary: Path
    model: Path

    def __call__(self, history: Sequence[Row], mode: str) -> list[Row]:
        with tempfile.NamedTemporaryFile("w", suffix=".csv", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(history[0]))
            writer.writeheader()
            writer.writerows(history)
            file.flush()
            command = [str(self.binary), "predict", str(self.model), file.name, "--mode", mode]
            done = subprocess.run(command, capture_output=True, encoding="utf-8")
        if done.returncode:
            raise Failure(f"{self.model} predicts nothing: {done.stderr.strip()}")
        return list(csv.DictReader(io.StringIO(done.stdout)))


def error(predict: Predictor, path: Path) -> tuple[float, str]:
    """The error and its unit."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            truth = list(csv.DictReader(file))
        if "frequency" in truth[0]:
            return sweep_error(predict, truth), "decades"
        measure = curve_error if "stretch" in truth[0] else stress_error
        return 100 * measure(predict, truth), "%"
    except (ArithmeticError, LookupError, TypeError, ValueError) as problem:
        raise Failure(f"{path} cannot be scored: {problem!r}") from problem


def sweep_error(predict: Predictor, truth: list[Row]) -> float:
    """The root mean square of log₁₀(predicted / true), over storage and loss."""
    pairs = paired(predict(truth, "dma"), truth, ("storage", "loss"))
    return math.sqrt(fmean(math.log10(got / want) ** 2 for got, want in pairs))


def stress_error(predict: Predictor, truth: list[Row]) -> float:
    """The relative L2 error of the stresses in the plane."""
    mode = "3d" if "f33" in truth[0] else "plane-stress"
    pairs = paired(predict(truth, mode), truth, ("s11", "s22", "s12"))
    return math.sqrt(sum((got - want) ** 2 for got, want in pairs) / sum(b**2 for _, b in pairs))


def curve_error(predict: Predictor, truth: list[Row]) -> float:
    """The mean over the curves of the nominal stress's RMS error, over its mean magnitude."""
    curves = defaultdict(list)
    for row in truth:
        curves[row["point"]].append(row)
    errors = []
    for curve in curves.values():
        true = [float(row["nominal"]) for row in curve]
        miss = math.dist(nominal_stress(predict, curve), true) / math.sqrt(len(true))
        errors.append(miss / fmean(map(abs, true)))
    return fmean(errors)


def nominal_stress(predict: Predictor, curve: list[Row]) -> list[float]:
    mode = curve[0].get("mode", "uniaxial")
    if mode == "uniaxial":
        history = [conditions(row) | {"stretch": row["stretch"]} for row in curve]
        return [float(row["nominal"]) for row in predict(history, "uniaxial")]
    history = [conditions(row) | gradient(mode, row["stretch"]) for row in curve]
    stress = "s12" if mode == "simple-shear" else "s11"
    # The loaded face has grown by the second stretch in the plane and by that of the thickness.
    return [
        float(got[stress]) * float(given["f22"]) * (1 + float(got["e33"]))
        for got, given in zip(predict(history, "plane-stress"), history, strict=True)
    ]


def conditions(row: Row) -> Row:
    return {column: row[column] for column in ("time", "temperature") if column in row}


def gradient(mode: str, x: str) -> Row:
    changed = {"planar": ["f11"], "equibiaxial": ["f11", "f22"], "simple-shear": ["f12"]}[mode]
    return {"f11": "1", "f12": "0", "f21": "0", "f22": "1"} | dict.fromkeys(changed, x)


def paired(got: list[Row], want: list[Row], columns: Sequence[str]) -> list[tuple[float, float]]:
    return [(float(a[c]), float(b[c])) for a, b in zip(got, want, strict=True) for c in columns]
