"""Writes the tutorial's synthetic lab folder: python3 datasets/make_lab_folder.py datasets/lab

A bar of a standard linear solid is stretched in ramps and holds, so its stress is known in closed
form. The files have the usual flaws: a camera that looks askew and misses the edges, rigid motion,
noise, lost points, outliers, two clocks, slack, and a force offset.
"""

import math
import random
import sys
from itertools import pairwise
from pathlib import Path

LONG_TERM_MODULUS = 1200.0  # MPa
RELAXING_MODULUS = 900.0  # MPa
RELAXATION_TIME = 1.5  # s
POISSON = 0.35
WIDTH, THICKNESS = 12.0, 2.0  # mm
# The machine's time in s, and the axial strain.
COURSE = [(0.0, 0.0), (1.35, 0.0), (2.35, 0.008), (5.35, 0.008), (5.95, 0.015), (9.35, 0.015)]
COURSE += [(10.35, 0.006), (13.0, 0.006)]
FRAMES, FRAME_INTERVAL = 61, 0.2
FIRST_FRAME_ON_CAMERA, FIRST_FRAME_ON_MACHINE = 512.0, 0.35  # s
PIXEL, STEP = 0.05, 22  # mm, pixels
ASKEW = 0.03  # rad
NOISE = 3e-4  # mm


def strain_and_force(time: float) -> tuple[float, float]:
    strain = overstress = 0.0
    for (start, low), (end, high) in pairwise(COURSE):
        if time > start:
            rate, until = (high - low) / (end - start), min(time, end)
            strain += rate * (until - start)
            decay = [math.exp((moment - time) / RELAXATION_TIME) for moment in (start, until)]
            overstress += RELAXING_MODULUS * RELAXATION_TIME * rate * (decay[1] - decay[0])
    return strain, (LONG_TERM_MODULUS * strain + overstress) * WIDTH * THICKNESS


def frame_rows(frame: int, rng: random.Random) -> list[str]:
    strain, _ = strain_and_force(FIRST_FRAME_ON_MACHINE + frame * FRAME_INTERVAL)
    centre, axis = complex(400, 300) * PIXEL, complex(math.cos(ASKEW), math.sin(ASKEW))
    turn = complex(math.cos(0.5 * strain), math.sin(0.5 * strain))
    rows = []
    for column in range(158, 650, STEP):
        for row in range(157, 450, STEP):
            reference = complex(column, row) * PIXEL
            local = (reference - centre) / axis
            if abs(local.imag) > WIDTH / 2 - 0.3 or (frame and rng.random() < 0.01):
                continue
            strained = complex(local.real * (1 + strain), local.imag * (1 - POISSON * strain))
            moved = centre + strained * axis * turn + complex(40, -6) * strain - reference
            if frame:
                noise = NOISE * (300 if rng.random() < 0.001 else 1)
                moved += complex(rng.gauss(0, noise), rng.gauss(0, noise))
            now = reference + moved
            values = (f"{value:.4f}" for value in (now.real, now.imag, moved.real, moved.imag))
            rows.append(f"{column},{row}," + ",".join(values))
    rng.shuffle(rows)
    return rows


def write(path: Path, lines: list[str]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def main(folder: Path) -> None:
    rng = random.Random(1)
    names = (
        "Coordinates.Image X [Pixel],Coordinates.Image Y [Pixel],coor.X [mm],coor.Y [mm],"
        "disp.Horizontal Displacement U [mm],disp.Vertical Displacement V [mm]"
    )
    images = ["File;TimeStamp;Force [V]"]
    for frame in range(FRAMES):
        image, elapsed = f"Image_{frame:04}_0.tiff", frame * FRAME_INTERVAL
        write(folder / "dic" / f"{image}.csv", [names, *frame_rows(frame, rng)])
        volts = strain_and_force(FIRST_FRAME_ON_MACHINE + elapsed)[1] / 100 + rng.gauss(0, 0.003)
        images.append(f"{image};{FIRST_FRAME_ON_CAMERA + elapsed:.3f};{volts:.4f}")
    write(folder / "Image.csv", images)

    log = [f'Dimension : Thickness,"{THICKNESS}",mm', f'Dimension : Width,"{WIDTH}",mm', ""]
    log += ["Time,Extension,Load", "(s),(mm),(kN)"]
    for sample in range(651):
        strain, force = strain_and_force(sample * 0.02)
        reading = force + 4.0 + rng.gauss(0, 0.1)
        log.append(f"{sample * 0.02:.2f},{80 * strain:.4f},{reading / 1000:.5f}")
    write(folder / "machine.csv", log)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
