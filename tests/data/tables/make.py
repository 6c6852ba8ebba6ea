"""Writes the files beside it with openpyxl, xlwt, SciPy and PyArrow.

A log has 21 rows, with time = 0.5 * row and force = 12.5 * row. A field has 5 x 4 points, 2 mm
apart, with u = 0.001 * frame * x and v = -0.0003 * frame * y.
"""

import datetime as dt
import decimal
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import xlwt
from scipy.io import savemat

HERE = Path(__file__).parent
ROWS = np.arange(21)
TIME, FORCE = 0.5 * ROWS, 12.5 * ROWS
X, Y = np.meshgrid(1.0 + 2.0 * np.arange(5), 1.0 + 2.0 * np.arange(4))
START = dt.datetime(2026, 3, 4, 23, 59, 55)
STAMPS = [START + dt.timedelta(seconds=float(time)) for time in TIME]


def series() -> dict[str, list[list[object]]]:
    def values(name: str, scale: float) -> list[list[object]]:
        header = [[name] * 3, ["Time", "Standard force", "Standard travel"], ["s", "kN", "mm"]]
        return header + [[t, scale * f / 1000, t / 100] for t, f in zip(TIME, FORCE, strict=True)]

    results = [["Specimen", "Fmax"], ["", "N"], ["Bar 1", 500.0], ["Bar 2", 250.0]]
    return {"Results": results, "Bar 1": values("Bar 1", 2.0), "Bar 2": values("Bar 2", 1.0)}


def workbooks() -> None:
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    new.remove(new.active)
    for name, rows in series().items():
        sheet, old_sheet = new.create_sheet(name), old.add_sheet(name)
        for at, row in enumerate(rows):
            sheet.append(row)
            for column, value in enumerate(row):
                old_sheet.write(at, column, value)
    new.save(HERE / "series.xlsx")
    old.save(HERE / "series.xls")

    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Creep"
    sheet["A1"] = "Typed in by hand"
    for column, name in zip("BCDE", ["Time", "Lap", "Strain [%]", "Stress\n[MPa]"], strict=True):
        sheet[f"{column}3"] = name
    for row, (time, stamp) in enumerate(zip(TIME, STAMPS, strict=True), start=4):
        sheet[f"B{row}"], sheet[f"C{row}"] = stamp, dt.timedelta(seconds=float(time))
        sheet[f"D{row}"], sheet[f"E{row}"] = time / 1000, 1.125 if row % 2 else "1,125"
        sheet[f"D{row}"].number_format = "0.00%"
    sheet["E4"] = "0,0"
    sweep = book.create_sheet("DMA")
    sweep.append(["Frequency [Hz]", "E' [GPa]", "E'' [MPa]"])
    for decade in range(4):
        sweep.append([10.0**decade, 2.0 + decade / 10, 100.0])
    book.save(HERE / "typed.xlsx")

    book = openpyxl.Workbook()
    book.remove(book.active)
    for frame in range(21):
        sheet = book.create_sheet(f"Frame {frame}")
        sheet.append(["x [mm]", "y [mm]", "u [µm]", "v [µm]"])
        for x, y in zip(X.ravel(), Y.ravel(), strict=True):
            sheet.append([x, y, frame * x, -0.3 * frame * y])
    book.save(HERE / "frames.xlsx")


def matlab() -> None:
    sigma = np.full(X.shape, 0.01)
    sigma[0, 0] = -1.0
    vic = {"X": X, "Y": Y, "Z": 0 * X, "U": 0.02 * X, "V": -0.006 * Y, "W": 0 * X, "sigma": sigma}
    pixels = {"x": (20 * X).astype(np.int16), "y": (400 - 20 * Y).astype(np.int16)}
    savemat(HERE / "vic.mat", vic | pixels, do_compression=True)
    test = {"time": TIME, "force": FORCE / 1000, "force_unit": "kN", "thickness": 2.0}
    savemat(HERE / "log.mat", {"test": test, "notes": np.array(["a", 1], dtype=object)})
    u, v = 0.001 * X[..., None] * ROWS, -0.0003 * Y[..., None] * ROWS
    savemat(
        HERE / "frames.mat", {"x": X, "y": Y, "u": u, "v": v, "time": TIME}, do_compression=True
    )


def parquet() -> None:
    columns = {
        f"{kind}": pa.array(ROWS, type=kind)
        for kind in [pa.int8(), pa.uint8(), pa.int16(), pa.uint16(), pa.uint32(), pa.uint64()]
    }
    columns["half"] = pa.array(ROWS.astype(np.float16))
    columns["decimal"] = pa.array([decimal.Decimal(f"{row}.00") for row in ROWS])
    columns["category"] = pa.array([str(row) for row in ROWS]).dictionary_encode()
    columns["duration_ms"] = pa.array(500 * ROWS, type=pa.duration("ms"))
    columns["stamp"] = pa.array(STAMPS, type=pa.timestamp("ns"))
    columns["zoned"] = pa.array(STAMPS, type=pa.timestamp("us", tz="Europe/Berlin"))
    columns["of_day"] = pa.array(500_000 * ROWS, type=pa.time64("us"))
    columns["date"] = pa.array([START.date() + dt.timedelta(days=int(row)) for row in ROWS])
    columns["flag"] = pa.array(ROWS > 3)
    columns["list"] = pa.array([[1, 2]] * len(ROWS))
    columns["record"] = pa.array([{"a": 1}] * len(ROWS))
    columns["nothing"] = pa.nulls(len(ROWS))
    pq.write_table(pa.table(columns), HERE / "types.parquet")


if __name__ == "__main__":
    workbooks()
    matlab()
    parquet()
