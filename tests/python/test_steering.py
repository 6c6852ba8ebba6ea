"""The keys that steer a test, and the kinds of sweep, as keywords."""

import numpy as np
import pytest
from support import bar, codes, modulus

import viscogap
from viscogap import Experiment

TIMES = np.logspace(-3, 3, 31)
# A standard linear solid, which relaxes from 500 to 50 MPa in 0.5 s and so creeps in 5 s.
RELAXATION = 50 + 450 * np.exp(-TIMES / 0.5)
COMPLIANCE = (1 - 0.9 * np.exp(-TIMES / 5)) / 50
HERTZ = np.logspace(-3, 2, 26)
COMPLEX = 50 + 450 * (1j * np.pi * HERTZ) / (1 + 1j * np.pi * HERTZ)


def storage(run, **keywords):
    return run.model.predict({"frequency": HERTZ}, mode="dma", **keywords)["storage"]


@pytest.mark.parametrize(
    ("test", "kind", "column"),
    [
        (
            lambda: Experiment.from_relaxation(time=TIMES, modulus=RELAXATION),
            "relaxation",
            "modulus",
        ),
        (
            lambda: Experiment.from_creep({"t [s]": TIMES, "D(t) [1/GPa]": 1e3 * COMPLIANCE}),
            "creep",
            "compliance",
        ),
        (
            lambda: Experiment.from_dma(
                frequency=HERTZ,
                magnitude=1e6 * abs(COMPLEX),
                phase=np.angle(COMPLEX),
                column_units={"magnitude": "Pa", "phase": "rad"},
                range={"frequency": (0.01, 10)},
                exclude={"rows": [7, (9, 10)]},
                weight=2,
            ),
            "dma",
            "loss",
        ),
    ],
)
def test_each_kind_of_sweep_gives_the_solid(test, kind, column):
    run = viscogap.train(test(), max_branches=1)
    assert storage(run) == pytest.approx(COMPLEX.real, rel=5e-3)
    (fit,) = run.fits
    assert fit.kind == kind
    assert fit.columns[f"predicted_{column}"] == pytest.approx(fit.columns[column], rel=5e-3)


def test_shift_factors_their_form_and_their_reference_are_keywords():
    factors = {"temperature": [0, 20, 40], "log_factor": [2, 0, -4 / 3]}
    master = Experiment.from_relaxation(time=TIMES, modulus=RELAXATION, shift=factors)
    run = viscogap.train(master, shift="wlf", reference_temperature=0)
    assert run.model.reference_temperature == 0 and run.model.tested_temperatures == (0, 40)
    assert run.model.shift_factor(20) == pytest.approx(0.01)
    assert storage(run, temperature=20) == pytest.approx(COMPLEX.real, rel=5e-3)


def test_a_curve_without_times_is_elastic_and_can_be_steered():
    strain = np.linspace(0, 0.02, 41)
    stress = np.where(strain < 0.0101, 2000 * strain, 20.0)
    test = Experiment.from_curve(
        strain=100 * strain,
        stress=stress,
        rate="quasi-static",
        column_units={"strain": "%"},
        compression_positive=True,
        range={"strain": (-0.01, 0)},
        cycles=[1],
        exclude={"rows": [5]},
        repairs={"spikes": False},
        weight=3,
        temperature=60,
    )
    run = viscogap.train(test, law="linear")
    assert run.model.branch_count == 0 and run.model.tested_temperatures == (60, 60)
    assert run.relaxation["value"] == pytest.approx(2000, rel=1e-3)
    cold = run.model.predict(relaxation=0.001, duration=1, temperature=0)
    assert "temperature-outside-range" in codes(cold)


def test_a_field_can_be_steered():
    assert modulus(bar(exclude={"frames": [2]}, repairs=False, weight=2)) == pytest.approx(2000)
    with pytest.raises(viscogap.InputError, match="outliers"):
        bar(repairs={"outlier": False})
