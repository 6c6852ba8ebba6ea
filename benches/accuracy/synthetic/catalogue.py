"""The synthetic cases by name. Each writes its experiment and its truth into an empty folder."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from . import curve_cases, materials
from .field_cases import GROWING_CYCLES, RAMP, YIELDING, Test, on_camera, on_nodes, with_dma
from .material import Material
from .recording import Rig
from .specimens import CRUCIFORM, PLATE, STRIP, WAISTED_BAR

LINEAR = Test(PLATE, materials.ONE_BRANCH, travel=2, duration=10, frames=200, element_size=3)
THREE = Test(PLATE, materials.THREE_BRANCHES, travel=2, duration=60, frames=400, element_size=6)
NONLINEAR = Test(
    PLATE, materials.NONLINEAR_POLYMER, travel=2, duration=10, frames=120, element_size=5
)
STIFF = Test(STRIP, materials.STIFF_POLYMER, travel=0.4, duration=15, frames=120, element_size=1.5)
WAISTED = replace(STIFF, specimen=WAISTED_BAR, travel=0.6)
CROSS = Test(
    CRUCIFORM, materials.VISCOUS_RUBBER, travel=60, duration=15, frames=120, element_size=4.5
)
STRETCHED = Test(
    STRIP, materials.VISCOUS_RUBBER, travel=40, duration=15, frames=60, element_size=2.5
)
SOFTENED = replace(STRETCHED, material=materials.FILLED_RUBBER, programme=GROWING_CYCLES)
METAL = Test(
    STRIP, materials.STEEL, 1.2, duration=20, frames=80, element_size=2, programme=YIELDING
)
SOUND = Rig(noise=0.0005)


def elastic(material: Material) -> Callable[[Path], None]:
    return partial(on_nodes, replace(CROSS, material=material, travel=80, frames=40), 0.0)


CASES: dict[str, Callable[[Path], None]] = {
    "plate": partial(on_nodes, LINEAR, 0.0),
    "plate-noisy": partial(on_nodes, LINEAR, 0.005),
    "three-branch": partial(on_nodes, THREE, 0.0),
    "nonlinear": partial(on_nodes, NONLINEAR, 0.0),
    "nonlinear-noisy": partial(on_nodes, NONLINEAR, 0.002),
    "lab": partial(on_camera, STIFF, replace(SOUND, lost=0.01, shift=0.5, log_interval=0.043)),
    "rig/sound": partial(on_camera, STIFF, SOUND),
    "rig/dogbone": partial(on_camera, WAISTED, SOUND),
    "rig/out-of-plane": partial(on_camera, STIFF, replace(SOUND, out_of_plane=-400e-6)),
    "rig/camera-drift": partial(on_camera, STIFF, replace(SOUND, drift=400e-6)),
    "rig/clock": partial(on_camera, STIFF, replace(SOUND, delay=-0.1)),
    "rig/edges-unknown": partial(on_camera, STIFF, replace(SOUND, edges_unknown=True)),
    "combined": with_dma,
    "rubber": partial(on_nodes, CROSS, 0.0),
    "rubber-lab": partial(on_camera, STRETCHED, Rig(noise=0.003)),
    "arruda-boyce": elastic(materials.ARRUDA_BOYCE),
    "yeoh": elastic(materials.YEOH),
    "ogden-field": elastic(materials.NATURAL_RUBBER),
    "ogden-curves": curve_cases.ogden_curves,
    "ogden-tissue": curve_cases.ogden_tissue,
    "cycles-without-softening": partial(curve_cases.cycles, materials.VISCOUS_RUBBER),
    "mullins-curves": partial(curve_cases.cycles, materials.FILLED_RUBBER),
    "mullins-field": partial(on_camera, SOFTENED, Rig(noise=0.003)),
    "mullins-field-exponential": partial(
        on_camera, replace(SOFTENED, material=materials.EXPONENTIAL_RUBBER), Rig(noise=0.003)
    ),
    "mullins-quasi-static": curve_cases.quasi_static_cycles,
    "mullins-tanh": partial(curve_cases.cycles, materials.TANH_RUBBER),
    "mullins-exponential": partial(curve_cases.cycles, materials.EXPONENTIAL_RUBBER),
    "mullins-root": partial(curve_cases.cycles, materials.ROOT_RUBBER),
    "steel-log": curve_cases.steel_log,
    "glassy-curves": curve_cases.glassy_curves,
    "steel-field": partial(on_camera, METAL, SOUND),
    "mild-steel-field": partial(on_camera, replace(METAL, material=materials.MILD_STEEL), SOUND),
    "aluminium-ramp": partial(
        on_camera, replace(METAL, material=materials.ALUMINIUM, programme=RAMP), Rig(noise=0.001)
    ),
    "steel-clock": partial(on_camera, METAL, replace(SOUND, delay=-0.2)),
    "steel-out-of-plane": partial(on_camera, METAL, replace(SOUND, out_of_plane=-400e-6)),
    "polyamide-field": partial(
        on_camera, replace(METAL, material=materials.POLYAMIDE, travel=3), Rig(noise=0.001)
    ),
}
