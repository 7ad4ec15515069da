//! Voxels, as the polygon or the polyhedron that their outer faces bound.

use std::sync::{Arc, OnceLock};

use super::facets::{Facet, Facets, side};
use super::{CellWindow, Form, Portion};
use crate::numerics::domain::slice::Boundary;
use crate::numerics::geometry::{
    AlignedBox, BoxTree, Similarity, Vector, Voxels, cells_of, vector_from,
};

pub struct VoxelForm {
    voxels: Arc<Voxels>,
    unit: Arc<UnitForm>,
}

/// The form with a spacing of 1, which all spacings share.
struct UnitForm {
    barycentre: Vector,
    /// The centres of the first and the last voxel of each row, which span the hull of all.
    ends: BoxTree,
    radius: f64,
    /// Made on first use, since a conforming mesh needs none.
    facets: OnceLock<Facets>,
}

impl UnitForm {
    fn new(voxels: &Voxels) -> Self {
        let mut sums = [0; 3];
        let mut ends = Vec::new();
        let rows = cells_of([1, voxels.size[1], voxels.size[2]]);
        for ([_, y, z], row) in rows.zip(voxels.filled.chunks(voxels.size[0])) {
            let filled = || (0..row.len()).filter(|&x| row[x]);
            let count = filled().count();
            sums = [sums[0] + filled().sum::<usize>(), sums[1] + count * y, sums[2] + count * z];
            let both = filled().next().into_iter().chain(filled().next_back());
            ends.extend(both.map(|x| centre(voxels, [x, y, z].map(|x| x as f64))));
        }
        let barycentre = centre(voxels, sums.map(|sum| sum as f64 / voxels.count_filled() as f64));
        let half = half_diagonal(voxels);
        let reach = |end: &Vector| ((end - barycentre).abs() + half).norm();
        Self {
            barycentre,
            radius: ends.iter().map(reach).fold(0.0, f64::max),
            ends: BoxTree::new(ends.into_iter().map(|end| AlignedBox::of([end]))),
            facets: OnceLock::new(),
        }
    }
}

impl VoxelForm {
    pub fn new(voxels: Arc<Voxels>) -> Self {
        Self { unit: voxels.derived.get_or_make(|| Arc::new(UnitForm::new(&voxels))), voxels }
    }

    /// From the coordinates of the facets, whose unit is a voxel.
    fn unit_map(&self) -> Similarity {
        Similarity::scaling(self.voxels.spacing)
    }

    fn facets(&self) -> &Facets {
        let voxels = &*self.voxels;
        self.unit.facets.get_or_init(|| {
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
    Vector::from_fn(|axis, _| cell[axis] - (voxels.size[axis] - 1) as f64 / 2.0)
}

fn half_diagonal(voxels: &Voxels) -> Vector {
    vector_from(voxels.dimension, |_| 0.5)
}

/// The face of a voxel that looks along `sign` times an axis.
fn add_face(voxels: &Voxels, cell: [usize; 3], axis: usize, sign: f64, facets: &mut Vec<Facet>) {
    let half = 0.5;
    let normal = Vector::ith(axis, sign);
    let middle = centre(voxels, cell.map(|x| x as f64)) + half * normal;
    if voxels.dimension == 2 {
        let along = half * Vector::z().cross(&normal);
        return facets.push(side(middle - along, middle + along));
    }
    let u = Vector::ith((axis + 1) % 3, half);
    let v = normal.cross(&u);
    let [a, b, c, d] = [-u - v, u - v, u + v, v - u].map(|corner| middle + corner);
    facets.extend([[a, b, c], [a, c, d]]);
}

impl Form for VoxelForm {
    fn dimension(&self) -> usize {
        self.voxels.dimension
    }

    fn volume(&self) -> f64 {
        self.voxels.count_filled() as f64 * self.voxels.spacing.powi(self.voxels.dimension as i32)
    }

    fn barycentre(&self) -> Vector {
        self.voxels.spacing * self.unit.barycentre
    }

    fn radius(&self) -> f64 {
        self.voxels.spacing * self.unit.radius
    }

    fn extreme(&self, direction: &Vector) -> Vector {
        let to_corner = half_diagonal(&self.voxels).zip_map(direction, f64::copysign);
        self.voxels.spacing * self.unit.ends.farthest(direction) + self.voxels.spacing * to_corner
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

    fn cut(&self, to_window: &Similarity, window: &CellWindow) -> Vec<Portion> {
        self.facets().cut(&(*to_window * self.unit_map()), window)
    }

    fn boundary(&self, to_cell: &Similarity, _: usize) -> Boundary {
        self.facets().boundary(&(*to_cell * self.unit_map()))
    }

    fn sides(&self, _: f64) -> Vec<Facet> {
        self.facets().all.iter().map(|side| side.map(|x| self.voxels.spacing * x)).collect()
    }
}
