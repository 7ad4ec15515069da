//! The Rust programs in the manual, the examples and the API documentation of 426e009, as they
//! stood there. Never edit them to suit a later release.

#[test]
fn the_tutorial() -> Result<(), fracscat::Error> {
    use fracscat::{Error, Problem, Scatterer};

    fn main() -> Result<(), Error> {
        let snowflake = Scatterer::new("Koch")?;
        let solution = Problem::new(&snowflake, 10.0).contrast(1.0).accuracy(1e-4).solve()?;

        let extinction = solution.cross_sections()?.extinction;
        let backwards = solution.far_field(&[[0.0, -1.0]])?[0];
        println!("extinction {extinction:.3}, far field backwards {backwards:.3}");
        assert!((extinction - 3.228).abs() < 1e-3);
        Ok(())
    }

    main()
}

#[test]
fn the_example() -> Result<(), fracscat::Error> {
    use fracscat::{Complex64, Error, Problem, Scatterer};

    fn main() -> Result<(), Error> {
        let snowflake = Scatterer::new("Koch")?;
        let problem = Problem::new(&snowflake, 15.0).contrast(Complex64::new(1.0, 0.1));
        let solution = problem.plane_wave(&[0.0, 1.0]).accuracy(1e-6).solve()?;
        println!("{} unknowns", solution.unknowns());

        let far = solution.far_field(&[[0.0, 1.0], [0.0, -1.0]])?;
        println!("far field: {:.6} forward, {:.6} backward", far[0], far[1]);
        let centre = solution.total_field(&[[0.0, 0.0]])?[0];
        println!("total field at the centre: {centre:.4}");

        let power = solution.cross_sections()?;
        println!(
            "extinction {:.6} = {:.6} + {:.6}",
            power.extinction, power.scattering, power.absorption
        );
        Ok(())
    }

    main()
}

#[test]
fn the_page_of_the_crate() -> Result<(), fracscat::Error> {
    use fracscat::{Complex64, Problem, Scatterer};

    let snowflake = Scatterer::new("Koch")?;
    let solution = Problem::new(&snowflake, 5.0).contrast(1.0).accuracy(1e-5).solve()?;
    let forward = solution.far_field(&[[0.0, 1.0]])?[0];
    assert!((forward - Complex64::new(-0.052750, 1.336738)).norm() < 1e-5);
    Ok::<(), fracscat::Error>(())
}

#[test]
fn the_page_of_map() -> Result<(), fracscat::Error> {
    use fracscat::{Map, Scatterer};
    let half = Map::new(0.5f64.sqrt()).turn(45.0);
    let twindragon = Scatterer::from_maps(&[half.clone(), half.shift(&[1.0, 0.0])])?;
    assert!((twindragon.volume() - 2.0).abs() < 1e-9);
    Ok::<(), fracscat::Error>(())
}

#[test]
fn the_page_of_contrast_function() -> Result<(), fracscat::Error> {
    use fracscat::{Problem, Scatterer};
    let lens = Problem::new(&Scatterer::new("Square")?, 5.0)
        .contrast_function(|x| (-20.0 * (x[0] * x[0] + x[1] * x[1])).exp())
        .level(2);
    assert_eq!(lens.solve()?.unknowns(), 16);
    Ok::<(), fracscat::Error>(())
}

#[test]
fn the_page_of_set() -> Result<(), fracscat::Error> {
    use fracscat::{Problem, Scatterer};
    let lens = Problem::new(&Scatterer::new("Square")?, 5.0)
        .set("m", "exp(-20 * (x^2 + y^2))")
        .set("tolerance", "1e-12")
        .level(2);
    assert_eq!(lens.solve()?.unknowns(), 16);
    Ok::<(), fracscat::Error>(())
}

/// It was only compiled.
#[expect(dead_code)]
fn the_page_of_results() -> Result<(), fracscat::Error> {
    let report = fracscat::run("sweep.ron", "cache", "reports")?;
    for row in report.results.rows().filter(|row| row.quantity() == "extinction_efficiency") {
        println!("{:?} {:?}", row.number("k"), row.value());
    }
    Ok::<(), fracscat::Error>(())
}

#[test]
fn the_page_of_scatterer_new() -> Result<(), fracscat::Error> {
    use fracscat::Scatterer;
    let pair = Scatterer::new("Union([Square, Placed(shape: Square, scale: 2, shift: (3, 0))])")?;
    assert!((pair.volume() - 5.0).abs() < 1e-9);
    Ok::<(), fracscat::Error>(())
}

#[test]
fn the_page_of_placed() -> Result<(), fracscat::Error> {
    use fracscat::{Map, Scatterer};
    let flake = Scatterer::new("Koch")?;
    let small = flake.placed(&Map::new(0.5).turn(10.0).shift(&[2.0, 0.0]))?.with_contrast(3.0);
    let pair = Scatterer::union([&flake, &small])?;
    assert!((pair.volume() / flake.volume() - 1.25).abs() < 1e-9);
    Ok::<(), fracscat::Error>(())
}

#[test]
fn the_page_of_system() -> Result<(), fracscat::Error> {
    use fracscat::{Problem, Scatterer, System};

    let problem = Problem::new(&Scatterer::new("Koch")?, 5.0).contrast(1.0).level(3).degree(2);
    let system = System::new(&problem)?;
    for m in [0.5, 1.0, 2.0] {
        let solution = system.solve(&problem.clone().contrast(m).plane_wave(&[1.0, 1.0]))?;
        assert!(solution.cross_sections()?.extinction > 0.0);
    }
    Ok::<(), fracscat::Error>(())
}

#[test]
fn the_page_of_t_matrix() -> Result<(), fracscat::Error> {
    use fracscat::{Problem, Scatterer};
    let problem = Problem::new(&Scatterer::new("Koch")?, 5.0).contrast(1.0).accuracy(1e-4);
    let t = problem.t_matrix(None)?;
    // The mean extinction over all directions is −4/k times the real part of the trace.
    let trace: f64 = t.entries().iter().step_by(t.modes().len() + 1).map(|t| t.re).sum();
    assert!((-4.0 / 5.0 * trace - 2.24102).abs() < 1e-4);
    Ok::<(), fracscat::Error>(())
}
