//! The fields for light, density and physical units, and the crystal shapes.

use std::f64::consts::TAU;

use super::refusals::assert_refused;
use super::{assert_same_problems, parse, setup, study};
use crate::experiment::Field;
use crate::numerics::{Accuracy, Averaging, Waves};

#[test]
fn physical_units_give_the_problem_that_k_and_m_do() {
    assert_same_problems(&[
        &[
            r#"k: "4*pi", m: 3"#,
            "frequency: 3000, wave_speed: 1500, relative_speed: 0.5",
            "wavelength: 1, medium_index: 2, index: 4",
            "wavelength: 0.5, m: 3, relative_density: 1, waves: acoustic",
            "wavelength: 0.5, m: 3, waves: Electromagnetic, incident: PlaneWave(polarization: along_axis)",
        ],
        &["m: (-1, 2)", "relative_speed: (0.5, -0.5)"],
        &["k: 4, h: 0.25", r#"k: 4, h: "1/k""#],
        &[
            "geometry: Cube, incident: PlaneWave(direction: (0, 1, 1))",
            "geometry: Cube, incident: PlaneWave(polar: 45, azimuth: 90)",
        ],
        &[
            "geometry: Cube, waves: Electromagnetic, incident: PlaneWave(polarisation: (1, i, 0))",
            r#"geometry: Cube, waves: Electromagnetic, incident: PlaneWave(polarisation: [2, "2j", 0])"#,
            "geometry: Cube, waves: Electromagnetic, incident: PlaneWave(polar: 0, polarisation: [(3, (0, 3), 0)])",
        ],
    ]);
}

#[test]
fn the_simplest_kernel_is_chosen() {
    for (fields, kernel) in [
        ("relative_density: 2", Waves::Sound),
        (r#"relative_density: "1 + x^2""#, Waves::Sound),
        ("relative_density: 2, geometry: Placed(shape: Koch, relative_density: 1)", Waves::Scalar),
        ("waves: Electromagnetic, incident: PlaneWave(polarisation: InPlane)", Waves::Light),
    ] {
        assert_eq!(setup(fields).problem.discretisation.waves, kernel, "{fields}");
    }
}

#[test]
fn parts_have_their_own_densities_and_indices() {
    let pair = setup(
        "medium_index: 2, relative_density: 3, geometry: Union([Square,
             Placed(shape: Square, shift: (1, 0), index: 3, relative_density: 0.5),
             Placed(shape: Square, shift: (2, 0), relative_speed: 2)])",
    );
    assert_eq!((&*pair.contrast, &*pair.density), ("1; 1.25; -0.75", "3; 0.5; 3"));
    assert_eq!(pair.problem.densities[1].constant(), Some(0.5.into()));
}

#[test]
fn angles_and_polarisations_are_swept_and_selected() {
    let study = study(
        "geometry: Cube, waves: Electromagnetic, measure: CrossSections,
         incident: PlaneWave(polar: Linear(from: 0, to: 90, count: 3), polarisation: [Unpolarised, (0, 1, 0)]),
         expect: Bounded(of: asymmetry, below: 1, where: (polar: 45, polarisation: (0, 1, 0)))",
    );
    assert_eq!(study.swept, [Field::Polar, Field::Polarisation]);
    let selected = study.cases.iter().map(|case| study.expectations[0].filter.selects(case));
    assert_eq!(selected.collect::<Vec<_>>(), [false, false, false, true, false, false]);
    let averaging = [2, 3].map(|case| study.cases[case].setup.averaging);
    assert_eq!(averaging, [Averaging::Unpolarised, Averaging::None]);
}

#[test]
fn a_wavenumber_replaces_an_inherited_frequency_with_its_speed() {
    let experiment = parse(
        "(defaults: (geometry: Square, frequency: [1, 2], wave_speed: 4, m: 1, degree: 1, level: 1),
          studies: [(), (k: 3, relative_accuracy: 1e-3)])",
    );
    let [swept, own] = &experiment.studies[..] else { panic!() };
    assert_eq!(swept.swept, [Field::Frequency]);
    assert_eq!(swept.cases[1].setup.problem.discretisation.wavenumber, TAU / 2.0);
    assert_eq!(own.cases[0].setup.frequency(), None);
    assert_eq!(own.cases[0].setup.accuracy, Some(Accuracy::Relative(1e-3)));
}

#[test]
fn the_mesh_width_may_follow_a_swept_wavenumber() {
    let study = study(r#"wavelength: [1, 2], h: "2*pi/k/8""#);
    let widths: Vec<_> = study.cases.iter().map(|case| case.setup.mesh_width).collect();
    assert!((widths[0] - 0.125).abs() < 1e-15 && (widths[1] - 0.25).abs() < 1e-15);
    assert_eq!(study.swept, [Field::Wavelength]);
}

#[test]
fn crystals_have_their_volumes_and_are_named_for_what_is_swept() {
    let study = study(
        r#"level: 0, geometry: [Hexagon, Box(size: [(1, 2, 3), (2, 0.5)]),
           Prism(base: Hexagon, height: [1, 2]), Prism(base: Placed(shape: Square, m: 7), height: 3, name: "rod")],
           expect: Bounded(of: L2Norm, below: 9, where: (geometry: Prism(base: Hexagon, height: 2)))"#,
    );
    let hexagon = 1.5 * 3f64.sqrt();
    let expected = [
        ("Hexagon", hexagon, "1"),
        ("Box(size: (1, 2, 3))", 6.0, "1"),
        ("Box(size: (2, 0.5))", 1.0, "1"),
        ("Prism(height: 1)", hexagon, "1"),
        ("Prism(height: 2)", 2.0 * hexagon, "1"),
        ("rod", 3.0, "7"),
    ];
    assert_eq!(study.cases.len(), expected.len());
    for (case, (name, volume, contrast)) in study.cases.iter().zip(expected) {
        assert_eq!((case.setup.shape.name.as_str(), &*case.setup.contrast), (name, contrast));
        assert!((case.setup.shape.scatterer.volume() - volume).abs() < 1e-8, "{name}");
    }
    assert!(study.expectations[0].filter.selects(&study.cases[4]));
}

#[test]
fn bad_waves_and_materials_are_refused_at_their_place() {
    let in_space = "geometry: Cube, waves: Electromagnetic, incident: PlaneWave";
    let in_plane = "waves: Electromagnetic, incident: PlaneWave";
    assert_refused(&format!(
        r#"{in_space}(polarisation: §(0, 0, 1)) => across the direction
        {in_space}(polar: [0, 10], polarisation: §(1, 0, 0)) => 17.4% of its length
        {in_space}(polarisation: §(0, 0, 0)) => polarisation is zero
        {in_space}(polarisation: §(1, 0)) => needs 3 components
        {in_space}(polarisation: (§"x", 0, 0)) => expected a number
        {in_space}(polarisation: §InPlane) => a vector across
        {in_space}(azimuth: §30) => needs `polar`
        {in_space}(direction: (1, 0, 0), §polar: 3) => only one of
        {in_plane}(polarisation: §TE) => `AlongAxis` or `InPlane`
        {in_plane}(polarisation: [InPlane, §"tm"]) => opposite things
        {in_plane}(polarisation: §(0, 0, 1)) => not a vector
        {in_plane}(polar: §30) => takes `degrees`
        incident: PlaneWave(polarisation: §InPlane) => `waves: Electromagnetic`
        incident: RandomOrientation(§polarisation: InPlane) => has no fields
        polarisation: §InPlane => goes inside `incident: PlaneWave(…)`
        cases: [(alpha: §2)] => goes inside `quadrature: Barycentre(…)`
        {in_space}(polarization: §X) => give a vector
        waves: §Electric => `Electromagnetic`
        waves: Electromagnetic, incident: §PointSource(at: (3, 0)) => needs a `PlaneWave`
        waves: Electromagnetic, relative_density: §2 => is for sound
        waves: Electromagnetic, geometry: §Placed(shape: Koch, relative_density: 2) => is for sound
        waves: Electromagnetic, quadrature: §Barycentre => scalar waves only
        relative_density: 2, quadrature: §Barycentre => scalar waves only
        relative_density: [2, §0] => must be positive
        relative_density: §(2, 0.1) => must be real
        relative_density: §"1 + z" => only x and y
        geometry: Placed(shape: Koch, relative_density: §-1) => must be positive
        geometry: Placed(shape: Koch, m: 1, §relative_speed: 2) => only one of
        relative_speed: §-1.1 => must be positive
        relative_speed: §(1.1, 0.1) => amplify
        medium_index: §"1.3+0.1i" => must be real
        frequency: §38e3 => needs a `wave_speed`
        k: 3, wave_speed: §1500 => goes with `frequency`
        frequency: 1, wave_speed: §0 => must be positive
        relative_accuracy: §1 => for 1% write 0.01
        relative_accuracy: 1e-3, degree: §1 => `relative_accuracy` chooses the degree
        h: §"1 - k" => must be positive
        h: §"1/q" => the variables here are k
        geometry: Box(size: §(1, 0, 1)) => positive
        geometry: Prism(base: Hexagon, height: §-1) => must be positive
        geometry: §Hexagon(side: 2) => `Placed(shape: Hexagon
        geometry: Placed(shape: Prism(base: Hexagon, height: [1, §-2])) => must be positive"#
    ));
}
