#!/usr/bin/env python3
"""Checks that NumPy and VTK read the same exported solutions. Usage: export-test.py BINARY"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from vtkmodules.util import numpy_support
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridReader

EXAMPLE = Path(__file__).resolve().parent.parent / "examples" / "read_solution.py"

# Options of `solve`; the shape of the coefficients; the scatterer's volume and barycentre.
CASES = [
    ("--geometry koch --level 3 --degree 2", (55, 6), 0.4 * 3**0.5, [0.0, 0.0]),
    ("--geometry twistedtile --level 2", (64, 1), 1.0, [6 / 7, 5 / 7, 13 / 14]),
    ("--geometry cube --level 1 --degree 1", (8, 4), 1.0, [0.0, 0.0, 0.0]),
]


def output(folder: Path, *command: str | Path) -> str:
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def check_vtk(path: Path, arrays: dict[str, np.ndarray]) -> None:
    reader = vtkUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutput()
    to_numpy = numpy_support.vtk_to_numpy
    count, dimension = arrays["barycentres"].shape
    assert grid.GetNumberOfCells() == count
    assert np.array_equal(to_numpy(grid.GetPoints().GetData())[:, :dimension], arrays["barycentres"])
    for name, expected in [
        ("re", arrays["values"].real),
        ("im", arrays["values"].imag),
        ("volume", arrays["volumes"]),
        ("coefficients_im", arrays["coefficients"].imag.squeeze()),
    ]:
        assert np.array_equal(to_numpy(grid.GetPointData().GetArray(name)), expected), name


def main(binary: Path) -> None:
    for options, shape, volume, barycentre in CASES:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            common = ["--cache", "cache", "--quiet", "--json"]
            problem = [*options.split(), "--k", "2", "--m", "0.5"]
            case = json.loads(output(folder, binary, "solve", *problem, *common))["cases"][0]
            output(folder, binary, "cache", "export", case["key"], "u.npz", "u.vtk", "u.csv", *common)

            with np.load(folder / "u.npz") as archive:
                arrays = dict(archive)
            assert arrays["coefficients"].shape == shape
            assert np.isclose(arrays["volumes"].sum(), volume)
            assert np.allclose(arrays["volumes"] @ arrays["barycentres"] / volume, barycentre)
            check_vtk(folder / "u.vtk", arrays)
            table = np.genfromtxt(folder / "u.csv", delimiter=",", names=True)
            assert np.array_equal(table["re"] + 1j * table["im"], arrays["values"])

            norm = case["measured"][0]["values"][0][0]
            assert f"L2 norm: {norm:.12g}\n" in output(folder, sys.executable, EXAMPLE, "u.npz")
            print(f"exports agree: {options}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve())
