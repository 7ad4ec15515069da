//! The choice among the dense, FFT and multipole products, by their estimated costs.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::dense::Dense;
use super::fft::{Grid, convolution};
use super::multipole::FastMultipole;
use super::nested::{Nested, NestedPlan};
use super::product::Operator;
use crate::numerics::geometry::{Lattice, Mesh, Tile, Tree};
use crate::numerics::integration::{Assembler, GalerkinRule, KernelMatrix};
use crate::numerics::tuning::{bytes, policy, seconds};

/// How products with G are made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum OperatorKind {
    /// With the whole matrix.
    Dense,
    /// As convolutions, if the elements lie on a lattice.
    Fft,
    /// By the fast multipole method, in the plane.
    Multipole,
}

/// A plain description of an operator, from which its cost is known before it is built.
#[derive(Clone, Debug)]
pub struct OperatorPlan {
    algorithm: Algorithm,
    /// Bytes that the operator holds.
    pub memory: f64,
    /// Bytes that assembly, and each product in progress, holds.
    pub workspace: f64,
    /// Rough seconds for a product, on one core.
    pub product_cost: f64,
}

#[derive(Clone, Debug)]
enum Algorithm {
    Dense,
    Fft(Box<Grid>),
    Multipole,
    /// With a plan for each size of box.
    Nested(Arc<NestedPlan>, Vec<OperatorPlan>),
}

impl OperatorPlan {
    /// The cheapest for a mesh with `functions` in the basis of each element.
    pub fn choose(
        tiles: &[Arc<Tile>],
        mesh: &Mesh,
        functions: usize,
        kernel: &Arc<KernelMatrix>,
    ) -> Self {
        let Some(patches) = mesh.patches().filter(|patches| !patches.is_uniform()) else {
            return Self::for_tree(tiles, &mesh.tree, functions, kernel);
        };
        let nested = NestedPlan::new(tiles, patches);
        let plans = Vec::from_iter(
            nested.sizes.iter().map(|it| Self::for_tree(tiles, &it.tree, functions, kernel)),
        );
        let total = |of: &dyn Fn(&Self, f64) -> f64| -> f64 {
            plans.iter().zip(&nested.sizes).map(|(plan, it)| of(plan, it.terms.len() as f64)).sum()
        };
        let vector = bytes::COMPLEX * (mesh.len() * functions * kernel.components.count()) as f64;
        Self {
            memory: total(&|plan, _| plan.memory),
            workspace: total(&|plan, terms| terms * plan.workspace)
                + bytes::NESTED_VECTORS * vector,
            product_cost: total(&|plan, terms| terms * plan.product_cost),
            algorithm: Algorithm::Nested(Arc::new(nested), plans),
        }
    }

    /// The same for elements that are not on nested grids.
    fn for_tree(
        tiles: &[Arc<Tile>],
        tree: &Tree,
        functions: usize,
        kernel: &Arc<KernelMatrix>,
    ) -> Self {
        let on_element = functions * kernel.components.count();
        let unknowns = (tree.len() * on_element) as f64;
        if unknowns <= policy::ALWAYS_DENSE {
            return Self::dense(unknowns);
        }
        let unstructured = if tiles[0].dimension == 2 && unknowns > policy::DENSE_WITHOUT_LATTICE {
            Self::multipole(tree, on_element)
        } else {
            Self::dense(unknowns)
        };
        let fft = Self::fft(tiles, tree, functions, kernel);
        fft.filter(|fft| fft.beats(&unstructured)).unwrap_or(unstructured)
    }

    /// A quicker product is worth a large table only if the whole solve is quicker, set-up and all,
    /// and by more than the square root of the factor in memory.
    fn beats(&self, other: &Self) -> bool {
        let whole_cost = |plan: &Self| {
            seconds::OPERATOR_BYTE * plan.memory + policy::TYPICAL_PRODUCTS * plan.product_cost
        };
        let more_memory = self.memory / other.memory.max(policy::MODEST_OPERATOR);
        self.product_cost < other.product_cost
            && (more_memory <= 1.0 || whole_cost(self) * more_memory.sqrt() < whole_cost(other))
    }

    pub fn dense(unknowns: f64) -> Self {
        Self {
            algorithm: Algorithm::Dense,
            memory: bytes::COMPLEX * unknowns * unknowns,
            workspace: 0.0,
            product_cost: seconds::DENSE_ENTRY * unknowns * unknowns,
        }
    }

    pub fn fft(
        tiles: &[Arc<Tile>],
        tree: &Tree,
        functions: usize,
        kernel: &Arc<KernelMatrix>,
    ) -> Option<Self> {
        let grid = |lattice: Option<Lattice>| Grid::new(lattice?, functions, kernel.clone());
        let general =
            grid(Lattice::find(tiles[0].dimension, tree)).map(|grid| Self::on(grid, tree));
        let is_worth_it = functions * kernel.components.count() > policy::FEW_CHANNELS;
        let Some(cubes) = grid(Lattice::of_cubes(tiles, tree).filter(|_| is_worth_it)) else {
            return general;
        };
        // A long shape along a diagonal fits a far smaller box on oblique axes.
        let cubes = Self::on(Grid { is_cubic: true, ..cubes }, tree);
        Some(general.filter(|general| general.beats(&cubes)).unwrap_or(cubes))
    }

    fn on(grid: Grid, tree: &Tree) -> Self {
        let entry_cost = if grid.is_cubic { seconds::CUBE_ENTRY } else { seconds::FFT_ENTRY };
        let cells: f64 = grid.periods.iter().map(|&n| n as f64).product();
        let channels = grid.channels() as f64;
        let sites = size_of::<[u32; 3]>() as f64 * tree.len() as f64;
        let vectors = 1 + usize::from(grid.turn(tree).is_some());
        let sorted = (vectors * tree.len() * grid.unknowns()) as f64;
        Self {
            memory: bytes::COMPLEX * grid.table_entries() + sites,
            workspace: bytes::COMPLEX * (grid.work_entries() + grid.staged_entries() + sorted),
            product_cost: cells
                * (seconds::TRANSFORM * channels + entry_cost * grid.entries() as f64),
            algorithm: Algorithm::Fft(Box::new(grid)),
        }
    }

    /// For so many unknowns on each element.
    pub fn multipole(tree: &Tree, unknowns: usize) -> Self {
        let [memory, workspace, product_cost] = FastMultipole::estimate(tree, unknowns);
        Self { algorithm: Algorithm::Multipole, memory, workspace, product_cost }
    }

    pub fn kind(&self) -> OperatorKind {
        match self.algorithm {
            Algorithm::Dense => OperatorKind::Dense,
            Algorithm::Fft(_) | Algorithm::Nested(..) => OperatorKind::Fft,
            Algorithm::Multipole => OperatorKind::Multipole,
        }
    }

    /// The lattice and its grid, if the product is by FFT.
    pub fn grid(&self) -> Option<&Grid> {
        if let Algorithm::Fft(grid) = &self.algorithm { Some(grid) } else { None }
    }

    /// The operator, and the error that its quadrature left in k²G.
    pub fn build(&self, rule: &GalerkinRule, tree: &Tree) -> (Box<dyn Operator>, f64) {
        let mut assembler = Assembler::new(rule, &tree.shapes);
        (self.on_tree(&mut assembler, tree), assembler.error())
    }

    fn on_tree(&self, assembler: &mut Assembler, tree: &Tree) -> Box<dyn Operator> {
        match &self.algorithm {
            Algorithm::Dense => Box::new(Dense::new(assembler, tree)),
            Algorithm::Fft(grid) => convolution(assembler, tree, grid),
            Algorithm::Multipole => Box::new(FastMultipole::new(assembler, assembler.rule, tree)),
            Algorithm::Nested(nested, plans) => {
                let sizes = plans.iter().zip(&nested.sizes);
                let operators = sizes.map(|(plan, it)| plan.on_tree(assembler, &it.tree)).collect();
                Box::new(Nested::new(assembler.rule, tree, nested, operators))
            }
        }
    }
}
