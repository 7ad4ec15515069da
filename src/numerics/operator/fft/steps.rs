//! The pairs of elements that a step between two sites stands for.

use super::grid::Grid;
use super::sites::Sites;
use crate::numerics::geometry::{Lattice, Shape, Tree, Vector};
use crate::numerics::integration::Pairs;

/// A step is the first site minus the second.
pub struct Steps<'a> {
    lattice: &'a Lattice,
    groups: Vec<StepGroup>,
}

/// Of two classes.
struct StepGroup {
    classes: [usize; 2],
    shapes: [Shape; 2],
    /// The near steps that the mesh never takes. Shapes put like this may overlap.
    unused: Vec<[i64; 3]>,
}

impl<'a> Steps<'a> {
    pub fn new(tree: &Tree, grid: &'a Grid, sites: &Sites) -> Self {
        let lattice = &grid.lattice;
        let meet = sites.meetings(grid);
        let count = lattice.classes.len();
        let group = |index: usize| {
            let classes = [index / count, index % count];
            let shapes = classes.map(|class| tree.shapes[lattice.classes[class].shape]);
            let mut unused = lattice.steps_within(classes, shapes[0].radius + shapes[1].radius);
            unused.retain(|&step| !meet(classes, step));
            StepGroup { classes, shapes, unused }
        };
        Self { lattice, groups: (0..count * count).map(group).collect() }
    }

    /// For each two classes, the pairs at these steps.
    pub fn pairs(&self, steps: &[[i64; 3]]) -> Vec<Pairs> {
        let pairs = |&StepGroup { classes, shapes, ref unused }: &StepGroup| {
            let reach = shapes[0].radius + shapes[1].radius;
            let offset = |&step: &[i64; 3]| {
                let offset = self.lattice.offset(classes, step);
                // Shapes that overlap would be slow to integrate. Their entry is never used, so any
                // other will do if it is reciprocal.
                if offset.norm_squared() < reach * reach && unused.contains(&step) {
                    let is_mirror = (classes[0], step) > (classes[1], step.map(|x| -x));
                    Vector::x() * reach * if is_mirror { -10.0 } else { 10.0 }
                } else {
                    offset
                }
            };
            Pairs { shapes, offsets: steps.iter().map(offset).collect() }
        };
        self.groups.iter().map(pairs).collect()
    }

    /// The classes and the steps for which [`Self::pairs`] gives another pair.
    pub fn overlaps(&self) -> Vec<([usize; 2], [i64; 3])> {
        let groups = self.groups.iter();
        groups.flat_map(|group| group.unused.iter().map(|&step| (group.classes, step))).collect()
    }
}
