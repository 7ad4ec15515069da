//! One FFT product against its floor, which is the 1-D transforms that it needs at the fastest
//! padding, and against SciPy.

use std::collections::HashMap;
use std::hint::black_box;

use fracscat::benchmark::FftProduct;
use fracscat::{Complex64, Scatterer};
use rustfft::FftPlanner;

use crate::{Outcome, least, pool, python_seconds, seconds};

pub fn run() -> Outcome {
    let pools = [pool(1)?, pool(2)?];
    let mut planner = FftPlanner::new();
    for (name, level) in [("Fudgeflake", 12), ("Koch", 11)] {
        let mut product = FftProduct::new(&Scatterer::new(name)?, level)?;
        let [columns, rows, _] = product.sites;
        let classes = product.classes;
        let [one, two, floor] = least(150, || {
            let [one, two] =
                pools.each_ref().map(|pool| pool.install(|| seconds(|| product.apply())));
            let mut times = HashMap::new();
            let mut time =
                |n| *times.entry(n).or_insert_with(|| transform_seconds(&mut planner, n));
            let floors = product.paddings.iter().map(|&[along, across, _]| {
                2.0 * classes as f64 * (rows as f64 * time(along) + along as f64 * time(across))
            });
            Ok([one, two, floors.fold(f64::INFINITY, f64::min)])
        })?;
        println!(
            "  {name} level {level}, {classes} × {columns} × {rows} sites: {:.1} ms",
            1e3 * one
        );
        println!("    {:.2} times the floor", one / floor);
        println!("    {:.2} times faster on two threads", one / two);
        match python_seconds(include_str!("convolution.py"), &[classes, columns, rows]) {
            Ok(scipy) => println!("    {:.2} times SciPy", one / scipy),
            Err(error) => println!("    not compared with SciPy: {error}"),
        }
    }
    Ok(())
}

/// Of one transform that stays in cache.
fn transform_seconds(planner: &mut FftPlanner<f64>, length: usize) -> f64 {
    let fft = planner.plan_fft_forward(length);
    let mut line = vec![Complex64::ZERO; length];
    let mut scratch = vec![Complex64::ZERO; fft.get_inplace_scratch_len()];
    seconds(|| (0..50).for_each(|_| fft.process_with_scratch(black_box(&mut line), &mut scratch)))
        / 50.0
}
