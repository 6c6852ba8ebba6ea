"""Errors, warnings and notes."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

from ._text import printable


class Error(Exception):
    """Any error of viscogap. The message gives the place, the cause and a remedy."""

    __module__ = "viscogap"


class InputError(Error, ValueError):
    """Other input or other arguments would avoid it. The command ends with status 2."""

    __module__ = "viscogap"


class RunError(Error, RuntimeError):
    """The work failed, or a file could not be written. The command ends with status 1."""

    __module__ = "viscogap"


@dataclass(frozen=True)
class Notice:
    """A warning that a result may be wrong, or a note on what was done."""

    code: str
    """Its kind, such as `poor-fit`. Codes stay the same in later releases; sentences may not."""
    is_warning: bool
    text: str
    test: str | None = None
    """The test that it concerns, where a result covers several."""
    place: str | None = None
    """The key, boundary, column or file that it concerns."""
    values: dict[str, Any] = field(default_factory=dict, hash=False)
    """The numbers behind the sentence. Shares are fractions, not per cent."""

    def __str__(self) -> str:
        return printable(self.text if self.test is None else f"{self.test}: {self.text}")


class ViscogapWarning(UserWarning):
    """How a `Notice` comes through `warnings`. The message begins with its code and a colon."""

    __module__ = "viscogap"

    def __init__(self, notice: Notice) -> None:
        super().__init__(notice)
        self.notice = notice
        self.code = notice.code

    def __str__(self) -> str:
        return f"{self.code}: {self.notice}"


class WithNotices:
    """A result that says what was done, and what may be wrong with it."""

    notices: tuple[Notice, ...]

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """Why the result may be wrong. Read them before you use it."""
        return tuple(notice for notice in self.notices if notice.is_warning)

    @property
    def notes(self) -> tuple[Notice, ...]:
        """What was read, mended, assumed and chosen."""
        return tuple(notice for notice in self.notices if not notice.is_warning)

    def _with_warnings(self, summary: str) -> str:
        lines = [printable(summary.rstrip()), *(f"warning: {each}" for each in self.warnings)]
        return "\n".join(lines)


def parse(text: str) -> tuple[Notice, ...]:
    return tuple(
        Notice(
            code=each["code"],
            is_warning=each["severity"] == "warning",
            text=each["text"],
            test=each.get("test"),
            place=each.get("place"),
            values=each["values"],
        )
        for each in json.loads(text)
    )
