//! The L² inner product of two solutions whose meshes do not nest, where one is made of triangles.
//!
//! A triangle's sides cut through the other mesh's elements. An integral over the part of a tile
//! that is behind some lines is the sum of those over its children, each behind the lines that
//! still cross it. The two meshes' lattices fit each other, so few such cuts differ at each size.

use std::rc::Rc;

use nalgebra::DMatrix;
use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::field::SolvedProblem;
use crate::numerics::array::{add_columns, short_dot};
use crate::numerics::geometry::{Node, Similarity, Tree, Vector};
use crate::numerics::integration::TileIntegrator;

/// Positions that agree to this share of a piece's radius are the same, and no piece is split
/// finer.
const RESOLUTION: f64 = 1e-9;
/// Directions and ratios that agree this closely are the same.
const TURN_RESOLUTION: f64 = 1e-7;

/// ∫ conj(u) v over the components that are the wave itself. Each is 0 outside its own mesh. The
/// elements of u are copies of one tile, and those of v are equilateral triangles.
pub fn inner_product(u: &SolvedProblem, v: &SolvedProblem) -> Complex64 {
    let mut overlaps = Overlaps {
        v,
        tile: &u.space.rule.integrators[0],
        tile_volume: u.space.rule.volumes[0],
        degree: u.space.discretisation.degree.max(v.space.discretisation.degree),
        functions: u.space.rule.functions().max(v.space.rule.functions()),
        cuts: FxHashMap::default(),
        pairs: FxHashMap::default(),
    };
    let mut sum = Complex64::ZERO;
    for element in u.space.tree().cut_at(0.0) {
        for component in u.space.physical_components() {
            let mut of_u = coefficients(u, &element, component).to_vec();
            of_u.resize(overlaps.functions, Complex64::ZERO);
            sum += overlaps.on_piece(&from_unit_ball(u.space.tree(), &element), &of_u, component);
        }
    }
    sum
}

fn coefficients<'a>(of: &'a SolvedProblem, element: &Node, component: usize) -> &'a [Complex64] {
    let rule = &of.space.rule;
    let start = element.first * rule.unknowns() + component * rule.functions();
    &of.solution.coefficients[start..][..rule.functions()]
}

/// The map from a node's tile, scaled to radius 1.
fn from_unit_ball(tree: &Tree, node: &Node) -> Similarity {
    Similarity { ratio: tree.shape(node).radius, ..tree.placement(node) }
}

/// The half plane normal · x < distance.
#[derive(Clone, Copy)]
struct Side {
    normal: Vector,
    distance: f64,
}

impl Side {
    /// The same half plane, pulled back by `map`.
    fn before(&self, map: &Similarity) -> Self {
        let distance = (self.distance - self.normal.dot(&map.shift)) / map.ratio;
        Self { normal: map.rotation.tr_mul(&self.normal), distance }
    }
}

/// A matrix of inner products; `None` if they are all 0.
type InnerProducts = Option<Rc<DMatrix<f64>>>;

struct Overlaps<'a> {
    v: &'a SolvedProblem<'a>,
    tile: &'a TileIntegrator,
    tile_volume: f64,
    /// The higher of the two degrees, and the number of basis functions up to it.
    degree: usize,
    functions: usize,
    cuts: FxHashMap<Vec<i64>, InnerProducts>,
    pairs: FxHashMap<[i64; 7], InnerProducts>,
}

impl Overlaps<'_> {
    /// The integral over a piece, on which u has these coefficients.
    fn on_piece(&mut self, piece: &Similarity, of_u: &[Complex64], component: usize) -> Complex64 {
        let tile = &self.tile.tile;
        // A triangle's polynomials would grow large across a piece that is much wider.
        if piece.ratio > self.v.space.mesh.width() {
            let on_child = |view| {
                let scale = tile.fraction(view).sqrt();
                let restriction = scale * self.tile.restriction(self.degree, view).transpose();
                let mut restricted = vec![Complex64::ZERO; of_u.len()];
                add_columns(&restriction, of_u, &mut restricted);
                self.on_piece(&(*piece * tile.unit_view(view)), &restricted, component)
            };
            return tile.child_views().map(on_child).sum();
        }
        let tree = self.v.space.tree();
        let mut projected = vec![Complex64::ZERO; of_u.len()];
        let mut open = tree.roots.clone();
        while let Some(node) = open.pop() {
            if (node.centre - piece.shift).norm() >= tree.shape(&node).radius + piece.ratio {
                continue;
            }
            open.extend(tree.children(&node));
            if tree.is_element(&node)
                && let Some(block) = self.pair(&(piece.inverse() * from_unit_ball(tree, &node)))
            {
                add_columns(&block, coefficients(self.v, &node, component), &mut projected);
            }
        }
        short_dot(of_u, &projected)
    }

    /// The inner products of a piece's orthonormal functions with a triangle's, which `map` places.
    fn pair(&mut self, map: &Similarity) -> InnerProducts {
        let turn = [map.ratio.ln(), map.rotation.m11, map.rotation.m21, map.rotation.m22];
        let [a, b, c, d] = turn.map(|x| rounded(x, TURN_RESOLUTION));
        let [x, y] = [map.shift.x, map.shift.y].map(|x| rounded(x, RESOLUTION));
        let key = [a, b, c, d, x, y, map.rotation.determinant().signum() as i64];
        if let Some(known) = self.pairs.get(&key) {
            return known.clone();
        }
        let rule = &self.v.space.rule;
        let triangle = &rule.integrators[0];
        let inverse = map.inverse();
        // Each side is opposite a child in a corner, at half the radius.
        let corners = triangle.tile.maps.iter().filter_map(|s| s.shift.try_normalize(RESOLUTION));
        let sides = corners.map(|corner| Side { normal: -corner, distance: 0.5 }.before(&inverse));
        let block = self.cut(sides.collect(), 1.0).map(|gram| {
            let cubature = self.tile.cubature(2 * self.degree);
            let nodes: Vec<Vector> = cubature.nodes.iter().map(|x| inverse.apply(x)).collect();
            let values = triangle.basis_at(self.v.space.discretisation.degree, &nodes);
            let expansion = self.tile.basis_at(self.degree, &cubature.nodes)
                * DMatrix::from_diagonal(&cubature.weights)
                * values.transpose();
            let piece_volume = self.tile_volume / self.tile.tile.radius.powi(2);
            let triangle_volume = rule.volumes[0] * (map.ratio / triangle.tile.radius).powi(2);
            Rc::new((piece_volume / triangle_volume).sqrt() * &*gram * expansion)
        });
        self.pairs.insert(key, block.clone());
        block
    }

    /// The means over the tile of φ_a φ_b where it is behind all the sides, and 0 elsewhere. The
    /// tile stands for a part of a piece, of this relative `size`.
    fn cut(&mut self, mut sides: Vec<Side>, size: f64) -> InnerProducts {
        // Below the resolution, a part counts as a point.
        let reach = if size > RESOLUTION { 1.0 } else { 0.0 };
        if sides.iter().any(|side| side.distance <= -reach) {
            return None;
        }
        sides.retain(|side| side.distance < reach);
        let of_side = |side: &Side| {
            let [x, y] = [side.normal.x, side.normal.y].map(|x| rounded(x, TURN_RESOLUTION));
            [x, y, rounded(side.distance * size, RESOLUTION)]
        };
        let scale = rounded(size.ln(), TURN_RESOLUTION);
        let key: Vec<i64> = sides.iter().flat_map(of_side).chain([scale]).collect();
        if let Some(known) = self.cuts.get(&key) {
            return known.clone();
        }
        let mut gram = DMatrix::identity(self.functions, self.functions);
        if !sides.is_empty() {
            gram.fill(0.0);
            let tile = &self.tile.tile;
            for view in tile.child_views() {
                let map = tile.unit_view(view);
                let sides = sides.iter().map(|side| side.before(&map)).collect();
                if let Some(child) = self.cut(sides, size * map.ratio) {
                    let restriction = self.tile.restriction(self.degree, view);
                    gram += tile.fraction(view) * restriction * &*child * restriction.transpose();
                }
            }
        }
        self.cuts.entry(key).or_insert(Some(Rc::new(gram))).clone()
    }
}

fn rounded(value: f64, resolution: f64) -> i64 {
    (value / resolution).round() as i64
}
