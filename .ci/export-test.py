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
    ("--geometry square --level 1 --degree 1 --relative-density 2", (4, 3, 3), 1.0, [0.0, 0.0]),
    ("--geometry cube --level 1 --waves electromagnetic --polarisation 1,i,0", (8, 3, 1), 1.0, [0.0] * 3),
]


def output(folder: Path, *command: str | Path) -> str:
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def fields(arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The means as VTK should hold them, by the start of their names. A vector has three parts."""
    values = arrays["values"]
    if "components" not in arrays:
        return {"": values}
    if arrays["components"][0] == "u":
        return {"u_": values[:, 0], "v_": np.pad(values[:, 1:], [(0, 0), (0, 4 - values.shape[1])])}
    return {"E_": values}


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
        *((f"{start}re", values.real) for start, values in fields(arrays).items()),
        *((f"{start}im", values.imag) for start, values in fields(arrays).items()),
        ("volume", arrays["volumes"]),
        ("coefficients_im", arrays["coefficients"].imag.reshape(count, -1).squeeze()),
    ]:
        assert np.array_equal(to_numpy(grid.GetPointData().GetArray(name)), expected), name


def main(binary: Path) -> None:
    for options, shape, volume, barycentre in CASES:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            common = ["--cache", "cache", "--quiet", "--json"]
            problem = [*options.split(), "--k", "2", "--m", "0.5", "--no-report"]
            case = json.loads(output(folder, binary, "solve", *problem, *common))["cases"][0]
            output(folder, binary, "cache", "export", case["key"], "u.npz", "u.vtk", "u.csv", *common)

            with np.load(folder / "u.npz") as archive:
                arrays = dict(archive)
            assert arrays["coefficients"].shape == shape
            assert np.isclose(arrays["volumes"].sum(), volume)
            assert np.allclose(arrays["volumes"] @ arrays["barycentres"] / volume, barycentre)
            check_vtk(folder / "u.vtk", arrays)
            table = np.genfromtxt(folder / "u.csv", delimiter=",", names=True)
            starts = [f"{component}_" for component in arrays.get("components", [])] or [""]
            columns = [table[f"{start}re"] + 1j * table[f"{start}im"] for start in starts]
            assert np.array_equal(np.transpose(columns).squeeze(), arrays["values"])

            norm = case["measured"][0]["values"][0][0]
            assert f"L2 norm: {norm:.12g}\n" in output(folder, sys.executable, EXAMPLE, "u.npz")
            print(f"exports agree: {options}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve())
