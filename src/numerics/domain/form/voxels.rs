//! Voxels, as the polygon or the polyhedron that their outer faces bound.

use std::sync::{Arc, OnceLock};

use super::facets::{Facet, Facets};
use super::polytope::farthest;
use super::{Form, Portion, Window};
use crate::numerics::geometry::{Similarity, Vector, Voxels, cells_of};

#[derive(Debug)]
pub struct VoxelForm {
    voxels: Arc<Voxels>,
    volume: f64,
    barycentre: Vector,
    /// The centres of the first and the last voxel of each row, which span the hull of all.
    ends: Vec<Vector>,
    radius: f64,
    /// A conforming mesh needs none.
    facets: OnceLock<Facets>,
}

impl VoxelForm {
    pub fn new(voxels: Arc<Voxels>) -> Self {
        let mut count = 0;
        let mut sums = [0; 3];
        let mut ends = Vec::new();
        let rows = cells_of([1, voxels.size[1], voxels.size[2]]);
        for ([_, y, z], row) in rows.zip(voxels.filled.chunks(voxels.size[0])) {
            let filled = || (0..row.len()).filter(|&x| row[x]);
            let own = filled().count();
            count += own;
            sums = [sums[0] + filled().sum::<usize>(), sums[1] + own * y, sums[2] + own * z];
            let both = filled().next().into_iter().chain(filled().next_back());
            ends.extend(both.map(|x| centre(&voxels, [x, y, z].map(|x| x as f64))));
        }
        let barycentre = centre(&voxels, sums.map(|sum| sum as f64 / count as f64));
        let half = half_diagonal(&voxels);
        let reach = |end: &Vector| ((end - barycentre).abs() + half).norm();
        Self {
            volume: count as f64 * voxels.spacing.powi(voxels.dimension as i32),
            barycentre,
            radius: ends.iter().map(reach).fold(0.0, f64::max),
            ends,
            voxels,
            facets: OnceLock::new(),
        }
    }

    fn facets(&self) -> &Facets {
        let voxels = &*self.voxels;
        self.facets.get_or_init(|| {
            let mut facets = Vec::new();
            for cell in cells_of(voxels.size).filter(|&cell| voxels.is_filled(cell)) {
                for (axis, step) in (0..voxels.dimension).flat_map(|axis| [(axis, -1), (axis, 1)]) {
                    let mut beside = cell;
                    beside[axis] = cell[axis].wrapping_add_signed(step);
                    if beside[axis] >= voxels.size[axis] || !voxels.is_filled(beside) {
                        add_face(voxels, cell, axis, step as f64, &mut facets);
                    }
                }
            }
            Facets::new(voxels.dimension, facets)
        })
    }
}

fn centre(voxels: &Voxels, cell: [f64; 3]) -> Vector {
    voxels.spacing * Vector::from_fn(|axis, _| cell[axis] - (voxels.size[axis] - 1) as f64 / 2.0)
}

fn half_diagonal(voxels: &Voxels) -> Vector {
    Vector::from_fn(|axis, _| if axis < voxels.dimension { voxels.spacing / 2.0 } else { 0.0 })
}

/// The face of a voxel that looks along `sign` times an axis.
fn add_face(voxels: &Voxels, cell: [usize; 3], axis: usize, sign: f64, facets: &mut Vec<Facet>) {
    let half = voxels.spacing / 2.0;
    let normal = Vector::ith(axis, sign);
    let middle = centre(voxels, cell.map(|x| x as f64)) + half * normal;
    if voxels.dimension == 2 {
        let along = half * Vector::z().cross(&normal);
        return facets.push(Facet::side(middle - along, middle + along, 1.0));
    }
    let u = Vector::ith((axis + 1) % 3, half);
    let v = normal.cross(&u);
    let [a, b, c, d] = [-u - v, u - v, u + v, v - u].map(|corner| middle + corner);
    facets.extend([Facet::triangle([a, b, c], 1.0), Facet::triangle([a, c, d], 1.0)]);
}

impl Form for VoxelForm {
    fn dimension(&self) -> usize {
        self.voxels.dimension
    }

    fn volume(&self) -> f64 {
        self.volume
    }

    fn barycentre(&self) -> Vector {
        self.barycentre
    }

    fn radius(&self) -> f64 {
        self.radius
    }

    fn extreme(&self, direction: &Vector) -> Vector {
        farthest(&self.ends, direction)
            + half_diagonal(&self.voxels).zip_map(direction, f64::copysign)
    }

    /// A point on the boundary counts as inside.
    fn contains(&self, point: &Vector) -> bool {
        let Voxels { size, spacing, .. } = *self.voxels;
        let holds = |nudges: [usize; 3]| {
            let place = |i: usize| point[i] / spacing + size[i] as f64 / 2.0;
            let cell = Vector::from_fn(|i, _| (place(i) + [-1e-9, 1e-9][nudges[i]]).floor());
            (0..3).all(|axis| (0.0..size[axis] as f64).contains(&cell[axis]))
                && self.voxels.is_filled(cell.map(|x| x as usize).into())
        };
        cells_of([2; 3]).any(holds)
    }

    fn cut(&self, to_window: &Similarity, window: &Window) -> Vec<Portion> {
        self.facets().cut(to_window, window)
    }

    fn sides(&self, _: f64) -> Vec<Facet> {
        self.facets().all.clone()
    }
}
