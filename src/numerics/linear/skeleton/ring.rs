//! The fields that can reach a box from outside.
//!
//! They solve the wave equation in the box, so by Green's theorem they are also the fields of
//! sources on a ring of cells round it. Re Φ is a fundamental solution too, so real fields will do.

use pulp::{Arch, Simd, with_simd};
use rustc_hash::FxHashSet;

use super::occupancy::{Bounds, GridIndex, minus};
use crate::numerics::array::{Buffer, parallel};
use crate::numerics::operator::{Grid, OffsetTable};

/// The random sums that each source enters.
const SHARES: usize = 4;
/// The unknowns whose sums are taken together: a cache line of them.
const TOGETHER: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct Unknown {
    pub cell: GridIndex,
    pub channel: usize,
}

pub struct Ring<'a> {
    table: &'a OffsetTable,
    /// The position and the first channel of each.
    elements: Vec<(i64, usize)>,
    /// The unknowns on each, which are the sources.
    on_element: usize,
}

impl<'a> Ring<'a> {
    /// Every function of every class, whether the mesh has an element there or not, unless it would
    /// overlap one of `unknowns`.
    pub fn new(
        table: &'a OffsetTable,
        grid: &Grid,
        inside: Bounds,
        thickness: GridIndex,
        unknowns: &[Unknown],
    ) -> Self {
        let on_element = grid.unknowns();
        let mut occupied: Vec<_> =
            unknowns.iter().map(|u| (u.cell, u.channel / on_element)).collect();
        occupied.dedup();
        let mut barred = FxHashSet::default();
        for &([first, second], step) in &table.overlaps {
            let of_class = occupied.iter().filter(|(_, class)| *class == first);
            barred.extend(of_class.map(|&(cell, _)| (minus(cell, step), second)));
        }
        let cells = inside.grown(thickness).cells().filter(|&cell| !inside.holds(cell));
        let places = cells.flat_map(|cell| (0..grid.lattice.classes.len()).map(move |c| (cell, c)));
        let free = places.filter(|place| !barred.contains(place));
        let elements = free.map(|(cell, class)| (table.position(cell), class * on_element));
        Self { table, elements: elements.collect(), on_element }
    }

    /// For each unknown, a column of the fields of `count` random sums of the sources. They keep the
    /// angles between the columns, and are far fewer than the sources.
    pub fn fields(&self, unknowns: &[Unknown], count: usize) -> Buffer<f64> {
        let sources = 0..self.elements.len() * self.on_element;
        let shares: Vec<_> = sources.map(|source| shares(source, count)).collect();
        let mut fields = Buffer::zeros(count * unknowns.len());
        parallel::for_each_chunk(&mut fields, count * TOGETHER, &|group, fields| {
            let unknowns = &unknowns[group * TOGETHER..][..fields.len() / count];
            let mut sums = vec![[0.0; TOGETHER]; count];
            add_sums(self, unknowns, &shares, &mut sums);
            for (lane, column) in fields.chunks_mut(count).enumerate() {
                column.iter_mut().zip(&sums).for_each(|(entry, sum)| *entry = sum[lane].into());
            }
        });
        fields
    }
}

#[with_simd(add_sums = Arch::new())]
#[inline(always)]
fn add_sums_with<'a, S: Simd>(
    _simd: S,
    ring: &'a Ring<'a>,
    unknowns: &'a [Unknown],
    shares: &'a [[(u32, f32); SHARES]],
    sums: &'a mut [[f32; TOGETHER]],
) {
    let table = ring.table;
    let rows: Vec<_> = unknowns.iter().map(|row| (table.position(row.cell), row.channel)).collect();
    let mut fields = vec![[0.0; TOGETHER]; ring.on_element];
    for (&element, shares) in ring.elements.iter().zip(shares.chunks_exact(ring.on_element)) {
        for (lane, &row) in (0..TOGETHER).zip(&rows) {
            for (field, entry) in fields.iter_mut().zip(table.entries_from(row, element)) {
                field[lane] = entry.re;
            }
        }
        for (field, shares) in fields.iter().zip(shares) {
            for &(sum, weight) in shares {
                let sum = &mut sums[sum as usize];
                (0..TOGETHER).for_each(|lane| sum[lane] += weight * field[lane]);
            }
        }
    }
}

/// The sums that a source enters, one in each equal part of them, with its weights there.
fn shares(source: usize, count: usize) -> [(u32, f32); SHARES] {
    let part = count / SHARES;
    std::array::from_fn(|share| {
        let bits = split_mix((source * SHARES + share) as u64);
        let sum = share * part + (bits >> 1) as usize % part;
        (sum as u32, if bits & 1 == 1 { 1.0 } else { -1.0 } / (SHARES as f32).sqrt())
    })
}

/// A term of the SplitMix64 sequence of Steele, Lea and Flood.
fn split_mix(index: u64) -> u64 {
    let bits = (index + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
