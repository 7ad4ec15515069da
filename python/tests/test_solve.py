"""`solve`: its keywords, its arrays and its refusals."""

import pickle
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fracscat as fs

SMALL = {"geometry": "Koch", "k": 3, "m": 1, "level": 2, "degree": 1}
LIGHT = {"geometry": "Cube", "waves": "Electromagnetic", "k": 1, "index": 1.3, "level": 1, "degree": 1}


def forward(**fields):
    return fs.solve(**SMALL | fields).far_field([0, 1])


def test_an_accuracy_reaches_the_known_far_field():
    solution = fs.solve(geometry="Koch", k=5, m=1, accuracy=1e-5)
    assert abs(solution.far_field([[0, 1]])[0] - (-0.052750 + 1.336738j)) < 1e-5
    assert 0 < solution.estimated_error <= 1e-5
    sections = solution.cross_sections()
    assert sections.extinction == pytest.approx(sections.scattering, rel=1e-6)
    again = fs.solve(geometry="Koch", k=5, m=1, h=solution.mesh_width, degree=solution.degree)
    assert again.unknowns == solution.unknowns


@pytest.mark.parametrize(
    ("python", "text"),
    [
        ({"m": 0.3 + 1e-7j}, {"m": "(0.3, 1e-7)"}),
        ({"m": np.complex64(-0.5 + 0.25j)}, {"m": "-0.5+0.25i"}),
        ({"k": np.float32(2.5), "level": np.int8(2)}, {"k": "5/2", "level": "2"}),
        ({"k": Fraction(5, 2), "m": np.array(2)}, {"k": "2.5", "m": "sqrt(4)"}),
        ({"m": None, "index": 1.5}, {"m": "1.25"}),
        ({"incident": fs.PlaneWave(np.array([3, 4]))}, {"incident": "PlaneWave(direction: (0.6, 0.8))"}),
        ({"incident": fs.PointSource([2, 0])}, {"incident": "PointSource(at: (2, 0))"}),
        ({"incident": fs.Source("exp(x) + y")}, {"incident": 'Source(density: "exp(x) + y")'}),
        (
            {"geometry": fs.Placed("Koch", scale=0.5, reflect=True, m="sin(x) + 1", name='a "b" (c)')},
            {"geometry": 'Placed(shape: Koch, scale: 0.5, reflect: true, m: "sin(x) + 1")'},
        ),
        (
            {"geometry": fs.Union(fs.Placed("Union([Square])", shift=(x, 0)) for x in (0, 1))},
            {"geometry": "Union([Square, Placed(shape: Square, shift: (1, 0))])"},
        ),
    ],
)
def test_python_values_mean_what_their_text_does(python, text):
    assert forward(**python) == pytest.approx(forward(**text), rel=1e-13)


def test_a_geometry_file_is_read_anew_each_time():
    for side in (1, 2):
        Path("my shape.ron").write_text(f"Box(size: ({side}, 1))")
        for path in (Path("my shape.ron"), "my shape.ron"):
            assert forward(geometry=path) == forward(geometry=fs.Box((side, 1)))


def test_a_geometry_knows_its_size():
    halves = [fs.Map(scale=0.5, shift=(x, y)) for x in (0, 1) for y in (0, 1)]
    square = fs.Ifs(halves)
    assert (square.dimension, square.volume, square.diameter) == pytest.approx((2, 4, 8**0.5))
    assert fs.Prism("Hexagon", 2).volume == pytest.approx(3 * 3**0.5)


def test_fields_have_the_shape_of_their_points():
    solution = fs.solve(**SMALL)
    points = np.stack(np.meshgrid(np.linspace(-1, 1, 4), np.linspace(-2, 2, 3)), axis=-1)
    total = solution.total_field(points)
    assert total.shape == (3, 4) and total.flags.writeable
    assert_allclose(total - solution.scattered_field(points), np.exp(3j * points[..., 1]), atol=1e-12)
    assert_allclose(solution.total_field(points.swapaxes(0, 1)), total.T, rtol=1e-7)
    assert solution.far_field([0, 2]).shape == ()
    assert solution.far_field([]).shape == solution.total_field(np.empty((0, 2))).shape == (0,)


def test_light_in_space_has_three_components():
    solution = fs.solve(**LIGHT, incident=fs.PlaneWave(polarisation=(1, 1j, 0)))
    field = solution.far_field([[0, 0, 1], [1, 0, 0]])
    assert field.shape == (2, 3)
    assert field[0, 1] / field[0, 0] == pytest.approx(1j)
    assert abs(field[1, 0]) < 1e-12


def test_coefficients_belong_to_elements():
    solution = fs.solve(geometry="Square", k=1, m=0, level=3, degree=1)
    elements = solution.elements()
    means = solution.coefficients()[:, 0, 0] / np.sqrt(elements.volume)
    assert_allclose(means, np.exp(1j * elements.y), atol=1e-3)


@pytest.mark.parametrize(
    "fields",
    [
        {"k": -1},
        {"k": float("nan")},
        {"m": 1 - 1j},
        {"m": "1 +"},
        {"index": 2},
        {"geometry": "Kock"},
        {"geometry": "missing.ron"},
        {"level": None, "accuracy": 1e-3},
        {"level": 2.5},
        {"incident": "PlaneWave(direction: (1, 0, 0))"},
        {"incident": "PointSource(at: (0, 0))"},
    ],
)
def test_a_refusal_has_the_cause_that_the_command_gives(fields):
    given = {name: value for name, value in (SMALL | fields).items() if value is not None}
    with pytest.raises(ValueError) as refusal:
        fs.solve(**given)
    options = [
        f"--{name}={str(value).strip('()') if name == 'm' else value}" for name, value in given.items()
    ]
    command = subprocess.run(
        [sys.executable, "-m", "fracscat", "solve", *options], capture_output=True, text=True, check=False
    )
    assert command.returncode == 2
    assert re.sub(r"^\w+: ", "", str(refusal.value)) in command.stderr


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"levle": 3}, "did you mean `level`"),
        ({"k": [1, 2]}, "`sweep` takes lists"),
        ({"k": None}, "the problem needs"),
        ({"geometry": None}, "needs a `geometry`"),
        ({"k": 1 + 2j}, "must be real"),
        ({"k": 10**400}, "not finite"),
        ({"m": complex("inf")}, "not finite"),
        ({"k": object()}, "k: expected a number"),
        ({"k": lambda x, y: x}, "`k` cannot be a function"),
        ({"polarisation": "InPlane"}, "goes inside"),
        ({"m": "1 - i*x^2", "level": None, "degree": None, "accuracy": 1e-3}, "amplifies"),
    ],
)
def test_other_refusals_say_why(fields, cause):
    with pytest.raises(ValueError, match=cause):
        fs.solve(**SMALL | fields)


@pytest.mark.parametrize(
    "points", [[[0, 0, 1]], [[0, 0]], [[np.nan, 1]], [[1j, 0]], "north", 3, [[0, 1], [1]]]
)
def test_bad_directions_are_refused(points):
    with pytest.raises(ValueError):
        fs.solve(**SMALL).far_field(points)


def test_each_kind_of_failure_has_its_exception():
    with pytest.raises(fs.NotConvergedError, match="stalled") as stall:
        fs.solve(**SMALL | {"level": 5, "degree": 0, "max_iterations": 1, "tolerance": 1e-13})
    # It keeps its data on the way back from another process.
    copy = pickle.loads(pickle.dumps(stall.value))
    assert copy.iterations == 1 and 1e-13 < copy.residual < 1
    with pytest.raises(fs.AccuracyNotReachedError):
        fs.solve(geometry="Koch", k=3, m=1, accuracy=1e-9, max_iterations=1)
    with pytest.raises(fs.TooLargeError, match="memory"):
        fs.solve(geometry="Square", k=3, m=1, level=15, degree=4)
    with pytest.raises(fs.FileError):
        fs.solve(**SMALL | {"geometry": Path("missing.ron")})


def test_a_coarse_mesh_shows_its_errors():
    problem = {"geometry": fs.Placed("Chair", degrees=17), "k": 3, "m": 1 + 0.2j}
    coarse = fs.solve(**problem, level=1, degree=2).cross_sections()
    fine = fs.solve(**problem, relative_accuracy=1e-7).cross_sections()
    error = abs(coarse.absorption - fine.absorption)
    assert fine.value_error["absorption"] <= 1e-7 * fine.absorption < error
    assert error < coarse.value_error["absorption"] < 0.1 * fine.absorption


def test_an_accuracy_out_of_reach_hands_over_the_best_solution():
    problem = {"geometry": "Square", "k": 1, "m": 1}
    with pytest.raises(fs.AccuracyNotReachedError, match="rounding") as shortfall:
        fs.solve(**problem, relative_accuracy=1e-15)
    best, other = shortfall.value.solution, fs.solve(**problem, level=3, degree=4)
    assert best.far_field([0, 1]) == pytest.approx(other.far_field([0, 1]), rel=1e-9)


def test_doubts_are_warnings_at_the_callers_line():
    with pytest.warns(fs.FracscatWarning, match="estimated error") as caught:
        fs.solve(**SMALL | {"k": 30})
    assert caught[0].filename == __file__
    with pytest.warns(fs.FracscatWarning, match="radians"):
        fs.solve(**SMALL, incident=fs.PlaneWave(degrees=np.pi / 2))


def test_a_solution_shows_itself():
    assert repr(fs.solve(**SMALL)).startswith("<Solution: geometry Koch; k 3; m 1;")
    page = fs.solve(**SMALL | {"geometry": fs.Placed("Koch", name="<flake>"), "m": np.hypot})._repr_html_()
    assert "&lt;flake&gt;" in page and "data:image/svg+xml" in page
    assert "<img" not in fs.solve(**SMALL, incident="RandomOrientation")._repr_html_()


def test_the_docstring_lists_the_readers_fields():
    assert "relative_accuracy: The error wanted" in fs.solve.__doc__
