"""Finds the cases, and what limits.toml asks of each."""

import os
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path

import tomllib

from synthetic.catalogue import CASES


@dataclass(frozen=True)
class Demands:
    """An entry of limits.toml, which explains the keys."""

    limit: float | None = None
    seen: float | None = None
    softens: bool | None = None
    yields: bool | None = None
    flags: list[str] = field(default_factory=list)
    quick: bool = False


LIMITS = tomllib.loads(Path(__file__).with_name("limits.toml").read_text(encoding="utf-8"))
DEMANDS = {name: Demands(**keys) for name, keys in LIMITS.items()}


@dataclass(frozen=True)
class Case:
    name: str
    folder: Path
    synthetic: bool

    @property
    def demands(self) -> Demands:
        """The entry that the folder's path ends with."""
        known = (demands for name, demands in DEMANDS.items() if self.folder.match(name))
        return next(known, Demands())

    def matches(self, pattern: str) -> bool:
        return fnmatchcase(self.name, pattern) or fnmatchcase(self.name, f"*/{pattern}")


def synthetic_cases(cache: Path, quick: bool) -> list[Case]:
    names = [name for name in CASES if DEMANDS[name].quick or not quick]
    return [Case(name, cache / name, synthetic=True) for name in names]


def found_in(root: Path) -> list[Case]:
    """The cases in a folder or below it, named by their path from the folder that holds it."""
    root = Path(os.path.abspath(root))
    folders = sorted(experiment.parent for experiment in root.rglob("experiment.toml"))
    # A further level keeps the names apart from those of the synthetic cases.
    clash = any(folder.relative_to(root.parent).as_posix() in CASES for folder in folders)
    base = root.parent.parent if clash else root.parent
    cases = [
        Case(folder.relative_to(base).as_posix(), folder, synthetic=False)
        for folder in folders
        if (folder / "truth.csv").is_file()
    ]
    if not cases:
        raise ValueError(f"{root} holds no folder with an experiment.toml and a truth.csv")
    return cases
