//! L² errors between meshes that do not nest.

use super::*;
use crate::numerics::geometry::{Node, Vector};

/// Turned, mirrored, moved and in another unit.
fn flake(method: Method, level: u32, degree: usize) -> Case {
    let placement = AffineMap::plane(3e-4, 17.0, true, [2e-4, -5e-4]);
    let geometry = shape("Koch").placed(&placement);
    Case::new(geometry, level, degree).k(2e4).with(|d| d.method = method)
}

impl Solved {
    /// The solution itself at a point, or 0 outside the mesh.
    fn value_at(&self, point: &Vector) -> Complex64 {
        let (tree, rule) = (self.space.tree(), &self.space.rule);
        let integrator = &rule.integrators[0];
        let local = |node: &Node| tree.placement(node).apply_inverse(point);
        let near = tree.cut(|node| (node.centre - point).norm() < tree.shape(node).radius);
        let holds = |node: &&Node| tree.is_element(node) && integrator.tile.contains(&local(node));
        let Some(element) = near.iter().find(holds) else { return Complex64::ZERO };
        let degree = self.space.discretisation.degree;
        let basis = integrator.basis_at(degree, &[local(element) / integrator.tile.radius]);
        let coefficients = &self.solution.coefficients[element.first * rule.unknowns()..];
        let sum: Complex64 = basis.iter().zip(coefficients).map(|(value, c)| value * c).sum();
        sum / rule.volume(tree.shape(element)).sqrt()
    }
}

/// With m = 0 and a long wave both solutions are 1, so the squared error is the gap's area.
#[test]
fn the_error_in_a_constant_is_the_gap() {
    let constant =
        |method, level, degree| flake(method, level, degree).k(1e-1).m(real(0.0)).solve();
    let area = flake(Method::Conforming, 0, 0).scatterer.volume();
    let gap = |level: u32| 0.375 * (4f64 / 9.0).powi(level as i32) * area;
    let others = [
        (constant(Method::Conforming, 1, 2), 0.0),
        (constant(Method::Conforming, 6, 0), 0.0),
        (constant(Method::Prefractal, 3, 1), gap(3)),
    ];
    for level in 0..3 {
        let prefractal = constant(Method::Prefractal, level, 0);
        for (other, other_gap) in &others {
            for [a, b] in [[&prefractal, other], [other, &prefractal]] {
                let error = a.wave().l2_error(&b.wave()).unwrap();
                assert!((error.powi(2) - gap(level) + other_gap).abs() < 1e-8 * area, "{level}");
            }
        }
    }
}

/// The points are those of a Fibonacci lattice, which fits neither mesh.
#[test]
fn the_error_is_that_of_a_sum_over_many_points() {
    const POINTS: usize = 121_393;
    let reference = flake(Method::Conforming, 2, 3).solve();
    let prefractals =
        [(1, 2), (2, 0)].map(|(j, degree)| flake(Method::Prefractal, j, degree).solve());
    let scatterer = &reference.space.scatterer;
    let side = scatterer.diameter();
    let point = |i: usize| {
        let [x, y] = [i, i * 75_025 % POINTS].map(|n| (n as f64 + 0.5) / POINTS as f64 - 0.5);
        Vector::from(scatterer.barycentre()) + side * Vector::new(x, y, 0.0)
    };
    let all = [&reference, &prefractals[0], &prefractals[1]];
    let values: Vec<_> = (0..POINTS).map(|i| all.map(|it| it.value_at(&point(i)))).collect();
    for [a, b] in [[0, 1], [0, 2], [1, 2]] {
        let sum: f64 = values.iter().map(|values| (values[a] - values[b]).norm_sqr()).sum();
        let sampled = side * (sum / POINTS as f64).sqrt();
        let error = all[a].wave().l2_error(&all[b].wave()).unwrap();
        assert!((error / sampled - 1.0).abs() < 3e-3, "{a} {b}: {error} {sampled}");
    }
}
