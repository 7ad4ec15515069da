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
        coverage = solution.get("coverage", 1.0)  # a grid's cells may reach outside the scatterer
        # Only a wave with several components names them, and has an axis for them.
        names = list(solution.get("components", ["u"]))
        shape = (len(volumes), len(names))
        values = solution["values"].reshape(shape)  # the mean of the total field on each element
        coefficients = solution["coefficients"].reshape(*shape, -1)  # in orthonormal bases

    # The field is u for sound, whose other components are its gradient, and E for light.
    symbol = names[0][0]
    field = [name.startswith(symbol) for name in names]
    moduli = np.linalg.norm(values[:, field], axis=1)
    brightest = np.argmax(moduli)
    print(description["label"])
    print(f"elements: {len(volumes)}")
    print(f"components: {', '.join(names)}")
    print(f"volume: {(volumes * coverage).sum():.12g}")
    print(f"L2 norm: {np.linalg.norm(coefficients[:, field]):.12g}")
    print(f"largest |{symbol}|: {moduli[brightest]:.6g} at {barycentres[brightest].round(4)}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
