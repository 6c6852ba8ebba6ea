"""Living in another's process: signals, threads, warnings and progress."""

import _thread
import io
import multiprocessing
import pickle
import signal
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import DATA, PLATE, bar, codes, elastic

import viscogap

ENDLESS = {"starts": 10_000, "law": "networks"}


def interrupt_once_training():
    """A function for `progress` that presses Ctrl-C when the optimizers are at work."""
    pressed = []

    def watch(progress):
        if progress.fraction > 2e-4 and not pressed:
            # `Thread.start` waits on a lock, which an interrupt just then would break.
            pressed.append(_thread.start_new_thread(signal.raise_signal, (signal.SIGINT,)))

    return watch


def test_an_interrupted_run_leaves_no_findings_of_the_one_that_it_replaces():
    elastic(bar(), out="law")
    viscogap.train(PLATE, **ENDLESS, out="law", force=True, progress=interrupt_once_training())
    with pytest.raises(viscogap.InputError, match="a training that has finished"):
        viscogap.Run.load("law")


@pytest.mark.parametrize("out", [None, "law"])
def test_ctrl_c_gives_the_best_law_so_far(out):
    with pytest.warns(viscogap.ViscogapWarning, match="interrupted"):
        run = viscogap.train(PLATE, **ENDLESS, out=out, progress=interrupt_once_training())
    assert run.termination == "interrupted" and run.fits[0].error < 0.05
    assert out is None or viscogap.Model.load("law/model.json") == run.model
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert "interrupted" not in codes(elastic(PLATE))


def test_ctrl_c_ends_a_simulation_and_frees_its_folder():
    def interrupt(_):
        signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        viscogap.simulate("validation", out="solve", every=0, progress=interrupt)
    assert not Path("solve").exists()


def test_an_error_of_the_callback_ends_the_training():
    with pytest.raises(ZeroDivisionError):
        viscogap.train(PLATE, **ENDLESS, progress=lambda _: 1 / 0)


def test_progress_rises_to_one_on_the_callers_thread():
    seen = []
    viscogap.train(PLATE, starts=2, progress=lambda at: seen.append((at, threading.get_ident())))
    fractions = [progress.fraction for progress, _ in seen]
    assert fractions == sorted(fractions) and fractions[-1] == 1
    assert {(at.task, thread) for at, thread in seen} == {("Training", threading.get_ident())}


@pytest.mark.parametrize("is_terminal", [False, True])
def test_long_work_shows_on_standard_error(capsys, monkeypatch, is_terminal):
    monkeypatch.setattr("viscogap._job.QUIET", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    viscogap.train(PLATE, starts=2)
    out, shown = capsys.readouterr()
    assert not out and "Training [" in shown and shown.isascii()
    assert shown.endswith("\r" if is_terminal else "\n")


def test_python_runs_beside_a_training():
    has_begun, has_answered = threading.Event(), threading.Event()

    def watch(_):
        has_begun.set()
        if has_answered.is_set():
            raise KeyboardInterrupt

    with ThreadPoolExecutor() as pool:
        endless = pool.submit(viscogap.train, PLATE, starts=10_000, progress=watch)
        has_begun.wait()
        beside = elastic(bar())
        has_answered.set()
        assert "interrupted" in codes(endless.result())
    assert "interrupted" not in codes(beside)


def train_with(seed):
    return viscogap.train(PLATE, law="networks", starts=2, seed=seed, progress=False).model


def test_trainings_side_by_side_give_the_laws_that_they_give_alone():
    alone = [train_with(seed) for seed in range(3)]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(train_with, range(3))) == alone
    assert alone[0] != alone[1]


def elastic_law(path):
    return elastic(path).model


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
@pytest.mark.parametrize("path", [PLATE, DATA / "version-1/experiment/experiment.toml"])
def test_a_child_process_reads_and_trains_after_its_parent_has(method, path):
    own = elastic_law(path)
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.apply_async(elastic_law, [path]).get(timeout=60) == own


def test_results_print_in_the_code_page_of_windows(monkeypatch):
    run = elastic(bar())
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
    print(run, run.model, bar(), *run.notices, flush=True)
    printed = sys.stdout.buffer.getvalue()
    assert b"Poisson's ratio nu" in printed and b"(-1.00, 0)" in printed


def test_a_warning_is_typed_and_points_to_the_caller():
    law = elastic(bar()).model
    with pytest.warns(viscogap.ViscogapWarning) as caught:
        checked = viscogap.validate(law, bar())
    (warning,) = checked.warnings
    assert (warning.code, warning.test) == ("trained-on-test", "field")
    assert [each.message.notice for each in caught] == [warning]
    assert caught[0].filename == __file__
    assert pickle.loads(pickle.dumps(caught[0].message)).code == "trained-on-test"
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "trained-on-test:")
        with pytest.raises(viscogap.ViscogapWarning):
            viscogap.validate(law, bar())
