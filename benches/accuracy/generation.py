"""Writes the synthetic cases, and keeps them for as long as their generator stays the same."""

import hashlib
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from cases import Case
from synthetic.catalogue import CASES
from synthetic.checks import check_all

STAMP = "generator.sha256"


def fingerprint() -> str:
    sources = sorted(Path(__file__).with_name("synthetic").glob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()


def generate(cases: Sequence[Case]) -> None:
    current = fingerprint()

    def is_current(case: Case) -> bool:
        stamp = case.folder / STAMP
        return stamp.is_file() and stamp.read_text() == current

    stale = [case for case in cases if not is_current(case)]
    if stale:
        check_all()
    for case in stale:
        print(f"generating {case.name}", file=sys.stderr)
        stamp = case.folder / STAMP
        # Only a folder that was written here is replaced. Any other is a FileExistsError.
        if stamp.is_file():
            shutil.rmtree(case.folder)
        case.folder.mkdir(parents=True)
        # The stamp stays empty until the end, so that an interrupted case is written again.
        stamp.touch()
        CASES[case.name](case.folder)
        stamp.write_text(current)
