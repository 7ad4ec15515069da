//! Multiplication by k²C, projected onto the elements' functions.

use std::sync::Arc;

use num_complex::Complex64;

use super::cut_blocks::CutBlocks;
use crate::numerics::array::{add_product, parallel, update, zeros};

/// What a thread multiplies at a time. A run is the unknowns of one component on one element.
const RUNS_PER_TASK: usize = 1024;
const CELLS_PER_TASK: usize = 128;

/// Block diagonal and complex symmetric.
#[derive(Clone, Debug)]
pub enum ContrastMatrix {
    /// One value for every component on every element.
    Uniform(Complex64),
    /// One value for each component on each element.
    Stepped(Vec<Complex64>),
    /// One block for each component on each element.
    Varying { functions: usize, blocks: Vec<Complex64> },
    /// That of an immersed mesh. `whole` is 0 on the cells that have blocks of their own.
    Cut { whole: Box<Self>, blocks: Arc<CutBlocks> },
}

impl ContrastMatrix {
    /// Its one value, if it is a multiple of the identity.
    pub fn uniform(&self) -> Option<Complex64> {
        if let Self::Uniform(value) = self { Some(*value) } else { None }
    }

    /// y = M x.
    pub fn apply(&self, x: &[Complex64], y: &mut [Complex64]) {
        let functions = match self {
            Self::Uniform(value) => return update(y, x, |_, x| value * x),
            Self::Stepped(values) => x.len() / values.len(),
            Self::Varying { functions, .. } => *functions,
            Self::Cut { whole, blocks } => {
                whole.apply(x, y);
                let length = blocks.components.count() * blocks.functions;
                return parallel::for_each_chunk(y, CELLS_PER_TASK * length, &|task, y| {
                    let mut spare = Vec::new();
                    let x = &x[task * CELLS_PER_TASK * length..];
                    let cells = y.chunks_mut(length).zip(x.chunks(length));
                    for (element, (y, x)) in (task * CELLS_PER_TASK..).zip(cells) {
                        blocks.add_on(element, x, y, &mut spare);
                    }
                });
            }
        };
        parallel::for_each_short_chunk(y, functions, RUNS_PER_TASK, |run, y| {
            self.apply_on(run, &x[run * functions..][..functions], y);
        });
    }

    /// Whether it takes a component to any other.
    pub fn mixes_components(&self) -> bool {
        matches!(self, Self::Cut { blocks, .. } if blocks.components.vector > 0)
    }

    /// The part of y = M x that takes one of an element's `components` to another, or to itself.
    pub fn apply_between(
        &self,
        element: usize,
        components: usize,
        [row, column]: [usize; 2],
        x: &[Complex64],
        y: &mut [Complex64],
    ) {
        if row == column {
            self.apply_on(element * components + row, x, y);
        } else {
            y.fill(Complex64::ZERO);
        }
        if let Self::Cut { blocks, .. } = self {
            blocks.add_between(element, [row, column], x, y);
        }
    }

    /// An element's whole block, for one component after another.
    pub fn block(&self, element: usize, components: usize, functions: usize) -> Vec<Complex64> {
        let size = components * functions;
        let mut block = vec![Complex64::ZERO; size * size];
        let mut unit = vec![Complex64::ZERO; functions];
        for (unknown, column) in block.chunks_mut(size).enumerate() {
            unit[unknown % functions] = Complex64::ONE;
            for (row, y) in column.chunks_mut(functions).enumerate() {
                self.apply_between(element, components, [row, unknown / functions], &unit, y);
            }
            unit[unknown % functions] = Complex64::ZERO;
        }
        block
    }

    /// On one run, leaving out a cut cell's block. Runs are counted element by element.
    fn apply_on(&self, run: usize, x: &[Complex64], y: &mut [Complex64]) {
        let value = match self {
            Self::Uniform(value) => value,
            Self::Stepped(values) => &values[run],
            Self::Varying { functions, blocks } => {
                y.fill(Complex64::ZERO);
                return add_product(&blocks[run * functions * functions..], x, y);
            }
            Self::Cut { whole, .. } => return whole.apply_on(run, x, y),
        };
        y.iter_mut().zip(x).for_each(|(y, x)| *y = value * x);
    }

    pub fn times(&self, x: &[Complex64]) -> Vec<Complex64> {
        let mut y = zeros(x.len());
        self.apply(x, &mut y);
        y
    }
}
