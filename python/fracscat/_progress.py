"""The line on standard error that shows how far long work is."""

import contextlib
import shutil
import sys
import time

# In seconds: the wait before the first line, and that between the lines of a log.
_DELAY = 1.0
_LOG_INTERVAL = 10.0

enabled = True


class Display:
    """A terminal or a notebook has one line, which is rewritten and then erased. A log gets a few."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._due = _DELAY
        self._shown = ""

    def show(self, status: str) -> None:
        seconds = time.monotonic() - self._start
        if not enabled or seconds < self._due:
            return
        line = f"fracscat [{int(seconds) // 60}:{int(seconds) % 60:02}] {status}"
        line = "".join(c if c.isprintable() else " " for c in line)
        if not _is_rewritable():
            self._due = seconds + _LOG_INTERVAL
            _write(line + "\n")
        elif (line := line[: shutil.get_terminal_size((160, 0)).columns - 1]) != self._shown:
            _write("\r" + line.ljust(len(self._shown)))
            self._shown = line

    def close(self) -> None:
        if self._shown:
            _write("\r" + " " * len(self._shown) + "\r")


def _is_rewritable() -> bool:
    with contextlib.suppress(AttributeError, ValueError):
        return sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel")
    return False


def _write(text: str) -> None:
    # If standard error is closed or missing, there is nobody to tell.
    with contextlib.suppress(AttributeError, OSError, ValueError):
        sys.stderr.write(text)
        sys.stderr.flush()
