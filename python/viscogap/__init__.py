"""Learn a material law from displacements and forces, curves and DMA sweeps.

Build an `Experiment` from arrays or from a file, `train` a law on it, `validate` that on a test
that it has not seen, and export the `Model` to a finite element program:

    test = viscogap.Experiment.from_points(
        times, points, displacements, force, thickness=2.0, width=30.0, sides=("left", "right")
    )
    run = viscogap.train([test, "dma.toml"])
    run.model.export("abaqus", out="umat")

Keywords mirror the flags of the `viscogap` command, and the keys of its experiment file.
"""

from ._experiment import Boundary, Experiment
from ._job import Progress
from ._model import Export, Model, Prediction, export
from ._native import VERSION
from ._notices import Error, InputError, Notice, RunError, ViscogapWarning
from ._report import Fit, Report
from ._simulate import Simulation, simulate
from ._train import Run, train
from ._validate import Validation, validate

__version__ = VERSION
del VERSION

__all__ = [
    "Boundary",
    "Error",
    "Experiment",
    "Export",
    "Fit",
    "InputError",
    "Model",
    "Notice",
    "Prediction",
    "Progress",
    "Report",
    "Run",
    "RunError",
    "Simulation",
    "Validation",
    "ViscogapWarning",
    "export",
    "simulate",
    "train",
    "validate",
]
