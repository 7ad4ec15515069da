//! Attractors. A cell that the boundary misses is full or empty, and the others add up the pieces
//! that they hold.
//!
//! A piece across a plane of the grid is split until it is small. It is then shared between the
//! cells by its tile's profile, which gives the volume and the barycentre of each side.

use std::rc::Rc;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::facets::Facet;
use super::polytope::Polytope;
use super::profile::{Profile, Profiles, direction_key};
use super::{Form, Portion, Window, density};
use crate::numerics::domain::legendre::{HIGHEST_ORDER, Legendre, Line};
use crate::numerics::domain::tiles::ElementTiles;
use crate::numerics::geometry::{
    CellGrid, Matrix, PairGraph, Similarity, Surrounded, Tile, Vector, cells_of, number_in,
};
use crate::numerics::integration::{Integrators, TileIntegrator};

/// Each of these is for the plane and for space. Lengths are in cells of the mesh.
///
/// The radius at which a piece across one plane is shared, if more than its volume is wanted.
const SHARED: [f64; 2] = [1.0 / 64.0, 1.0 / 6.0];
/// The same at a crossing of planes, where the shares are only a guess…
const AT_CROSSING: [f64; 2] = [1.0 / 512.0, 1.0 / 12.0];
/// …and there if only the volume is wanted.
const VOLUME_AT_CROSSING: [f64; 2] = [1.0 / 64.0, 1.0 / 8.0];
/// What all this may miss of a full cell.
const DOUBT: [f64; 2] = [1e-6, 1e-4];
const PROFILE_STEPS: f64 = 1024.0;
/// A piece with a smaller radius takes a cubature of degree 2, whatever the order.
const SMALL: f64 = 1.0 / 12.0;
/// The boundary is followed by balls of this radius, in cells of the window.
const BOUNDARY_BALLS: f64 = 0.5;
/// The pixels along a cell that stand for the base of a tilted prism.
const PIXELS_PER_CELL: f64 = 4.0;

#[derive(Debug)]
pub struct TileForm {
    integrators: Integrators,
    index: usize,
    contacts: Contacts,
    as_polytope: OnceLock<Option<Polytope>>,
    /// The farthest that the tile reaches in each direction so far, in radii.
    reaches: Mutex<FxHashMap<[i32; 3], f64>>,
}

#[derive(Debug)]
enum Contacts {
    Closed(Arc<ElementTiles>),
    /// There is no pair graph, so no piece is known to be inside.
    Open {
        volume: f64,
    },
}

impl TileForm {
    /// One of `tiles`.
    pub fn closed(tiles: Arc<ElementTiles>, index: usize) -> Self {
        Self::new(tiles.integrators.clone(), index, Contacts::Closed(tiles))
    }

    /// `None` if it has no volume.
    pub fn open(tile: Tile) -> Option<Self> {
        let integrators = TileIntegrator::for_each(&[Arc::new(tile)]);
        let volume = density::volume(&integrators[0])?;
        Some(Self::new(integrators, 0, Contacts::Open { volume }))
    }

    fn new(integrators: Integrators, index: usize, contacts: Contacts) -> Self {
        Self {
            integrators,
            index,
            contacts,
            as_polytope: OnceLock::new(),
            reaches: Mutex::default(),
        }
    }

    fn tile(&self) -> &Tile {
        &self.integrators[self.index].tile
    }

    fn graph(&self) -> Option<&PairGraph> {
        let Contacts::Closed(tiles) = &self.contacts else { return None };
        tiles.region.graphs.get(self.index)
    }

    fn polytope(&self) -> Option<&Polytope> {
        self.as_polytope.get_or_init(|| Polytope::of_convex_tile(self.tile())).as_ref()
    }

    /// It is found for the rounded direction, so it does not depend on which thread asks first.
    fn reach(&self, direction: &Vector) -> f64 {
        let key = direction_key(direction);
        let known = || self.reaches.lock().unwrap_or_else(PoisonError::into_inner);
        let earlier = known().get(&key).copied();
        earlier.unwrap_or_else(|| {
            let rounded = Vector::from(key.map(f64::from)).normalize();
            let reach = self.tile().attractor().extreme(&rounded).dot(&rounded) / self.radius();
            *known().entry(key).or_insert(reach)
        })
    }
}

impl Form for TileForm {
    fn dimension(&self) -> usize {
        self.tile().dimension
    }

    fn volume(&self) -> f64 {
        match &self.contacts {
            Contacts::Closed(tiles) => tiles.volumes()[self.index],
            Contacts::Open { volume } => *volume,
        }
    }

    fn barycentre(&self) -> Vector {
        Vector::zeros()
    }

    fn radius(&self) -> f64 {
        self.tile().radius
    }

    fn extreme(&self, direction: &Vector) -> Vector {
        match self.polytope() {
            Some(polytope) => polytope.extreme(direction),
            None => self.tile().attractor().extreme(direction),
        }
    }

    fn contains(&self, point: &Vector) -> bool {
        self.tile().contains(point)
    }

    fn cut(&self, to_window: &Similarity, window: &Window) -> Vec<Portion> {
        if let Some(polytope) = self.polytope() {
            return polytope.cut(to_window, window);
        }
        let mut filling = Filling::new(self, window);
        if let Some(graph) = self.graph() {
            filling.mark_boundary(to_window, &Surrounded::whole(graph));
        }
        filling.fill(*to_window);
        let dimension = self.dimension();
        let doubt = (DOUBT[dimension - 2] * window.zoom.powi(dimension as i32)).min(0.01);
        filling.sums.into_iter().map(|moments| Portion::new(moments, doubt)).collect()
    }

    /// Small pixels, each as dense as the tile fills it.
    fn sides(&self, width: f64) -> Vec<Facet> {
        if let Some(polytope) = self.polytope() {
            return polytope.sides(width);
        }
        let corner = Vector::new(self.radius(), self.radius(), 0.0);
        let count = (2.0 * self.radius() / width * PIXELS_PER_CELL).ceil() as usize;
        let grid = CellGrid::about(2, &Matrix::identity(), [-corner, corner], count, false);
        let window = Window { size: grid.size, basis: &Legendre::new(2, 0), zoom: 1.0 };
        let pixels = self.cut(&grid.map.inverse(), &window);
        let density = |x: usize, y: usize| {
            if x.max(y) < count { pixels[y * count + x].fraction() } else { 0.0 }
        };
        let point = |x: usize, y: usize| grid.map.apply(&Vector::new(x as f64, y as f64, 0.0));
        let sides = cells_of([count + 1, count + 1, 1]).flat_map(|[x, y, _]| {
            let [left, below] = [density(x.wrapping_sub(1), y), density(x, y.wrapping_sub(1))];
            [
                Facet::side(point(x, y), point(x + 1, y), density(x, y) - below),
                Facet::side(point(x, y + 1), point(x, y), density(x, y) - left),
            ]
        });
        sides.filter(|side| side.weight != 0.0).collect()
    }

    fn boundary_dimension(&self) -> Option<f64> {
        self.graph().map(PairGraph::boundary_dimension)
    }

    fn samples(&self, across: f64) -> Vec<Vector> {
        self.tile().pieces(self.tile().diameter / across).iter().map(|piece| piece.shift).collect()
    }
}

/// A window while a tile's pieces are put into it.
struct Filling<'a> {
    form: &'a TileForm,
    window: &'a Window<'a>,
    volume: f64,
    at_boundary: Vec<bool>,
    /// Each cell's moments; none until it holds something.
    sums: Vec<Vec<f64>>,
    tables: Profiles<'a>,
    profiles: FxHashMap<[i32; 3], Rc<Profile>>,
    lines: [Line; 3],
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

impl<'a> Filling<'a> {
    fn new(form: &'a TileForm, window: &'a Window<'a>) -> Self {
        Self {
            form,
            window,
            volume: form.volume(),
            at_boundary: vec![form.graph().is_none(); window.len()],
            sums: vec![Vec::new(); window.len()],
            tables: Profiles::new(form.tile()),
            profiles: FxHashMap::default(),
            lines: [[0.0; HIGHEST_ORDER + 2]; 3],
        }
    }

    /// The numbers of the cells that the box about a piece's ball reaches.
    fn cells_near(&self, piece: &Similarity) -> impl Iterator<Item = usize> + use<> {
        let radius = piece.ratio * self.form.radius();
        let size = self.window.size;
        let [mut low, mut count] = [[0; 3], [1; 3]];
        for axis in 0..self.window.basis.dimension {
            low[axis] = (piece.shift[axis] - radius) as usize;
            let high = ((piece.shift[axis] + radius).ceil() as usize).min(size[axis]);
            count[axis] = high.saturating_sub(low[axis]);
        }
        cells_of(count).map(move |cell| number_in(size, std::array::from_fn(|i| low[i] + cell[i])))
    }

    fn mark_boundary(&mut self, placement: &Similarity, surrounded: &Surrounded) {
        let piece = *placement * surrounded.piece;
        if surrounded.is_inside() || self.cells_near(&piece).all(|cell| self.at_boundary[cell]) {
            return;
        }
        if piece.ratio * self.form.radius() <= BOUNDARY_BALLS {
            return self.cells_near(&piece).for_each(|cell| self.at_boundary[cell] = true);
        }
        for child in surrounded.children(self.form.tile()) {
            self.mark_boundary(placement, &child);
        }
    }

    fn fill(&mut self, piece: Similarity) {
        if self.cells_near(&piece).next().is_none() {
            return;
        }
        if piece.ratio * self.form.radius() >= 0.5 || !self.add_whole(&piece) {
            self.form.tile().children(piece).for_each(|child| self.fill(child));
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
        let radius = piece.ratio * self.form.radius() / self.window.zoom;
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
            let own: [Slab; 3] = std::array::from_fn(|axis| slabs[axis][choice[axis]]);
            let corner = Vector::from(own.map(|slab| slab.layer));
            let Some(cell) = self.number(&corner).filter(|&cell| self.at_boundary[cell]) else {
                continue;
            };
            if counts != [1; 3] {
                let share: f64 = own.iter().map(|slab| slab.share).product();
                self.add_node(
                    cell,
                    &(Vector::from(own.map(|slab| slab.middle)) - corner),
                    share * volume,
                );
                continue;
            }
            let degree = if radius < SMALL { order.min(2) } else { order };
            let rule = self.form.integrators[self.form.index].cubature(degree);
            for (node, weight) in rule.nodes.iter().zip(&rule.weights) {
                let point = piece.apply(&(self.form.radius() * node));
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

    /// The second is empty unless the piece crosses a plane of the grid.
    fn slabs(&mut self, piece: &Similarity, axis: usize) -> [Slab; 2] {
        let middle = piece.shift[axis];
        let whole = Slab { layer: middle.floor(), share: 1.0, middle };
        let radius = piece.ratio * self.form.radius();
        let plane = middle.round();
        let t = (plane - middle) / radius;
        if axis < self.window.basis.dimension && t.abs() < 1.0 {
            let profile = self.profile(&piece.rotation.row(axis).transpose());
            let [share, moment] = profile.below(t);
            // So a piece that only touches the plane is wholly on one side of it.
            let crosses = profile.range[0] + 1e-7 < t && t < profile.range[1] - 1e-7;
            if crosses && share > 0.0 && share < 1.0 {
                let place = |mean: f64| middle + radius * mean.clamp(-1.0, 1.0);
                return [
                    Slab { layer: plane - 1.0, share, middle: place(moment / share) },
                    Slab {
                        layer: plane,
                        share: 1.0 - share,
                        middle: place(-moment / (1.0 - share)),
                    },
                ];
            }
        }
        [whole, Slab { share: 0.0, ..whole }]
    }

    fn profile(&mut self, direction: &Vector) -> Rc<Profile> {
        let new = || {
            let steps = (PROFILE_STEPS / self.window.zoom.sqrt()) as usize;
            let range = [-self.form.reach(&-direction), self.form.reach(direction)];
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
