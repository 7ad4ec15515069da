"""T-matrices, as treams reads and uses them, and against series. The example has the pair of cubes."""

import os
import pickle
from pathlib import Path

import h5py
import numpy as np
import pytest
import treams
import treams.io
from scipy.special import h1vp, hankel1, jv, jvp, spherical_jn, spherical_yn

import fracscat as fs

LIGHT = {"waves": "Electromagnetic", "length_unit": "um"}


def in_treams(matrix, unit="um", **options):
    matrix.save("saved.tmat.h5", **options)
    return treams.io.load_hdf5("saved.tmat.h5", unit)


def cross_sections(matrix, direction, polarisation):
    """Scattering and extinction."""
    wave = treams.plane_wave(
        list(matrix.ks[0].real * np.array(direction)),
        list(polarisation),
        k0=matrix.k0,
        material=matrix.material,
        poltype=matrix.poltype,
    )
    return np.array(matrix.xs(wave.expand(matrix.basis)))


def test_a_ball_in_water_is_mies():
    ball = fs.t_matrix(
        fs.Ball(0.2), **LIGHT, wavelength=1.1, index=1.7 + 0.05j, medium_index=1.33, relative_accuracy=1e-3
    )
    ours = in_treams(ball, "nm")
    materials = [treams.Material((1.7 + 0.05j) ** 2), treams.Material(1.33**2)]
    mie = treams.TMatrix.sphere(ball.order, 2 * np.pi / 1100, 200, materials)
    assert ours.basis == mie.basis
    assert ours.k0 == pytest.approx(mie.k0)
    assert np.abs(np.array(ours) - np.array(mie)).max() < 1e-3 * np.abs(np.array(mie)).max()
    assert (ours.xs_sca_avg, ours.xs_ext_avg) == pytest.approx((mie.xs_sca_avg, mie.xs_ext_avg), rel=1e-3)
    with h5py.File("saved.tmat.h5") as file:
        assert file.attrs["storage_format_version"] == "v1"
        assert dict(file["scatterer/geometry"].attrs) == {"name": "Ball", "shape": "sphere", "unit": "um"}
        assert file["scatterer/geometry/radius"][()] == 0.2
        assert file["scatterer/material/relative_permittivity"][()] == pytest.approx(materials[0].epsilon)


@pytest.mark.parametrize("basis", ["helicity", "parity"])
def test_a_screw_tells_the_circular_polarisations_apart(basis):
    cubes = np.zeros((2, 2, 2), int)
    cubes[0, 0, 0] = cubes[1, 0, 0] = cubes[1, 1, 0] = cubes[1, 1, 1] = 1
    screw = {"geometry": fs.Voxels(cubes, 0.5), **LIGHT, "k": 2.5, "m": 2 + 0.1j, "h": 0.9, "degree": 2}
    matrix = in_treams(fs.t_matrix(**screw), basis=basis)
    assert matrix.poltype == basis
    direction, found = (0.6, 0, 0.8), []
    for field in np.array([[0.8, 1j, -0.6], [0.8, -1j, -0.6]]) / np.sqrt(2):
        wave = fs.PlaneWave(direction, polarisation=tuple(field))
        direct = fs.solve(**screw, incident=wave).cross_sections()
        found.append(cross_sections(matrix, direction, field))
        assert found[-1] == pytest.approx([direct.scattering, direct.extinction], rel=1e-6)
    assert np.all(np.abs(found[0] / found[1] - 1) > 1e-3)


def test_a_high_order_couples_cubes_that_nearly_touch():
    """Hankel functions magnify the tiny entries of high degree, and would magnify their noise too."""
    mesh = {**LIGHT, "k": 0.5, "index": 1.8, "h": 0.9, "degree": 1, "tolerance": 1e-5}
    positions, direction, field = [(-0.9, 0, 0), (0.9, 0, 0)], (0.6, 0, 0.8), (0.8, 0, -0.6)
    cube = in_treams(fs.t_matrix("Cube", **mesh, order=10))
    pair = treams.TMatrix.cluster([cube, cube], positions).interaction.solve()
    both = fs.Union([fs.Placed("Cube", shift=position) for position in positions])
    direct = fs.solve(both, **mesh, incident=fs.PlaneWave(direction, polarisation=field)).cross_sections()
    assert cross_sections(pair, direction, field) == pytest.approx([direct.extinction] * 2, rel=3e-5)


def test_a_dense_ball_is_its_series():
    x, index, density = 1.5, 1.2, 1.6
    ball = fs.t_matrix(
        fs.Ball(0.01), k=100 * x, index=index, relative_density=density, relative_accuracy=1e-3
    )
    n = ball.l
    slope = index / density * spherical_jn(n, index * x, True) / spherical_jn(n, index * x)
    regular, singular = (f(n, x, True) - slope * f(n, x) for f in (spherical_jn, spherical_yn))
    series = -regular / (regular + 1j * singular)
    assert np.abs(ball.matrix - np.diag(series)).max() < 1e-3 * np.abs(series).max()


@pytest.mark.parametrize(("polarisation", "power"), [("AlongAxis", 1), ("InPlane", -1)])
def test_a_disc_is_its_series(polarisation, power):
    x, index = 2.0, 1.3
    wave = fs.PlaneWave(polarisation=polarisation)
    disc = fs.t_matrix(fs.Disc(1), **LIGHT, k=x, index=index, incident=wave, accuracy=1e-3)
    slope = index**power * jvp(disc.m, index * x) / jv(disc.m, index * x)
    series = -(jvp(disc.m, x) - slope * jv(disc.m, x)) / (h1vp(disc.m, x) - slope * hankel1(disc.m, x))
    assert np.abs(np.asarray(disc) - np.diag(series)).max() < disc.estimated_error <= 1e-3
    disc.save("disc.h5")
    with h5py.File("disc.h5") as file:
        assert np.array_equal(file["tmatrix"], disc.matrix)
        assert list(file["modes/m"]) == list(range(-disc.order, disc.order + 1))
        assert "storage_format_version" not in file.attrs


def test_an_order_that_is_too_low_is_a_warning():
    with pytest.warns(fs.FracscatWarning, match="the order 2 may change a far field"):
        flake = fs.t_matrix("Koch", k=5, m=1, accuracy=1e-4, order=np.int32(2))
    assert flake.estimated_error > 1e-2
    assert "order 2" in repr(flake)
    assert np.array_equal(pickle.loads(pickle.dumps(flake)).matrix, flake.matrix)


def test_bad_input_is_refused():
    for order in (-1, 2.5, "3", True, 10**30, 5000):
        with pytest.raises(ValueError, match="order"):
            fs.t_matrix("Koch", k=5, m=1, level=2, order=order)
    with pytest.raises(ValueError, match="amplifies"):
        fs.t_matrix("Koch", k=5, m=lambda x, y: x * 1j, accuracy=1e-3)
    with pytest.raises(fs.AccuracyNotReachedError, match="stalled"):
        fs.t_matrix("Koch", k=15, m=1, accuracy=1e-6, max_iterations=1)


def test_a_failed_save_loses_nothing():
    cube = fs.t_matrix("Cube", waves="Electromagnetic", k=0.5, m=1, level=0, degree=1)
    Path("cube.tmat.h5").write_text("earlier")
    Path("folder").mkdir()
    for options, cause in [({}, "length_unit"), ({"length_unit": "um", "basis": "linear"}, "basis")]:
        with pytest.raises(ValueError, match=cause):
            cube.save("cube.tmat.h5", **options)
    for file in ("absent/cube.tmat.h5", "folder"):
        with pytest.raises(fs.FileError, match=file):
            cube.save(file, length_unit="um")
    assert sorted(os.listdir()) == ["cube.tmat.h5", "folder"]
    assert Path("cube.tmat.h5").read_text() == "earlier"
    assert in_treams(cube, "mm", length_unit="mm").k0 == pytest.approx(0.5)
    with h5py.File("saved.tmat.h5") as file:
        assert (file["scatterer/geometry"].attrs["shape"], file["scatterer/geometry/length"][()]) == (
            "cube",
            1,
        )
