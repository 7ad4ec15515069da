//! Multiplication by k²C, projected onto the elements' functions.

use std::sync::Arc;

use num_complex::Complex64;

use super::cut_blocks::{CutBlocks, loss};
use crate::numerics::array::{add_product, dot, parallel, update, zeros};
use crate::numerics::operator::Tails;

/// What a thread multiplies at a time. A run is the unknowns of one component on one element.
const RUNS_PER_TASK: usize = 1024;
const CELLS_PER_TASK: usize = 128;

/// Block diagonal. It is complex symmetric, except on the cut cells of a vector wave.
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

    /// The mean of k²C for one component on one element, unless that is cut. Those are counted element
    /// by element.
    pub fn mean(&self, run: usize) -> Complex64 {
        match self {
            Self::Uniform(value) => *value,
            Self::Stepped(values) => values[run],
            Self::Varying { functions, blocks } => blocks[run * functions * functions],
            Self::Cut { whole, .. } => whole.mean(run),
        }
    }

    /// The blocks of the cut cells, if the field has a vector, whose density has tails there.
    pub fn vector_blocks(&self) -> Option<&CutBlocks> {
        let Self::Cut { blocks, .. } = self else { return None };
        (blocks.components.vector > 0).then_some(blocks)
    }

    /// y = M x, which is the density as far as the mesh's functions hold it. It gives the rest.
    pub fn apply(&self, x: &[Complex64], y: &mut [Complex64]) -> Tails {
        self.apply_on_whole_cells(x, y);
        let Self::Cut { blocks, .. } = self else { return Tails::new() };
        let [functions, rows] = blocks.cuts.functions();
        let length = blocks.components.count() * functions;
        let mut tails = vec![Vec::new(); if rows > functions { blocks.blocks.len() } else { 0 }];
        let of_tasks =
            tails.chunks_mut(CELLS_PER_TASK).chain(std::iter::repeat_with(Default::default));
        let tasks = y.chunks_mut(CELLS_PER_TASK * length).zip(of_tasks).enumerate();
        parallel::for_each(tasks, |(task, (y, tails))| {
            for (index, y) in y.chunks_mut(length).enumerate() {
                let element = task * CELLS_PER_TASK + index;
                let Some(block) = blocks.get(element) else { continue };
                let density = blocks.density(block, &x[element * length..][..length]);
                let runs = || density.chunks(rows).map(|run| run.split_at(functions));
                y.chunks_mut(functions)
                    .zip(runs())
                    .for_each(|(y, (head, _))| y.copy_from_slice(head));
                if let Some(tail) = tails.get_mut(index) {
                    tail.reserve_exact(density.len() - length);
                    runs().for_each(|(_, run)| tail.extend_from_slice(run));
                }
            }
        });
        tails
    }

    /// The transpose of [`Self::apply`], for a field with these `heads` and `tails`.
    pub fn apply_transposed(&self, heads: &[Complex64], tails: &Tails, y: &mut [Complex64]) {
        self.apply_on_whole_cells(heads, y);
        let Self::Cut { blocks, .. } = self else { return };
        let length = y.len() / blocks.blocks.len();
        let fields = joined(blocks, heads, tails);
        parallel::for_each_short_chunk(y, length, CELLS_PER_TASK, |element, y| {
            let length = fields.len() / blocks.blocks.len();
            if let Some(block) = blocks.get(element) {
                y.copy_from_slice(&blocks.transposed(block, &fields[element * length..][..length]));
            }
        });
    }

    /// The whole density k²C w, which has more functions than w where cells have tails.
    pub fn with_tails(&self, w: &[Complex64]) -> Vec<Complex64> {
        let mut heads = zeros(w.len());
        let tails = self.apply(w, &mut heads);
        match self.vector_blocks() {
            Some(blocks) => joined(blocks, &heads, &tails),
            None => heads,
        }
    }

    /// ∫ Im(k²C) |w|²
    pub fn loss(&self, w: &[Complex64]) -> f64 {
        let Self::Cut { whole, blocks } = self else {
            return loss(w, &|x| dot(x, &self.times(x)).im);
        };
        let length = w.len() / blocks.blocks.len();
        let of_task = |(cells, w): (&[Option<Box<_>>], &[Complex64])| -> f64 {
            let cut = cells.iter().zip(w.chunks(length));
            cut.filter_map(|(block, w)| Some(blocks.loss(block.as_ref()?, w))).sum()
        };
        let tasks = blocks.blocks.chunks(CELLS_PER_TASK).zip(w.chunks(CELLS_PER_TASK * length));
        whole.loss(w) + parallel::map(tasks, of_task).iter().sum::<f64>()
    }

    /// y = M x, with 0 on the cells that have blocks of their own.
    fn apply_on_whole_cells(&self, x: &[Complex64], y: &mut [Complex64]) {
        let functions = match self {
            Self::Uniform(value) => return update(y, x, |_, x| value * x),
            Self::Stepped(values) => x.len() / values.len(),
            Self::Varying { functions, .. } => *functions,
            Self::Cut { whole, .. } => return whole.apply_on_whole_cells(x, y),
        };
        parallel::for_each_short_chunk(y, functions, RUNS_PER_TASK, |run, y| {
            self.apply_on(run, &x[run * functions..][..functions], y);
        });
    }

    /// The part of y = M x that takes one of an element's `components` to another, or to itself. It
    /// is for preconditioners, so a cut cell gives the symmetric part of its block.
    pub fn apply_between(
        &self,
        element: usize,
        components: usize,
        [row, column]: [usize; 2],
        x: &[Complex64],
        y: &mut [Complex64],
    ) {
        match self.cut_product(element, column, x) {
            Some(product) => y.copy_from_slice(&product[row * y.len()..][..y.len()]),
            None if row == column => self.apply_on(element * components + row, x, y),
            None => y.fill(Complex64::ZERO),
        }
    }

    /// `None` unless the element is cut.
    fn cut_product(
        &self,
        element: usize,
        component: usize,
        x: &[Complex64],
    ) -> Option<Vec<Complex64>> {
        let Self::Cut { blocks, .. } = self else { return None };
        Some(blocks.symmetric_product(blocks.get(element)?, component, x))
    }

    /// An element's whole block in the same way, for one component after another.
    pub fn block(&self, element: usize, components: usize, functions: usize) -> Vec<Complex64> {
        let size = components * functions;
        let mut block = vec![Complex64::ZERO; size * size];
        let mut unit = vec![Complex64::ZERO; functions];
        for (unknown, column) in block.chunks_mut(size).enumerate() {
            let component = unknown / functions;
            unit[unknown % functions] = Complex64::ONE;
            match self.cut_product(element, component, &unit) {
                Some(product) => column.copy_from_slice(&product),
                None => self.apply_on(
                    element * components + component,
                    &unit,
                    &mut column[component * functions..][..functions],
                ),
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

/// A vector with the functions of the density. A tail that is missing is 0.
fn joined(blocks: &CutBlocks, heads: &[Complex64], tails: &Tails) -> Vec<Complex64> {
    let ([functions, rows], components) = (blocks.cuts.functions(), blocks.components.count());
    let mut whole = zeros(heads.len() / functions * rows);
    for (run, (whole, head)) in whole.chunks_mut(rows).zip(heads.chunks(functions)).enumerate() {
        let tail = tails.get(run / components).map_or(&[][..], Vec::as_slice);
        let tail = tail.iter().skip(run % components * (rows - functions));
        whole.iter_mut().zip(head.iter().chain(tail)).for_each(|(to, from)| *to = *from);
    }
    whole
}
