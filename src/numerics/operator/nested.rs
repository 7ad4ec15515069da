//! G on nested grids, from the products on uniform ones.
//!
//! Each patch adds the product on its own grid. It takes away what the coarser grid has already
//! counted between the same places, which is the product on the box of its parents. So two cells
//! act on each other on the finest grid that holds both, and the matrix is symmetric.

use std::sync::Arc;

use num_complex::Complex64;

use super::cell_tree::CellTree;
use super::product::{Operator, Product};
use crate::numerics::array::zeros;
use crate::numerics::geometry::{CellGrid, Patches, Tile, Tree, Vector, grid_tree};
use crate::numerics::integration::GalerkinRule;

/// The boxes of cells whose products are added or taken away, by their sizes.
#[derive(Debug)]
pub struct NestedPlan {
    patches: Arc<Patches>,
    pub sizes: Vec<EqualBoxes>,
}

/// Boxes of one size, which share an operator.
#[derive(Debug)]
pub struct EqualBoxes {
    depth: usize,
    /// Of all the cells of the first.
    pub tree: Tree,
    pub terms: Vec<Term>,
}

#[derive(Debug)]
pub struct Term {
    patch: usize,
    /// Whether it is the box of the patch's parents.
    is_taken_away: bool,
    grid: CellGrid,
}

impl NestedPlan {
    pub fn new(tiles: &[Arc<Tile>], patches: Patches) -> Self {
        let mut sizes: Vec<EqualBoxes> = Vec::new();
        for (index, patch) in patches.all.iter().enumerate() {
            let of_parents = patch.parent_grid.map(|grid| (grid, true));
            for (grid, is_taken_away) in of_parents.into_iter().chain([(patch.grid, false)]) {
                let depth = patch.depth - usize::from(is_taken_away);
                let term = Term { patch: index, is_taken_away, grid };
                let is_equal =
                    |it: &&mut EqualBoxes| (it.depth, it.terms[0].grid.size) == (depth, grid.size);
                match sizes.iter_mut().find(is_equal) {
                    Some(known) => known.terms.push(term),
                    None => sizes.push(EqualBoxes {
                        depth,
                        tree: grid_tree(tiles, &grid),
                        terms: vec![term],
                    }),
                }
            }
        }
        Self { patches: Arc::new(patches), sizes }
    }
}

pub struct Nested {
    cells: CellTree,
    boxes: Vec<BoxProduct>,
    /// The components, and the functions of each.
    shape: [usize; 2],
}

struct BoxProduct {
    operator: Box<dyn Operator>,
    /// For each term its sign, and the slot of each of the box's elements that takes part.
    terms: Vec<(f64, Vec<Option<usize>>)>,
}

impl Nested {
    /// `operators` has one for each size of box.
    pub fn new(
        rule: &GalerkinRule,
        tree: &Tree,
        plan: &NestedPlan,
        operators: Vec<Box<dyn Operator>>,
    ) -> Self {
        let cells = CellTree::new(tree, plan.patches.clone(), rule);
        let product = |(EqualBoxes { depth, tree, terms }, operator): (&EqualBoxes, _)| {
            let offsets: Vec<Vector> =
                tree.cut_at(0.0).iter().map(|cell| cell.centre - terms[0].grid.map.shift).collect();
            let slots = |&Term { patch, is_taken_away, grid }: &Term| {
                let slot = |offset: &Vector| {
                    let place = cells.patches.places(&(grid.map.shift + offset)).nth(*depth)?;
                    let owner = if is_taken_away { cells.patches.inner(place)? } else { place[0] };
                    cells.slot(place).filter(|_| owner == patch)
                };
                (if is_taken_away { -1.0 } else { 1.0 }, offsets.iter().map(slot).collect())
            };
            BoxProduct { operator, terms: terms.iter().map(slots).collect() }
        };
        let boxes = plan.sizes.iter().zip(operators).map(product).collect();
        Self { cells, boxes, shape: [rule.components(), rule.functions()] }
    }
}

impl Operator for Nested {
    fn apply_all(&self, products: &mut [Product]) {
        let length = self.shape[0] * self.shape[1];
        let none = zeros(length);
        for Product { x, y } in products {
            let densities = self.cells.gathered(x, self.shape);
            let mut fields = zeros(densities.len());
            for BoxProduct { operator, terms } in &self.boxes {
                let density = |slot: &Option<usize>| {
                    slot.map_or(&none[..], |slot| &densities[slot * length..][..length])
                };
                let on_box = |(_, slots): &(f64, Vec<_>)| {
                    let x = Vec::from_iter(slots.iter().map(density)).concat();
                    [zeros(x.len()), x]
                };
                let mut vectors: Vec<_> = terms.iter().map(on_box).collect();
                operator.apply_all(&mut Vec::from_iter(
                    vectors.iter_mut().map(|[y, x]| Product { x, y }),
                ));
                for ((sign, slots), [field, _]) in terms.iter().zip(vectors) {
                    for (slot, field) in slots.iter().zip(field.chunks(length)) {
                        let sums = slot.map_or(&mut [][..], |slot| &mut fields[slot * length..]);
                        sums.iter_mut().zip(field).for_each(|(sum, term)| *sum += sign * term);
                    }
                }
            }
            y.fill(Complex64::ZERO);
            self.cells.add_spread(fields, self.shape, y);
        }
    }
}
