"""Writes the tables and the experiment file of a case."""

import csv
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .material import Array, Material, stresses, transposed

Columns = Mapping[str, Array]
Keys = dict[str, Any]


def write_table(path: Path, *parts: Columns) -> None:
    """Writes parts with the same columns below each other. A part's columns are broadcast."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(parts[0])
        for part in parts:
            columns = np.broadcast_arrays(*part.values())
            writer.writerows(zip(*(column.ravel().tolist() for column in columns), strict=True))


def write_experiment(folder: Path, keys: Keys) -> None:
    """Writes `experiment.toml`, where a dictionary is a table and a list an array of tables."""

    def lines(table: Keys) -> str:
        # Numbers, strings and their lists are spelt alike in JSON and TOML.
        return "".join(f"{key} = {json.dumps(value)}\n" for key, value in table.items())

    keys = {"version": 1, "units": {"length": "mm", "force": "N", "time": "s"}} | keys
    text = lines({key: value for key, value in keys.items() if not isinstance(value, dict | list)})
    for key, value in keys.items():
        if isinstance(value, dict):
            text += f"\n[{key}]\n{lines(value)}"
        elif isinstance(value, list):
            text += "".join(f"\n[[{key}]]\n{lines(table)}" for table in value)
    (folder / "experiment.toml").write_text(text, encoding="utf-8")


def true_histories(material: Material, times: Array, gradients: Array) -> dict[str, Array]:
    """The columns of `truth.csv` for deformations shaped (times, points, 2, 2).

    The law takes one step to a row, as `viscogap predict` does, so the size of the steps adds
    nothing to the error.
    """
    stress = stresses(material, times, gradients)
    symmetric = {"11": (0, 0), "22": (1, 1), "12": (0, 1)}
    if material.finite:
        given = {f"f{i + 1}{j + 1}": gradients[..., i, j] for i, j in np.ndindex(2, 2)}
    else:
        strain = (gradients + transposed(gradients)) / 2 - np.eye(2)
        given = {f"e{name}": strain[..., i, j] for name, (i, j) in symmetric.items()}
    given |= {f"s{name}": stress[..., i, j] for name, (i, j) in symmetric.items()}
    points = np.arange(gradients.shape[1])[:, None]
    return {"point": points, "time": times} | {name: column.T for name, column in given.items()}
