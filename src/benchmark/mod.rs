//! What `benches/` and the Python extension need of the internals. It is no part of the public API.

mod observation;

use num_complex::Complex64;

pub use crate::machine::allocator::keep_freed_memory;
use crate::numerics::array::scrambled;
use crate::numerics::geometry::Lattice;
use crate::numerics::operator::Grid;
use crate::numerics::{GalerkinSystem, Space};
pub use crate::numerics::{OperatorKind, PreconditionerKind, tuning};
use crate::{Error, Problem, Scatterer};
pub use observation::{Observation, observe};

/// The FFT product on one mesh, at k = 30 with one-point rules.
pub struct FftProduct {
    system: GalerkinSystem,
    vectors: [Vec<Complex64>; 2],
    /// The lattice sites along each axis.
    pub sites: [usize; 3],
    pub classes: usize,
    /// The padded sizes that give the same product, of those that RustFFT is quick on.
    pub paddings: Vec<[usize; 3]>,
}

impl FftProduct {
    pub fn new(scatterer: &Scatterer, level: u32) -> Result<Self, Error> {
        let problem = Problem::new(scatterer, 30.0).contrast(1.0).level(level);
        let setup = problem.set("quadrature", "Barycentre").checked()?;
        let space = Space::build(&setup.shape.scatterer, &setup.problem.discretisation)?;
        let mesh = &space.mesh;
        let lattice =
            Lattice::find(mesh.dimension(), &mesh.tree).ok_or(Error::invalid("no lattice"))?;
        let vector = scrambled(mesh.len());
        Ok(Self {
            system: GalerkinSystem::assemble(&space)?,
            vectors: [vector.clone(), vector],
            sites: lattice.size,
            classes: lattice.classes.len(),
            paddings: Grid::admissible_periods(&lattice, [&[1, 5, 7, 25, 35]; 3]),
        })
    }

    pub fn apply(&mut self) {
        let [x, y] = &mut self.vectors;
        self.system.potential.apply(x, y);
    }
}

/// Finds the cells of a problem's grid and their moments, which its scatterer then remembers.
pub fn cut(problem: &Problem) -> Result<(), Error> {
    let setup = problem.checked()?;
    let space = Space::build(&setup.shape.scatterer, &setup.problem.discretisation);
    space.map(|space| drop(space.cuts(false))).map_err(Error::from)
}
