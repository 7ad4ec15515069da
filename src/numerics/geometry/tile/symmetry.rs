//! The isometries about a tile's barycentre that keep its whole hierarchy of pieces.

use crate::numerics::geometry::{Matrix, Similarity, Vector};

const TOLERANCE: f64 = 1e-10;

/// The identity comes first. `maps` have the barycentre at the origin.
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
        if points.len() > 1000 {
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
        images = (images.iter())
            .flat_map(|chosen| {
                points
                    .iter()
                    .filter(|x| fits(chosen, x))
                    .map(|x| [chosen.as_slice(), &[*x]].concat())
            })
            .collect();
    }
    let columns =
        |v: &[Vector]| Matrix::from_columns(&[v[0], v[1], *v.get(2).unwrap_or(&Vector::z())]);
    let Some(inverse) = columns(&frame).try_inverse() else { return found };
    for g in images.iter().map(|image| columns(image) * inverse) {
        if found.iter().all(|h| (g - h).norm() > 1e-6) {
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
            let axis = residuals[pivot].try_normalize(1e-3 * radius)?;
            residuals.iter_mut().for_each(|x| *x -= axis * axis.dot(x));
            Some(points[pivot])
        })
        .collect()
}
