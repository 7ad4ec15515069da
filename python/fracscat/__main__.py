"""The command `fracscat`, which `python -m fracscat` runs too."""

import shlex
import signal
import sys

from . import _core

# The jobs of `submit` run a copy of the extension that lies beside this script, whatever is installed later.
_LAUNCHER = """#!/bin/sh
exec {python} -I -c 'import os, signal, sys
if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
sys.path.insert(0, os.path.dirname(sys.argv[1]))
import _core
sys.exit(_core.command(sys.argv[1:], _core.__file__, open(sys.argv[1]).read()))' "$0" "$@"
"""


def main() -> int:
    """Runs the command that the process's arguments give, and returns its exit code."""
    # Python's handler only notes Ctrl-C for later, and the command does not come back until it is done.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    launcher = _LAUNCHER.format(python=shlex.quote(sys.executable))
    return _core.command(["fracscat", *sys.argv[1:]], _core.__file__, launcher)


if __name__ == "__main__":
    sys.exit(main())
