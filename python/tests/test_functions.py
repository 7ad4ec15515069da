"""Materials that are Python functions."""

import threading

import numpy as np
import pytest

import fracscat as fs

MESH = {"geometry": fs.Placed("Square", degrees=17, shift=(0.2, 0.1)), "k": 2, "level": 2, "degree": 2}


def forward(solution):
    return solution.far_field(np.eye(solution.dimension)[-1])


@pytest.mark.parametrize(
    ("others", "name", "function", "text"),
    [
        ({}, "m", lambda x, y: 0.5 + x * y**2 + 0.1j * x**2, "0.5 + x*y^2 + 0.1i*x^2"),
        ({}, "m", lambda x, y: 0.5, "0.5"),
        ({"medium_index": 1.3}, "index", lambda x, y: 1.5 + 0.1 * np.sin(x), "1.5 + 0.1*sin(x)"),
        ({}, "relative_speed", lambda x, y: 1 + 0.1 * y, "1 + 0.1*y"),
        ({"m": 0.2}, "relative_density", lambda x, y: 2 + 0.3 * x, "2 + 0.3*x"),
        ({"geometry": "Cube", "level": 1}, "m", lambda x, y, z: x + 2 * y * z, "x + 2*y*z"),
    ],
)
def test_a_function_gives_what_its_expression_does(others, name, function, text):
    values = [forward(fs.solve(**MESH | others | {name: value})) for value in (function, text)]
    assert values[0] == pytest.approx(values[1], rel=1e-7)


@pytest.mark.parametrize(
    "fields",
    [
        {"geometry": "Koch", "level": 6, "degree": 2},
        {"geometry": fs.Disc(0.5), "level": 6, "degree": 1},
        {"geometry": "Koch", "accuracy": 1e-4},
    ],
)
def test_a_function_is_called_on_long_arrays(fields):
    sizes = []

    def m(x, y):
        sizes.append(x.size)
        return 0.5 + x * y

    solution = fs.solve(k=3, m=m, **fields)
    assert np.mean(sizes) > 500
    assert abs(forward(solution) - forward(fs.solve(k=3, m="0.5 + x*y", **fields))) < 2 * fields.get(
        "accuracy", 1e-13
    )


def test_a_solution_keeps_the_values_that_it_was_solved_with():
    slope = 1

    def m(x, y):
        return slope * x

    system = fs.System(**MESH, m=m)
    solution = system.solve()
    slope = 2
    expected = fs.solve(**MESH, m="x")
    assert forward(solution) == pytest.approx(forward(expected), rel=1e-12)
    assert solution.cross_sections().extinction == pytest.approx(expected.cross_sections().extinction)
    with pytest.raises(ValueError, match="other values at the same points"):
        system.solve(incident=fs.PlaneWave(degrees=10))
    assert forward(system.solve(m=m)) == pytest.approx(forward(fs.solve(**MESH, m="2*x")), rel=1e-12)


def test_a_function_is_called_by_the_callers_thread():
    threads = set()

    def m(x, y):
        threads.add(threading.get_ident())
        return x * x

    fs.solve(**MESH, m=m)
    assert threads == {threading.get_ident()}


@pytest.mark.parametrize("exception", [ZeroDivisionError, KeyboardInterrupt])
def test_a_functions_exception_comes_through(exception):
    def m(x, y):
        raise exception("mine")

    with pytest.raises(exception, match="mine"):
        fs.solve(**MESH, m=m)
    assert fs.solve(**MESH, m=1).iterations > 0


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda x, y: None, "must return numbers"),
        (lambda x, y: [x, y], "must return numbers"),
        (lambda x, y: np.where(x > 0, np.nan, 1), "not finite"),
        (lambda x, y: 1 - 1j * x**2, "amplifies"),
    ],
)
def test_bad_values_are_refused(function, cause):
    with pytest.raises(ValueError, match=cause):
        fs.solve(**MESH, m=function)


def test_a_sweep_refuses_a_function():
    with pytest.raises(ValueError, match="the cache cannot hold it"):
        fs.sweep(**MESH, m=lambda x, y: x)


def test_the_incident_field_may_be_a_function():
    fields = {"geometry": "TwistedTile", "k": 1, "m": 1, "waves": "Electromagnetic", "level": 1, "degree": 1}
    wave = fs.solve(**fields, incident=fs.PlaneWave((0, 0, 1), polarisation="H"))
    function = fs.solve(**fields, incident=lambda x, y, z: (np.exp(1j * z), 0, 0))
    assert function.total_field([2, 1, 3]) == pytest.approx(wave.total_field([2, 1, 3]), abs=1e-7)
    with pytest.raises(ValueError, match="must give 3"):
        fs.solve(**fields, incident=lambda x, y, z: np.exp(1j * z))
