"""Shapes from NumPy arrays, and materials from tables."""

from pathlib import Path

import numpy as np
import pytest

import fracscat as fs

ELL = np.array([[0, 0], [2, 0], [2, 1], [1, 1], [1, 3], [0, 3]])
CORNERS = np.array([[0, 0, 0], [1, 0, 0], [0, 2, 0], [0, 0, 3]], dtype=np.float32)
FACES = np.array([[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]], dtype=np.int16)
STEPS = np.array([[1, 1, 1], [1, 0, 0]])
ANGLES = np.linspace(0, 2 * np.pi, 40_000, endpoint=False)


@pytest.mark.parametrize(
    ("geometry", "dimension", "volume"),
    [
        (fs.Disc(radius=0.5), 2, np.pi / 4),
        (fs.Ball(radius=0.5), 3, np.pi / 6),
        (fs.Ellipsoid(np.array([1, 2, 3])), 3, 8 * np.pi),
        (fs.Polygon(ELL), 2, 4),
        (fs.Polygon(ELL[::-1].tolist()), 2, 4),
        # As text, this would be over the limit of 1 MB.
        (fs.Polygon(np.stack([np.cos(ANGLES), np.sin(ANGLES)]).T), 2, np.pi),
        (fs.Prism(fs.Polygon(ELL), height=0.5), 3, 2),
        (fs.Surface(CORNERS, FACES), 3, 1),
        (fs.Voxels(STEPS, spacing=0.5), 2, 1),
        (fs.Voxels(np.ones((2, 3, 1), bool), spacing=2), 3, 48),
        (fs.Overlay([fs.Disc(1), fs.Placed(fs.Disc(0.5), m=2)]), 2, np.pi),
        (fs.Placed("Overlay([Disc(radius: 1), Disc(radius: 2)])", scale=0.5), 2, np.pi),
    ],
)
def test_each_shape_has_its_volume(geometry, dimension, volume):
    assert geometry.dimension == dimension
    assert geometry.volume == pytest.approx(volume, rel=1e-5)


def test_voxels_are_indexed_by_x_first_and_take_a_material_each():
    squares = [((-0.5, -1), 1), ((-0.5, 0), 1), ((-0.5, 1), 0.5j), ((0.5, -1), 1)]
    union = fs.Union(fs.Placed(fs.Box((1, 1)), shift=at, m=m) for at, m in squares)
    voxels = fs.Voxels(np.asfortranarray([[1, 1, 2], [1, 0, 0]]), spacing=1, m=[1, 0.5j])
    fields = [fs.solve(geometry=own, k=1, level=1, degree=2).far_field([1, 2]) for own in (union, voxels)]
    assert fields[0] == pytest.approx(fields[1], rel=1e-6)


def test_a_sweep_keeps_its_arrays_for_its_resolved_experiment():
    fields = {"k": [0.5, 1], "m": 1, "level": 1, "degree": 2, "measure": "CrossSections", "figures": []}
    report = fs.sweep(geometry=fs.Voxels(STEPS, spacing=1), **fields)
    alone = fs.solve(geometry=fs.Voxels(STEPS, spacing=1), k=1, m=1, level=1, degree=2)
    assert report.cases.extinction_cross_section[1] == pytest.approx(alone.cross_sections().extinction)
    assert list(fs.run(report.directory / "resolved.ron").results.re) == list(report.results.re)


def test_a_resolved_experiment_finds_its_array_of_values():
    np.save("values.npy", 1 + 0.2 * STEPS)
    report = fs.sweep(fs.Voxels(index="values.npy", spacing=1), k=0.5, level=2, degree=1, figures=[])
    assert list(fs.run(report.directory / "resolved.ron").results.re) == list(report.results.re)


def test_a_solve_writes_no_file_for_its_arrays(monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", "no such folder")
    monkeypatch.setenv("TMPDIR", "no such folder")
    assert fs.solve(fs.Voxels(STEPS, spacing=1), k=0.5, m=1, level=2, degree=1).unknowns > 0
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("geometry", "cause"),
    [
        (fs.Polygon([[0, 0], [1, 1], [1, 0], [0, 1]]), "^the array: the edge .* crosses"),
        (ELL, "say what the array is"),
        (fs.Polygon(ELL * 1j), "real numbers"),
        (fs.Polygon(ELL, file="ell.txt"), "only one"),
        (fs.Surface(CORNERS, FACES[:3]), "closed"),
        (fs.Voxels(np.zeros((2, 2)), spacing=1), "empty|no voxel"),
    ],
)
def test_bad_arrays_are_refused(geometry, cause):
    with pytest.raises(ValueError, match=cause):
        fs.solve(geometry=geometry, k=1, m=1, level=2)


def test_a_table_is_interpolated():
    Path("glass.txt").write_text("1000 1.2 0\n3000 1.4 0\n")
    fields = {"geometry": "Square", "wavelength": 2, "length_unit": "um", "level": 2, "degree": 1}
    tabulated = fs.solve(**fields, index=fs.Table(Path("glass.txt"), unit="nm"))
    assert tabulated.far_field([0, 1]) == pytest.approx(fs.solve(**fields, index=1.3).far_field([0, 1]))


def test_an_array_gives_each_voxel_its_own_index() -> None:
    labels = np.array([[1, 2, 0], [2, 1, 1]])
    indices = np.array([1, 1.2, 1.4 + 0.1j])
    fields = {"k": 1, "level": 3, "degree": 1}
    listed = fs.solve(fs.Voxels(labels, spacing=0.5, index=indices[1:]), **fields).far_field([0, 1])
    mapped = fs.solve(fs.Voxels(index=indices[labels], spacing=0.5), **fields).far_field([0, 1])
    assert mapped == pytest.approx(listed, rel=1e-3)
