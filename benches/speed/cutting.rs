//! Cutting a surface into the cells of a grid, against the solve on that grid.

use std::f64::consts::{PI, TAU};

use fracscat::{Problem, Scatterer, benchmark};

use super::{Outcome, least, seconds};

/// A lumpy ball of about 4 `rings`² triangles.
fn pebble(rings: usize) -> Outcome<Scatterer> {
    let around = 2 * rings;
    let vertex = |number: usize| {
        let tilt = PI * (number / around + 1) as f64 / (rings + 1) as f64;
        let turn = TAU * (number % around) as f64 / around as f64;
        let radius = 0.5 + 0.03 * (5.0 * turn + 7.0 * tilt).sin() * tilt.sin();
        [tilt.sin() * turn.cos(), tilt.sin() * turn.sin(), tilt.cos()].map(|x| radius * x)
    };
    let poles = [[0.0, 0.0, 0.5], [0.0, 0.0, -0.5]];
    let vertices: Vec<_> = (0..rings * around).map(vertex).chain(poles).collect();
    let mut faces = Vec::new();
    for (this, next) in (0..around).map(|this| (this, (this + 1) % around)) {
        let at = |ring: usize| [this, next].map(|step| ring * around + step);
        faces.push([rings * around, this, next]);
        for ([a, b], [c, d]) in (1..rings).map(|ring| (at(ring - 1), at(ring))) {
            faces.extend([[a, c, d], [a, d, b]]);
        }
        faces.push([rings * around + 1, at(rings - 1)[1], at(rings - 1)[0]]);
    }
    Ok(Scatterer::surface(&vertices, &faces)?)
}

pub fn run() -> Outcome {
    let problem = |rings| -> Outcome<_> {
        Ok(Problem::new(&pebble(rings)?, 10.0).contrast(0.72).level(5).degree(2))
    };
    let [small, solve, large] = least(3, || {
        let [small, large] = [problem(158)?, problem(500)?];
        let mut outcomes = Vec::new();
        let times = [
            seconds(|| outcomes.push(benchmark::cut(&small))),
            seconds(|| outcomes.push(small.solve().map(drop))),
            seconds(|| outcomes.push(benchmark::cut(&large))),
        ];
        outcomes.into_iter().try_for_each(|outcome| outcome)?;
        Ok(times)
    })?;
    println!("  100,000 triangles: {small:.2} s, {:.2} of the solve on 32³ cells", small / solve);
    println!("  1,000,000 triangles: {large:.2} s, {:.1} times as long", large / small);
    Ok(())
}
