"""Trains a set of cases, scores each law on data that training did not see, and prints a table.

    python benches/accuracy [options] [FOLDER ...]

The status is 1 if a case misses what limits.toml asks of it. docs/accuracy.md is the manual.
"""

import argparse
import os
import shlex
import sys
from pathlib import Path

import table
from cases import Case, found_in, synthetic_cases
from generation import generate
from outcome import judge

TARGET = Path(__file__).resolve().parents[2] / "target"


def parser() -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(
        "python benches/accuracy", description=__doc__.splitlines()[0], allow_abbrev=False
    )
    add = result.add_argument
    add("folders", nargs="*", type=Path, metavar="FOLDER", help="further cases, at any depth")
    add("--binary", type=Path, default=TARGET / "release" / "viscogap", help="the program to judge")
    add("--seeds", nargs="+", type=int, default=[0], metavar="N", help="the worst of them counts")
    add("--quick", action="store_true", help="of the synthetic cases, only a few fast ones")
    add("--only", nargs="+", metavar="NAME", help="names of cases, or patterns such as 'rig/*'")
    add("--out", type=Path, default=TARGET / "accuracy", metavar="DIR", help="for cases and runs")
    add("--flags", type=shlex.split, default=[], help="for training, as in --flags='--starts 36'")
    return result


def chosen(options: argparse.Namespace) -> list[Case]:
    """Raises a ValueError where a misspelt name would otherwise pass for a success."""
    cases = synthetic_cases(options.out / "cases", options.quick)
    for folder in options.folders:
        cases += found_in(folder)
    if not options.only:
        return cases
    for pattern in options.only:
        if not any(case.matches(pattern) for case in cases):
            raise ValueError(f"no case is called {pattern}")
    return [case for case in cases if any(map(case.matches, options.only))]


def main() -> int:
    usage = parser()
    options = usage.parse_intermixed_args()
    binary = options.binary.resolve()
    if not (binary.is_file() and os.access(binary, os.X_OK)):
        usage.error(f"{binary} is no program: run `cargo build --release`, or give --binary")
    try:
        cases = chosen(options)
    except ValueError as problem:
        usage.error(str(problem))

    try:
        generate([case for case in cases if case.synthetic])
    except OSError as problem:
        usage.error(f"the cases cannot be written, so give another --out: {problem}")

    print(table.header(), flush=True)
    missed = []
    for case in cases:
        runs = options.out / "runs" / case.name
        for outcome in judge(binary, case, options.seeds, options.flags, runs):
            print(table.row(outcome), flush=True)
            missed += [f"{outcome.name}: {fault}" for fault in outcome.faults()]
    if missed:
        print("", *missed, sep="\n", file=sys.stderr)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
