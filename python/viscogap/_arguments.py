"""From what users hold to what the extension module takes. The checks are of kind and shape."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ._notices import InputError

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Floats: TypeAlias = NDArray[np.float64]
    Cells: TypeAlias = Floats | list[str]

FilePath: TypeAlias = "str | os.PathLike[str]"
Table: TypeAlias = Any
"""A mapping of columns, a data frame of pandas, polars or Arrow, or a structured array."""


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def path(name: str, value: Any, wanted: str = "a path") -> str:
    if not is_path(value):
        raise InputError(f"{name}: this is of type {type(value).__name__}; give {wanted}")
    text = os.fsdecode(value)
    if not text:
        raise InputError(f"{name}: the path is empty; give {wanted}")
    return text


def folder(out: FilePath | None) -> str | None:
    """The keyword `out`, without which nothing is written."""
    return None if out is None else path("out", out)


def several(value: Any) -> list[Any]:
    """One item stands for a list of one."""
    is_many = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
    return list(value) if is_many else [value]


def flags(**keywords: object) -> list[str]:
    """`bulk_modulus=2` becomes `--bulk-modulus=2`. None and False leave a flag out."""
    words = []
    for name, given in keywords.items():
        flag, value = "--" + name.replace("_", "-"), plain(given)
        if value is True:
            words.append(flag)
        elif value is not None and value is not False:
            items = [os.fsdecode(each) if is_path(each) else str(each) for each in several(value)]
            words.append(f"{flag}={','.join(items)}")
    return words


def plain(value: Any) -> Any:
    """With lists and Python's numbers in the place of tuples, ranges and NumPy's types."""
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(each) for each in value]
    return np.asarray(value).tolist() if hasattr(value, "__array__") else value


def floats(name: str, value: object) -> Floats:
    """Masked entries become NaN."""
    try:
        has_masks = isinstance(value, list | tuple) and any(map(np.ma.isMaskedArray, value))
        array = np.ma.asanyarray(value) if has_masks else np.asanyarray(value)
        if array.dtype.kind in "fiu" or (value is not None and _holds_numbers(array)):
            filled = np.ma.filled(array.astype(np.float64, copy=False), np.nan)
            # A field of a record array may be unaligned, which Rust cannot read.
            return np.require(filled, requirements=["ALIGNED", "C", "ENSUREARRAY"])
        cause = "this is None" if value is None else f"the entries are of type {array.dtype}"
    except (TypeError, ValueError, OverflowError) as error:
        cause = str(error).rstrip(".")
    raise InputError(f"{name}: {cause}; give an array of real numbers")


def _holds_numbers(array: NDArray[Any]) -> bool:
    """Lists with None for a gap, and some data frames, give arrays of objects."""
    return array.dtype == object and not any(isinstance(each, str) for each in array.flat)


def shaped(name: str, value: object, wanted: str, *sizes: int | None) -> Floats:
    """`wanted` names the axes, and None among `sizes` stands for any."""
    array = floats(name, value)
    pairs = zip(sizes, array.shape, strict=False)
    if array.ndim == len(sizes) and all(size in (None, own) for size, own in pairs):
        return array
    exact = "" if None in sizes else f" = {sizes}"
    raise InputError(f"{name}: the shape is {array.shape}; give an array of shape {wanted}{exact}")


def indices(name: str, value: object) -> list[int]:
    array = shaped(name, value, "(n,)", None)
    wrong = array[~((array >= 0) & (array < 2**53) & (array == np.round(array)))]
    if wrong.size:
        raise InputError(f"{name}: {wrong[0]:g} is no index; give whole numbers, counted from 0")
    return [int(index) for index in array]


def columns(name: str, table: Table) -> dict[str, Any]:
    labels: Iterable[Any] | None
    if hasattr(table, "keys"):
        labels = list(table.keys())
    elif getattr(getattr(table, "dtype", None), "names", None):
        labels = list(table.dtype.names)
    else:
        labels = getattr(table, "column_names", getattr(table, "columns", None))
    if labels is None:
        kind = type(table).__name__
        raise InputError(f"{name}: this is of type {kind}; give a mapping or a data frame")
    return {str(label): table[label] for label in labels}


def cells(given: Mapping[str, Any]) -> list[tuple[str, Cells]]:
    """A single value fills its column."""
    arrays = {name: _column(name, value) for name, value in given.items()}
    rows = next((len(array) for array in arrays.values() if array.ndim), 1)
    filled = {name: each if each.ndim else np.full(rows, each) for name, each in arrays.items()}
    return [
        (name, each if each.dtype == np.float64 else [str(cell) for cell in each])
        for name, each in filled.items()
    ]


def _column(name: str, value: Any) -> NDArray[Any]:
    """What is no number stays text. It is an error only if the column is read."""
    try:
        array: NDArray[Any] = floats(name, value)
    except InputError:
        array = np.asarray(value) if hasattr(value, "__array__") else np.array(value, dtype=object)
    if array.ndim > 1:
        remedy = "give an array of shape (rows,)"
        raise InputError(f"column `{name}`: the shape is {array.shape}; {remedy}")
    return array
