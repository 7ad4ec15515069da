//! Random problems for the immersed method, on shapes whose far fields are known otherwise.

use num_complex::Complex64;

use super::families::Family;
use super::random::Draw;
use super::trial::{Reference, Trial};
use crate::numerics::geometry::{
    AffineMap, Body, Geometry, Method, Polygon, Similarity, Surface, Vector, cuboid,
};
use crate::numerics::*;

/// Seeds take the families, the dimensions and the kinds of wave in turn.
pub fn immersed_trial(seed: u64) -> (Family, &'static str, Trial) {
    use Family::*;
    let family = [Round, TurnedBox, Round, ImmersedTile, StrongRound][seed as usize % 5];
    let is_solid = seed % 4 == 3 && family != ImmersedTile;
    let waves = [Waves::Scalar, Waves::Light, Waves::Sound][seed as usize % 3];
    let name = match family {
        ImmersedTile => ["Koch", "Gosper", "Chair", "Triangle"][seed as usize % 4],
        _ if is_solid => "Cube",
        _ => "Square",
    };
    let mut draw = Draw::new(seed + (2 << 32), name);
    let known = match family {
        ImmersedTile => Reference::Conforming(draw.scatterer.clone()),
        TurnedBox => draw.turned_box(),
        _ => draw.round(),
    };
    let trial = Trial { known: Some(known), ..draw.immersed(family, waves) };
    let name =
        if matches!(family, Round | StrongRound) { draw.either("Disc", "Ball") } else { name };
    (family, name, draw.in_any_unit(trial))
}

impl Draw {
    fn round(&mut self) -> Reference {
        let radius = self.side();
        let body = Body::Ellipsoid(vec![radius; self.dimension()]);
        self.scatterer = CheckedScatterer::new(&body.into()).unwrap();
        Reference::Round { radius }
    }

    /// The turn is in the vertices, so that the grid cannot follow it. Some boxes are left upright,
    /// since the error on those is the most erratic.
    fn turned_box(&mut self) -> Reference {
        let dimension = self.dimension();
        let size: Vec<f64> = (0..dimension).map(|_| self.random.uniform(0.5, 1.0)).collect();
        let turn: AffineMap = self.part.placement;
        let tiles = CheckedScatterer::new(&cuboid(&size).unwrap().placed(&turn)).unwrap();
        self.scatterer = CheckedScatterer::new(&box_of_vertices(&size, &turn)).unwrap();
        Reference::Conforming(tiles)
    }

    fn immersed(&mut self, family: Family, waves: Waves) -> Trial {
        let is_strong = family == Family::StrongRound;
        let loss = if self.random.chance(0.5) { 0.0 } else { self.random.logarithmic(1e-3, 0.5) };
        let [least, greatest] = if is_strong { [-4.0, 12.0] } else { [-0.6, 2.2] };
        let m = Complex64::new(self.random.uniform(least, greatest), loss);
        let most = self.either(16.0, 5.0) / (1.0 + m).norm().max(1.0).sqrt();
        let size = self.random.logarithmic(0.1 * most, most);
        let digits =
            if waves == Waves::Scalar { self.either(6.0, 4.0) } else { self.either(3.3, 2.3) };
        let is_rough = self.scatterer.boundary_dimension().is_some_and(|d| d.fract() > 0.01);
        let digits = if is_rough || is_strong { 0.75 * digits } else { digits };
        let mut trial = self.trial(size, Contrast::Constant(m), digits);
        trial.problem.discretisation.method = Method::Immersed;
        trial.problem.max_iterations = 400;
        self.give_waves(&mut trial.problem, waves, if is_strong { 20.0 } else { 2.5 });
        trial
    }
}

/// The box about the origin with these sides, as a polygon or a surface.
pub fn box_of_vertices(size: &[f64], map: &AffineMap) -> Geometry {
    let (map, _) = Similarity::nearest(size.len(), map);
    let corner = |number: usize| {
        let side = |axis: usize| {
            size.get(axis).map_or(0.0, |side| side * ((number >> axis & 1) as f64 - 0.5))
        };
        map.apply(&Vector::from_fn(|axis, _| side(axis)))
    };
    if size.len() == 2 {
        let vertices = [0, 1, 3, 2].map(|number| [corner(number).x, corner(number).y]);
        return Body::Polygon(Polygon::new(vertices.into()).unwrap().into()).into();
    }
    let faces =
        [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let triangles = faces.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).collect();
    let vertices = (0..8).map(|number| corner(number).into()).collect();
    Body::Surface(Surface::new(vertices, triangles).unwrap().into()).into()
}
