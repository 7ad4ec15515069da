//! The spectrum of V between every two components.
//!
//! Reciprocity, V_ab(d) = V_ba(−d), halves both the entries to compute and those to keep.

use num_complex::Complex64;
use rayon::prelude::*;

use super::Grid;
use super::plane::Plans;
use super::sites::Sites;
use super::spectrum::interleave;
use crate::geometry::{Tree, Vector};
use crate::quadrature::{Assembler, Pairs};
use crate::solver::buffer::Buffer;
use crate::solver::vectors::zeros;

/// An interleaved table for each frequency of axis 0, from 0 to half its period. It includes the
/// factor that makes the transforms undo each other.
pub fn spectrum(
    assembler: &mut Assembler,
    tree: &Tree,
    grid: &Grid,
    sites: &Sites,
    plans: &Plans,
) -> Buffer<Complex64> {
    let [_, rows, depth] = grid.lattice.size.map(|n| n as i64);
    let half =
        (0..depth).flat_map(|z| (if z == 0 { 0 } else { 1 - rows }..rows).map(move |y| [y, z]));
    let lines: Vec<[i64; 2]> = half.filter(|&[y, z]| !grid.differences(y, z).is_empty()).collect();
    let line_entries = grid.components().pow(2) * grid.periods[0];
    let lines_at_once = grid.lines_at_once().min(lines.len());
    let (mut table, mut staged) =
        (Buffer::zeros(grid.table_entries() as usize), zeros(lines_at_once * line_entries));
    let meet = sites.meetings(grid);
    for batch in lines.chunks(lines_at_once) {
        let groups = pairs(tree, grid, batch, &meet);
        let blocks = assembler.blocks(&groups);
        staged.par_chunks_mut(line_entries).take(batch.len()).enumerate().for_each(
            |(index, line)| {
                stage_line(grid, &blocks, &batch[..=index], line);
                plans.axes[0][0].process(line);
            },
        );
        add_lines(grid, batch, &staged, &mut table);
    }
    let transform = |scratch: &mut _, planes: &mut [Complex64]| {
        for plane in planes.chunks_exact_mut(grid.plane()) {
            plans.to_spectrum(0, plane, grid.periods[2], scratch);
        }
        interleave(grid.plane(), planes);
    };
    let frequencies = table.par_chunks_mut(grid.components().pow(2) * grid.plane());
    frequencies.for_each_init(|| plans.scratch(), transform);
    table
}

/// For each two classes, the pairs on these lines of differences.
fn pairs(
    tree: &Tree,
    grid: &Grid,
    lines: &[[i64; 2]],
    meet: &impl Fn([usize; 2], [i64; 3]) -> bool,
) -> Vec<Pairs> {
    let (lattice, count) = (&grid.lattice, grid.lattice.classes.len());
    let group = |index: usize| {
        let classes = [index / count, index % count];
        let [first, second] = classes.map(|class| &lattice.classes[class]);
        let shapes = [first, second].map(|class| tree.shapes[class.shape]);
        let reach = shapes[0].radius + shapes[1].radius;
        let offset = |d: [i64; 3]| {
            let offset =
                lattice.basis * (second.origin - first.origin - Vector::from(d.map(|x| x as f64)));
            // Shapes that the mesh never puts like this may overlap, which would be slow to
            // integrate. Their entry is never used, so any other will do if it is reciprocal.
            if offset.norm_squared() < reach * reach && !meet(classes, d) {
                let is_mirror = (classes[0], d) > (classes[1], d.map(|x| -x));
                Vector::x() * reach * if is_mirror { -10.0 } else { 10.0 }
            } else {
                offset
            }
        };
        let mut offsets = Vec::new();
        lines
            .iter()
            .for_each(|&[y, z]| offsets.extend(grid.differences(y, z).map(|x| offset([x, y, z]))));
        Pairs { shapes, offsets }
    };
    (0..count * count).map(group).collect()
}

/// Lays the last of `lines` out as one period for each two components.
fn stage_line(
    grid: &Grid,
    blocks: &[Vec<Complex64>],
    lines: &[[i64; 2]],
    staged: &mut [Complex64],
) {
    let Some((&[y, z], earlier)) = lines.split_last() else { return };
    let skipped: usize = earlier.iter().map(|&[y, z]| grid.differences(y, z).count()).sum();
    let (functions, classes, period) =
        (grid.functions, grid.lattice.classes.len(), grid.periods[0]);
    let scale = 1.0 / grid.periods.iter().map(|&n| n as f64).product::<f64>();
    let differences = grid.differences(y, z);
    let start = differences.start().rem_euclid(period as i64) as usize;
    let count = differences.count();
    for (index, row) in staged.chunks_exact_mut(period).enumerate() {
        let [a, b] = [index / grid.components(), index % grid.components()];
        let group = &blocks[a / functions * classes + b / functions];
        let entries =
            group[(skipped * functions + a % functions) * functions + b % functions..].iter();
        row[..count]
            .iter_mut()
            .zip(entries.step_by(functions * functions))
            .for_each(|(to, from)| *to = scale * from);
        row[count..].fill(Complex64::ZERO);
        row.rotate_right(start);
    }
}

/// Adds transformed lines, and their mirror images, to the table.
fn add_lines(grid: &Grid, lines: &[[i64; 2]], staged: &[Complex64], table: &mut [Complex64]) {
    let (components, [period, rows, depth]) = (grid.components(), grid.periods);
    let position = |y: i64, z: i64| {
        z.rem_euclid(depth as i64) as usize * rows + y.rem_euclid(rows as i64) as usize
    };
    let positions: Vec<[usize; 2]> =
        lines.iter().map(|&[y, z]| [position(y, z), position(-y, -z)]).collect();
    let (pairs, plane) = (components * components, grid.plane());
    // Neighbouring frequencies share cache lines of `staged`.
    table.par_chunks_mut(4 * pairs * plane).enumerate().for_each(|(chunk, table)| {
        for pair in 0..pairs {
            let transposed = pair % components * components + pair / components;
            for (frequency, planes) in (4 * chunk..).zip(table.chunks_exact_mut(pairs * plane)) {
                let (plane, negative) =
                    (&mut planes[pair * plane..][..plane], (period - frequency) % period);
                for (line, &[here, mirrored]) in staged.chunks_exact(pairs * period).zip(&positions)
                {
                    // Lines a period apart share a position, so these add up.
                    plane[here] += line[pair * period + frequency];
                    if here != 0 {
                        plane[mirrored] += line[transposed * period + negative];
                    }
                }
            }
        }
    });
}
