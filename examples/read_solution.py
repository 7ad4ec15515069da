#!/usr/bin/env python3
"""Reads a solution that `fracscat cache export KEY solution.npz` wrote.

Usage: read_solution.py solution.npz
"""

import json
import sys

import numpy as np


def main(path: str) -> None:
    with np.load(path) as solution:
        description = json.loads(solution["description"].item())
        barycentres = solution["barycentres"]  # elements by dimensions
        volumes = solution["volumes"]
        values = solution["values"]  # the mean of the total field on each element
        coefficients = solution["coefficients"]  # elements by orthonormal basis functions

    brightest = np.argmax(np.abs(values))
    print(description["label"])
    print(f"elements: {len(volumes)}")
    print(f"volume: {volumes.sum():.12g}")
    print(f"L2 norm: {np.linalg.norm(coefficients):.12g}")
    print(f"largest |u|: {abs(values[brightest]):.6g} at {barycentres[brightest].round(4)}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
