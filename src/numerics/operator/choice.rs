//! The choice among the dense, FFT and multipole products, by their estimated costs.

use serde::{Deserialize, Serialize};

use super::Operator;
use super::dense::Dense;
use super::fft::{Convolution, Grid};
use super::multipole::FastMultipole;
use crate::numerics::geometry::{Lattice, Tree};
use crate::numerics::integration::{Assembler, GalerkinRule};

/// Up to this many unknowns nothing beats a plain matrix.
const ALWAYS_DENSE: f64 = 200.0;
/// Below this many, a multipole product does not repay its set-up.
const DENSE_WITHOUT_LATTICE: f64 = 2500.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum OperatorKind {
    Dense,
    Fft,
    Multipole,
}

/// A plain description of an operator, from which its cost is known before it is built.
#[derive(Clone, Debug)]
pub struct OperatorPlan {
    product: Product,
    /// Bytes that the operator holds.
    pub memory: f64,
    /// Bytes that assembly, and each product in progress, holds.
    pub workspace: f64,
    /// Rough seconds for a product, on one core.
    pub product_cost: f64,
}

#[derive(Clone, Debug)]
enum Product {
    Dense,
    Fft(Box<Grid>),
    Multipole,
}

impl OperatorPlan {
    /// The cheapest for a mesh with `functions` on each element.
    pub fn choose(dimension: usize, tree: &Tree, functions: usize) -> Self {
        let unknowns = (tree.len() * functions) as f64;
        let dense = Self::dense(unknowns);
        if unknowns <= ALWAYS_DENSE {
            return dense;
        }
        let unstructured = if dimension == 2 && unknowns > DENSE_WITHOUT_LATTICE {
            Self::multipole(tree, functions)
        } else {
            dense
        };
        let fft = Self::fft(dimension, tree, functions);
        fft.filter(|fft| fft.product_cost < unstructured.product_cost).unwrap_or(unstructured)
    }

    pub fn dense(unknowns: f64) -> Self {
        Self {
            product: Product::Dense,
            memory: 16.0 * unknowns * unknowns,
            workspace: 0.0,
            product_cost: 1e-9 * unknowns * unknowns,
        }
    }

    pub fn fft(dimension: usize, tree: &Tree, functions: usize) -> Option<Self> {
        let grid = Grid::new(Lattice::find(dimension, tree)?, functions)?;
        let (cells, components) =
            (grid.periods.iter().map(|&n| n as f64).product::<f64>(), grid.components() as f64);
        Some(Self {
            memory: 16.0 * grid.table_entries() + 12.0 * tree.len() as f64,
            workspace: 16.0
                * (grid.work_entries() + grid.staged_entries() + (tree.len() * functions) as f64),
            product_cost: 1e-9 * cells * components * (10.0 + 0.5 * components),
            product: Product::Fft(Box::new(grid)),
        })
    }

    pub fn multipole(tree: &Tree, functions: usize) -> Self {
        let [memory, workspace, product_cost] = FastMultipole::estimate(tree, functions);
        Self { product: Product::Multipole, memory, workspace, product_cost }
    }

    pub fn kind(&self) -> OperatorKind {
        match self.product {
            Product::Dense => OperatorKind::Dense,
            Product::Fft(_) => OperatorKind::Fft,
            Product::Multipole => OperatorKind::Multipole,
        }
    }

    /// The operator, and the error that its quadrature left in k²V.
    pub fn build(&self, rule: &GalerkinRule, tree: &Tree) -> (Box<dyn Operator>, f64) {
        let mut assembler = Assembler::new(rule, &tree.shapes);
        let operator: Box<dyn Operator> = match &self.product {
            Product::Dense => Box::new(Dense::new(&mut assembler, tree)),
            Product::Fft(grid) => Box::new(Convolution::new(&mut assembler, tree, grid)),
            Product::Multipole => Box::new(FastMultipole::new(&mut assembler, rule, tree)),
        };
        (operator, assembler.error())
    }
}
