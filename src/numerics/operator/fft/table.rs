//! The spectrum of G between every two channels.
//!
//! Reciprocity, G_ab(d) = G_ba(−d), halves both the entries to compute and those to keep.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::grid::Grid;
use super::lanes::{LANES, Pack, ZERO};
use super::sites::Sites;
use super::steps::Steps;
use super::transform::{PlaneTransform, Transform};
use crate::numerics::array::{Buffer, parallel, zeros};
use crate::numerics::geometry::Tree;
use crate::numerics::integration::Assembler;
use crate::numerics::watch;

/// A matrix, by rows, for each of `bands` and each position of its transformed plane.
pub fn spectrum(
    assembler: &mut Assembler,
    tree: &Tree,
    grid: &Grid,
    sites: &Sites,
    bands: &[[usize; LANES]],
    transform: &PlaneTransform,
) -> Buffer<Pack> {
    let [_, rows, depth] = grid.lattice.size.map(|n| n as i64);
    let half =
        (0..depth).flat_map(|z| (if z == 0 { 0 } else { 1 - rows }..rows).map(move |y| [y, z]));
    let lines: Vec<[i64; 2]> = half.filter(|&[y, z]| !grid.differences(y, z).is_empty()).collect();
    let line_entries = grid.entries() * grid.periods[0];
    let lines_at_once = grid.lines_at_once().min(lines.len());
    let mut table = Buffer::zeros(grid.table_entries() as usize / LANES);
    let mut staged = zeros(lines_at_once * line_entries);
    let between = Steps::new(tree, grid, sites);
    let along = Transform::new(grid.periods[0], 1);
    let positions = along.rows();
    let twists = twists(grid);
    let origins = origins(grid);
    for batch in lines.chunks(lines_at_once) {
        watch::checkpoint();
        let of_line = |&[y, z]: &[i64; 2]| grid.differences(y, z).map(move |x| [x, y, z]);
        let steps: Vec<_> = batch.iter().flat_map(of_line).collect();
        let blocks = assembler.blocks_of_parts(&between.pairs(&steps));
        let staged = &mut staged[..batch.len() * line_entries];
        parallel::for_each_chunk(staged, line_entries, &|index, line| {
            stage_line(grid, &origins, &twists, &blocks, &batch[..=index], line);
            transform_rows(&along, &positions, line);
        });
        add_lines(grid, &origins, bands, batch, staged, &mut table);
    }
    transform_planes(grid, transform, &mut table);
    table
}

/// Where an entry of the table comes from.
#[derive(Clone, Copy, Default)]
struct EntryOrigin {
    /// Its pair of classes.
    group: usize,
    /// Its place in their block.
    place: usize,
    /// The entry that reciprocity makes equal to it, at the opposite difference.
    mirror: usize,
}

fn origins(grid: &Grid) -> Vec<EntryOrigin> {
    let classes = grid.lattice.classes.len();
    let row = grid.kernel.parts.len() * grid.functions;
    let mut origins = vec![EntryOrigin::default(); grid.entries()];
    for group in 0..classes * classes {
        let [first, second] = [group / classes, group % classes];
        for place in 0..grid.functions * row {
            let [a, part, b] = [place / row, place % row / grid.functions, place % grid.functions];
            let mirror = grid.entry_at([second, first], [b, a], grid.kernel.transposed(part));
            origins[grid.entry_at([first, second], [a, b], part)] =
                EntryOrigin { group, place, mirror };
        }
    }
    origins
}

/// For each x from minus a period on, the factor that shifts every frequency by a half. It is
/// scaled so that the transforms undo each other.
fn twists(grid: &Grid) -> Vec<Complex64> {
    let period = grid.periods[0] as i64;
    let scale = 1.0 / grid.periods.iter().map(|&n| n as f64).product::<f64>();
    (-period..period)
        .map(|x| Complex64::from_polar(scale, -PI * x as f64 / period as f64))
        .collect()
}

/// Lays the last of `lines` out as one period for each two channels.
fn stage_line(
    grid: &Grid,
    origins: &[EntryOrigin],
    twists: &[Complex64],
    blocks: &[Vec<Complex64>],
    lines: &[[i64; 2]],
    staged: &mut [Complex64],
) {
    let Some((&[y, z], earlier)) = lines.split_last() else { return };
    let skipped: usize = earlier.iter().map(|&[y, z]| grid.differences(y, z).count()).sum();
    let period = grid.periods[0];
    let block = grid.kernel.parts.len() * grid.functions.pow(2);
    let differences = grid.differences(y, z);
    let twists = &twists[(period as i64 + differences.start()) as usize..];
    let start = differences.start().rem_euclid(period as i64) as usize;
    let count = differences.count();
    // The differences run on from `start`, and wrap around.
    let before_wrapping = count.min(period - start);
    for (origin, row) in origins.iter().zip(staged.chunks_exact_mut(period)) {
        let entries = &blocks[origin.group][skipped * block + origin.place..];
        let value = |x: usize| twists[x] * entries[x * block];
        row.fill(Complex64::ZERO);
        (0..before_wrapping).for_each(|x| row[start + x] = value(x));
        (before_wrapping..count).for_each(|x| row[x - before_wrapping] = value(x));
    }
}

/// Transforms the rows of a staged line, one in each lane. `positions` is where the transform
/// leaves each frequency.
fn transform_rows(transform: &Transform, positions: &[usize], staged: &mut [Complex64]) {
    let period = positions.len();
    let mut packs = vec![ZERO; period];
    for rows in staged.chunks_mut(LANES * period) {
        for (lane, row) in rows.chunks_exact(period).enumerate() {
            for ([re, im], value) in packs.iter_mut().zip(row) {
                (re[lane], im[lane]) = (value.re, value.im);
            }
        }
        transform.forward(&mut packs);
        for (lane, row) in rows.chunks_exact_mut(period).enumerate() {
            for (value, &position) in row.iter_mut().zip(positions) {
                *value = Complex64::new(packs[position][0][lane], packs[position][1][lane]);
            }
        }
    }
}

/// Adds transformed lines, and their mirror images, to the table.
fn add_lines(
    grid: &Grid,
    origins: &[EntryOrigin],
    bands: &[[usize; LANES]],
    lines: &[[i64; 2]],
    staged: &[Complex64],
    table: &mut [Pack],
) {
    let [period, rows, depth] = grid.periods;
    let position = |y: i64, z: i64| {
        z.rem_euclid(depth as i64) as usize * rows + y.rem_euclid(rows as i64) as usize
    };
    let positions: Vec<[usize; 2]> =
        lines.iter().map(|&[y, z]| [position(y, z), position(-y, -z)]).collect();
    // Lines a period apart share a position, so these add up.
    let add = |[re, im]: &mut Pack, row: &[Complex64], frequencies: [usize; LANES]| {
        for (lane, frequency) in frequencies.into_iter().enumerate() {
            re[lane] += row[frequency].re;
            im[lane] += row[frequency].im;
        }
    };
    let pairs = grid.entries();
    parallel::for_each_chunk(table, pairs * grid.plane(), &|band, table| {
        let positive = bands[band];
        let negative = positive.map(|frequency| period - 1 - frequency);
        for (line, &[here, mirrored]) in staged.chunks_exact(pairs * period).zip(&positions) {
            for (entry, (row, origin)) in line.chunks_exact(period).zip(origins).enumerate() {
                add(&mut table[here * pairs + entry], row, positive);
                if here != 0 {
                    add(&mut table[mirrored * pairs + origin.mirror], row, negative);
                }
            }
        }
    });
}

fn transform_planes(grid: &Grid, transform: &PlaneTransform, table: &mut [Pack]) {
    let pairs = grid.entries();
    parallel::for_each_chunk(table, pairs * grid.plane(), &|_, table| {
        watch::checkpoint();
        let mut plane = vec![ZERO; grid.plane()];
        for pair in 0..pairs {
            let entries = table[pair..].iter().step_by(pairs);
            plane.iter_mut().zip(entries).for_each(|(to, from)| *to = *from);
            transform.forward(&mut plane, grid.periods[2]);
            table[pair..].iter_mut().step_by(pairs).zip(&plane).for_each(|(to, from)| *to = *from);
        }
    });
}
