"""One system for many materials and incident fields."""

import numpy as np
import pytest

import fracscat as fs

MESH = {"geometry": fs.Placed("Square", degrees=17, shift=(0.2, 0.1)), "k": 3, "level": 2, "degree": 2}


def test_a_system_gives_what_solve_does():
    system = fs.System(**MESH)
    for fields in ({"m": 0.5}, {"index": 1.2 + 0.1j, "incident": fs.PlaneWave(degrees=20)}, {"m": "x^2"}):
        assert system.solve(**fields).far_field([1, 2]) == fs.solve(**MESH, **fields).far_field([1, 2])


def test_waves_that_are_solved_together_keep_their_order():
    fields = MESH | {"waves": "Electromagnetic", "m": 1}
    waves = [
        fs.PlaneWave(degrees=10 * n, polarisation=[None, "InPlane", "AlongAxis"][n % 3]) for n in range(7)
    ]
    together = fs.System(**fields).solve_all(waves, index=1.2)
    for wave, solution in zip(waves, together, strict=True):
        alone = fs.solve(**fields | {"m": None, "index": 1.2, "incident": wave})
        assert solution.cross_sections().extinction == pytest.approx(alone.cross_sections().extinction)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [({"m": 1, "k": 4}, "another wavenumber"), ({"m": 1, "geometry": "Koch"}, "geometry"), ({}, "needs")],
)
def test_a_system_refuses_what_it_was_not_made_for(fields, cause):
    with pytest.raises(ValueError, match=cause):
        fs.System(**MESH).solve(**fields)


def test_a_system_has_one_mesh():
    with pytest.raises(ValueError, match="in place of an accuracy"):
        fs.System(geometry="Koch", k=3, accuracy=1e-3)


@pytest.mark.filterwarnings("ignore:.*the estimated error is over")
@pytest.mark.parametrize(
    "fields",
    [
        {"geometry": "Pinwheel", "k": 5, "m": 1e-3, "level": 1, "degree": 2},
        {
            "geometry": fs.Placed("Chair", scale=1e-4),
            "k": 4e4,
            "m": "9 + 1e4*x",
            "level": 1,
            "boundary_levels": 1,
        },
        {"geometry": "Pinwheel", "k": 7, "m": 2, "relative_density": 1.5, "level": 1, "degree": 1},
        {
            "geometry": fs.Polygon([(0, 0), (1, 0.1), (0.8, 0.7), (0.1, 0.9)]),
            "k": 8,
            "index": 2 + 0.1j,
            "waves": "Electromagnetic",
            "incident": fs.PlaneWave(polarisation="InPlane"),
            "level": 2,
            "degree": 1,
        },
    ],
)
def test_numpy_finds_the_same_in_the_matrix(fields):
    system, solution = fs.System(**fields), fs.solve(**fields)
    matrix, operator = system.matrix(), system.operator()
    assert solution.measure(fs.ConditionNumber()).condition_number == pytest.approx(
        np.linalg.cond(matrix), 1e-3
    )
    values = 1 - np.linalg.eigvals(matrix)
    largest = values[np.argsort(-abs(values))[:4]]
    assert solution.measure(fs.Eigenvalues(4)).eigenvalue == pytest.approx(largest, 1e-7)
    assert np.linalg.solve(matrix, system.right_side()) == pytest.approx(
        solution.coefficients().ravel(), abs=1e-6 * solution.l2_norm()
    )
    x = np.random.default_rng(0).normal(size=(len(matrix), 2))
    assert operator @ x == pytest.approx(matrix @ x) and operator.H @ (1j * x) == pytest.approx(
        matrix.conj().T @ (1j * x)
    )


def test_unpolarised_light_in_the_plane_has_no_one_matrix():
    with pytest.raises(ValueError, match="a matrix for each polarisation"):
        fs.System(**MESH).matrix(m=1, waves="Electromagnetic")


def test_each_preconditioner_gives_the_same_solution():
    system = fs.System("Gosper", k=12, m=2, level=3, degree=2)
    off, *others = (system.solve(preconditioner=name) for name in ("Off", "TwoGrid", "Skeleton"))
    for solution in others:
        assert solution.far_field([1, 2]) == pytest.approx(off.far_field([1, 2]), abs=1e-6)
        assert 3 * solution.iterations < off.iterations
