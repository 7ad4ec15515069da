//! The middle step of a product: the convolution of one band's planes, in cache.

use multiversion::multiversion;

use super::grid::{BLOCK, Grid};
use super::lanes::{Pack, ZERO, reversed};
use super::lines::Cell;
use super::multiply::multiply;
use super::prefetch::prefetch;
use super::transform::PlaneTransform;

/// How far ahead cells are prefetched.
const CELLS_AHEAD: usize = 3;

pub struct Planes {
    pub transform: PlaneTransform,
    components: usize,
    /// Where each line is in a plane.
    positions: Vec<usize>,
}

impl Planes {
    pub fn new(grid: &Grid) -> Self {
        let ([_, rows, _], [_, row, depth]) = (grid.lattice.size, grid.periods);
        let positions = (0..grid.lines()).map(|line| line / rows * row + line % rows);
        Self {
            transform: PlaneTransform::new(row, depth),
            components: grid.components(),
            positions: positions.collect(),
        }
    }

    /// `cells` has those of the band and its negative, by block and component.
    pub fn convolve(
        &self,
        grid: &Grid,
        table: &[Pack],
        cells: &mut [[&mut Cell; 2]],
        planes: &mut [Pack],
    ) {
        let ([_, rows, depth], row, stride) =
            (grid.lattice.size, grid.periods[1], grid.plane_stride());
        gather(self, cells, planes);
        for plane in planes.chunks_exact_mut(stride) {
            let plane = &mut plane[..grid.plane()];
            for (z, line) in plane.chunks_exact_mut(row).enumerate() {
                line[if z < depth { rows } else { 0 }..].fill(ZERO);
            }
            self.transform.forward(plane, depth);
        }
        multiply(grid.components(), table, planes);
        for plane in planes.chunks_exact_mut(stride) {
            self.transform.backward(&mut plane[..grid.plane()], depth);
        }
        scatter(self, planes, cells);
    }
}

/// A negative band is reflected, so that by reciprocity it needs the same table, transposed.
#[multiversion(targets("x86_64+avx2"))]
fn gather(layout: &Planes, cells: &[[&mut Cell; 2]], planes: &mut [Pack]) {
    let (components, last) = (layout.components, layout.positions[layout.positions.len() - 1]);
    let (stride, half) = (planes.len() / (2 * components), planes.len() / 2);
    for (block, positions) in layout.positions.chunks(BLOCK).enumerate() {
        for component in 0..components {
            let index = block * components + component;
            if let Some([positive, negative]) = cells.get(index + CELLS_AHEAD) {
                prefetch(*positive);
                prefetch(*negative);
            }
            let ([positive, negative], plane) = (&cells[index], &mut planes[component * stride..]);
            for (line, &position) in positions.iter().enumerate() {
                plane[position] = positive[line];
                plane[half + last - position] = reversed(&negative[line]);
            }
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn scatter(layout: &Planes, planes: &[Pack], cells: &mut [[&mut Cell; 2]]) {
    let (components, last) = (layout.components, layout.positions[layout.positions.len() - 1]);
    let (stride, half) = (planes.len() / (2 * components), planes.len() / 2);
    for (cells, positions) in cells.chunks_mut(components).zip(layout.positions.chunks(BLOCK)) {
        for (component, [positive, negative]) in cells.iter_mut().enumerate() {
            let plane = &planes[component * stride..];
            for (line, &position) in positions.iter().enumerate() {
                positive[line] = plane[position];
                negative[line] = reversed(&plane[half + last - position]);
            }
        }
    }
}
