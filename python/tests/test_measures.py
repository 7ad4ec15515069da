"""A solution's measures are those of a run, which finds them by another path."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fracscat as fs

TWO_PARTS = fs.Union(["Square", fs.Placed("Triangle", scale=0.6, degrees=17, shift=(-1.5, 0.3))])
SOUND = {"geometry": TWO_PARTS, "k": 2, "m": 0.5 + 0.1j, "level": 2, "degree": 1}
PLANE_LIGHT = {
    "geometry": fs.Placed("Square", degrees=17),
    "waves": "Electromagnetic",
    "k": 2,
    "index": 1.3 + 0.01j,
}
LIGHT = PLANE_LIGHT | {"geometry": fs.Box((1, 1, 2)), "k": 0.7, "level": 0, "degree": 1}
MESH = {"level": 2, "degree": 1}
POWER = [fs.L2Norm(), fs.CrossSections(), fs.Backscatter(), fs.PhaseFunction(degrees=[0, 40, 180])]
FIELDS = [fs.FarField(count=5), fs.TotalField(radius=3, count=4), fs.ScatteredField(radius=0.1, count=3)]
MUELLER = [fs.Mueller(degrees=[10, 100])]
ERRORS = [fs.L2Error(), fs.IteratedL2Error(), fs.FarFieldError(), fs.ScatteredFieldError(radius=4, count=3)]


def assert_agree(solution, report, measures, reference=None):
    values, quantities = report.results.re + 1j * report.results.im.fillna(0), report.results.quantity
    seen = set()
    for measure in measures:
        for name, own in solution.measure(measure, reference).items():
            assert_allclose(own, values[quantities == name], rtol=1e-6, atol=1e-9, err_msg=name)
            seen.add(name)
    assert seen == set(quantities)


@pytest.mark.filterwarnings("ignore:.*the estimated error is over")
@pytest.mark.parametrize(
    ("fields", "measures"),
    [
        (SOUND, [*POWER, *FIELDS, fs.ConditionNumber()]),
        (SOUND | {"relative_density": 1.2, "incident": fs.Orientations(60)}, POWER),
        (SOUND | {"level": 4, "degree": 0, "quadrature": fs.Barycentre(functional="h/2")}, FIELDS),
        (PLANE_LIGHT | MESH, [*POWER, fs.ConditionNumber()]),
        (PLANE_LIGHT | MESH | {"incident": fs.RandomOrientation()}, POWER),
        (LIGHT, POWER + MUELLER),
        (LIGHT | {"incident": fs.PlaneWave(polar=30, polarisation=(0, 1, 0))}, POWER + FIELDS + MUELLER),
        (LIGHT | {"incident": fs.RandomOrientation}, POWER + MUELLER),
    ],
)
def test_every_measure_agrees_with_a_run(fields, measures):
    solution = fs.solve(**fields)
    report = fs.sweep(**fields, measure=measures, figures=[])
    assert_agree(solution, report, measures)
    assert solution.extrapolated == report.results.extrapolated[0]
    # A run's estimate also covers the further waves that its measures took.
    assert 1 - 1e-6 < report.results.estimated_error[0] / solution.estimated_error < 1.1


@pytest.mark.parametrize("measure", POWER)
def test_each_measure_refines_as_a_run_of_it_alone_does(measure):
    fields = PLANE_LIGHT | {"geometry": "Koch", "relative_accuracy": 1e-2}
    assert_agree(fs.solve(**fields), fs.sweep(**fields, measure=measure, figures=[]), [measure])


def test_errors_agree_with_a_run():
    report = fs.sweep(**SOUND, reference={"level": 3}, measure=ERRORS, figures=[])
    coarse, fine = fs.solve(**SOUND), fs.solve(**SOUND | {"level": 3})
    assert_agree(coarse, report, ERRORS, fine)
    assert fine.measure("L2Error", coarse).l2_error == pytest.approx(coarse.measure("L2Error", fine).l2_error)


def test_the_named_measures_are_in_their_places():
    solution = fs.solve(**LIGHT, incident=fs.PlaneWave(polar=30, polarisation=(0, 1, 0)))
    sections, back = solution.cross_sections(), solution.backscatter()
    assert sections.extinction == pytest.approx(sections.scattering + sections.absorption, rel=1e-6)
    intensity = np.linalg.norm(solution.far_field([-0.5, 0, -(0.75**0.5)])) ** 2
    assert back.radar_cross_section == pytest.approx(4 * np.pi * intensity)
    assert solution.phase_function(180) == pytest.approx(intensity / sections.scattering)
    matrices = solution.mueller([[0, 50, 90]])
    assert matrices.shape == (1, 3, 4, 4)
    assert matrices[0, 1, 2, 3] == pytest.approx(
        solution.measure("Mueller(degrees: 50)").s34[0], abs=0, rel=1e-9
    )
    assert solution.condition_number() > 1 and solution.l2_norm() > 1


def test_a_measure_gives_its_probes():
    solution = fs.solve(**SOUND)
    grid = solution.measure(fs.TotalField(grid={"from": (0, 0), "to": (1, 2), "count": (2, 3)}))
    assert grid.probes.shape == (6, 2)
    assert_allclose(grid.total_field, solution.total_field(grid.probes))


def test_measures_that_do_not_suit_are_refused():
    unpolarised = fs.solve(**PLANE_LIGHT | MESH)
    with pytest.raises(ValueError, match="give the wave a `polarisation`"):
        unpolarised.far_field([0, 1])
    with pytest.raises(ValueError, match="needs a solid shape"):
        unpolarised.mueller(0)
    with pytest.raises(ValueError, match="needs a `reference`"):
        unpolarised.measure("L2Error")
    with pytest.raises(ValueError, match="needs a plane wave"):
        fs.solve(**SOUND, incident=fs.PointSource((9, 9))).cross_sections()


def test_too_few_orientations_get_a_warning():
    with pytest.warns(fs.FracscatWarning, match="may not have converged"):
        fs.solve(**SOUND, incident=fs.Orientations(2)).cross_sections()


def test_an_azimuth_turns_the_scattering_plane() -> None:
    wave = fs.PlaneWave((0, 0, 1))
    solution = fs.solve(fs.Box((1, 0.5, 0.25)), k=1, m=1, level=1, incident=wave)
    along_y = abs(solution.far_field([0, 1, 0])) ** 2 / solution.cross_sections().scattering
    assert solution.phase_function(90, azimuth=90) == pytest.approx(along_y, rel=1e-8)
    assert solution.phase_function(90) != pytest.approx(along_y, rel=1e-3)
