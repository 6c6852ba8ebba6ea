"""The `viscogap` command of the wheel, and the example. Much here differs on Windows."""

import importlib.metadata
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest
from support import GOLDEN, PLATE, ROOT, command

import viscogap

MODEL = GOLDEN / "paper.model.json"
LAB = ROOT / "datasets" / "lab"
on_windows = pytest.mark.skipif(os.name != "nt", reason="only Windows has it")


def test_the_wheel_installs_the_command_and_needs_only_numpy():
    script = shutil.which("viscogap", path=sysconfig.get_path("scripts"))
    printed = subprocess.run([script, "--version"], capture_output=True, text=True, check=True)
    assert printed.stdout.split() == ["viscogap", viscogap.__version__]
    assert [need[:5] for need in importlib.metadata.requires("viscogap")] == ["numpy"]


def test_the_exit_status_tells_bad_input():
    assert "Usage: viscogap train" in command("train", "--help").stdout
    assert "unexpected argument" in command("train", "--sedd=1", status=2).stderr
    assert "mißing.toml: cannot read" in command("train", "mißing.toml", status=2).stderr


def test_the_command_starts_itself_again():
    assert "1 thread" in command("benchmark", "--quick", PLATE).stdout


@pytest.mark.skipif(os.name == "nt", reason="Ctrl-C goes to a whole console")
def test_ctrl_c_keeps_the_model():
    words = [sys.executable, "-m", "viscogap", "train", PLATE, "--starts=9999", "--out=law"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, encoding="utf-8") as process:
        next(line for line in process.stderr if line.startswith("start"))
        process.send_signal(signal.SIGINT)
        assert "best model so far" in process.stderr.read()
    assert process.returncode == 1 and viscogap.Model.load("law/model.json").branch_count


def test_a_pattern_is_expanded_without_a_shell():
    for name in ["a", "b"]:
        shutil.copytree(GOLDEN, Path("tests [1]", name))
    pattern = Path("tests [1]", "*", "experiment.tom?")
    printed = command("validate", MODEL, pattern, "--out=check", "--json")
    assert [test["name"] for test in json.loads(printed.stdout)["tests"]] == ["a", "b"]


def test_init_names_a_folder_elsewhere():
    shutil.copytree(LAB, "prüfung [1]")
    command("init", "prüfung [1]", "--out", Path("elsewhere", "bar.toml"))
    assert "frames" in str(viscogap.Experiment.load("elsewhere/bar.toml"))


@pytest.mark.parametrize(
    "path", ["dic\\frame_*.csv", "dic\\images\\*.csv", "C:\\Users\\dic\\*.csv"]
)
def test_a_single_backslash_in_toml_is_explained(path):
    shutil.copytree(LAB, "lab")
    command("init", "lab")
    file = Path("lab/experiment.toml")
    text = file.read_text(encoding="utf-8")
    pattern = re.search('files = "(.*?)"', text)[1]
    file.write_text(text.replace(pattern, pattern.replace("/", "\\\\")), encoding="utf-8")
    assert viscogap.Experiment.load(file).name == "lab"
    file.write_text(text.replace(pattern, path), encoding="utf-8")
    assert "a backslash in quotes" in command("inspect", file, status=2).stderr


@on_windows
def test_a_verbatim_path_finds_its_frames():
    shutil.copytree(LAB, "lab")
    command("init", "lab")
    assert (
        viscogap.Experiment.load("\\\\?\\" + os.path.abspath("lab/experiment.toml")).name == "lab"
    )


@on_windows
def test_a_file_that_is_open_stays_whole(model):
    Path("model.json").write_text("earlier")
    with open("model.json"), pytest.raises(viscogap.RunError, match="close the program"):
        model.save("model.json")
    assert [path.read_text() for path in Path().iterdir()] == ["earlier"]


def test_a_folder_is_locked_while_a_run_writes_into_it():
    def intrude(_):
        assert "another run" in command("train", PLATE, "--out=law", "--resume", status=2).stderr
        raise KeyboardInterrupt

    viscogap.train(PLATE, starts=9999, out="law", progress=intrude)
    assert not list(Path("law").glob(".*"))


def test_shards_share_a_folder():
    words = [sys.executable, "-m", "viscogap", "train", PLATE, "--starts=3", "--out=shards"]
    shards = [subprocess.Popen([*words, f"--shard={index}/3"]) for index in range(3)]
    assert [shard.wait() for shard in shards] == [0, 0, 0]
    command("train", "--merge", "--out=shards")
    assert viscogap.Model.load("shards/model.json") == viscogap.train(PLATE, starts=3).model


def test_the_example_gives_a_umat_of_its_material():
    example = [sys.executable, "-W", "error", ROOT / "examples" / "arrays_to_umat.py"]
    subprocess.run(example, check=True)
    curve = viscogap.Model.load("umat/model.json").predict(relaxation=0.005, duration=8)
    exact = 1200 + 900 * np.exp(-curve["time"] / 1.5)
    np.testing.assert_allclose(curve["s11"] / 0.005, exact, rtol=0.01)

    if not (shutil.which("gfortran") or os.environ.get("VISCOGAP_REQUIRE_TOOLS")):
        pytest.skip("gfortran is needed to call the UMAT")
    hosts = [ROOT / "tests" / "hosts" / name for name in ["caller.f90", "host.f90"]]
    subprocess.run(["gfortran", *hosts, "umat/umat.f", "-o", "host"], check=True)
    # From rest, a uniaxial stress at once: 2100 MPa × 0.005, with ν = 0.35.
    call = "3 2 0 23 0.005 -0.00175 0\n"
    states = Path("umat/material.inp").read_text().splitlines()[-1].strip()
    answer = subprocess.check_output([Path("host").resolve(), states], input=call, text=True)
    assert [*map(float, answer.split()[:3])] == pytest.approx([10.5, 0, 0], abs=0.1)
