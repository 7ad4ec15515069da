//! The preconditioner r ↦ M⁻¹A⁻¹r: up through the boxes, and down again.
//!
//! Boxes of one kind go through their factors together, as do several residuals, so most of the
//! work is in products of matrices.

use num_complex::Complex64;

use super::elimination::Elimination;
use super::factors::{Factoring, kinds};
use super::interpolation::Interpolation;
use super::materials::Materials;
use super::plan::SkeletonPlan;
use super::slots::{Level, Slots, Task};
use crate::numerics::array::{Buffer, by_position, parallel, split_lengths, update, zeros};
use crate::numerics::geometry::Tree;
use crate::numerics::integration::{Assembler, GalerkinRule, Precision};
use crate::numerics::linear::contrast_matrix::ContrastMatrix;
use crate::numerics::linear::preconditioner::Preconditioner;
use crate::numerics::operator::OffsetTable;

/// Of the table's quadrature. Its errors are magnified, since few unknowns stand for many.
const QUADRATURE_TOLERANCE: f64 = 1e-6;
/// Elements that are worth a task.
const ELEMENTS_PER_TASK: usize = 256;

pub struct SkeletonInverse {
    interpolations: Vec<Interpolation>,
    eliminations: Vec<Elimination>,
    materials: Materials,
    slots: Slots,
}

impl SkeletonInverse {
    pub fn new(
        fine: &GalerkinRule,
        tree: &Tree,
        plan: &SkeletonPlan,
        contrast: &ContrastMatrix,
    ) -> Self {
        let (grid, boxes) = (&plan.lattice.grid, plan.lattice.boxes(tree));
        let precision = Precision { tolerance: QUADRATURE_TOLERANCE, ..fine.precision };
        let rule = GalerkinRule { precision, ..fine.clone() };
        let table =
            OffsetTable::new(&mut Assembler::new(&rule, &tree.shapes), tree, grid, boxes.margin);
        let materials = Materials::new(fine, contrast, tree.len(), plan.strength);
        let (kinds, kind_of) = kinds(boxes, &materials);
        let factoring = Factoring { boxes, grid, table: &table };
        let interpolations = factoring.interpolations(plan.model.tolerance);
        let eliminations = factoring.eliminations(&interpolations, &materials, (&kinds, &kind_of));
        let slots = Slots::new(boxes, &kinds, &interpolations, fine.unknowns());
        Self { interpolations, eliminations, materials, slots }
    }

    /// For each pattern, its candidates and its skeleton.
    pub fn ranks(&self) -> impl Iterator<Item = [usize; 2]> {
        self.interpolations.iter().map(|found| [found.order.len(), found.rank])
    }

    /// The first slots get the residuals.
    fn load(&self, residuals: &[&[Complex64]], width: usize, values: &mut [Complex64]) {
        let phases = &self.materials.phases;
        let length = ELEMENTS_PER_TASK * phases.len();
        let values = &mut values[..residuals[0].len() * width];
        parallel::for_each_chunk(values, length * width, &|index, values| {
            for (vector, residual) in residuals.iter().enumerate() {
                let entries = residual[index * length..].iter().zip(phases.iter().cycle());
                let places = values[vector..].iter_mut().step_by(width);
                places.zip(entries).for_each(|(value, (entry, phase))| *value = phase * entry);
            }
        });
    }

    /// Multiplies by A⁻¹, and leaves the result in the leaves' slots.
    fn solve(&self, width: usize, values: &mut [Complex64]) {
        let Slots { levels, below, above } = &self.slots;
        for Level { slots, tasks } in levels {
            let (lower, level) = values.split_at_mut(slots.start * width);
            for_each_task(tasks, width, level, &|task, values| {
                gather(width, lower, 0, &below[task.slots.clone()], values);
                let interpolation = &self.interpolations[task.pattern];
                self.eliminations[task.kind].reduce(interpolation, task.boxes * width, values);
            });
        }
        for Level { slots, tasks } in levels.iter().rev() {
            let (lower, higher) = values.split_at_mut(slots.end * width);
            for_each_task(tasks, width, &mut lower[slots.start * width..], &|task, values| {
                let interpolation = &self.interpolations[task.pattern];
                let kept = &above[task.slots.start..][..interpolation.rank * task.boxes];
                gather(width, higher, slots.end, kept, values);
                self.eliminations[task.kind].restore(interpolation, task.boxes * width, values);
            });
        }
    }

    /// M⁻¹ times each solved vector, less its residual.
    fn unload(
        &self,
        residuals: &[&[Complex64]],
        width: usize,
        values: &[Complex64],
    ) -> Vec<Vec<Complex64>> {
        let length = ELEMENTS_PER_TASK * self.materials.phases.len();
        let mut corrections: Vec<_> = residuals.iter().map(|r| zeros(r.len())).collect();
        // A stretch of the slots stays in cache while every vector is taken from it.
        let stretches = by_position(corrections.iter_mut().map(|all| all.chunks_mut(length)));
        parallel::for_each(stretches.into_iter().enumerate(), |(index, stretches)| {
            for (vector, (stretch, residual)) in stretches.into_iter().zip(residuals).enumerate() {
                let slots = self.slots.above[index * length..].iter().take(stretch.len());
                let x: Vec<_> = slots.map(|&slot| values[slot as usize * width + vector]).collect();
                self.materials.to_field(index * ELEMENTS_PER_TASK, &x, stretch);
                stretch.iter_mut().zip(&residual[index * length..]).for_each(|(y, r)| *y -= r);
            }
        });
        corrections
    }
}

fn for_each_task(
    tasks: &[Task],
    width: usize,
    values: &mut [Complex64],
    work: &(dyn Fn(&Task, &mut [Complex64]) + Sync),
) {
    let values = split_lengths(values, tasks.iter().map(|task| task.slots.len() * width));
    parallel::for_each(tasks.iter().zip(values), |(task, values)| work(task, values));
}

/// Copies these `slots` from `values`, which start at slot `first`.
fn gather(width: usize, values: &[Complex64], first: usize, slots: &[u32], to: &mut [Complex64]) {
    let places = slots.iter().map(|&slot| (slot as usize - first) * width);
    if width == 1 {
        return to.iter_mut().zip(places).for_each(|(to, place)| *to = values[place]);
    }
    for (to, place) in to.chunks_exact_mut(width).zip(places) {
        to.copy_from_slice(&values[place..][..width]);
    }
}

impl Preconditioner for SkeletonInverse {
    fn corrections(&self, residuals: &[&[Complex64]], width: usize) -> Vec<Vec<Complex64>> {
        let mut corrections = Vec::new();
        for residuals in residuals.chunks(width) {
            let mut values = Buffer::zeros(self.slots.below.len() * width);
            self.load(residuals, width, &mut values);
            self.solve(width, &mut values);
            corrections.append(&mut self.unload(residuals, width, &values));
        }
        corrections
    }

    fn add(&self, correction: &[Complex64], x: &mut [Complex64]) {
        update(x, correction, |x, correction| x + correction);
    }
}
