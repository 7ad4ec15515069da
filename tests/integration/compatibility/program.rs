//! A program that uses all that the first release (040ff79) made public. It compiled and passed
//! against that release, whose numbers these are. Edit it only where the changelog has an upgrade step.

use std::fmt::{Debug, Display};
use std::fs;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;

use fracscat::{Complex64, CrossSections, Error, Problem, Report, Scatterer, Solution, run};

#[track_caller]
fn assert_near(found: impl Into<Complex64>, expected: impl Into<Complex64>) {
    let [found, expected] = [found.into(), expected.into()];
    assert!((found - expected).norm() < 1e-10, "{found}, not {expected}");
}

#[test]
fn the_types_keep_their_traits() {
    fn is_value<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    fn is_plain<T: Copy + PartialEq>() {}
    fn is_error<T: std::error::Error + Display>() {}
    is_value::<Scatterer>();
    is_value::<Problem>();
    is_value::<Solution>();
    is_value::<CrossSections>();
    is_value::<Report>();
    is_value::<Error>();
    is_plain::<CrossSections>();
    is_error::<Error>();
    let same_type: num_complex::Complex<f64> = Complex64::I;
    assert_eq!(same_type.im, 1.0);
}

#[test]
fn a_plane_wave_is_scattered() -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
    let snowflake: Scatterer = Scatterer::new("Koch")?;
    let dimension: usize = snowflake.dimension();
    assert_eq!(dimension, 2);
    assert_near(snowflake.volume(), 0.4 * 3f64.sqrt());
    assert_near(snowflake.diameter(), 2.0 / 3f64.sqrt());
    assert!(format!("{snowflake:?}").contains("Koch"));

    let problem = Problem::new(&snowflake, 3.0).contrast(Complex64::new(0.5, 0.1));
    let solution: Solution =
        problem.plane_wave(&[1.0, 2.0]).level(2_u32).degree(1_usize).solve()?;
    let unknowns: usize = solution.unknowns();
    assert_eq!(unknowns, 39);
    assert!(solution.estimated_error().is_some_and(|error: f64| error > 0.0));
    assert_near(solution.l2_norm(), 0.791887881913);
    let far: Vec<Complex64> = solution.far_field(&[[0.0, 2.0]])?;
    assert_near(far[0], Complex64::new(0.094156068960, 0.303820102325));
    assert_near(
        solution.scattered_field(&[vec![2.0, 0.5]])?[0],
        Complex64::new(0.068167869222, 0.175164433339),
    );
    assert_near(
        solution.clone().total_field(&[&[0.1, 0.0][..]])?[0],
        Complex64::new(0.795952158646, 0.499388209478),
    );

    let CrossSections { scattering, absorption, extinction, asymmetry, geometric, .. } =
        solution.cross_sections()?;
    assert_near(scattering, 0.263416923544);
    assert_near(absorption, 0.188125925256);
    assert_near(extinction, 0.451542848806);
    assert_near(asymmetry, 0.650593498687);
    assert_near(geometric, 0.939215754060);
    Ok(())
}

#[test]
fn settings_replace_each_other_and_take_text() -> Result<(), Error> {
    let pair = Scatterer::new("Union([Cube, Placed(shape: Cube, scale: 0.5, shift: (2, 0, 0))])")?;
    let problem = Problem::new(&pair, 1.0).contrast(2.0).level(5).mesh_width(0.9);
    let problem = problem.set("index", "1.2").set("quadrature", "Exact");
    let solution = problem.clone().point_source(&[0.0, 0.0, 3.0]).solve()?;
    assert_near(
        solution.far_field(&[[1.0, 0.0, 0.0]])?[0],
        Complex64::new(-0.000902749551, 0.000192207008),
    );
    assert!(solution.cross_sections().is_err());
    let varying = problem.set("m", "1 + x*y").set("incident", "Source(density: \"z\")");
    assert_near(varying.solve()?.l2_norm(), 0.009001320957);
    Ok(())
}

#[test]
fn an_accuracy_is_reached() -> Result<(), Error> {
    let problem = Problem::new(&Scatterer::new("Koch")?, 5.0).contrast(1.0).accuracy(1e-4);
    let solution = problem.solve()?;
    assert!(solution.estimated_error().is_some_and(|error: f64| error <= 1e-4));
    let forward = solution.far_field(&[[0.0, 1.0]])?[0];
    assert!((forward - Complex64::new(-0.052750, 1.336738)).norm() < 1e-4);
    Ok(())
}

#[test]
fn errors_name_their_cause() -> Result<(), Error> {
    assert!(Scatterer::new("Kock").unwrap_err().to_string().contains("Koch"));
    let problem = Problem::new(&Scatterer::new("Square")?, 1.0).contrast(1.0);
    assert!(problem.clone().set("levle", "1").solve().unwrap_err().to_string().contains("level"));
    assert!(problem.level(1).solve()?.far_field(&[[0.0, 0.0]]).is_err());
    Ok(())
}

#[test]
fn an_experiment_is_run() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("coarse.ron");
    let study =
        "geometry: Square, k: 9, m: 1, level: 1, expect: [Bounded(of: L2Norm, below: 1e-3)]";
    fs::write(&file, format!("Experiment(studies: [Study({study})], figures: [])"))?;
    let report: Report = run(&file, folder.path().join("cache"), folder.path())?;
    let Report { directory, failures, warnings, .. } = report.clone();
    let (directory, failures, warnings): (PathBuf, Vec<String>, Vec<String>) =
        (directory, failures, warnings);
    assert!(directory.ends_with("coarse") && directory.join("results.csv").is_file());
    assert_eq!(failures.len(), 1, "{report:?}");
    assert!(warnings.iter().any(|warning| warning.contains("finer mesh")), "{report:?}");
    assert!(run("absent.ron", folder.path(), folder.path()).is_err());
    Ok(())
}
