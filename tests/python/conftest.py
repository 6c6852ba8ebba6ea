"""These tests run against the installed wheel. Each works in an empty folder of its own."""

import pytest
from support import GOLDEN, command

import viscogap


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def generated(tmp_path_factory):
    """A folder with the virtual lab's `rig` and `curves`."""
    folder = tmp_path_factory.mktemp("generated")
    for recipe in ["rig", "curves"]:
        command("generate", recipe, "--out", folder / recipe)
    return folder


@pytest.fixture(scope="session")
def model():
    return viscogap.Model.load(GOLDEN / "two-branch.model.json")
