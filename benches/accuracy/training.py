"""Trains one case with one seed, and measures what that costs."""

import json
import subprocess
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import tomllib


class Failure(Exception):
    """A case could not be trained or scored."""


@dataclass(frozen=True)
class Run:
    model: Path
    seconds: float
    peak_bytes: int
    law: str
    # None where the program does not state them.
    mechanisms: list[str] | None


def named_files(keys: Any) -> Iterator[str]:
    """The files and the patterns of files that an experiment names."""
    if isinstance(keys, list):
        for table in keys:
            yield from named_files(table)
    elif isinstance(keys, dict):
        for key, value in keys.items():
            if key in ("file", "files", "times", "nodes", "elements") and isinstance(value, str):
                yield value
            yield from named_files(value)


def refuse_truth(experiment: Path) -> None:
    """A law that was trained on its own truth would look better than it is."""
    try:
        keys = tomllib.loads(experiment.read_text(encoding="utf-8-sig"))
    except ValueError as problem:
        raise Failure(f"{experiment} cannot be read: {problem}") from problem
    for name in named_files(keys):
        pattern = experiment.parent / name
        for truth in pattern.parent.glob("truth*"):
            if fnmatchcase(truth.name, pattern.name):
                raise Failure(f"its experiment would train on {truth.name}")


def train(binary: Path, experiment: Path, flags: Sequence[str], seed: int, out: Path) -> Run:
    refuse_truth(experiment)
    out.parent.mkdir(parents=True, exist_ok=True)
    log = out.with_suffix(".log")
    command = [str(binary), "train", str(experiment), "--out", str(out), "--force"]
    stopwatch = [sys.executable, "-I", "-S", str(Path(__file__).with_name("stopwatch.py"))]
    with log.open("w") as file:
        done = subprocess.run(
            [*stopwatch, *command, "--seed", str(seed), *flags], stdout=subprocess.PIPE, stderr=file
        )
    if done.returncode:
        raise Failure(f"training failed with seed {seed}; see {log}")
    seconds, peak = done.stdout.split()
    record = json.loads((out / "run.json").read_text(encoding="utf-8"))["record"]
    return Run(
        out / "model.json", float(seconds), int(peak), record["law"], record.get("mechanisms")
    )
