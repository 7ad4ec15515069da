//! The moments of an attractor over the cells of a grid. A cell that the boundary misses is full or
//! empty. Each of the others adds up the pieces of the attractor that it holds.
//!
//! A piece across a plane of the grid is split until it is small. It is then shared between the
//! cells by its tile's profile, which gives the volume and the barycentre of each side.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::TileForm;
use super::profile::{ProfileTables, VolumeProfile, direction_key};
use crate::numerics::domain::form::{CellWindow, Form, Portion};
use crate::numerics::domain::legendre::{AXIS_ZEROS, AxisValues, Legendre};
use crate::numerics::geometry::{Similarity, Surrounded, Tile, Vector, cells_of, number_in};

// Each pair is for the plane and for space. Lengths are in cells of the mesh.

/// The radius below which a piece across one plane is shared, if more than its volume is wanted.
const SHARED: [f64; 2] = [1.0 / 64.0, 1.0 / 6.0];
/// The same where planes cross. The shares are then only products of those along each axis.
const AT_CROSSING: [f64; 2] = [1.0 / 512.0, 1.0 / 12.0];
/// The same where planes cross and only the volume is wanted.
const VOLUME_AT_CROSSING: [f64; 2] = [1.0 / 64.0, 1.0 / 8.0];
/// The fraction of a full cell that this sharing may miss.
const TOLERANCE: [f64; 2] = [1e-6, 1e-4];
const PROFILE_STEPS: f64 = 1024.0;
/// A piece with a smaller radius takes a cubature of degree 2, whatever the order.
const SMALL: f64 = 1.0 / 12.0;
/// The boundary is followed by balls of this radius, in cells of the window.
const BOUNDARY_BALLS: f64 = 0.5;

/// As [`Form::cut`].
pub fn cut(form: &TileForm, to_window: &Similarity, window: &CellWindow) -> Vec<Portion> {
    let mut cells = MomentSums {
        form,
        tile: form.tile(),
        volume: form.volume(),
        window,
        // Without a pair graph, no piece is known to be inside.
        at_boundary: vec![form.graph().is_none(); window.len()],
        sums: vec![Vec::new(); window.len()],
        tables: ProfileTables::new(form.tile()),
        profiles: FxHashMap::default(),
        lines: [AXIS_ZEROS; 3],
    };
    if let Some(graph) = form.graph() {
        cells.mark_boundary(to_window, &Surrounded::whole(graph));
    }
    cells.fill(*to_window);
    let dimension = window.basis.dimension;
    let slack = (TOLERANCE[dimension - 2] * window.zoom.powi(dimension as i32)).min(0.01);
    cells.sums.into_iter().map(|moments| Portion::new(moments, window, slack)).collect()
}

/// The moments of a window's cells, while a tile's pieces are added to them.
struct MomentSums<'a> {
    form: &'a TileForm,
    tile: &'a Tile,
    volume: f64,
    window: &'a CellWindow<'a>,
    at_boundary: Vec<bool>,
    /// Each cell's moments; none until it holds something.
    sums: Vec<Vec<f64>>,
    tables: ProfileTables<'a>,
    profiles: FxHashMap<[i32; 3], Rc<VolumeProfile>>,
    lines: [AxisValues; 3],
}

/// Along one axis, the part of a piece that is in one layer of cells.
#[derive(Clone, Copy)]
struct Slab {
    /// It may be outside the window.
    layer: f64,
    share: f64,
    /// The coordinate of its barycentre.
    middle: f64,
}

impl MomentSums<'_> {
    /// The numbers of the cells that the box about a piece's ball reaches.
    fn cells_near(&self, piece: &Similarity) -> impl Iterator<Item = usize> + use<> {
        let size = self.window.size;
        let [low, count] = self.window.cells_reached((piece.shift, piece.ratio * self.tile.radius));
        cells_of(count).map(move |cell| number_in(size, std::array::from_fn(|i| low[i] + cell[i])))
    }

    fn mark_boundary(&mut self, placement: &Similarity, surrounded: &Surrounded) {
        let piece = *placement * surrounded.piece;
        if surrounded.is_inside() || self.cells_near(&piece).all(|cell| self.at_boundary[cell]) {
            return;
        }
        if piece.ratio * self.tile.radius <= BOUNDARY_BALLS {
            return self.cells_near(&piece).for_each(|cell| self.at_boundary[cell] = true);
        }
        for child in surrounded.children(self.tile) {
            self.mark_boundary(placement, &child);
        }
    }

    fn fill(&mut self, piece: Similarity) {
        if self.cells_near(&piece).next().is_none() {
            return;
        }
        if piece.ratio * self.tile.radius >= 0.5 || !self.add_whole(&piece) {
            self.tile.children(piece).for_each(|child| self.fill(child));
        }
    }

    /// Adds a piece that is narrower than a cell, unless it must be split.
    fn add_whole(&mut self, piece: &Similarity) -> bool {
        let Legendre { dimension, order, .. } = *self.window.basis;
        // A cell that the boundary misses is full as soon as it holds anything.
        if let Some(home) = self.number(&piece.shift).filter(|&home| !self.at_boundary[home]) {
            self.sums[home].resize(1, 1.0);
        }
        if !self.cells_near(piece).any(|cell| self.at_boundary[cell]) {
            return true;
        }

        let slabs: [[Slab; 2]; 3] = std::array::from_fn(|axis| self.slabs(piece, axis));
        let counts = slabs.map(|[_, second]| 1 + usize::from(second.share > 0.0));
        let radius = piece.ratio * self.tile.radius / self.window.zoom;
        let finest = match (counts.iter().product(), order) {
            (1, _) | (2, 0) => f64::INFINITY,
            (2, _) => SHARED[dimension - 2],
            (_, 0) => VOLUME_AT_CROSSING[dimension - 2],
            _ => AT_CROSSING[dimension - 2],
        };
        if radius > finest {
            return false;
        }

        let volume = self.volume * piece.volume_ratio(dimension);
        for choice in cells_of(counts) {
            let chosen: [Slab; 3] = std::array::from_fn(|axis| slabs[axis][choice[axis]]);
            let corner = Vector::from(chosen.map(|slab| slab.layer));
            let Some(cell) = self.number(&corner).filter(|&cell| self.at_boundary[cell]) else {
                continue;
            };
            if counts != [1; 3] {
                let share: f64 = chosen.iter().map(|slab| slab.share).product();
                let middle = Vector::from(chosen.map(|slab| slab.middle));
                self.add_node(cell, &(middle - corner), share * volume);
                continue;
            }
            let degree = if radius < SMALL { order.min(2) } else { order };
            let rule = self.form.integrator().cubature(degree);
            for (node, weight) in rule.nodes.iter().zip(&rule.weights) {
                let point = piece.apply(&(self.tile.radius * node));
                self.add_node(cell, &(point - corner), weight * volume);
            }
        }
        true
    }

    /// The number of the cell that holds a point.
    fn number(&self, point: &Vector) -> Option<usize> {
        let size = self.window.size;
        let is_inside = (0..3).all(|axis| (0.0..size[axis] as f64).contains(&point[axis]));
        is_inside.then(|| number_in(size, point.map(|x| x as usize).into()))
    }

    /// The piece's shares of two layers of cells. The second is empty unless it crosses a plane.
    fn slabs(&mut self, piece: &Similarity, axis: usize) -> [Slab; 2] {
        let middle = piece.shift[axis];
        let whole = Slab { layer: middle.floor(), share: 1.0, middle };
        let radius = piece.ratio * self.tile.radius;
        let plane = middle.round();
        let t = (plane - middle) / radius;
        if axis < self.window.basis.dimension && t.abs() < 1.0 {
            let profile = self.profile(&piece.rotation.row(axis).transpose());
            let [share, moment] = profile.below(t);
            // So a piece that only touches the plane is wholly on one side of it.
            let crosses = profile.range[0] + 1e-7 < t && t < profile.range[1] - 1e-7;
            if crosses && share > 0.0 && share < 1.0 {
                let place = |mean: f64| middle + radius * mean.clamp(-1.0, 1.0);
                let [below, above] = [moment / share, -moment / (1.0 - share)].map(place);
                return [
                    Slab { layer: plane - 1.0, share, middle: below },
                    Slab { layer: plane, share: 1.0 - share, middle: above },
                ];
            }
        }
        [whole, Slab { share: 0.0, ..whole }]
    }

    fn profile(&mut self, direction: &Vector) -> Rc<VolumeProfile> {
        let new = || {
            let steps = (PROFILE_STEPS / self.window.zoom.sqrt()) as usize;
            let reach = |direction: &Vector| self.form.reaches.along(self.tile, direction);
            let range = [-reach(&-direction), reach(direction)];
            Rc::new(self.tables.profile(direction, steps, range))
        };
        self.profiles.entry(direction_key(direction)).or_insert_with(new).clone()
    }

    /// `offset` is from the cell's lowest corner.
    fn add_node(&mut self, cell: usize, offset: &Vector, weight: f64) {
        let basis = self.window.basis;
        self.sums[cell].resize(basis.len(), 0.0);
        basis.write_lines(&offset.map(|x| 2.0 * x - 1.0), &mut self.lines);
        basis.add_product(weight, &self.lines, &mut self.sums[cell]);
    }
}
