"""Turns a solved specimen into the files of an experiment: on its own mesh, or as a rig sees it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from .files import Columns, Keys, write_table
from .material import Array
from .solver import Solution
from .specimens import SIDES

# Steps of the solver from one of a camera's frames to the next. The log has a row for each step.
STEPS_PER_FRAME = 4
GRID_SPACING = 0.9
# Correlation needs a whole subset on the specimen, so its points stop this short of every edge.
UNSEEN = 0.8


@dataclass(frozen=True)
class Rig:
    """A single camera and a load cell, with their flaws."""

    noise: float
    # The greatest apparent strain that follows the force, as the specimen moves out of its plane.
    out_of_plane: float = 0.0
    # The apparent strain that has crept in by the end, as the camera warms up.
    drift: float = 0.0
    # The log's clock minus the camera's. The experiment states it only where it is zero.
    delay: float = 0.0
    # The share of the points that each frame loses at random.
    lost: float = 0.0
    # The specimen's shift in the image by the end. It also turns by a hundredth of a radian a mm.
    shift: float = 0.0
    # The log's own time between rows, if it does not follow the frames.
    log_interval: float | None = None
    # Whether the experiment leaves open that top and bottom are free.
    edges_unknown: bool = False


def frame_of(columns: Columns) -> pd.DataFrame:
    flat = (column.ravel() for column in np.broadcast_arrays(*columns.values()))
    return pd.DataFrame(dict(zip(columns, flat, strict=True)))


def record_nodes(folder: Path, solution: Solution, noise: float) -> Keys:
    """Writes the mesh, every node at every step, and each grip's force. Returns their keys."""
    specimen, mesh, times = solution.specimen, solution.basis.mesh, solution.times
    u = solution.displacements.copy()
    u[1:] += noise * np.random.default_rng(0).standard_normal(u[1:].shape)
    ids, (n1, n2, n3) = np.arange(mesh.nvertices), mesh.t
    write_table(folder / "nodes.csv", {"node": ids, "x": mesh.p[0], "y": mesh.p[1]})
    elements = {"element": np.arange(mesh.nelements), "n1": n1, "n2": n2, "n3": n3}
    write_table(folder / "elements.csv", elements)
    columns = {"time": times[:, None], "node": ids, "ux": u[..., 0], "uy": u[..., 1]}
    frame_of(columns).to_parquet(folder / "displacements.parquet", index=False)
    write_table(folder / "forces.csv", {"time": times} | solution.forces)
    boundaries = [
        {
            "name": side,
            "force": side,
            "normal": [SIDES[side][1] if axis == SIDES[side][0] else 0.0 for axis in (0, 1)],
            "nodes": specimen.on_side(side, mesh.p.T).tolist(),
        }
        for side in specimen.grips
    ]
    return {
        "thickness": specimen.thickness,
        "mesh": {"nodes": "nodes.csv", "elements": "elements.csv"},
        "displacements": {"file": "displacements.parquet"},
        "forces": {"file": "forces.csv"},
        "boundary": boundaries,
    }


def apparent_displacements(solution: Solution, rig: Rig, points: Array) -> Array:
    """What a camera without noise sees of the points, as complex numbers u + iv in each frame."""
    frames = slice(None, None, STEPS_PER_FRAME)
    force, progress = solution.forces["right"], solution.times[frames] / solution.times[-1]
    nodal = solution.displacements[frames] @ [1, 1j]
    start = (points - points.mean(0)) @ [1, 1j]
    moved = start + (solution.basis.probes(points.T) @ nodal.T).T
    scale = 1 + rig.out_of_plane * force[frames] / force.max() + rig.drift * progress
    shift = rig.shift * progress[:, None]
    return np.asarray(scale[:, None] * np.exp(0.01j * shift) * moved + (0.8 - 0.6j) * shift - start)


def record_rig(folder: Path, solution: Solution, rig: Rig) -> Keys:
    """Writes a camera's frames and a machine's log. Returns their keys."""
    specimen, times, random = solution.specimen, solution.times, np.random.default_rng(0)
    points = specimen.grid(GRID_SPACING)
    points = points[specimen.depth(points) > UNSEEN]
    moved = apparent_displacements(solution, rig, points)
    moved[1:] += rig.noise * random.standard_normal((*moved[1:].shape, 2)) @ [1, 1j]
    columns = {"time": times[::STEPS_PER_FRAME, None], "x": points[:, 0], "y": points[:, 1]}
    frames = frame_of(columns | {"u": moved.real, "v": moved.imag})
    frames = frames[(frames["time"] == 0) | (random.random(len(frames)) >= rig.lost)]
    frames.to_parquet(folder / "frames.parquet", index=False)

    rows = times if rig.log_interval is None else np.arange(0, times[-1], rig.log_interval)
    force = np.interp(rows, times, solution.forces["right"])
    write_table(folder / "machine.csv", {"time [s]": rows + rig.delay, "force [kN]": force / 1000})

    boundaries = [{"name": side, "side": side, "force": "force"} for side in specimen.grips]
    if rig.edges_unknown:
        boundaries += [{"name": side, "side": side} for side in ("bottom", "top")]
    return {
        "thickness": specimen.thickness,
        "width": specimen.narrowest(),
        "substeps": STEPS_PER_FRAME,
        "displacements": {"file": "frames.parquet"},
        "forces": {"file": "machine.csv"} | ({} if rig.delay else {"delay": 0.0}),
        "boundary": boundaries,
    }
