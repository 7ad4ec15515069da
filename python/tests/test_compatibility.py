"""The Python programs in the manual and the examples of 426e009 run unchanged."""

import runpy
import shutil
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = ROOT / "tests" / "second-release" / "programs"
# test_examples.py runs those that are still among the examples, word for word.
STILL_EXAMPLES = {path.read_bytes() for path in (ROOT / "examples" / "python").glob("*.py")}
OTHERS = sorted(path for path in PROGRAMS.glob("*.py") if path.read_bytes() not in STILL_EXAMPLES)


@pytest.mark.filterwarnings("ignore:.*the estimated error is over")
@pytest.mark.parametrize("program", OTHERS, ids=lambda path: path.stem)
def test_a_program_of_the_second_release_runs(program, monkeypatch):
    shutil.copy(PROGRAMS / "ice.ron", ".")
    monkeypatch.setattr(sys, "argv", [str(program)])
    runpy.run_path(str(program), run_name="__main__")
