"""The shapes of flat specimens, and their meshes of triangles."""

from dataclasses import dataclass

import numpy as np
import skfem
from scipy.spatial import Delaunay, cKDTree

from .material import Array

# The axis across each side of a specimen, and the sign of its outward normal.
SIDES = {"left": (0, -1.0), "right": (0, 1.0), "bottom": (1, -1.0), "top": (1, 1.0)}


@dataclass(frozen=True)
class Specimen:
    """A rectangle with a corner at the origin, less discs (x, y, radius).

    A disc inside the rectangle is a hole, and one across its edge a waist or a fillet.
    """

    length: float
    width: float
    thickness: float
    discs: tuple[tuple[float, float, float], ...] = ()
    grips: tuple[str, ...] = ("left", "right")

    def depth(self, points: Array) -> Array:
        """How far each point lies inside the nearest edge. Outside, the depth is negative."""
        x, y = points.T
        to_discs = [np.hypot(x - cx, y - cy) - radius for cx, cy, radius in self.discs]
        return np.asarray(np.min([x, self.length - x, y, self.width - y, *to_discs], axis=0))

    def narrowest(self) -> float:
        """The width with its holes, as a test record states it. Waists face each other."""
        cuts = (
            radius - max(-y, y - self.width)
            for _, y, radius in self.discs
            if not 0 < y < self.width
        )
        return self.width - sum(cuts)

    def on_side(self, side: str, points: Array) -> Array:
        axis, sign = SIDES[side]
        place = (self.length, self.width)[axis] if sign > 0 else 0.0
        return np.flatnonzero(np.abs(points[:, axis] - place) < 1e-9)

    def grid(self, spacing: float) -> Array:
        """A square grid of points over the rectangle, centred on it."""
        x, y = (
            np.arange(extent % spacing / 2, extent, spacing) for extent in (self.length, self.width)
        )
        return np.stack(np.meshgrid(x, y), -1).reshape(-1, 2)

    def outline(self, size: float) -> Array:
        """Points about `size` apart on all edges, with one at every corner."""
        pieces = []
        corners = np.array([0, self.length, self.length + 1j * self.width, 1j * self.width])
        for start, end in zip(corners, np.roll(corners, -1), strict=True):
            length = abs(end - start)
            along, stops = (end - start) / length, [0.0, length]
            for x, y, radius in self.discs:
                centre = (x + 1j * y - start) / along
                if abs(centre.imag) < radius:
                    half_chord = np.sqrt(radius**2 - centre.imag**2)
                    stops += [centre.real - half_chord, centre.real + half_chord]
            stops.sort()
            for low, high in zip(stops, stops[1:], strict=False):
                pieces.append(
                    start + along * np.linspace(low, high, round((high - low) / size) + 1)
                )
        straight = self.within(np.concatenate(pieces))

        # Arcs get closer points, since the strain gathers there.
        arcs: list[Array] = [np.empty(0)]
        for x, y, radius in self.discs:
            count = max(12, round(2 * np.pi * radius / (0.7 * size)))
            arcs.append(x + 1j * y + radius * np.exp(2j * np.pi * np.arange(count) / count))
        curved = self.within(np.concatenate(arcs))
        curved = curved[cKDTree(straight).query(curved)[0] > 0.35 * size]
        return np.unique(np.vstack([straight, curved]).round(12) + 0.0, axis=0)

    def within(self, places: Array) -> Array:
        """Those of some complex numbers x + iy that lie on the specimen, as points."""
        points = np.stack([places.real, places.imag], -1)
        return np.asarray(points[self.depth(points) > -1e-9])

    def mesh(self, size: float) -> skfem.MeshTri:
        inner = self.grid(size)
        # The shake breaks the ties of a square grid, which rounding would otherwise decide.
        inner += 0.15 * size * np.random.default_rng(0).uniform(-1, 1, inner.shape)
        points = np.vstack([self.outline(size), inner[self.depth(inner) > 0.5 * size]])
        triangles = Delaunay(points).simplices
        triangles = triangles[self.depth(points[triangles].mean(1)) > 0.05 * size]
        return skfem.MeshTri(points.T.copy(), triangles.T.copy())


PLATE = Specimen(100.0, 100.0, 1.0, ((30.0, 65.0, 13.0), (68.0, 35.0, 10.0)))
STRIP = Specimen(60.0, 30.0, 2.0, ((22.0, 18.5, 4.5), (39.0, 11.0, 3.5)))
# The waist is 10 mm wide, and the bar 20 mm at its grips.
WAISTED_BAR = Specimen(80.0, 20.0, 2.0, ((40.0, -85.0, 90.0), (40.0, 105.0, 90.0)))
CRUCIFORM = Specimen(
    100.0,
    100.0,
    1.5,
    (*((x, y, 30.0) for x in (0.0, 100.0) for y in (0.0, 100.0)), (56.0, 45.0, 7.0)),
    grips=tuple(SIDES),
)
