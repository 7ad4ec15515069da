//! Fractal polygons, against the snowflake's own maps and against the polygons that tend to them.

use super::*;
use crate::numerics::geometry::{BodyError, FractalPolygon};

const QUADRILATERAL: [[f64; 2]; 4] = [[0.0, 0.0], [1.0, 0.1], [0.9, 0.8], [0.2, 1.1]];
/// It has no symmetry, and goes both out and in.
const ZIGZAG: [[f64; 2]; 5] = [[0.0, 0.0], [0.2, 0.0], [0.45, 0.15], [0.7, -0.05], [1.0, 0.0]];

fn triangle() -> [[f64; 2]; 3] {
    let low = -(12f64.sqrt().recip());
    [[0.0, -2.0 * low], [-0.5, low], [0.5, low]]
}

fn peak(height: f64) -> [[f64; 2]; 5] {
    [[0.0, 0.0], [1.0 / 3.0, 0.0], [0.5, height], [2.0 / 3.0, 0.0], [1.0, 0.0]]
}

fn fractal(vertices: &[[f64; 2]], generator: &[[f64; 2]]) -> Result<Geometry, BodyError> {
    Ok(Body::from(Arc::new(FractalPolygon::new(vertices.into(), generator.into())?)).into())
}

/// After so many steps. `outwards` is 1 if that is to the left of each edge, and −1 if to the right.
fn prefractal(
    vertices: &[[f64; 2]],
    generator: &[[f64; 2]],
    outwards: f64,
    steps: usize,
) -> Geometry {
    let step = |points: Vec<[f64; 2]>, _| {
        let edges = points.iter().zip(points.iter().cycle().skip(1));
        let replaced = edges.flat_map(|(&[x, y], &[u, v])| {
            let placed = move |&[s, t]: &[f64; 2]| {
                [x + s * (u - x) - outwards * t * (v - y), y + s * (v - y) + outwards * t * (u - x)]
            };
            generator[1..].iter().map(placed)
        });
        replaced.collect()
    };
    Body::Polygon(Polygon::new((0..steps).fold(vertices.into(), step)).unwrap().into()).into()
}

#[test]
fn kochs_generator_gives_the_snowflake() {
    let pair = [fractal(&triangle(), &peak(12f64.sqrt().recip())).unwrap(), shape("Koch")];
    let [polygon, tile] = pair.each_ref().map(|it| Domain::new(it).unwrap());
    assert!((polygon.measures()[0].0 - 0.4 * 3f64.sqrt()).abs() < 1e-14);
    assert!((polygon.diameter() / tile.diameter() - 1.0).abs() < 1e-9);
    assert!((polygon.boundary_dimension().unwrap() - 4f64.ln() / 3f64.ln()).abs() < 1e-11);
    for [polygon, tile] in [pair.clone(), pair.map(askew)] {
        for cells in [1, 7] {
            let error = difference(&polygon, &tile, cells);
            assert!(error < 3e-6, "{cells}: {error:e}");
        }
    }
}

#[test]
fn it_is_the_limit_of_its_polygons_whichever_way_they_run() {
    let clockwise = [3, 2, 1, 0].map(|index| QUADRILATERAL[index]);
    for (vertices, outwards) in [(QUADRILATERAL, -1.0), (clockwise, 1.0)] {
        let limit = askew(fractal(&vertices, &ZIGZAG).unwrap());
        let polygon = askew(prefractal(&vertices, &ZIGZAG, outwards, 7));
        let error = difference(&limit, &polygon, 3);
        assert!(error < 1e-4, "{error:e}");

        let [limit, polygon] = [limit, polygon].map(|it| Domain::new(&it).unwrap());
        let points = polygon.solids[0].samples(60.0);
        assert!(points.iter().all(|point| limit.part_at(point).is_some()));
        assert_eq!(limit.solids[0].samples(60.0).len().abs_diff(points.len()) / 20, 0);
    }
}

#[test]
fn an_outline_may_touch_itself_but_must_have_a_limit_and_not_cross() {
    let refusal = |generator: &[[f64; 2]]| fractal(&triangle(), generator).unwrap_err();
    let inwards =
        Domain::new(&fractal(&triangle(), &peak(-(12f64.sqrt().recip()))).unwrap()).unwrap();
    assert!((inwards.measures()[0].0 - 0.4 * 3f64.sqrt() / 4.0).abs() < 1e-14);
    assert!(matches!(refusal(&peak(-0.35)), BodyError::OutlineCrosses(_)));
    // This one crosses only after several steps.
    assert!(matches!(refusal(&[[0.0, 0.0], [0.5, 0.2], [1.0, 0.0]]), BodyError::OutlineCrosses(_)));
    assert!(matches!(
        refusal(&[[0.0, 0.0], [0.5, 0.5], [1.0, 0.0]]),
        BodyError::FillsThePlane { .. }
    ));
    assert!(matches!(refusal(&peak(1.0)), BodyError::LongSegment { .. }));
    assert_eq!(refusal(&peak(0.2)[..4]), BodyError::GeneratorEnds);
}
