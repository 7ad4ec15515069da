//! Finds a lattice that sorts a mesh's elements into a few classes of translates.
//!
//! All of it works on the tree's shared branches, so it is quick however fine the mesh.

mod classes;
mod cubes;
mod span;

use super::tree::{Node, Tree};
use crate::numerics::geometry::{Matrix, Vector, sorted_by_value};
use classes::{LatticeClass, MOST_CLASSES, classes, fold, site_range};
use span::IntegerSpan;

/// A lattice with a vector shorter than this part of an element's diameter is no use.
const SHORTEST_VECTOR: f64 = 0.02;
/// An element is within this of its site, in cells.
const SITE_TOLERANCE: f64 = 1e-4;
/// The largest entry of the directions whose widths are kept, in the plane and in space.
const LARGEST_DIRECTION: [i32; 2] = [4, 2];

#[derive(Clone, Debug)]
pub struct Lattice {
    pub dimension: usize,
    /// By columns; chosen so that the box of integer coordinates is small.
    pub basis: Matrix,
    inverse: Matrix,
    /// The largest shapes come first.
    pub classes: Vec<LatticeClass>,
    /// The number of sites along each axis; coordinates count from 0.
    pub size: [usize; 3],
    /// Integer directions u, each with the largest u · d over the differences d of two sites.
    pub widths: Vec<([i64; 3], i64)>,
}

impl Lattice {
    pub fn find(dimension: usize, tree: &Tree) -> Option<Self> {
        let leaves: Vec<usize> =
            tree.branches.iter().filter(|b| b.children.is_empty()).map(|b| b.shape).collect();
        if leaves.len() > MOST_CLASSES {
            return None;
        }
        // A product costs a convolution for each pair of classes, on a grid of cells.
        let cost = |basis: Matrix| {
            let pairs = classes(tree, &basis, &[])?.len().pow(2);
            Some((pairs as f64 / basis.determinant().abs(), basis))
        };
        // The margin keeps rounding from breaking a tie.
        let cheaper = |a: (f64, Matrix), b: (f64, Matrix)| if b.0 < 0.999 * a.0 { b } else { a };
        let natural = leaves
            .iter()
            .filter_map(|&shape| cost(translations(dimension, tree, shape)?))
            .reduce(cheaper)?;
        let (_, basis) =
            sublattices(dimension, &natural.1).into_iter().filter_map(cost).fold(natural, cheaper);
        Self::with_basis(dimension, tree, tightest(dimension, tree, &basis)?)
    }

    fn with_basis(dimension: usize, tree: &Tree, basis: Matrix) -> Option<Self> {
        let directions = directions(dimension, LARGEST_DIRECTION[dimension - 2]);
        let classes = classes(tree, &basis, &directions)?;
        let mut classes = sorted_by_value(&classes, |class| -tree.shapes[class.shape].diameter);
        let range = |index: usize| site_range(&classes, &directions, index);
        let widths = (0..directions.len())
            .map(|i| (directions[i].map(|x| x as i64).into(), range(i)[1] - range(i)[0]))
            .collect();
        let mut size = [1; 3];
        let mut lowest = Vector::zeros();
        for axis in 0..dimension {
            let [low, high] = range(directions.iter().position(|u| *u == Vector::ith(axis, 1.0))?);
            size[axis] = (high - low + 1) as usize;
            lowest[axis] = low as f64;
        }
        classes.iter_mut().for_each(|class| class.origin += lowest);
        Some(Self { dimension, basis, inverse: basis.try_inverse()?, classes, size, widths })
    }

    /// From an element of the first class to one of the second, whose site is `step` less.
    pub fn offset(&self, [first, second]: [usize; 2], step: [i64; 3]) -> Vector {
        let step = Vector::from(step.map(|x| x as f64));
        self.basis * (self.classes[second].origin - self.classes[first].origin - step)
    }

    /// The distance between two layers of sites across an axis.
    pub fn spacing(&self, axis: usize) -> f64 {
        self.inverse.row(axis).norm().recip()
    }

    /// The steps whose offsets are shorter than `reach`.
    pub fn steps_within(&self, classes: [usize; 2], reach: f64) -> Vec<[i64; 3]> {
        let middle = self.classes[classes[1]].origin - self.classes[classes[0]].origin;
        let range = |axis: usize| {
            let half = if axis < self.dimension { reach / self.spacing(axis) } else { 0.0 };
            (middle[axis] - half).floor() as i64..=(middle[axis] + half).ceil() as i64
        };
        let lines = range(2).flat_map(|z| range(1).map(move |y| [y, z]));
        let steps = lines.flat_map(|[y, z]| range(0).map(move |x| [x, y, z]));
        steps.filter(|&step| self.offset(classes, step).norm_squared() < reach * reach).collect()
    }

    /// An element's class and integer coordinates.
    pub fn site(&self, tree: &Tree, element: &Node) -> (usize, [usize; 3]) {
        let shape = tree.branches[element.branch].shape;
        let position = self.inverse * element.centre;
        let whole = |class: &LatticeClass| (position - class.origin).map(|x| (x + 0.5) as usize);
        let fits = |class: &LatticeClass| {
            class.shape == shape
                && (position - class.origin - whole(class).cast::<f64>()).amax() < SITE_TOLERANCE
        };
        let class = self.classes.iter().position(fits).unwrap_or(0);
        (class, whole(&self.classes[class]).into())
    }
}

/// The lattice that the differences between the elements of one shape generate.
fn translations(dimension: usize, tree: &Tree, shape: usize) -> Option<Matrix> {
    let diameter = tree.shapes[shape].diameter;
    let mut span = IntegerSpan::new(SHORTEST_VECTOR * diameter);
    let element = |other: usize| (other == shape).then(Vector::zeros);
    fold(tree, element, |children| {
        let mut examples =
            children.into_iter().filter_map(|(example, offset)| Some((*example)? + offset));
        let Some(first) = examples.next() else { return Some(None) };
        examples.try_for_each(|other| span.insert(other - first)).map(|()| Some(first))
    })?;
    // One layer or one row of many solids, as in a thin crystal, spans too few directions.
    if dimension == 3 && tree.len() > MOST_CLASSES {
        span.complete(diameter);
    }
    span.basis(dimension)
}

/// The sublattices of index 2 and 3. One of them can be cheaper, if a shape occupies only some of
/// the sites.
fn sublattices(dimension: usize, basis: &Matrix) -> Vec<Matrix> {
    let kernel = |u: &Vector, index: f64| {
        let mut span = IntegerSpan::new(1e-3 * basis.column(0).norm());
        let members = directions(dimension, 1).into_iter().flat_map(|v| [v, index * v]);
        members.filter(|v| u.dot(v) % index == 0.0).try_for_each(|v| span.insert(basis * v))?;
        span.basis(dimension)
    };
    let kernels = |u: Vector| [2.0, 3.0].map(|index| kernel(&u, index));
    directions(dimension, 1).into_iter().flat_map(kernels).flatten().collect()
}

/// The integer vectors with entries up to `limit` that are no multiple of another.
fn directions(dimension: usize, limit: i32) -> Vec<Vector> {
    let depth = if dimension == 3 { limit } else { 0 };
    let rows = (-depth..=depth).flat_map(|z| (-limit..=limit).map(move |y| [y, z]));
    let all = rows.flat_map(|[y, z]| (0..=limit).map(move |x| [x, y, z]));
    let is_primitive = |u: &[i32; 3]| (2..=limit).all(|d| u.iter().any(|x| x % d != 0));
    all.filter(|u| *u > [0; 3] && is_primitive(u)).map(|u| u.map(f64::from).into()).collect()
}

/// The basis of the same lattice whose axes are the mesh's narrowest directions.
fn tightest(dimension: usize, tree: &Tree, basis: &Matrix) -> Option<Matrix> {
    let directions = directions(dimension, 2);
    let classes = classes(tree, basis, &directions)?;
    let order = sorted_by_value(&Vec::from_iter(0..directions.len()), |&index| {
        let [low, high] = site_range(&classes, &directions, index);
        (high - low) as f64
    });
    let sorted = || order.iter().map(|&i| directions[i]);
    // The narrowest goes last: that axis has the fewest lines to transform.
    let narrowest = sorted().next()?;
    let frame = |second, third| match dimension {
        2 => [second, narrowest, Vector::z()],
        _ => [third, second, narrowest],
    };
    let mut frames = sorted().flat_map(|second| sorted().map(move |third| frame(second, third)));
    let rows = frames.find(|rows| Matrix::from_columns(rows).determinant().abs() == 1.0)?;
    Some(basis * Matrix::from_columns(&rows).transpose().try_inverse()?)
}
