//! The isometries about a tile's barycentre that keep its whole hierarchy of pieces.

use crate::numerics::geometry::{Matrix, Similarity, Vector};

/// Relative to the radius. The maps are exact by now, so this allows only for rounding.
const TOLERANCE: f64 = 1e-10;
/// If this many barycentres of pieces do not span the space, no symmetry is looked for.
const MOST_POINTS: usize = 1000;
/// Two isometries of a finite group are much farther apart than this.
const DISTINCT: f64 = 1e-6;
/// A frame's vectors leave each other's span by at least this part of the radius.
const INDEPENDENT: f64 = 1e-3;

/// The group, with the identity first. The attractor of `maps` has its barycentre at the origin.
pub fn symmetries(dimension: usize, maps: &[Similarity], radius: f64) -> Vec<Matrix> {
    let mut group = candidates(dimension, maps, radius);
    // g is a symmetry if every g sᵢ is some sⱼ g′, with g′ again a symmetry.
    loop {
        let before = group.clone();
        let is_kept = |g: &Matrix| before.iter().any(|h| (g - h).norm() < TOLERANCE);
        group.retain(|g| {
            maps.iter().all(|s| {
                maps.iter().any(|t| {
                    (s.ratio - t.ratio).abs() < TOLERANCE
                        && (g * s.shift - t.shift).norm() < TOLERANCE * radius
                        && is_kept(&(t.rotation.transpose() * g * s.rotation))
                })
            })
        });
        if group.len() == before.len() {
            return group;
        }
    }
}

/// The symmetry g that brings `rotation` · g nearest to the identity, with ties broken generically.
/// Gives its number, and a score that is the higher the nearer it comes.
pub fn most_upright(rotation: &Matrix, symmetries: &[Matrix]) -> (usize, f64) {
    let nearly_identity =
        Matrix::new(1.0, -0.0313, 0.0171, 0.0229, 0.9127, -0.0107, 0.0059, 0.0397, 0.8419);
    let weights = rotation.tr_mul(&nearly_identity);
    let scores = symmetries.iter().map(|g| weights.dot(g)).enumerate();
    scores.fold((0, f64::NEG_INFINITY), |best, next| if next.1 > best.1 { next } else { best })
}

/// A symmetry permutes the barycentres of the pieces of each depth, so it is fixed by the images
/// of a frame of them.
fn candidates(dimension: usize, maps: &[Similarity], radius: f64) -> Vec<Matrix> {
    let mut found = vec![Matrix::identity()];
    let mut points = vec![Vector::zeros()];
    let frame = loop {
        points = maps.iter().flat_map(|s| points.iter().map(|x| s.apply(x))).collect();
        if let Some(frame) = independent(dimension, &points, radius) {
            break frame;
        }
        if points.len() > MOST_POINTS {
            return found;
        }
    };
    let mut images: Vec<Vec<Vector>> = vec![Vec::new()];
    for (index, original) in frame.iter().enumerate() {
        let close = |a: f64, b: f64| (a - b).abs() < TOLERANCE * radius * radius;
        let fits = |chosen: &[Vector], x: &Vector| {
            close(x.norm_squared(), original.norm_squared())
                && (0..index).all(|i| close(chosen[i].dot(x), frame[i].dot(original)))
        };
        let mut longer = Vec::new();
        for chosen in &images {
            let fitting = points.iter().filter(|x| fits(chosen, x));
            longer.extend(fitting.map(|x| [chosen.as_slice(), &[*x]].concat()));
        }
        images = longer;
    }
    let columns =
        |v: &[Vector]| Matrix::from_columns(&[v[0], v[1], *v.get(2).unwrap_or(&Vector::z())]);
    let Some(inverse) = columns(&frame).try_inverse() else { return found };
    for g in images.iter().map(|image| columns(image) * inverse) {
        if found.iter().all(|h| (g - h).norm() > DISTINCT) {
            found.push(g);
        }
    }
    found
}

/// Points that span the space well, chosen by pivoted Gram–Schmidt.
fn independent(dimension: usize, points: &[Vector], radius: f64) -> Option<Vec<Vector>> {
    let mut residuals = points.to_vec();
    (0..dimension)
        .map(|_| {
            let longest =
                |&i: &usize, &j: &usize| residuals[i].norm().total_cmp(&residuals[j].norm());
            let pivot = (0..points.len()).max_by(longest)?;
            let axis = residuals[pivot].try_normalize(INDEPENDENT * radius)?;
            residuals.iter_mut().for_each(|x| *x -= axis * axis.dot(x));
            Some(points[pivot])
        })
        .collect()
}
