//! G on a grid that is turned: U G′ Uᵀ, where G′ takes vectors along the grid's own axes.

use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::numerics::array::{CHUNK, Pool, ProductScratch, mix_rows, parallel};
use crate::numerics::operator::product::{Operator, Product};

pub struct Turned<Upright> {
    upright: Upright,
    /// U, which turns the components.
    turn: DMatrix<f64>,
    functions: usize,
    /// For each product in progress.
    vectors: Pool<Complex64>,
}

impl<Upright: Operator> Turned<Upright> {
    pub fn new(upright: Upright, turn: DMatrix<f64>, functions: usize, elements: usize) -> Self {
        let vectors = Pool::new(elements * turn.nrows() * functions);
        Self { upright, turn, functions, vectors }
    }

    /// Each element's components go through the matrix, in place.
    fn mix(&self, matrix: &DMatrix<f64>, vector: &mut [Complex64]) {
        let length = CHUNK.next_multiple_of(matrix.nrows() * self.functions);
        parallel::for_each_chunk(vector, length, &|_, chunk| {
            let before = chunk.to_vec();
            mix_rows(matrix, self.functions, &before, chunk, &mut ProductScratch::default());
        });
    }
}

impl<Upright: Operator> Operator for Turned<Upright> {
    fn apply_all(&self, products: &mut [Product]) {
        self.vectors.lend(products.len(), |vectors| {
            let mut upright = Vec::new();
            for (product, x) in products.iter_mut().zip(vectors) {
                x.copy_from_slice(product.x);
                self.mix(&self.turn.transpose(), x);
                upright.push(Product { x, y: product.y });
            }
            self.upright.apply_all(&mut upright);
        });
        products.iter_mut().for_each(|product| self.mix(&self.turn, product.y));
    }
}
