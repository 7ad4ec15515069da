"""The examples, and the code on the manual's page, run and check themselves."""

import re
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import newton
from scipy.special import h1vp, hankel1, jv, jvp

import fracscat as fs

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples" / "python"


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_an_example_runs(example, monkeypatch):
    monkeypatch.setattr(sys, "argv", [str(example)])
    runpy.run_path(str(example), run_name="__main__")


def test_the_resonances_of_a_disc_are_the_poles_of_its_series():
    radius, index = 0.5, 3

    def denominator(k, order):
        x = k * radius
        return index * jvp(order, index * x) * hankel1(order, x) - jv(order, index * x) * h1vp(order, x)

    solution = fs.solve(fs.Disc(radius), k=3.5, index=index, relative_accuracy=1e-4)
    found = solution.measure(fs.Resonances(within=1.5)).resonance
    # Inside, each mode is nearly one that vanishes, with the order below, at the rim: at a zero of J.
    starts = [(2, 3.83), (3, 5.14), (0, 3.83), (4, 6.38), (1, 5.52), (5, 7.59), (2, 7.02), (0, 7.02)]
    known = np.array([newton(denominator, zero / (index * radius) - 0.1j, args=(n,)) for n, zero in starts])
    distances = np.abs(found[:, None] - known)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 5e-4


def test_the_code_on_the_page_of_t_matrices_runs():
    (block,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "t-matrix.md").read_text(), re.DOTALL)
    Path("page.py").write_text(block)
    runpy.run_path("page.py")
    assert Path("cube.tmat.h5").is_file()


def test_the_code_on_the_page_of_spectra_runs():
    (block,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "spectra.md").read_text(), re.DOTALL)
    Path("page.py").write_text(block)
    runpy.run_path("page.py")


def test_the_manuals_code_runs():
    experiment = re.search(r"```ron\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    Path("ice.ron").write_text(experiment[1])
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.DOTALL)
    assert len(blocks) > 5
    Path("manual.py").write_text("\n".join(blocks))
    runpy.run_path("manual.py")
