"""`train`, `validate` and `simulate`: their results, and what they write."""

import html
import json
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from support import DATA, FORCE, GOLDEN, PLATE, TIMES, bar, codes, command, elastic

import viscogap

MODEL = GOLDEN / "paper.model.json"


def test_a_run_has_its_curves_and_fits_as_arrays():
    # E(t) = 10 + 20 exp(−t / 0.1), so E* = 10 + 20 iωτ / (1 + iωτ).
    def moduli(angular):
        return 10 + 20 * 0.1j * angular / (1 + 0.1j * angular)

    hertz = np.logspace(-2, 2, 30)
    measured = moduli(2 * np.pi * hertz)
    sweep = viscogap.Experiment.from_dma(frequency=hertz, storage=measured.real, loss=measured.imag)
    run = viscogap.train(sweep)
    curve = run.relaxation
    covered = curve["covered"]
    assert 0 < covered.mean() < 1 and np.all(curve["lower"] <= curve["upper"])
    exact = 10 + 20 * np.exp(-curve["time"] / 0.1)
    np.testing.assert_allclose(curve["value"][covered], exact[covered], rtol=0.01)
    for curve, part in [(run.storage_modulus, np.real), (run.loss_modulus, np.imag)]:
        exact = part(moduli(curve["angular_frequency"]))
        np.testing.assert_allclose(curve["value"], exact, atol=0.2)
    assert run.creep["value"][-1] == pytest.approx(1 / 10, rel=0.01)
    shear, bulk = run.shear_relaxation["value"][-1], run.bulk_relaxation["value"][-1]
    assert 9 * bulk * shear / (3 * bulk + shear) == pytest.approx(10, rel=0.01)
    (fit,) = run.fits
    assert (fit.kind, run.law, run.stretch_curves) == ("dma", "linear", {}) and fit.error < 0.01
    np.testing.assert_allclose(fit.columns["reduced_frequency"], 2 * np.pi * hertz)


def test_nothing_is_written_unless_asked(capfd):
    run = elastic(bar(), progress=False)
    checked = viscogap.validate(run.model, bar())
    viscogap.simulate(experiment=bar(), model=run.model, progress=False)
    viscogap.train(example="curves", law="linear", progress=False)
    assert run.report.startswith("<!DOCTYPE html>") and "<svg" in checked.report
    assert not list(Path().iterdir()) and run.folder is None
    assert capfd.readouterr() == ("", "")


def test_a_notebook_gets_the_report_in_a_frame():
    run = elastic(bar(name='<b>"bär"'))
    framed = re.fullmatch(r'<iframe [^>]* srcdoc="([^"<]*)"></iframe>', run._repr_html_())
    assert html.unescape(framed[1]) == run.report
    run.report.save("report.html")
    assert Path("report.html").read_text(encoding="utf-8") == run.report
    assert repr(run).isascii() and "Young's modulus" in str(run)


def test_a_run_is_saved_loaded_and_pickled():
    run = elastic(bar())
    run.save("law")
    command("plot", "law")
    for copy in [viscogap.Run.load("law"), pickle.loads(pickle.dumps(run))]:
        assert (copy.model, copy.record, copy.notices) == (run.model, run.record, run.notices)
    other = elastic(bar(thickness=1))
    with pytest.raises(viscogap.InputError, match="already holds"):
        other.save("law")
    assert viscogap.Run.load("law").model == run.model
    other.save("law", force=True)
    assert viscogap.Run.load("law").model == other.model


@pytest.mark.parametrize("version", ["version-1", "version-2"])
def test_the_runs_of_earlier_releases_open(version):
    run = viscogap.Run.load(DATA / version / "run")
    assert run.fits[0].error < 0.05 and np.all(run.relaxation["value"] > 0)
    assert "<svg" in run.report


def test_a_folder_holds_what_the_command_writes():
    run = elastic(PLATE, out="python")
    command("train", PLATE, "--law=linear", "--branches=0", "--out=command")
    for name in ["model.json", "run.json", "settings.json", "report.html"]:
        assert Path("python", name).read_bytes() == Path("command", name).read_bytes()
    assert run.folder == Path("python")
    assert viscogap.train(out="command", resume=True).model == run.model
    with pytest.raises(viscogap.InputError, match="already holds"):
        elastic(PLATE, out="python")


def test_a_run_on_arrays_goes_on_only_with_them():
    run = elastic(bar(), out="law")
    assert elastic(bar(), out="law", resume=True).model == run.model
    assert "from Python" in command("train", "--out=law", "--resume", status=2).stderr
    with pytest.raises(viscogap.InputError, match="other data"):
        elastic(bar(thickness=1), out="law", resume=True)


def test_a_validation_gives_the_error_of_the_force():
    law = elastic(bar()).model
    with pytest.warns(viscogap.ViscogapWarning, match="poor-prediction"):
        checked = viscogap.validate(law, [bar(force=2 * FORCE, name="stiffer")], out="check")
    (test,) = checked.tests
    assert (test.name, test.kind, test.error) == ("stiffer", "field", pytest.approx(0.5))
    right = test.columns["boundary"] == "right"
    np.testing.assert_allclose(test.columns["time"][right], TIMES)
    np.testing.assert_allclose(test.columns["predicted_force"][right], FORCE, rtol=1e-6)
    assert Path("check/report.html").read_text(encoding="utf-8") == checked.report
    assert codes(pickle.loads(pickle.dumps(checked))) == codes(checked)


def test_a_simulation_of_the_bar_gives_its_force():
    solved = viscogap.simulate(experiment=bar(), model=elastic(bar()).model, probe=(10, 5))
    np.testing.assert_allclose(solved.reactions["right"], FORCE, rtol=1e-6, atol=1e-9)
    np.testing.assert_allclose(solved.probe["s11"], FORCE / 20, rtol=1e-6, atol=1e-9)
    assert solved.summary["measured"]["force"]["relative"] < 1e-6


def test_a_simulation_is_that_of_the_command():
    printed = command("simulate", "coupon", "--model", MODEL, "--every=0", "--out=a", "--json")
    solved = viscogap.simulate("coupon", model=viscogap.Model.load(MODEL), every=0, out="b")
    assert solved.summary["differences"] == json.loads(printed.stdout)["differences"]
    assert Path("a/reactions.csv").read_bytes() == Path("b/reactions.csv").read_bytes()


@pytest.mark.parametrize(
    "keywords",
    [{"starts": 0}, {"law": "best"}, {"bulk_modulus": -1}, {"threads": 0}, {"smoothing": 0.5}],
)
def test_a_bad_keyword_has_the_message_of_the_command(keywords):
    with pytest.raises(viscogap.InputError) as raised:
        viscogap.train(PLATE, **keywords)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in keywords.items()]
    printed = command("train", PLATE, *flags, status=2).stderr
    assert " ".join(printed.split()).startswith(f"error: {raised.value}")


FAULTS = {
    "there is no experiment": lambda: viscogap.train([], out="law"),
    "experiments: this is of type dict": lambda: viscogap.train({"file": PLATE}),
    "experiments: this is of type NoneType": lambda: viscogap.train(None),
    "invalid value '1.5' for '--seed": lambda: viscogap.train(PLATE, seed=1.5),
    "cannot be used with": lambda: viscogap.train(PLATE, example="paper"),
    "progress: 3 is not": lambda: viscogap.train(PLATE, progress=3),
    "forces work against the strains": lambda: viscogap.train(bar(force=-FORCE)),
    "give a Model": lambda: viscogap.validate(elastic(bar()), PLATE),
    "--model": lambda: viscogap.simulate(experiment=bar()),
    "`experiment=`": lambda: viscogap.simulate(bar(), model=MODEL),
    "there is no run.json": lambda: viscogap.Run.load("."),
}


@pytest.mark.parametrize("words", FAULTS)
def test_a_fault_is_named(words):
    with pytest.raises(viscogap.InputError, match=re.escape(words)):
        FAULTS[words]()
    assert not list(Path().iterdir())
