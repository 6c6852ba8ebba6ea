"""How often the 95 % band of E(t) holds the batch's mean, where specimens differ in level.

    python benches/scatter.py [--binary FILE] [--draws 40] [--first 0] [--scatter 0.03]

Each draw is a random linear polymer, and two to five specimens of it. Their stresses come from
closed forms, so nothing here shares code with viscogap.
"""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
HEAD = 'version = 1\n[units]\nlength = "mm"\nforce = "N"\ntime = "s"\n'
NOISE = 0.004
# The corners of a hold, of a cycle and of a slow ramp, as seconds and as shares of the strain.
PROGRAMMES = [
    ([0, 1, 300], [0, 1, 1]),
    ([0, 5, 10, 15, 30], [0, 1, 0.3, 0.6, 0.6]),
    ([0, 100, 200], [0, 1, 0.6]),
]


@dataclass
class Polymer:
    """E(t) = equilibrium + Σ moduli · exp(-t / times)."""

    equilibrium: float
    moduli: Array
    times: Array

    def relaxation(self, time: Array) -> Array:
        return self.equilibrium + np.exp(-time[:, None] / self.times) @ self.moduli

    def under_ramp(self, time: Array) -> Array:
        """The stress under a strain that grows at the rate one from the time zero on."""
        time = np.maximum(time, 0)
        relaxed = -np.expm1(-time[:, None] / self.times)
        return self.equilibrium * time + relaxed @ (self.moduli * self.times)


def write(file: Path, header: str, *columns: Array) -> None:
    np.savetxt(file, np.column_stack(columns), delimiter=",", header=header, comments="")


def curve(polymer: Polymer, number: int, level: float, file: Path, seed: int) -> str:
    corners, shares = (np.array(own, float) for own in PROGRAMMES[number % len(PROGRAMMES)])
    time = np.union1d(np.linspace(0, corners[-1], 601), np.linspace(0, corners[1], 21))
    changes = np.diff(0.01 * np.diff(shares) / np.diff(corners), prepend=0)
    ramps = np.array([polymer.under_ramp(time - corner) for corner in corners[:-1]])
    stress = level * changes @ ramps
    stress += NOISE * stress.max() * np.random.default_rng(seed).normal(size=len(time))
    write(file, "time,strain,stress", time, 0.01 * np.interp(time, corners, shares), stress)
    return f'[[curve]]\nfile = "{file.name}"\nstrain = "strain"\nstress = "stress"\n'


def sweep(polymer: Polymer, _: int, level: float, file: Path, seed: int) -> str:
    hertz = np.geomspace(1e-3, 10, 33)
    phase = 2j * np.pi * hertz[:, None] * polymer.times
    modulus = level * (polymer.equilibrium + (phase / (1 + phase)) @ polymer.moduli)
    noise = 1 + NOISE * np.random.default_rng(seed).normal(size=(2, len(hertz)))
    write(file, "frequency,storage,loss", hertz, modulus.real * noise[0], modulus.imag * noise[1])
    return f'[[dma]]\nfile = "{file.name}"\n'


Test = Callable[[Polymer, int, float, Path, int], str]


def trial(binary: Path, test: Test, seed: int, scatter: float) -> tuple[float, bool, float]:
    """The share of the covered times at which the band holds, whether the law is linear, and the
    band's median half-width."""
    random = np.random.default_rng(seed)
    times = np.array([1.0, 20.0]) * random.uniform(0.5, 2, 2)
    polymer = Polymer(random.uniform(1000, 2000), random.uniform(300, 900, 2), times)
    levels = 1 + scatter * random.normal(size=random.choice([2, 3, 3, 3, 4, 5]))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        tables = [
            test(polymer, number, level, folder / f"{number}.csv", 10 * seed + number)
            for number, level in enumerate(levels)
        ]
        (folder / "experiment.toml").write_text(HEAD + "".join(tables))
        command = [str(binary.resolve()), "train", "experiment.toml", "--out", "run"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        record = json.loads((folder / "run" / "run.json").read_text())["record"]
    time, (first, last) = np.array(record["curves"]["times"]), record["range"]["time"]
    covered = (first <= time) & (time <= last)
    low, high = np.array(record["curves"]["relaxation"]["band"])[covered].T
    truth = polymer.relaxation(time[covered])
    held = np.mean((low <= truth) & (truth <= high))
    return float(held), record["law"] == "linear", float(np.median(np.sqrt(high / low)) - 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, default=Path("target/release/viscogap"))
    parser.add_argument("--draws", type=int, default=40)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--scatter", type=float, default=0.03)
    asked = parser.parse_args()
    seeds = range(asked.first, asked.first + asked.draws)
    for test in (curve, sweep):
        results = [trial(asked.binary, test, seed, asked.scatter) for seed in seeds]
        held, linear, width = np.array(results).T
        print(
            f"{test.__name__}s: the band holds {held.mean():.1%} of the time, with a median of "
            f"±{np.median(width):.1%}; {asked.draws - linear.sum():.0f} laws are nonlinear"
        )


if __name__ == "__main__":
    main()
