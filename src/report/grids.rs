//! Measures on a grid, as arrays for NumPy: one `.npz` for each measure and case.

use super::error::ReportError;
use super::folder::Folder;
use super::names;
use super::results::{Results, Run};
use crate::cache::Array;
use crate::experiment::Measure;
use crate::measure::ProbeGrid;
use crate::numerics::formula::COORDINATES;
use crate::pipeline::write_npz;

/// The values of one measure for one case.
struct GridFile<'a> {
    name: String,
    grid: &'a ProbeGrid,
    run: Run<'a>,
    measure: usize,
}

pub fn stage(results: Results, folder: &mut Folder) -> Result<(), ReportError> {
    let files = files(results);
    let stems = names::stems(&mut files.iter().map(|file| file.name.as_str()));
    for (stem, GridFile { grid, run, measure, .. }) in stems.iter().zip(&files) {
        let axes: Vec<_> = (0..run.dimension()).map(|axis| grid.axis(axis)).collect();
        // x varies fastest, so it is the last index.
        let shape: Vec<_> = axes.iter().rev().map(Vec::len).collect();
        let coordinates = COORDINATES.iter().zip(&axes).map(|(name, axis)| Array::new(name, axis));
        let measured = run.outcome.measured.iter().filter(|m| m.measure == *measure);
        let values = measured.map(|m| Array::new(m.quantity, &m.values).in_rows(&shape[1..]));
        let arrays: Vec<_> = coordinates.chain(values).collect();
        folder.stage(&format!("grid-{stem}.npz"), &|file| write_npz(&arrays, file))?;
    }
    Ok(())
}

fn files(results: Results<'_>) -> Vec<GridFile<'_>> {
    let mut files = Vec::new();
    for (index, study) in results.experiment.studies.iter().enumerate() {
        for (measure, Measure { name, kind_name, .. }) in study.measures.iter().enumerate() {
            let name = format!("{}-{}", study.name, name.as_deref().unwrap_or(kind_name));
            for case in 0..study.cases.len() {
                let run = results.run(index, case);
                let probes = study.measures[measure].in_case(run.case).kind.probes();
                let Some(grid) = probes.and_then(|probes| probes.grid()) else { break };
                if run.outcome.measured.iter().any(|measured| measured.measure == measure) {
                    let is_alone = study.cases.len() == 1;
                    let name = if is_alone { name.clone() } else { format!("{name}-{}", case + 1) };
                    files.push(GridFile { name, grid, run, measure });
                }
            }
        }
    }
    files
}
