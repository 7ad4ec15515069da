//! The library in 20 lines: a plane wave meets an absorbing Koch Snowflake.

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
