"""Following a call into the extension module: its progress, and its notices."""

from __future__ import annotations

import contextlib
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from types import FrameType

from . import _notices
from ._notices import InputError, Notice, ViscogapWarning

# In seconds: before anything is shown, and between the lines of a log.
QUIET = 1.0
LOG_INTERVAL = 5.0
BAR_WIDTH = 24


@dataclass(frozen=True)
class Progress:
    """How far the work has come."""

    task: str
    """Such as "Training"."""
    fraction: float
    """The share of the task that is done, from 0 to 1. It never falls."""
    loss: float | None
    """That of the optimizer which reported last. Each start and stage has its own."""


ProgressChoice = bool | Callable[[Progress], object] | None


class Job:
    """A context for one call. On leaving it, each warning goes to `warnings`.

    The extension module calls `advance`, `stopping` and `reported`, on the caller's thread.
    """

    def __init__(self, progress: ProgressChoice = False) -> None:
        if not (progress is None or isinstance(progress, bool) or callable(progress)):
            raise InputError(f"progress: {progress!r} is not True, False or a function")
        self.notices: tuple[Notice, ...] = ()
        self._callback = progress if callable(progress) else None
        self._line = StatusLine() if progress is True else None
        self._latest: Progress | None = None

    def advance(self, task: str, fraction: float, loss: float | None) -> None:
        progress = Progress(task, fraction, loss)
        if self._line:
            self._line.show(progress)
        if self._callback and progress != self._latest:
            self._callback(progress)
        self._latest = progress

    def stopping(self) -> None:
        if self._line:
            self._line.tell("Stopping. Ctrl-C again leaves at once, with no result.")

    def reported(self, notices: str) -> None:
        self.notices = _notices.parse(notices)

    def add(self, notices: str) -> None:
        """Takes in those of the result. They stand for any that the work reported on its way."""
        own = _notices.parse(notices)
        texts = {notice.text for notice in own}
        self.notices = own + tuple(each for each in self.notices if each.text not in texts)

    def __enter__(self) -> Job:
        return self

    def __exit__(self, *_: object) -> None:
        if self._line:
            self._line.clear()
        for notice in self.notices:
            if notice.is_warning:
                warnings.warn(ViscogapWarning(notice), stacklevel=_level_of_user())


def _level_of_user() -> int:
    """The `stacklevel` of the first caller outside this package."""
    frame: FrameType | None = sys._getframe(1)
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    return level


class StatusLine:
    """Progress on standard error: redrawn in a terminal or a notebook, and else logged."""

    def __init__(self) -> None:
        self._began = time.monotonic()
        self._due = self._began + QUIET
        self._drawn = ""
        is_terminal = getattr(sys.stderr, "isatty", bool)()
        self._redraws = is_terminal or "ipykernel" in sys.modules

    def show(self, progress: Progress) -> None:
        if time.monotonic() < self._due:
            return
        bar = "#" * int(BAR_WIDTH * progress.fraction)
        text = f"{progress.task} [{bar:<{BAR_WIDTH}}] {100 * progress.fraction:3.0f} %"
        text += f"  {time.monotonic() - self._began:.0f} s"
        if progress.loss is not None:
            text += f"  loss {progress.loss:.3e}"
        if not self._redraws:
            self._due = time.monotonic() + LOG_INTERVAL
            _write(text + "\n")
        elif text != self._drawn:
            _write("\r" + text.ljust(len(self._drawn)))
            self._drawn = text

    def tell(self, text: str) -> None:
        self.clear()
        _write(text + "\n")

    def clear(self) -> None:
        if self._drawn:
            _write("\r" + " " * len(self._drawn) + "\r")
            self._drawn = ""


def _write(text: str) -> None:
    # A program without a console has no standard error, and work goes on if nobody reads it.
    with contextlib.suppress(AttributeError, OSError, ValueError):
        sys.stderr.write(text)
        sys.stderr.flush()
