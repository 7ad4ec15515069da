//! Sorts the elements of a mesh into classes of translates, for a given lattice.

use crate::numerics::geometry::{Matrix, Tree, Vector};

/// A product takes a convolution for each pair of classes, so more are never worth it.
pub const MOST_CLASSES: usize = 24;
/// In cells.
const TOLERANCE: f64 = 1e-7;

/// The elements of one shape whose barycentres are `origin` plus a lattice vector.
#[derive(Clone, Debug)]
pub struct LatticeClass {
    pub shape: usize,
    /// In lattice coordinates.
    pub origin: Vector,
    /// For each direction u asked for, the range of u · (lattice coordinates).
    ranges: Vec<[f64; 2]>,
}

/// The range of u · (integer coordinates), over all classes.
pub fn site_range(classes: &[LatticeClass], directions: &[Vector], index: usize) -> [i64; 2] {
    let end = |class: &LatticeClass, end: usize| {
        (class.ranges[index][end] - directions[index].dot(&class.origin)).round() as i64
    };
    classes.iter().fold([i64::MAX, i64::MIN], |[low, high], class| {
        [low.min(end(class, 0)), high.max(end(class, 1))]
    })
}

/// Folds the tree from its elements up, calling `merge` with each branch's placed children.
pub fn fold<T>(
    tree: &Tree,
    element: impl Fn(usize) -> T,
    mut merge: impl FnMut(Vec<(&T, Vector)>) -> Option<T>,
) -> Option<T> {
    let mut values: Vec<T> = Vec::with_capacity(tree.branches.len());
    for branch in &tree.branches {
        let children: Vec<_> =
            branch.children.iter().map(|child| (&values[child.branch], child.offset)).collect();
        let value = if children.is_empty() { element(branch.shape) } else { merge(children)? };
        values.push(value);
    }
    merge(tree.roots.iter().map(|root| (&values[root.branch], root.centre)).collect())
}

/// The classes of the lattice with this basis, with their ranges along `directions`. `None` if
/// there are too many.
pub fn classes(tree: &Tree, basis: &Matrix, directions: &[Vector]) -> Option<Vec<LatticeClass>> {
    let inverse = basis.try_inverse()?;
    // The slack sends a coordinate of one half the same way, however it was rounded.
    let fraction = |x: Vector| x.map(|x| x - (x + 1e-3).round());
    let ranges = vec![[0.0; 2]; directions.len()];
    let element =
        |shape| vec![LatticeClass { shape, origin: Vector::zeros(), ranges: ranges.clone() }];
    fold(tree, element, |children| {
        let mut merged: Vec<LatticeClass> = Vec::new();
        for (classes, offset) in children {
            let offset = inverse * offset;
            for &LatticeClass { shape, origin, ref ranges } in classes {
                let origin = fraction(origin + offset);
                let shifted = |(range, u): (&[f64; 2], &Vector)| range.map(|x| x + u.dot(&offset));
                let ranges = ranges.iter().zip(directions).map(shifted);
                let is_same = |other: &&mut LatticeClass| {
                    other.shape == shape && fraction(other.origin - origin).amax() < TOLERANCE
                };
                if let Some(other) = merged.iter_mut().find(is_same) {
                    for (known, [low, high]) in other.ranges.iter_mut().zip(ranges) {
                        *known = [known[0].min(low), known[1].max(high)];
                    }
                } else {
                    merged.push(LatticeClass { shape, origin, ranges: ranges.collect() });
                }
            }
        }
        (merged.len() <= MOST_CLASSES).then_some(merged)
    })
}
