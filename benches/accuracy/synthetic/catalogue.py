"""The synthetic cases by name. Each writes its experiment and its truth into an empty folder."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from . import curve_cases, materials

CASES: dict[str, Callable[[Path], None]] = {
    "ogden-curves": curve_cases.ogden_curves,
    "ogden-tissue": curve_cases.ogden_tissue,
    "cycles-without-softening": partial(curve_cases.cycles, materials.VISCOUS_RUBBER),
    "mullins-curves": partial(curve_cases.cycles, materials.FILLED_RUBBER),
    "mullins-quasi-static": curve_cases.quasi_static_cycles,
    "mullins-tanh": partial(curve_cases.cycles, materials.TANH_RUBBER),
    "mullins-exponential": partial(curve_cases.cycles, materials.EXPONENTIAL_RUBBER),
    "mullins-root": partial(curve_cases.cycles, materials.ROOT_RUBBER),
}
