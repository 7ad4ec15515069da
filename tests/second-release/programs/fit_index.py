"""Fits a complex refractive index to a measured far field, with SciPy.

Usage: python fit_index.py [MEASURED.csv]

The file has the columns `degrees`, `re` and `im`: the far field of the snowflake at k = 6, for a wave along
+y. Without a file, a measurement is simulated, with noise and by a finer solve than the fit uses.
"""

import sys

import numpy as np
import pandas
from numpy.typing import NDArray
from scipy.optimize import least_squares

import fracscat as fs

SIMULATED_INDEX = 1.31 + 0.02j
NOISE = 0.005


def directions(degrees: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))], axis=-1)


def simulate(degrees: NDArray[np.float64]) -> NDArray[np.complex128]:
    solution = fs.solve(geometry="Koch", k=6, index=SIMULATED_INDEX, accuracy=1e-6)
    noise = np.random.default_rng(1).normal(scale=NOISE, size=(len(degrees), 2)) @ np.array([1, 1j])
    return np.asarray(solution.far_field(directions(degrees)) + noise)


def fit(degrees: NDArray[np.float64], measured: NDArray[np.complex128]) -> tuple[complex, complex]:
    """The index, and the standard errors of its two parts."""
    # The operator does not depend on the index, so it is assembled once. On one mesh the misfit is smooth.
    system = fs.System(geometry="Koch", k=6, level=3, degree=3, tolerance=1e-11)

    def misfit(parts: NDArray[np.float64]) -> NDArray[np.float64]:
        difference = system.solve(index=complex(*parts)).far_field(directions(degrees)) - measured
        return np.concatenate([difference.real, difference.imag])

    best = least_squares(misfit, x0=[1.2, 0.1], bounds=([1, 0], [2, 1]), diff_step=[1e-5, 1e-5])
    jacobian = np.asarray(best.jac)
    variance = 2 * best.cost / (len(best.fun) - len(best.x))
    errors = np.sqrt(variance * np.diag(np.linalg.inv(jacobian.T @ jacobian)))
    return complex(*best.x), complex(*errors)


def main(files: list[str]) -> None:
    if files:
        table = pandas.read_csv(files[0])
        degrees, measured = table.degrees.to_numpy(), table.re.to_numpy() + 1j * table.im.to_numpy()
    else:
        degrees = np.arange(0.0, 360, 5)
        measured = simulate(degrees)
    index, error = fit(degrees, measured)
    print(f"index = ({index.real:.4f} ± {error.real:.4f}) + ({index.imag:.4f} ± {error.imag:.4f})i")
    if not files:
        print(f"simulated with {SIMULATED_INDEX}")
        assert abs(index - SIMULATED_INDEX) < 3 * abs(error) < NOISE


if __name__ == "__main__":
    main(sys.argv[1:])
