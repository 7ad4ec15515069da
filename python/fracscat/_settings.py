"""What holds for all later work in this process."""

import operator

from . import _core, _progress

_MOST_THREADS = 4096


def set_threads(count: int | None) -> None:
    """Sets how many threads each solve or run uses; `None` means every core. No result depends on it."""
    if count is not None and not 1 <= operator.index(count) <= _MOST_THREADS:
        raise ValueError(f"the number of threads must be from 1 to {_MOST_THREADS}, but it is {count}")
    _core.set_threads(count or 0)


def show_progress(enabled: bool) -> None:
    """Sets whether work that takes over a second shows its progress on standard error. At first it does."""
    _progress.enabled = enabled
