use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::sync::Arc;

use num_complex::Complex64;

use super::*;
use crate::numerics::formula::Formula;
use crate::numerics::geometry::{AffineMap, Geometry, Method, TILE_NAMES};
use crate::numerics::tests::{formula, shape, tile};
use crate::numerics::{Accuracy, Error, PlaneWave, Quadrature, Waves, Widths};

fn on(geometry: Geometry) -> Statement {
    Statement {
        shape: Some(Arc::new(NamedScatterer::new("tile", geometry.into()).unwrap())),
        wavenumber: Some(Wavenumber::SizeParameter(2.0)),
        material: Some(Material::contrast(Complex64::ONE)),
        fineness: Some(Fineness::Level(3)),
        ..Statement::default()
    }
}

fn on_tile(name: &str) -> Statement {
    on(shape(name))
}

#[test]
fn each_refusal_names_the_setting_at_fault() {
    type Spoil = fn(&mut Statement);
    let spoilers: [(Setting, Spoil); 15] = [
        (Setting::Geometry, |s| s.shape = None),
        (Setting::Method, |s| s.method = Some(Method::Prefractal)),
        (Setting::Wavenumber, |s| s.wavenumber = Some(Wavenumber::Given(1e9))),
        (Setting::Wavenumber, |s| s.wavenumber = Some(Wavenumber::Frequency(1.0))),
        (Setting::WaveSpeed, |s| s.wave_speed = Some(340.0)),
        (Setting::MediumIndex, |s| s.medium_index = f64::NAN),
        (Setting::Material, |s| s.material = Some(Material::index(formula("z")))),
        (Setting::Material, |s| s.material = Some(Material::relative_speed(&formula("0")))),
        (Setting::Density, |s| s.density = Complex64::ZERO.into()),
        (Setting::Illumination, |s| {
            s.illumination = Illumination::PointSource { at: vec![0.1; 2] }
        }),
        (Setting::Quadrature, |s| {
            s.quadrature = QuadratureRule::barycentre(1.0, Default::default());
            s.fineness = Some(Fineness::Accuracy(Accuracy::Relative(0.01)));
        }),
        (Setting::Tolerance, |s| s.tolerance = 1.0),
        (Setting::Degree, |s| s.degree = 13),
        (Setting::Fineness, |s| s.fineness = Some(Fineness::Level(201))),
        (Setting::MaxIterations, |s| s.max_iterations = 0),
    ];
    let sound = on_tile("Square");
    sound.check().unwrap();
    for (setting, spoil) in spoilers {
        let mut statement = sound.clone();
        spoil(&mut statement);
        let error = statement.check().unwrap_err();
        assert_eq!(error.setting, setting, "{error}");
    }
}

#[test]
fn the_refusal_of_a_mesh_keeps_its_kind() {
    let statement = Statement { method: Some(Method::Prefractal), ..on_tile("Square") };
    let cause = statement.check().unwrap_err().cause;
    assert!(matches!(cause, Cause::Unsolvable(Error::Geometry(_))), "{cause:?}");
}

/// The widths of second order over the mesh width.
fn relative_widths(geometry: Geometry) -> [f64; 4] {
    let source = Formula::parse("h^1.2", &WidthFormula::VARIABLES).unwrap();
    let rule =
        QuadratureRule::barycentre(2.0, [None, None, None, Some(WidthFormula(source)), None]);
    let checked = Statement { quadrature: rule, ..on(geometry) }.check().unwrap();
    let Quadrature::Barycentre(widths) = checked.problem.discretisation.quadrature else {
        panic!()
    };
    [widths.regular, widths.singular, widths.smooth, widths.source].map(|w| w / checked.mesh_width)
}

#[test]
fn a_scaled_tile_gets_the_scaled_quadrature() {
    for name in ["Pinwheel", "Cube"] {
        let tile = tile(name);
        let own = relative_widths(tile.clone().into());
        assert!(own[0] < 0.7 && own[3] < 0.95, "{own:?}");
        let mut in_millimetres = tile.clone();
        in_millimetres.maps.iter_mut().for_each(|map| map.shift = map.shift.map(|x| 1e3 * x));
        let placed = [37.0, 1e-7].map(|scale| {
            let map = StatedMap { degrees: 11.0, ..StatedMap::scaling(scale) };
            let map: AffineMap = map.within(tile.dimension).unwrap();
            Geometry::from(tile.clone()).placed(&map)
        });
        for geometry in placed.into_iter().chain([in_millimetres.into()]) {
            let scaled = relative_widths(geometry);
            let agree = own.iter().zip(scaled).all(|(a, b)| (a / b - 1.0).abs() < 1e-9);
            assert!(agree, "{name}: {own:?} {scaled:?}");
        }
    }
}

#[test]
fn every_built_in_tile_is_in_its_own_unit() {
    for name in TILE_NAMES {
        let rule = QuadratureRule::barycentre(2.0, Default::default());
        let checked = Statement { quadrature: rule, ..on_tile(name) }.check().unwrap();
        let scatterer = &checked.shape.scatterer;
        let h = checked.mesh_width;
        let paper = Widths::paper(scatterer.dimension(), 2.0, h, scatterer.diameter());
        assert_eq!(checked.problem.discretisation.quadrature, Quadrature::Barycentre(paper));
    }
}

#[test]
fn a_medium_shortens_the_wavelength_and_lowers_the_contrast() {
    let statement = Statement {
        wavenumber: Some(Wavenumber::Wavelength(0.5)),
        medium_index: 1.25,
        material: Some(Material::index(formula("1.5 + x"))),
        ..on_tile("Square")
    };
    let problem = statement.check().unwrap().problem;
    assert!((problem.discretisation.wavenumber - 5.0 * PI).abs() < 1e-14);
    assert!((problem.contrasts[0].at(&[1.0, 0.0, 0.0].into()) - 3.0).norm() < 1e-14);
}

#[test]
fn a_polarisation_is_made_a_transverse_unit_vector() {
    let field = [(0.707, 0.0), (0.0, 1.0), (-0.7072, 0.0)].map(|(re, im)| Complex64::new(re, im));
    let illumination = Illumination::PlaneWave {
        beam: None,
        direction: IncidentDirection::Spherical { polar: 45.0, azimuth: 0.0 },
        polarisation: StatedPolarisation::Vector(field.map(|e| 1e200 * e).into()),
    };
    let light = Statement { waves: WaveKind::Electromagnetic, illumination, ..on_tile("Cube") };
    let checked = light.check().unwrap();
    let [x, y, z] = checked.problem.incident.plane_wave().unwrap().polarisation.unwrap();
    assert!((x + z).norm() < 1e-13);
    assert!((x.norm_sqr() + y.norm_sqr() + z.norm_sqr() - 1.0).abs() < 1e-13);
    assert!((x - 0.5).norm() < 1e-4 && (y - Complex64::new(0.0, FRAC_1_SQRT_2)).norm() < 1e-4);
    assert_eq!(checked.averaging, Averaging::None);
}

#[test]
fn unpolarised_light_is_two_crossed_waves() {
    let light = |name| Statement { waves: WaveKind::Electromagnetic, ..on_tile(name) };
    let plane = light("Square").check().unwrap().problems();
    let kernels: Vec<_> = plane.iter().map(|problem| problem.discretisation.waves).collect();
    assert_eq!(kernels, [Waves::Scalar, Waves::Light]);

    let turned = Statement { illumination: Illumination::Orientations(3), ..light("Cube") };
    let problems = turned.check().unwrap().problems();
    assert_eq!(problems.len(), 6);
    for pair in problems.chunks(2) {
        let [first, second] = [0, 1].map(|wave| *pair[wave].incident.plane_wave().unwrap());
        assert_eq!(first.direction, second.direction);
        let field = |wave: PlaneWave| wave.polarisation.unwrap().map(|e| e.re);
        let frame = nalgebra::Matrix3::from([field(first), field(second), first.direction]);
        assert!((frame.transpose() * frame - nalgebra::Matrix3::identity()).norm() < 1e-13);
    }
}
