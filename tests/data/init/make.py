"""Writes the samples, and what the `init` of a release makes of each: `make.py PROGRAM release-N`.

A log has 21 rows, with time = 0.5 * row and force = 12.5 * row, and the frames are those that
tests/it/stored.rs writes. The files of a release never change once it is out.
"""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

HERE = Path(__file__).parent
ROWS = range(21)
Line = Callable[[float, float], str]
FLAGS = ["--thickness=2", "--width=8"]


def lines(line: Line) -> str:
    return "".join(line(0.5 * row, 12.5 * row) + "\n" for row in ROWS)


def labview(labels: str, names: str, line: Line) -> str:
    return (
        "LabVIEW Measurement\t\nSeparator\tTab\nX_Columns\tOne\n***End_of_Header***\t\n\n"
        f"Channels\t2\t\nY_Unit_Label\t{labels}\nX0\t0\t0\nDelta_X\t1\t1\n***End_of_Header***\t\n"
        f"X_Value\t{names}\tComment\n{lines(line)}"
    )


def sweep(title: str, celsius: int, decades: range) -> str:
    rows = "".join(f"{10.0**at},{celsius},{2000 + 100 * at - celsius},100\n" for at in decades)
    names = "Frequency,Temperature,Storage modulus,Loss modulus\nHz,°C,MPa,MPa"
    return f"[step]\n{title}\n{names}\n{rows}\n"


LOGS = {
    "instron.csv": "Width,8,mm\n\nTime,Load\n(s),(kN)\n" + lines(lambda t, f: f"{t},{f / 1000}"),
    "german.txt": "Prüfzeit;Kraft [N]\n" + lines(lambda t, f: f"{t};{f}".replace(".", ",")),
    "clock.csv": "Time,Force_N\n" + lines(lambda t, f: f"00:00:{t:04.1f},{f}"),
    "apostrophe.csv": "Time,'+Force\n" + lines(lambda t, f: f"{t},{f}"),
    "plain.lvm": labview("N\tmm", "Force\tTravel", lambda t, f: f"{t}\t{f}\t0"),
    "volts.lvm": labview("Volts\tVolts", "Force\tSpare", lambda t, f: f"{t}\t{f}\t0"),
    "own-clock.lvm": labview(
        "Volts\tVolts", "Time (s)\tForce (N)", lambda t, f: f"{2 * t}\t{t}\t{f}"
    ),
}
STEPS = {
    "isotherms.csv": sweep("Sweep - 1", 20, range(4)) + sweep("Other sweep - 2", 40, range(4)),
    "master.csv": sweep("Sweep - 1", 20, range(4))
    + sweep("Sweep - 2", 40, range(4))
    + sweep("TTS - master curve (20.0 °C)", 20, range(-2, 4)),
}


def write_frames(folder: Path) -> None:
    places = [(1 + 2 * (at % 5), 1 + 2 * (at // 5)) for at in range(20)]
    for row in ROWS:
        rows = "".join(
            f"{0.5 * row},{x},{y},{row * x / 1e3},{-0.3 * row * y / 1e3}\n" for x, y in places
        )
        (folder / f"frame_{row}.csv").write_text("time,x,y,u,v\n" + rows)


if __name__ == "__main__":
    program, release = sys.argv[1:]
    for folder in ["samples", release]:
        (HERE / folder).mkdir(exist_ok=True)
    for name, text in (LOGS | STEPS).items():
        (HERE / "samples" / name).write_text(text, encoding="utf-8")
        with tempfile.TemporaryDirectory() as folder:
            shutil.copy(HERE / "samples" / name, folder)
            if name in LOGS:
                write_frames(Path(folder))
            if subprocess.run([program, "init", *FLAGS], cwd=folder, check=False).returncode == 0:
                shutil.copy(Path(folder) / "experiment.toml", HERE / release / f"{name}.toml")
