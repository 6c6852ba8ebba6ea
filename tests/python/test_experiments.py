"""Arrays give the experiment that files give, however they are held."""

import re

import numpy as np
import pandas as pd
import pytest
from support import (
    FORCE,
    GOLDEN,
    GRID,
    MOTION,
    PLATE,
    POINTS,
    TIMES,
    bar,
    codes,
    command,
    modulus,
    weights,
)

import viscogap
from viscogap import Boundary, Experiment


def read(path, **keywords):
    # Python's own conversion keeps every digit.
    return pd.read_csv(path, dtype=str, **keywords).map(float)


def test_points_and_a_log_give_the_weights_of_their_files(generated):
    frames, log = (
        pd.read_parquet(generated / "rig/frames.parquet"),
        read(generated / "rig/machine.csv"),
    )
    frame, times = pd.factorize(frames["time"])
    point, points = pd.MultiIndex.from_frame(frames[["x", "y"]]).factorize()
    points, displacements = list(points), np.full((len(times), len(points), 2), np.nan)
    displacements[frame, point] = frames[["u", "v"]]
    test = Experiment.from_points(
        times, points, displacements, log.iloc[:, 1], force_times=log.iloc[:, 0],
        thickness=2, width=30, substeps=4,
    )  # fmt: skip
    command("train", generated / "rig/experiment.toml", "--law", "linear", "--out", "files")
    assert weights(viscogap.train(test, law="linear").model) == weights("files/model.json")


def test_a_mesh_gives_the_weights_of_its_files():
    nodes, elements, forces, moved = (
        read(GOLDEN / f"{name}.csv") for name in ["nodes", "elements", "forces", "displacements"]
    )
    first_nodes = {"left": [1, 30, 31, 32], "right": [14, 15, 16, 17]}
    first_nodes |= {"bottom": [6, 7, 8, 9], "top": [22, 23, 24, 25]}
    normals = {"left": (-1, 0), "right": (1, 0), "bottom": (0, -1), "top": (0, 1)}
    test = Experiment.from_mesh(
        forces["time"],
        nodes[["x", "y"]],
        elements[["n1", "n2", "n3"]] - 1,
        moved[["ux", "uy"]].to_numpy().reshape(len(forces), len(nodes), 2),
        thickness=1.5,
        boundaries=[
            Boundary(name, nodes=np.subtract(ids, 1), force=forces[name], normal=normals[name])
            for name, ids in first_nodes.items()
        ],
    )
    command(
        "train", PLATE, "--law=networks", "--starts=2", "--seed=5", "--hidden=2,2", "--out=files"
    )
    run = viscogap.train(test, law="networks", starts=2, seed=5, hidden=(2, 2))
    assert weights(run.model) == weights("files/model.json")


def test_curves_and_sweeps_give_the_weights_of_their_files(generated):
    def curve(name, temperature):
        log = read(generated / f"curves/{name}.csv", skiprows=[0, 1, 2, 3, 4, 6])
        return Experiment.from_curve(
            log, travel="Travel", force="Force", length=50, area=20, temperature=temperature
        )

    tests = [curve("cycle-warm", 23), curve("cycle-cold", -10), curve("relaxation", 23)]
    run = viscogap.train(
        [*tests, Experiment.from_dma(read(generated / "curves/dma.csv"))], law="linear"
    )
    command("train", generated / "curves/experiment.toml", "--law", "linear", "--out", "files")
    assert weights(run.model) == weights("files/model.json")
    assert [fit.name for fit in run.fits] == ["curve", "curve (2)", "curve (3)", "dma"]
    for fit, name in zip(run.fits[2:], ["stress", "storage"], strict=True):
        measured, predicted = fit.columns[name], fit.columns[f"predicted_{name}"]
        assert np.linalg.norm(predicted - measured) < 0.05 * np.linalg.norm(measured)
    curves = pd.DataFrame(run.stretch_curves)
    relaxed = curves[(curves["mode"] == "uniaxial") & (curves["rate"] == 0)]
    assert relaxed["value"].is_monotonic_increasing and 0 < relaxed["covered"].mean() < 1


def in_records(array):
    """A view that is neither contiguous nor aligned."""
    records = np.zeros(array.shape, dtype=[("flag", "u1"), ("value", "f8")])
    records["value"] = array
    return records["value"]


def read_only(array):
    return np.broadcast_to(array, array.shape)


@pytest.mark.parametrize(
    "hold",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        np.ma.array,
        in_records,
        read_only,
        lambda array: array.astype(np.float32),
        lambda array: array.astype(">f8"),
        lambda array: array.astype(np.longdouble),
        lambda array: array.astype(object),
        lambda array: np.flip(np.flip(array).copy()),
        lambda array: [pd.Series, pd.DataFrame, lambda all: list(map(pd.DataFrame, all))][
            array.ndim - 1
        ](array),
    ],
)
def test_any_kind_of_array_gives_the_modulus(hold):
    assert modulus(bar(*map(hold, [TIMES, POINTS, MOTION, FORCE]))) == pytest.approx(2000, rel=1e-5)


def test_a_grid_may_have_holes_lost_points_and_other_units():
    grid, moved = GRID / 1e3, np.ma.array(MOTION.reshape(-1, *GRID.shape) / 1e3)
    moved[2, 5, 5] = 1.0
    moved[2, 5, 5] = np.ma.masked
    grid[0, 0] = moved[:, 0, 0] = np.nan
    units = {"length": "m", "force": "kN"}
    test = bar(TIMES, grid, list(moved), FORCE / 1e3, thickness=2e-3, width=0.01, units=units)
    mended = next(note for note in test.notes if note.code == "points-mended")
    assert (mended.values["points"], mended.values["filled"]) == (21 * 11 - 1, 1)
    assert modulus([bar(), test]) == pytest.approx(2000, rel=1e-3)


def test_the_axes_of_an_image_are_turned_upright():
    flip = [1, -1]
    test = bar(points=POINTS * flip, displacements=MOTION * flip, y_axis="down")
    assert "axis-reversed" in codes(test) and modulus(test) == pytest.approx(2000)


def test_a_gap_in_the_force_is_mended_as_in_a_log():
    test = bar(force=[0, None, *FORCE[2:]])
    assert "rows-incomplete" in codes(test) and modulus(test) == pytest.approx(2000)


def test_a_masked_force_is_not_read():
    force = np.ma.masked_greater(altered(FORCE, 1, 1e9), 1e6)
    assert modulus(bar(force=force)) == pytest.approx(2000)


def test_the_arrays_are_copied():
    moved = MOTION.copy()
    test = bar(displacements=moved)
    assert np.array_equal(moved, MOTION)
    moved *= 2
    assert modulus(test) == pytest.approx(2000)


def altered(array, index, value):
    array = array.copy()
    array[index] = value
    return array


def mesh(elements):
    return Experiment.from_mesh(TIMES, POINTS, elements, MOTION, FORCE, thickness=1)


def curve(**keywords):
    columns = {"time": TIMES, "stretch": 1 + TIMES / 10, "stress": TIMES}
    return Experiment.from_curve(**(columns | keywords))


FAULTS = {
    "times: the shape is (5, 1); give an array of shape (frames,)": lambda: bar(TIMES[:, None]),
    "points: the shape is (2, 231); give an array of shape (n, 2)": lambda: bar(points=POINTS.T),
    "displacements: the shape is (231, 5, 2); give an array of shape (frames, n, 2) = (5, 231,": (
        lambda: bar(displacements=MOTION.swapaxes(0, 1))
    ),
    "force: the shape is (4,); give an array of shape (frames,) = (5,)": lambda: bar(
        force=FORCE[1:]
    ),
    "times: there are 0 entries": lambda: bar([], POINTS, MOTION[:0], []),
    "points: there are 0 entries": lambda: bar(TIMES, POINTS[:0], MOTION[:, :0]),
    "times: this is None": lambda: bar(None),
    "times: the entries are of type timedelta64": lambda: bar(TIMES.astype("m8[s]")),
    "force: the entries are of type complex128": lambda: bar(force=FORCE + 1j),
    "force: the entries are of type <U": lambda: bar(force=list("01234")),
    "points: setting an array element with a sequence": lambda: bar(points=[[0, 0], [1]]),
    "times[2]: 1 does not come after 1": lambda: bar(altered(TIMES, 2, 1)),
    "displacements[1][7]: inf": lambda: bar(displacements=altered(MOTION, (1, 7), np.inf)),
    "points[7]: the position is NaN": lambda: bar(points=altered(POINTS, 7, np.nan)),
    "column `force`: no row has": lambda: bar(force=np.nan * FORCE),
    "the force is zero in every frame": lambda: bar(force=0 * FORCE),
    "no boundary has a force": lambda: bar(force=None),
    "key `thickness`: must be a positive number": lambda: bar(thickness=-2),
    "key `thickness`: NaN is out of range": lambda: bar(thickness=np.nan),
    "key `thickness`: invalid type: string": lambda: bar(thickness="2"),
    "key `width`: a complex is no number": lambda: bar(width=1j),
    "unknown variant `rigth`": lambda: bar(sides=("left", "rigth")),
    "unknown key `z`": lambda: bar(region={"z": (0, 1)}),
    "key `units.force`": lambda: bar(units={"force": "stone"}),
    "units: give a mapping": lambda: bar(units="SI"),
    "boundaries[0]: this is of type str": lambda: bar(boundaries=["top"]),
    "boundaries[0].nodes: 0.5 is no index": lambda: bar(boundaries=[Boundary(nodes=[0.5])]),
    "elements: give an array of shape": lambda: mesh([0, 1, 21]),
    "elements[0]: there is no node 231": lambda: mesh([[0, 1, 231]]),
    "elements: -1 is no index": lambda: mesh([[0, 1, 21], [1, 2, -1]]),
    "needs exactly one of `stress`": lambda: curve(force=FORCE),
    "column `stress`: the shape is (4,)": lambda: curve(stress=TIMES[1:]),
    "column `stress`: the shape is (5, 1)": lambda: curve(stress=TIMES[:, None]),
    "index 1: 110 in column `stretch` looks like per cent": lambda: curve(
        stretch=[1, 110, 1, 1, 1]
    ),
    "index 2: time runs backwards": lambda: curve(time=[0, 2, 1, 3, 4]),
    "looks like kelvins": lambda: curve(temperature=296),
    "there is no column `load`": lambda: curve(stress="load"),
    "data: this is of type ndarray": lambda: Experiment.from_curve(TIMES),
    "index 1: the storage modulus from `storage` is not positive": (
        lambda: Experiment.from_dma(frequency=[1, 2], storage=[1, -1], loss=[1, 1])
    ),
    "missing.toml: cannot read the file": lambda: Experiment.load("missing.toml"),
    "path: this is of type int": lambda: Experiment.load(3),
}


@pytest.mark.parametrize("words", FAULTS)
def test_a_fault_is_named(words):
    with pytest.raises(viscogap.InputError, match=re.escape(words)):
        FAULTS[words]()


def test_damaged_arrays_give_a_law_or_an_error_and_never_a_fault():
    random = np.random.default_rng(0)
    values = [np.nan, np.inf, 0.0, -1.0, 1e29, 1e-300, 1e300]
    outcomes = set()
    for _ in range(150):
        arrays = [each.copy() for each in (TIMES, POINTS, MOTION, FORCE)]
        damaged = arrays[random.integers(4)]
        damaged[random.random(damaged.shape) < random.choice([0.01, 0.3, 1])] = random.choice(
            values
        )
        try:
            outcomes.add(bool(np.isfinite(modulus(bar(*arrays)))))
        except viscogap.Error as error:
            assert "has a fault" not in str(error)
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
