"""The table in Markdown. Its columns have fixed widths, so each row is printed as its case ends."""

from collections.abc import Iterable

from outcome import Outcome
from training import Run

# A negative width sets the column flush left.
WIDTHS = {
    "case": -28,
    "worst error": 14,
    "limit": 12,
    "time": 7,
    "memory": 7,
    "law": -8,
    "mechanisms": -16,
    "verdict": -7,
}


def line(cells: Iterable[str]) -> str:
    pairs = zip(cells, WIDTHS.values(), strict=True)
    padded = (cell.ljust(-width) if width < 0 else cell.rjust(width) for cell, width in pairs)
    return f"| {' | '.join(padded)} |"


def header() -> str:
    rules = ("-" * -width if width < 0 else "-" * (width - 1) + ":" for width in WIDTHS.values())
    return f"{line(WIDTHS)}\n{line(rules)}"


def distinct(values: Iterable[str]) -> str:
    """What the seeds gave, each answer once."""
    return " / ".join(dict.fromkeys(values))


def mechanisms(run: Run) -> str:
    return "unknown" if run.mechanisms is None else ", ".join(run.mechanisms) or "none"


def row(outcome: Outcome) -> str:
    if outcome.failure:
        return line([outcome.name, *[""] * (len(WIDTHS) - 2), "FAILED"])
    runs, has_limit = outcome.runs, outcome.limit is not None
    return line(
        [
            outcome.name,
            f"{outcome.worst:.3g} {outcome.unit}",
            f"{outcome.limit:g} {outcome.unit}" if has_limit else "",
            f"{max(run.seconds for run in runs):.1f} s",
            f"{max(run.peak_bytes for run in runs) / 1e6:.0f} MB",
            distinct(run.law for run in runs),
            distinct(map(mechanisms, runs)),
            "MISSED" if outcome.faults() else "ok" if has_limit else "",
        ]
    )
