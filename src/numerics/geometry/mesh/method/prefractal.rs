//! The triangles that fill a prefractal of the Koch Snowflake.
//!
//! They are some of the elements of one large triangle's mesh, which gives them a tree.

use std::f64::consts::FRAC_PI_3;
use std::sync::Arc;

use num_complex::Complex64;

use super::mesher::{LevelWidths, Meshable, Mesher, MethodProperties, Resolution, Result};
use crate::numerics::geometry::algebra::rotation;
use crate::numerics::geometry::catalogue::triangle;
use crate::numerics::geometry::mesh::builder::TreeBuilder;
use crate::numerics::geometry::{CellGrid, GeometryError, Similarity, Tile, Tree, Vector};

pub struct PrefractalMesher;

impl Mesher for PrefractalMesher {
    fn properties(&self) -> MethodProperties {
        MethodProperties {
            name: "Prefractal",
            title: "Prefractal",
            has_exact_shape: false,
            has_nested_levels: false,
            has_coverage: false,
            has_triangles: true,
            element_tile: Some(|_| triangle()),
        }
    }

    fn levels(&self, shape: &dyn Meshable) -> Result<LevelWidths> {
        Ok(LevelWidths { coarsest: snowflake_placement(shape)?.ratio, ratio: 1.0 / 3.0 })
    }

    fn elements(
        &self,
        shape: &dyn Meshable,
        tiles: &[Arc<Tile>],
        resolution: Resolution,
    ) -> Result<(Tree, Option<CellGrid>)> {
        let level = self.levels(shape)?.level(resolution)?;
        Ok((tree(tiles, snowflake_placement(shape)?, level), None))
    }

    fn fewest_elements(&self, shape: &dyn Meshable, resolution: Resolution) -> Result<f64> {
        Ok(triangle_count(self.levels(shape)?.level(resolution)?))
    }

    /// The side of the first triangle.
    fn canonical_diameter(&self, shape: &dyn Meshable) -> f64 {
        shape.diameter() * 0.75f64.sqrt()
    }
}

/// The map from the standard Koch Snowflake to the region, if it is one, however it was written.
fn snowflake_placement(shape: &dyn Meshable) -> Result<Similarity> {
    let region = shape.tiles().map_err(|_| GeometryError::NoPrefractal)?;
    let [part] = region.parts.as_slice() else { return Err(GeometryError::NoPrefractal) };
    let tile = &region.tiles[part.tile];
    let with_ratio = |ratio: f64| tile.maps.iter().filter(move |s| (s.ratio - ratio).abs() < 1e-9);
    let is_snowflake = region.dimension == 2
        && tile.symmetries.len() == 12
        && with_ratio(1.0 / 3.0).count() == 6
        && with_ratio(1.0 / 3f64.sqrt()).count() == 1;
    let tip = with_ratio(1.0 / 3.0).next().filter(|_| is_snowflake);
    let tip = tip.ok_or(GeometryError::NoPrefractal)?.shift;
    // The standard one has a tip straight up. Of the six turns that fit, take the least.
    let turn = libm::atan2(-tip.x, tip.y);
    let turn = turn - (turn / FRAC_PI_3 + 1e-6).round() * FRAC_PI_3;
    let scale = tile.diameter * 3f64.sqrt() / 2.0;
    Ok(part.map * Similarity::linear(scale, rotation(&Vector::z(), turn)))
}

/// The number of triangles of side 3^−j in prefractal j.
fn triangle_count(j: u32) -> f64 {
    libm::pow(9.0, j.into()) * (8.0 - 3.0 * libm::pow(4.0 / 9.0, j.into())) / 5.0
}

/// `placement` takes the standard snowflake, whose prefractal 0 is the `triangle`, to this one.
fn tree(triangle: &[Arc<Tile>], placement: Similarity, j: u32) -> Tree {
    let cells = 3u64.pow(j);
    let margin = cells.div_ceil(3);
    let side = (cells + 3 * margin).next_power_of_two() as f64 / cells as f64;
    // The lower left corner of a triangle of side s is s times this from its barycentre.
    let corner = Vector::new(-0.5, -3f64.sqrt() / 6.0, 0.0);
    let shift = corner * (1.0 + 3.0 * margin as f64 / cells as f64 - side);
    let cover = placement * Similarity::dilation(side, shift);

    let width = placement.ratio / cells as f64;
    let prefractal = Prefractal { j, placement, width };
    let mut builder = TreeBuilder::new(triangle, width);
    let (shape, _) = builder.shape_id(0, &cover);
    let root = prefractal.prune(&mut builder, shape, cover.shift, &prefractal.side_midpoints());
    builder.add_root(root, cover.shift);
    builder.finish()
}

struct Prefractal {
    j: u32,
    placement: Similarity,
    width: f64,
}

/// A segment with the outside on its left.
type KochSide = (Complex64, Complex64);

fn triangle_sides() -> [KochSide; 3] {
    let vertex =
        |i: f64| Complex64::i() * Complex64::from_polar(1.0 / 3f64.sqrt(), -2.0 * i * FRAC_PI_3);
    [0.0, 1.0, 2.0].map(|i| (vertex(i), vertex(i + 1.0)))
}

/// One step of Koch's construction.
fn with_bump((start, end): KochSide) -> [KochSide; 4] {
    let third = (end - start) / 3.0;
    let left = start + third;
    let right = end - third;
    let peak = left + third * Complex64::cis(FRAC_PI_3);
    [(start, left), (left, peak), (peak, right), (right, end)]
}

/// Whether `z` is between a side and what `steps` more steps make of it.
fn under_bumps(z: Complex64, side: KochSide, steps: u32) -> bool {
    let local = (z - side.0) / (side.1 - side.0);
    let from_middle = (local.re - 0.5).abs();
    if steps == 0 || local.im < 0.0 || local.im > 0.5 - from_middle {
        return false;
    }
    local.im < 3f64.sqrt() * (1.0 / 6.0 - from_middle)
        || with_bump(side).iter().any(|&side| under_bumps(z, side, steps - 1))
}

impl Prefractal {
    fn side_midpoints(&self) -> Vec<Vector> {
        let sides = (0..self.j).fold(triangle_sides().to_vec(), |sides, _| {
            sides.into_iter().flat_map(with_bump).collect()
        });
        let midpoints = sides.into_iter().map(|(start, end)| (start + end) / 2.0);
        midpoints.map(|z| self.placement.apply(&Vector::new(z.re, z.im, 0.0))).collect()
    }

    fn contains(&self, point: &Vector) -> bool {
        let point = self.placement.apply_inverse(point);
        let z = Complex64::new(point.x, point.y);
        let sides = triangle_sides();
        sides.iter().all(|(start, end)| ((z - start) / (end - start)).im < 0.0)
            || sides.iter().any(|&side| under_bumps(z, side, self.j))
    }

    /// The part of a triangle that is inside. Only `midpoints` of the boundary can be in it.
    fn prune(
        &self,
        builder: &mut TreeBuilder,
        id: usize,
        centre: Vector,
        midpoints: &[Vector],
    ) -> Option<usize> {
        let shape = builder.shape(id);
        let within: Vec<Vector> =
            midpoints.iter().copied().filter(|x| (x - centre).norm() < shape.radius).collect();
        if within.is_empty() || shape.diameter < 1.5 * self.width {
            return self.contains(&centre).then(|| builder.full_branch(id))?;
        }
        builder.branch(id, &|builder, child, offset| {
            self.prune(builder, child, centre + offset, &within)
        })
    }
}
