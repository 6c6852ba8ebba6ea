import json
import subprocess
import sys
from pathlib import Path

import numpy as np

import viscogap

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
GOLDEN = DATA / "golden"
PLATE = GOLDEN / "experiment.toml"

# An elastic bar of 20 × 10 × 2 mm with E = 2000 MPa and ν = 0.3.
TIMES = np.arange(5.0)
STRAINS = np.array([0, 1, 2, 4, 3]) / 1024
GRID = np.stack(np.meshgrid(np.arange(21.0), np.arange(11.0)), axis=-1)
POINTS = GRID.reshape(-1, 2)
MOTION = STRAINS[:, None, None] * POINTS * [1, -0.3]
FORCE = 2000 * STRAINS * 20


def bar(times=TIMES, points=POINTS, displacements=MOTION, force=FORCE, **keywords):
    keywords = {"thickness": 2, "width": 10, "apparent_dilatation": False, "delay": 0} | keywords
    return viscogap.Experiment.from_points(times, points, displacements, force, **keywords)


def elastic(experiments, **keywords):
    return viscogap.train(experiments, law="linear", branches=0, **keywords)


def modulus(experiments):
    return elastic(experiments).relaxation["value"][0]


def codes(result):
    return [notice.code for notice in result.notices]


def command(*arguments, status=0):
    words = [sys.executable, "-m", "viscogap", *map(str, arguments)]
    done = subprocess.run(words, capture_output=True, encoding="utf-8", stdin=subprocess.DEVNULL)
    assert done.returncode == status, done.stderr
    return done


def weights(model):
    """A model, or its file, without the names of its tests."""
    if isinstance(model, viscogap.Model):
        model.save("weights.json")
        model = "weights.json"
    return {**json.loads(Path(model).read_text(encoding="utf-8")), "training_tests": None}
