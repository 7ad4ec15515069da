//! Polynomials on the cells of nested grids, and their passage between cells and their children.
//!
//! Each element has a *slot*, which is its number, and each split cell has one after those. A vector
//! over the slots holds each one's components in turn.

use std::ops::Range;
use std::sync::Arc;

use nalgebra::DMatrix;
use num_complex::Complex64;
use rustc_hash::FxHashMap;

use crate::numerics::geometry::{Node, Patches, Place, Shape, Tree, View};
use crate::numerics::integration::GalerkinRule;

const NO_SLOT: u32 = u32::MAX;

pub struct CellTree {
    pub patches: Arc<Patches>,
    /// The cell of each slot.
    pub places: Vec<Place>,
    /// For each depth, the shape of its cells.
    pub shapes: Vec<Shape>,
    /// For each patch, the slot of each cell.
    slots: Vec<Vec<u32>>,
    /// A cell's links to its children come before that to its parent.
    pub links: Vec<Link>,
    /// For each child, the overlaps of its parent's functions, in rows, with its own.
    overlaps: FxHashMap<View, DMatrix<f64>>,
}

/// The slots of a split cell and of one of its children.
pub struct Link {
    pub parent: usize,
    pub child: usize,
    view: View,
}

impl CellTree {
    /// For the functions of `rule`.
    pub fn new(tree: &Tree, patches: Arc<Patches>, rule: &GalerkinRule) -> Self {
        let integrator = &rule.integrators[0];
        let overlaps = |view| {
            integrator.tile.fraction(view).sqrt()
                * integrator.restriction(rule.sampling.degree, view)
        };
        let mut cells = Self {
            places: vec![[0; 2]; tree.len()],
            shapes: Vec::new(),
            slots: patches.all.iter().map(|patch| vec![NO_SLOT; patch.grid.len()]).collect(),
            links: Vec::new(),
            overlaps: FxHashMap::default(),
            patches,
        };
        tree.cut_at(rule.sampling.width).iter().for_each(|cell| _ = cells.add(tree, cell, 0));
        for link in &cells.links {
            cells.overlaps.entry(link.view).or_insert_with(|| overlaps(link.view));
        }
        cells
    }

    /// Gives slots to a cell of a patch and to all that is in it.
    fn add(&mut self, tree: &Tree, node: &Node, patch: usize) -> Option<usize> {
        let place = [patch, self.patches.all[patch].grid.number_at(&node.centre)?];
        let slot = if tree.is_element(node) { node.first } else { self.places.len() };
        self.places.resize(self.places.len().max(slot + 1), place);
        self.places[slot] = place;
        self.slots[patch][place[1]] = slot as u32;
        if self.patches.all[patch].depth == self.shapes.len() {
            self.shapes.push(*tree.shape(node));
        }
        for (child, branch) in tree.children(node).zip(&tree.branches[node.branch].children) {
            let child = self.add(tree, &child, self.patches.inner(place)?)?;
            self.links.push(Link { parent: slot, child, view: branch.view });
        }
        Some(slot)
    }

    /// `None` if the scatterer does not reach that cell.
    pub fn slot(&self, [patch, number]: Place) -> Option<usize> {
        Some(self.slots[patch][number]).filter(|&slot| slot != NO_SLOT).map(|slot| slot as usize)
    }

    /// Gives the slot of the cell that is some steps from this one, in its patch. It gives none if the
    /// children of both share a patch, since they act on each other there.
    pub fn neighbourhood(
        &self,
        place @ [patch, number]: Place,
    ) -> impl Fn([isize; 3]) -> Option<usize> {
        let grid = &self.patches.all[patch].grid;
        let [columns, rows, _] = grid.size;
        let cell = [number % columns, number / columns % rows, number / columns / rows];
        let inner = self.patches.inner(place);
        move |step| {
            let cell = [0, 1, 2].map(|axis| cell[axis].wrapping_add_signed(step[axis]));
            let is_on_grid = (0..3).all(|axis| cell[axis] < grid.size[axis]);
            let other = is_on_grid.then(|| [patch, grid.number(cell)])?;
            self.slot(other).filter(|_| inner.is_none() || self.patches.inner(other) != inner)
        }
    }

    /// Adds a child's projection onto some of its parent's functions. The child has these `functions`.
    pub fn add_projection(
        &self,
        link: &Link,
        [rows, functions]: [Range<usize>; 2],
        child: &[Complex64],
        parent: &mut [Complex64],
    ) {
        let overlaps = &self.overlaps[&link.view];
        for (child, parent) in child.chunks(functions.len()).zip(parent.chunks_mut(rows.len())) {
            for (function, value) in functions.clone().zip(child) {
                let column = &overlaps.as_slice()[function * overlaps.nrows()..][rows.clone()];
                parent.iter_mut().zip(column).for_each(|(sum, overlap)| *sum += overlap * value);
            }
        }
    }

    /// The transpose of [`Self::add_projection`].
    pub fn add_restriction(
        &self,
        link: &Link,
        [rows, functions]: [Range<usize>; 2],
        parent: &[Complex64],
        child: &mut [Complex64],
    ) {
        let overlaps = &self.overlaps[&link.view];
        for (child, parent) in child.chunks_mut(functions.len()).zip(parent.chunks(rows.len())) {
            for (function, sum) in functions.clone().zip(child) {
                let column = &overlaps.as_slice()[function * overlaps.nrows()..][rows.clone()];
                *sum += parent
                    .iter()
                    .zip(column)
                    .map(|(value, overlap)| overlap * value)
                    .sum::<Complex64>();
            }
        }
    }

    /// A vector over the slots, from one over the elements with so many `functions` for each of
    /// its components. A split cell gets the projection of its children.
    pub fn gathered(&self, x: &[Complex64], [components, functions]: [usize; 2]) -> Vec<Complex64> {
        let length = components * functions;
        let mut all = x.to_vec();
        all.resize(self.places.len() * length, Complex64::ZERO);
        for link in &self.links {
            let runs = [link.child, link.parent].map(|slot| slot * length..(slot + 1) * length);
            if let Ok([child, parent]) = all.get_disjoint_mut(runs) {
                self.add_projection(link, [0..functions, 0..functions], child, parent);
            }
        }
        all
    }

    /// The transpose of that: adds to `y` what is on each element and on the cells that hold it.
    pub fn add_spread(
        &self,
        mut all: Vec<Complex64>,
        [components, functions]: [usize; 2],
        y: &mut [Complex64],
    ) {
        let length = components * functions;
        for link in self.links.iter().rev() {
            let runs = [link.child, link.parent].map(|slot| slot * length..(slot + 1) * length);
            if let Ok([child, parent]) = all.get_disjoint_mut(runs) {
                self.add_restriction(link, [0..functions, 0..functions], parent, child);
            }
        }
        y.iter_mut().zip(all).for_each(|(sum, term)| *sum += term);
    }
}
