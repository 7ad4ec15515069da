"""One system for many materials and incident fields."""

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
