//! The blocks of the contrast matrix on the cells that a boundary cuts.

use num_complex::Complex64;

use super::laminate::Laminate;
use crate::numerics::array::add_product;
use crate::numerics::integration::Components;

#[derive(Debug)]
pub struct CutBlocks {
    pub components: Components,
    pub functions: usize,
    /// For each element, if it is cut.
    pub blocks: Vec<Option<Box<CutBlock>>>,
}

/// Each matrix is symmetric, and has a row for each function.
#[derive(Debug)]
pub struct CutBlock {
    /// Empty if the field has no scalar.
    pub scalar: Vec<Complex64>,
    pub laminate: Option<Laminate>,
    /// The mean square of what the cell's polynomials miss of the scalar's C.
    pub unresolved: f64,
}

impl CutBlocks {
    pub fn get(&self, element: usize) -> Option<&CutBlock> {
        self.blocks[element].as_deref()
    }

    /// Adds an element's block times all its unknowns. `spare` is only room to work in.
    pub fn add_on(
        &self,
        element: usize,
        x: &[Complex64],
        y: &mut [Complex64],
        spare: &mut Vec<Complex64>,
    ) {
        let Some(CutBlock { scalar, laminate, .. }) = self.get(element) else { return };
        let functions = self.functions;
        let (scalars, vector) = x.split_at(self.components.scalars * functions);
        let (scalar_sums, sums) = y.split_at_mut(scalars.len());
        add_product(scalar, scalars, scalar_sums);
        let Some(Laminate { mean, excess, weights, .. }) = laminate else { return };
        for (i, (sums, component)) in
            sums.chunks_mut(functions).zip(vector.chunks(functions)).enumerate()
        {
            spare.clear();
            spare.resize(functions, Complex64::ZERO);
            for (weight, other) in weights.column(i).iter().zip(vector.chunks(functions)) {
                spare.iter_mut().zip(other).for_each(|(sum, x)| *sum -= weight * x);
            }
            add_product(mean, component, sums);
            add_product(excess, spare, sums);
        }
    }

    /// Adds the part of an element's block that is between two components, times one of them.
    pub fn add_between(
        &self,
        element: usize,
        pair: [usize; 2],
        x: &[Complex64],
        y: &mut [Complex64],
    ) {
        let Some(CutBlock { scalar, laminate, .. }) = self.get(element) else { return };
        match (pair.map(|component| component.checked_sub(self.components.scalars)), laminate) {
            ([None, None], _) => add_product(scalar, x, y),
            ([Some(i), Some(j)], Some(Laminate { mean, excess, weights, .. })) => {
                let scaled: Vec<Complex64> = x.iter().map(|x| -weights[(i, j)] * x).collect();
                add_product(excess, &scaled, y);
                if i == j {
                    add_product(mean, x, y);
                }
            }
            _ => {}
        }
    }
}
