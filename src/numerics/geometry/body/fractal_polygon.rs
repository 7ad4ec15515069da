//! A polygon whose edges are replaced by a generator, again and again.

use std::sync::Arc;

use serde::Serialize;

use super::error::{BodyError, check_count, shown};
use super::form_cache::FormCache;
use super::polygon::Polygon;
use crate::numerics::geometry::{Matrix, Similarity, Vector};

const MOST_VERTICES: usize = 1000;
const MOST_POINTS: usize = 100;
/// A segment of length 1 gives no limit, and a nearly equal one would take very many steps to reach it.
const LONGEST_SEGMENT: f64 = 0.95;
/// The ends of a generator may be this far from (0, 0) and (1, 0).
const ROUNDING: f64 = 1e-12;
/// The outline is tested for crossings when it has about this many edges.
const TESTED_EDGES: usize = 20_000;
/// The share that is then cut from the ends of each edge. Corners that only touch thereby part.
const TRIMMED: f64 = 0.01;

#[derive(Serialize)]
pub struct FractalPolygon {
    pub polygon: Arc<Polygon>,
    /// From (0, 0) to (1, 0), as the polygon's edges run anticlockwise. Its +y is outwards.
    pub generator: Vec<[f64; 2]>,
    #[serde(skip)]
    pub derived: FormCache,
}

super::digest::known_by!(FractalPolygon: polygon, generator);

impl FractalPolygon {
    /// The generator runs along each edge in the order of the `vertices`.
    pub fn new(vertices: Vec<[f64; 2]>, mut generator: Vec<[f64; 2]>) -> Result<Self, BodyError> {
        check_count("vertices", vertices.len() as u128, MOST_VERTICES)?;
        check_count("points in the generator", generator.len() as u128, MOST_POINTS)?;
        let is_clockwise = signed_area(&vertices) < 0.0;
        let polygon = Arc::new(Polygon::new(vertices)?);
        generator.dedup_by(|a, b| distance(a, b) <= ROUNDING);
        match &mut generator[..] {
            [start, .., end]
                if distance(start, &[0.0; 2]).max(distance(end, &[1.0, 0.0])) <= ROUNDING =>
            {
                [*start, *end] = [[0.0; 2], [1.0, 0.0]];
            }
            _ => return Err(BodyError::GeneratorEnds),
        }
        if generator.len() == 2 {
            generator.insert(1, [0.5, 0.0]);
        }
        if let Some([a, b]) = generator
            .array_windows()
            .find(|[a, b]| distance(a, b).is_nan() || distance(a, b) > LONGEST_SEGMENT)
        {
            return Err(BodyError::LongSegment {
                ends: [shown(a), shown(b)].into(),
                limit: LONGEST_SEGMENT,
            });
        }
        if is_clockwise {
            generator = generator.iter().rev().map(|&[x, y]| [1.0 - x, y]).collect();
        }
        let fractal = Self { polygon, generator, derived: FormCache::default() };
        let squares = fractal.power_sum(2.0);
        if squares > 1.0 - 1e-9 {
            return Err(BodyError::FillsThePlane { squares });
        }
        fractal.check_simple().map(|()| fractal)
    }

    /// The curve is the attractor of these, with its chord from (−½, 0) to (½, 0).
    pub fn maps(&self) -> Vec<Similarity> {
        let centred = |&[x, y]: &[f64; 2]| [x - 0.5, y];
        self.generator.array_windows().map(|[a, b]| onto(centred(a), centred(b), 1.0)).collect()
    }

    /// The maps from that curve to the one on each edge. They reflect, since outwards is to the right.
    pub fn edges(&self) -> Vec<Similarity> {
        let vertices = &self.polygon.vertices;
        vertices
            .iter()
            .zip(vertices.iter().cycle().skip(1))
            .map(|(&a, &b)| onto(a, b, -1.0))
            .collect()
    }

    /// The d of Moran's equation, Σ ρᵢᵈ = 1.
    pub fn boundary_dimension(&self) -> f64 {
        let halve = |[low, high]: [f64; 2], _| {
            let middle = (low + high) / 2.0;
            if self.power_sum(middle) > 1.0 + ROUNDING { [middle, high] } else { [low, middle] }
        };
        (0..50).fold([1.0, 2.0], halve)[0]
    }

    fn power_sum(&self, power: f64) -> f64 {
        self.generator.array_windows().map(|[a, b]| libm::pow(distance(a, b), power)).sum()
    }

    /// By self-similarity, any crossing within one edge's curve shows at a coarse scale too.
    fn check_simple(&self) -> Result<(), BodyError> {
        let (maps, mut pieces) = (self.maps(), self.edges());
        while pieces.len() < TESTED_EDGES {
            let long = 0.71 * pieces.iter().map(|piece| piece.ratio).fold(0.0, f64::max);
            let split = |piece: Similarity| match piece.ratio > long {
                true => maps.iter().map(|&map| piece * map).collect(),
                false => vec![piece],
            };
            if pieces.len() * maps.len() > 20 * TESTED_EDGES {
                break;
            }
            pieces = pieces.into_iter().flat_map(split).collect();
        }
        let ends = |piece: &Similarity| {
            [-1.0, 1.0].map(|end| piece.apply(&(end * (0.5 - TRIMMED) * Vector::x())).xy().into())
        };
        let outline = Vec::from_iter(pieces.iter().flat_map(ends));
        if signed_area(&outline) <= 0.0 {
            return Err(BodyError::OutlineCrosses(shown(&outline[0])));
        }
        Polygon::new(outline).map(drop).map_err(|error| match error {
            BodyError::EdgesCross(ends) => BodyError::OutlineCrosses(ends[0].clone()),
            other => other,
        })
    }
}

/// The map that takes (−½, 0) and (½, 0) to two points. It reflects if `side` is −1.
fn onto(start: [f64; 2], end: [f64; 2], side: f64) -> Similarity {
    let [start, end] = [start, end].map(|[x, y]| Vector::new(x, y, 0.0));
    let along = (end - start).normalize();
    let rotation = Matrix::from_columns(&[along, side * Vector::z().cross(&along), Vector::z()]);
    Similarity { ratio: (end - start).norm(), rotation, shift: (start + end) / 2.0 }
}

fn distance(a: &[f64; 2], b: &[f64; 2]) -> f64 {
    libm::hypot(a[0] - b[0], a[1] - b[1])
}

/// It is positive if the vertices run anticlockwise.
fn signed_area(vertices: &[[f64; 2]]) -> f64 {
    let Some(&[x, y]) = vertices.first() else { return 0.0 };
    vertices
        .array_windows()
        .map(|[a, b]| (a[0] - x) * (b[1] - y) - (a[1] - y) * (b[0] - x))
        .sum::<f64>()
        / 2.0
}
