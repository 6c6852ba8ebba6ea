"""Experiments from files and from arrays. The keywords are the keys of an experiment file."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from . import _arguments, _native
from ._arguments import FilePath, Table, shaped
from ._job import Job
from ._keys import (
    CurveMode,
    CurveRange,
    DmaRange,
    ExcludedFrames,
    ExcludedRows,
    Numbers,
    Region,
    Repairs,
    ShiftFactors,
    Side,
    State,
    SweepMode,
    TimeRange,
    Tolerances,
    Units,
)
from ._notices import InputError, WithNotices

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._arguments import Floats

    Column: TypeAlias = ArrayLike | str | None
    Field: TypeAlias = tuple[Floats, Floats, Floats, list[list[int]] | None]


@dataclass(frozen=True, eq=False)
class Boundary:
    """An edge of the specimen that carries a traction. All other edges are free."""

    name: str | None = None
    """By default that of its side."""
    _: KW_ONLY
    side: Side | None = None
    nodes: ArrayLike | None = None
    """Instead of a side: indices of points or nodes, counted from 0. A grid counts row by row."""
    force: ArrayLike | None = None
    """The resultant along the outward normal, tension positive. Without it, it is unknown."""
    normal: Sequence[float] | None = None
    """Outward. Without it, it is found from the geometry."""
    width: float | None = None
    """The true width of this section, where the points stop short of the edges."""


class Experiment(WithNotices):
    """Tests of one material, checked and mended: a full field, curves or sweeps.

    It comes from `load` or one of the methods `from_…`, and holds a copy of its numbers. They are
    in mm, N and s, so stresses in MPa, unless `units` says otherwise, as in
    `units={"length": "m"}`. Temperatures are in °C. `print` shows what was understood.
    """

    _inner: _native.Experiment

    def __init__(self) -> None:
        raise InputError(
            "use Experiment.load, from_points, from_mesh, from_curve, from_dma, from_relaxation "
            "or from_creep"
        )

    @classmethod
    def load(cls, path: FilePath) -> Experiment:
        """Reads an experiment file, and the files that it names."""
        with Job() as job:
            return cls._of(job, _native.Experiment.load(job, _arguments.path("path", path)))

    @classmethod
    def from_points(
        cls,
        times: ArrayLike,
        points: ArrayLike,
        displacements: ArrayLike,
        force: ArrayLike | None = None,
        *,
        thickness: float,
        width: float | None = None,
        sides: Side | Sequence[Side] = ("left", "right"),
        boundaries: Sequence[Boundary] = (),
        force_times: ArrayLike | None = None,
        delay: float | None = None,
        offset: float | None = None,
        region: Region | None = None,
        start: float | None = None,
        end: float | None = None,
        exclude: ExcludedFrames | None = None,
        repairs: Repairs | None = None,
        weight: float | None = None,
        specimen: str | None = None,
        y_axis: Literal["up", "down"] = "up",
        reference: Literal["first", "previous"] | Sequence[float] | None = None,
        apparent_dilatation: bool | None = None,
        tolerances: Tolerances | None = None,
        state: State = "plane-stress",
        temperature: float | None = None,
        substeps: int | None = None,
        units: Units | None = None,
        name: str = "field",
    ) -> Experiment:
        """From points that a camera followed. They are mended, meshed and tared as DIC exports are.

        Args:
            times: (frames,), rising.
            points: the reference positions, (n, 2), or (rows, columns, 2) for a grid.
            displacements: (frames, n, 2) or (frames, rows, columns, 2); NaN or masked where lost.
            force: (frames,), tension positive. It acts on each of `sides`.
            thickness: of the specimen.
            width: the true width of the narrowest section, where the points stop short of it.
            sides: those that `force` pulls at.
            boundaries: further edges with a traction; without `force`, all of them.
            force_times: the times of the forces, if they are not those of the frames. The machine's
                whole log is better than its values at the frames.
            delay: the machine's clock minus the camera's. By default it is fitted with the law.
            offset: what the load cell reads without load. By default it is found.
            region: the part to keep, as in `{"x": (5, 45)}`.
            start: the time of the first frame to use.
            end: that of the last.
            exclude: frames to leave out, counted from 0, as in `{"frames": [17, (40, 45)]}`.
            repairs: False for none, or a switch for some. By default the data decides.
            weight: a factor on the test's squared residuals, beside other tests.
            specimen: a name that tests on the same specimen have in common.
            y_axis: "down" for the axes of an image.
            reference: the image that displacements count from, or the times at which it changes.
                By default it is found from the force.
            apparent_dilatation: whether a single camera may have added one. By default it may.
            tolerances: of `thickness`, `width` and `load_cell`, for the bands.
            state: plane stress, or plane strain.
            temperature: of the test.
            substeps: time steps between two frames.
            units: of `length`, `force` and `time`.
            name: under which results list the test.
        """
        keys = {
            "name": name,
            "thickness": thickness,
            "width": width,
            "weight": weight,
            "specimen": specimen,
            "tolerances": tolerances,
            "state": state,
            "temperature": temperature,
            "substeps": substeps,
            "forces": {"delay": delay, "offset": offset},
            "displacements": {
                "region": region,
                "start": start,
                "end": end,
                "exclude": exclude,
                "repairs": repairs,
                "y_axis": y_axis,
                "reference": reference,
                "apparent_dilatation": apparent_dilatation,
            },
        }
        field = (*_motion(times, "points", points, displacements), None)
        keys["boundary"], log = _loads(field[0], force, sides, boundaries, force_times)
        return cls._of_arrays(keys, units, log, field)

    @classmethod
    def from_mesh(
        cls,
        times: ArrayLike,
        nodes: ArrayLike,
        elements: ArrayLike | Sequence[Sequence[int]],
        displacements: ArrayLike,
        force: ArrayLike | None = None,
        *,
        thickness: float,
        width: float | None = None,
        sides: Side | Sequence[Side] = ("left", "right"),
        boundaries: Sequence[Boundary] = (),
        force_times: ArrayLike | None = None,
        delay: float | None = None,
        offset: float | None = None,
        region: Region | None = None,
        start: float | None = None,
        end: float | None = None,
        exclude: ExcludedFrames | None = None,
        repairs: Repairs | None = None,
        weight: float | None = None,
        specimen: str | None = None,
        apparent_dilatation: bool | None = None,
        tolerances: Tolerances | None = None,
        state: State = "plane-stress",
        temperature: float | None = None,
        substeps: int | None = None,
        units: Units | None = None,
        name: str = "field",
    ) -> Experiment:
        """From displacements at the nodes of a mesh, which are taken as they stand.

        The other arguments are those of `from_points`.

        Args:
            nodes: the reference positions, (n, 2).
            elements: the nodes of each, counted from 0: 3 or 4 corners, or 3 corners and then
                3 mid-side nodes.
            displacements: (frames, n, 2).
        """
        keys = {
            "name": name,
            "thickness": thickness,
            "width": width,
            "weight": weight,
            "specimen": specimen,
            "tolerances": tolerances,
            "state": state,
            "temperature": temperature,
            "substeps": substeps,
            "forces": {"delay": delay, "offset": offset},
            "displacements": {
                "region": region,
                "start": start,
                "end": end,
                "exclude": exclude,
                "repairs": repairs,
                "apparent_dilatation": apparent_dilatation,
            },
        }
        field = (*_motion(times, "nodes", nodes, displacements), _elements(elements))
        keys["boundary"], log = _loads(field[0], force, sides, boundaries, force_times)
        return cls._of_arrays(keys, units, log, field)

    @classmethod
    def from_curve(
        cls,
        data: Table | None = None,
        *,
        time: Column = None,
        stretch: Column = None,
        strain: Column = None,
        true_strain: Column = None,
        travel: Column = None,
        stress: Column = None,
        true_stress: Column = None,
        force: Column = None,
        lateral: Column = None,
        temperature: Column = None,
        length: float | None = None,
        area: float | None = None,
        width: float | None = None,
        mode: CurveMode = "uniaxial",
        control: Literal["strain", "stress"] = "strain",
        rate: Literal["quasi-static"] | float | None = None,
        compression_positive: bool | None = None,
        start: float | None = None,
        end: float | None = None,
        range: CurveRange | None = None,
        cycles: Numbers | None = None,
        exclude: ExcludedRows | None = None,
        repairs: Repairs | None = None,
        weight: float | None = None,
        specimen: str | None = None,
        column_units: Mapping[str, str] | None = None,
        substeps: int | None = None,
        units: Units | None = None,
        name: str = "curve",
    ) -> Experiment:
        """From a homogeneous test. It is zeroed and thinned as a machine's log is.

        Give `time` or `rate`, one measure of strain and one of stress. Each is an array (rows,), or
        the name of a column of `data`. A column that is named as a keyword needs no mention.

        Args:
            data: a mapping or a data frame. Names may state units, as in "Load [kN]".
            time: rising.
            stretch: 1 at rest.
            strain: the engineering strain; in simple shear, gamma.
            true_strain: the logarithmic strain.
            travel: with the initial `length`.
            stress: the nominal stress.
            true_stress: the Cauchy stress.
            force: with the initial `area`.
            lateral: in the measure of the axial strain; as a travel, with `width`.
            temperature: one number, or one for each row.
            mode: how the specimen is strained.
            control: "stress" for creep.
            rate: instead of `time`, the strain rate, or "quasi-static" for no time dependence.
            compression_positive: whether the columns count compression as positive.
            start: the time from which rows count.
            end: the time up to which they do.
            range: the rows that count, as in `{"strain": (0, 0.05)}`.
            cycles: those that count, from 1.
            exclude: `rows` by their index, and `temperatures`, to leave out.
            repairs: False for none, or a switch for some. By default the data decides.
            weight: a factor on the test's squared residuals, beside other tests.
            specimen: a name that tests on the same specimen have in common.
            column_units: the unit of a keyword's column, as in `{"force": "kN"}`.
        """
        strains = {
            "stretch": stretch,
            "strain": strain,
            "true_strain": true_strain,
            "travel": travel,
        }
        stresses = {"stress": stress, "true_stress": true_stress, "force": force}
        # A column of `data` that is called `time` does not stand against a given `rate`.
        clock = {"time": time} if rate is None or time is not None else {}
        others = clock, {"lateral": lateral}, {"temperature": temperature}
        curve, table = _named_columns(data, strains, stresses, *others)
        curve.update(name=name, mode=mode, control=control, length=length, area=area, width=width)
        curve.update(rate=rate, compression_positive=compression_positive, start=start, end=end)
        curve.update(range=range, cycles=cycles, exclude=exclude, repairs=repairs, weight=weight)
        curve.update(specimen=specimen, column_units=column_units)
        return cls._of_arrays({"name": name, "substeps": substeps, "curve": [curve]}, units, table)

    @classmethod
    def from_dma(
        cls,
        data: Table | None = None,
        *,
        frequency: Column = None,
        storage: Column = None,
        loss: Column = None,
        tan_delta: Column = None,
        magnitude: Column = None,
        phase: Column = None,
        temperature: Column = None,
        mode: SweepMode | None = None,
        range: DmaRange | None = None,
        exclude: ExcludedRows | None = None,
        repairs: Repairs | None = None,
        weight: float | None = None,
        specimen: str | None = None,
        column_units: Mapping[str, str] | None = None,
        shift: ShiftFactors | FilePath | None = None,
        units: Units | None = None,
        name: str = "dma",
    ) -> Experiment:
        """From DMA sweeps, at one temperature or several. Columns are given as in `from_curve`.

        Args:
            data: a mapping or a data frame. Columns that no keyword names are found by their names.
            frequency: in Hz, unless its column's name says rad/s. One number serves for a ramp.
            storage: the storage modulus; or give `magnitude`.
            loss: the loss modulus; or give `tan_delta` or `phase`.
            magnitude: that of the complex modulus.
            phase: the loss angle, in degrees unless its column's name says rad.
            temperature: one number, or one for each row.
            mode: whether the moduli are Young's or the shear modulus. By default the names of the
                columns tell, as G' does, and otherwise it is tension.
            range: the rows to keep, as in `{"frequency": (1, 100), "temperature": (16, 64)}`.
            exclude: `rows` by their index, and `temperatures`, to leave out.
            repairs: False for none, or a switch for `spikes`, `thinning` or `linear_range`.
            weight: a factor on the test's squared residuals, beside other tests.
            specimen: a name that tests on the same specimen have in common.
            column_units: the unit of a keyword's column, as in `{"storage": "Pa", "loss": "Pa"}`.
            shift: given shift factors, or the path of their table. By default a shift is fitted.
        """
        sweep, table = _given_columns(
            data,
            frequency=frequency,
            storage=storage,
            loss=loss,
            tan_delta=tan_delta,
            magnitude=magnitude,
            phase=phase,
            temperature=temperature,
        )
        sweep.update(name=name, mode=mode, range=range, exclude=exclude, repairs=repairs)
        sweep.update(weight=weight, specimen=specimen, column_units=column_units)
        return cls._of_arrays({"name": name, "dma": [sweep], "shift": _shift(shift)}, units, table)

    @classmethod
    def from_relaxation(
        cls,
        data: Table | None = None,
        *,
        time: Column = None,
        modulus: Column = None,
        temperature: Column = None,
        mode: SweepMode | None = None,
        range: TimeRange | None = None,
        exclude: ExcludedRows | None = None,
        repairs: Repairs | None = None,
        weight: float | None = None,
        specimen: str | None = None,
        column_units: Mapping[str, str] | None = None,
        shift: ShiftFactors | FilePath | None = None,
        units: Units | None = None,
        name: str = "relaxation",
    ) -> Experiment:
        """From a table of the relaxation modulus: a master curve, or isotherms.

        The other arguments are those of `from_dma`.

        Args:
            time: since the step of strain.
            modulus: stress over strain.
        """
        sweep, table = _given_columns(data, time=time, modulus=modulus, temperature=temperature)
        sweep.update(name=name, mode=mode, range=range, exclude=exclude, repairs=repairs)
        sweep.update(weight=weight, specimen=specimen, column_units=column_units)
        return cls._of_arrays(
            {"name": name, "relaxation": [sweep], "shift": _shift(shift)}, units, table
        )

    @classmethod
    def from_creep(
        cls,
        data: Table | None = None,
        *,
        time: Column = None,
        compliance: Column = None,
        modulus: Column = None,
        temperature: Column = None,
        mode: SweepMode | None = None,
        range: TimeRange | None = None,
        exclude: ExcludedRows | None = None,
        repairs: Repairs | None = None,
        weight: float | None = None,
        specimen: str | None = None,
        column_units: Mapping[str, str] | None = None,
        shift: ShiftFactors | FilePath | None = None,
        units: Units | None = None,
        name: str = "creep",
    ) -> Experiment:
        """From a table of the creep compliance: a master curve, or isotherms.

        The other arguments are those of `from_dma`.

        Args:
            time: since the step of stress.
            compliance: strain over stress; or give `modulus`.
            modulus: the creep modulus, which is one over the compliance.
        """
        sweep, table = _given_columns(
            data, time=time, compliance=compliance, modulus=modulus, temperature=temperature
        )
        sweep.update(name=name, mode=mode, range=range, exclude=exclude, repairs=repairs)
        sweep.update(weight=weight, specimen=specimen, column_units=column_units)
        return cls._of_arrays(
            {"name": name, "creep": [sweep], "shift": _shift(shift)}, units, table
        )

    @classmethod
    def _of_arrays(
        cls,
        keys: dict[str, Any],
        units: Units | None,
        table: dict[str, Any],
        field: Field | None = None,
    ) -> Experiment:
        if not isinstance(units, Mapping | None):
            raise InputError('units: give a mapping, such as {"length": "m", "force": "kN"}')
        keys["units"] = {"length": "mm", "force": "N", "time": "s", **(units or {})}
        keys, cells = _arguments.plain(keys), _arguments.cells(table)
        with Job() as job:
            return cls._of(job, _native.Experiment.of_arrays(job, keys, cells, field))

    @classmethod
    def _of(cls, job: Job, inner: _native.Experiment) -> Experiment:
        job.add(inner.notices())
        experiment = cls.__new__(cls)
        experiment._inner, experiment.notices = inner, job.notices
        return experiment

    @property
    def name(self) -> str:
        """Under which results list it."""
        return self._inner.name()

    def __repr__(self) -> str:
        return f"<viscogap.Experiment {self.name!a}>"

    def __str__(self) -> str:
        return self._with_warnings(self._inner.summary(Job()))


Experiments: TypeAlias = "Experiment | FilePath | Iterable[Experiment | FilePath]"


def held_or_path(name: str, experiment: object) -> _native.Experiment | str:
    if isinstance(experiment, Experiment):
        return experiment._inner
    return _arguments.path(name, experiment, "an Experiment, or the path of an experiment file")


def all_held_or_paths(experiments: Experiments) -> list[_native.Experiment | str]:
    return [held_or_path("experiments", each) for each in _arguments.several(experiments)]


def _motion(
    times: ArrayLike, name: str, positions: ArrayLike, displacements: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """A grid is laid out row by row."""
    times = shaped("times", times, "(frames,)", None)
    positions = _arguments.floats(name, positions)
    axes = "rows, columns" if positions.ndim == 3 else "n"
    sizes = [None] * (2 if positions.ndim == 3 else 1)
    positions = shaped(name, positions, f"({axes}, 2)", *sizes, 2)
    displacements = shaped(
        "displacements", displacements, f"(frames, {axes}, 2)", len(times), *positions.shape
    )
    positions = positions.reshape(-1, 2)
    return times, positions, displacements.reshape(len(times), len(positions), 2)


def _elements(elements: Any) -> list[list[int]]:
    rows = _arguments.plain(elements)
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise InputError(
            "elements: give an array of shape (elements, 3), (elements, 4) or (elements, 6)"
        )
    nodes = iter(_arguments.indices("elements", [node for row in rows for node in row]))
    return [[next(nodes) for _ in row] for row in rows]


def _loads(
    times: Floats,
    force: ArrayLike | None,
    sides: Side | Sequence[Side],
    boundaries: Sequence[Boundary],
    force_times: ArrayLike | None,
) -> tuple[Any, dict[str, Floats]]:
    """The `[[boundary]]` tables, and the columns of the log that they name."""
    log, wanted = {"time": times}, "(frames,)"
    if force_times is not None:
        log["time"] = shaped("force_times", force_times, "(rows,)", None)
        wanted = "(rows of force_times,)"
    rows = len(log["time"])
    tables: list[dict[str, Any]] = []
    if force is not None:
        log["force"] = shaped("force", force, wanted, rows)
        tables += [{"name": at, "side": at, "force": "force"} for at in _arguments.several(sides)]
    for index, boundary in enumerate(_arguments.several(boundaries)):
        place = f"boundaries[{index}]"
        if not isinstance(boundary, Boundary):
            raise InputError(f"{place}: this is of type {type(boundary).__name__}; give a Boundary")
        table = vars(boundary) | {"name": boundary.name or boundary.side or f"boundary {index}"}
        if boundary.nodes is not None:
            table["nodes"] = _arguments.indices(f"{place}.nodes", boundary.nodes)
        if boundary.force is not None:
            table["force"] = f"{place}.force"
            log[table["force"]] = shaped(table["force"], boundary.force, wanted, rows)
        tables.append(table)
    return tables, log


def _shift(shift: ShiftFactors | FilePath | None) -> Mapping[str, Any] | None:
    """The table `[shift]`."""
    if shift is None or isinstance(shift, Mapping):
        return shift
    return {"file": _arguments.path("shift", shift, "a mapping of lists, or a path")}


def _given_columns(data: Table | None, **columns: Column) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keys that name columns, and all columns. An array becomes a column of its key's name."""
    table = {} if data is None else _arguments.columns("data", data)
    given = {key: value for key, value in columns.items() if value is not None}
    table |= {key: value for key, value in given.items() if not isinstance(value, str)}
    return {key: value if isinstance(value, str) else key for key, value in given.items()}, table


def _named_columns(
    data: Table | None, *choices: dict[str, Column]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The same for `choices` of alternatives. Where none is given, a column of its name counts."""
    keys, table = _given_columns(data, **{k: v for choice in choices for k, v in choice.items()})
    for choice in choices:
        if keys.keys().isdisjoint(choice):
            keys |= {key: key for key in choice if key in table}
    return keys, table
