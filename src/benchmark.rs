//! What `benches/` needs of the internals. It is no part of the public API.

use num_complex::Complex64;

use crate::experiment::Setup;
use crate::numerics::array::scrambled;
use crate::numerics::geometry::Lattice;
use crate::numerics::operator::Grid;
use crate::numerics::{Space, System};
use crate::{Error, Scatterer};

/// The FFT product on one mesh, at k = 30 with one-point rules.
pub struct Product {
    system: System,
    vectors: [Vec<Complex64>; 2],
    /// The lattice sites along each axis.
    pub sites: [usize; 3],
    pub classes: usize,
    /// The padded sizes that give the same product, of those that RustFFT is quick on.
    pub paddings: Vec<[usize; 3]>,
}

impl Product {
    pub fn new(scatterer: &Scatterer, level: u32) -> Result<Self, Error> {
        let fields = [("k", 30), ("m", 1), ("level", level)];
        let fields = fields.map(|(field, value)| (field.to_owned(), value.to_string()));
        let setup = Setup::from_fields(&scatterer.shape, &fields).map_err(Error::new)?;
        let space = Space::build(&setup.shape.scatterer, &setup.problem.discretisation)
            .map_err(Error::new)?;
        let mesh = &space.mesh;
        let lattice =
            Lattice::find(mesh.dimension(), &mesh.tree).ok_or(Error::new("no lattice"))?;
        let vector = scrambled(mesh.len());
        Ok(Self {
            system: System::assemble(&space).map_err(Error::new)?,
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
