"""Two ice cubes in light: treams couples two copies of one cube's T-matrix, and a direct solve checks it.

python examples/python/cluster.py
"""

import numpy as np
import treams
import treams.io

import fracscat as fs

K = 3.0
INDEX = 1.311
ACCURACY = 3e-4
# In microns. The balls about the two cubes must not meet.
POSITIONS = [(-1.5, 0.0, -0.5), (1.5, 0.0, 0.5)]
DIRECTION = (0.6, 0.0, 0.8)
POLARISATION = (0.0, 1.0, 0.0)


def from_one_cube() -> tuple[float, float]:
    """The pair's cross sections of scattering and of extinction."""
    cube = fs.t_matrix(
        geometry="Cube",
        waves="Electromagnetic",
        k=K,
        index=INDEX,
        length_unit="um",
        relative_accuracy=ACCURACY,
    )
    print(cube)
    cube.save("cube.tmat.h5")

    single = treams.io.load_hdf5("cube.tmat.h5", lunit="um")
    pair = treams.TMatrix.cluster([single, single], POSITIONS).interaction.solve()
    wave = treams.plane_wave(
        list(K * np.array(DIRECTION)), list(POLARISATION), k0=pair.k0, material=pair.material
    )
    scattering, extinction = pair.xs(wave.expand(pair.basis))
    return float(scattering), float(extinction)


def directly() -> tuple[float, float]:
    solution = fs.solve(
        geometry=fs.Union([fs.Placed("Cube", shift=position) for position in POSITIONS]),
        waves="Electromagnetic",
        k=K,
        index=INDEX,
        incident=fs.PlaneWave(DIRECTION, polarisation=POLARISATION),
        relative_accuracy=ACCURACY,
    )
    values = solution.cross_sections()
    return values.scattering, values.extinction


if __name__ == "__main__":
    coupled, direct = from_one_cube(), directly()
    for name, first, second in zip(("scattering", "extinction"), coupled, direct, strict=True):
        print(f"{name}: {first:.6f} um² from treams, {second:.6f} um² directly")
    assert np.allclose(coupled, direct, rtol=1e-3, atol=0)
