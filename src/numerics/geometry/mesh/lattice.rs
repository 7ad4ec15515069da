//! Finds a lattice that sorts a mesh's elements into a few classes of translates.
//!
//! All of it works on the tree's shared branches, so it is quick however fine the mesh.

use super::tree::{Node, Tree};
use crate::numerics::geometry::{Matrix, Vector};

const MOST_CLASSES: usize = 24;
/// In cells.
const TOLERANCE: f64 = 1e-7;

/// The elements of one shape whose barycentres are `origin` plus a lattice vector.
#[derive(Clone, Debug)]
pub struct Class {
    pub shape: usize,
    /// In lattice coordinates.
    pub origin: Vector,
    /// For each direction u asked for, the range of u · (lattice coordinates).
    ranges: Vec<[f64; 2]>,
}

#[derive(Clone, Debug)]
pub struct Lattice {
    /// By columns; chosen so that the box of integer coordinates is small.
    pub basis: Matrix,
    inverse: Matrix,
    /// The largest shapes come first.
    pub classes: Vec<Class>,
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
            Some((
                classes(tree, &basis, &[])?.len().pow(2) as f64 / basis.determinant().abs(),
                basis,
            ))
        };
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
        let directions = directions(dimension, if dimension == 2 { 4 } else { 2 });
        let mut classes = classes(tree, &basis, &directions)?;
        classes.sort_by(|a, b| {
            tree.shapes[b.shape].diameter.total_cmp(&tree.shapes[a.shape].diameter)
        });
        let range = |index: usize| site_range(&classes, &directions, index);
        let widths = (0..directions.len())
            .map(|i| (directions[i].map(|x| x as i64).into(), range(i)[1] - range(i)[0]))
            .collect();
        let (mut size, mut lowest) = ([1; 3], Vector::zeros());
        for axis in 0..dimension {
            let [low, high] = range(directions.iter().position(|u| *u == Vector::ith(axis, 1.0))?);
            (size[axis], lowest[axis]) = ((high - low + 1) as usize, low as f64);
        }
        classes.iter_mut().for_each(|class| class.origin += lowest);
        Some(Self { basis, inverse: basis.try_inverse()?, classes, size, widths })
    }

    /// An element's class and integer coordinates.
    pub fn site(&self, tree: &Tree, element: &Node) -> (usize, [usize; 3]) {
        let (shape, position) =
            (tree.branches[element.branch].shape, self.inverse * element.centre);
        let whole = |class: &Class| (position - class.origin).map(|x| (x + 0.5) as usize);
        let fits = |class: &Class| {
            class.shape == shape
                && (position - class.origin - whole(class).cast::<f64>()).amax() < 1e-4
        };
        let class = self.classes.iter().position(fits).unwrap_or(0);
        (class, whole(&self.classes[class]).into())
    }
}

/// The range of u · (integer coordinates), over all classes.
fn site_range(classes: &[Class], directions: &[Vector], index: usize) -> [i64; 2] {
    let end = |class: &Class, end: usize| {
        (class.ranges[index][end] - directions[index].dot(&class.origin)).round() as i64
    };
    classes.iter().fold([i64::MAX, i64::MIN], |[low, high], class| {
        [low.min(end(class, 0)), high.max(end(class, 1))]
    })
}

/// Folds the tree from its elements up, calling `merge` with each branch's placed children.
fn fold<T>(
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

/// `None` if there are too many.
fn classes(tree: &Tree, basis: &Matrix, directions: &[Vector]) -> Option<Vec<Class>> {
    let inverse = basis.try_inverse()?;
    let fraction = |x: Vector| x.map(|x| x - (x + 1e-3).round());
    let element = |shape| {
        vec![Class { shape, origin: Vector::zeros(), ranges: vec![[0.0; 2]; directions.len()] }]
    };
    fold(tree, element, |children| {
        let mut merged: Vec<Class> = Vec::new();
        for (classes, offset) in children {
            let offset = inverse * offset;
            for class in classes {
                let origin = fraction(class.origin + offset);
                let ranges = class
                    .ranges
                    .iter()
                    .zip(directions)
                    .map(|(range, u)| range.map(|x| x + u.dot(&offset)));
                let same = |other: &&mut Class| {
                    other.shape == class.shape && fraction(other.origin - origin).amax() < TOLERANCE
                };
                match merged.iter_mut().find(same) {
                    Some(other) => other
                        .ranges
                        .iter_mut()
                        .zip(ranges)
                        .for_each(|(a, b)| *a = [a[0].min(b[0]), a[1].max(b[1])]),
                    None => {
                        merged.push(Class { shape: class.shape, origin, ranges: ranges.collect() })
                    }
                }
            }
        }
        (merged.len() <= MOST_CLASSES).then_some(merged)
    })
}

/// The lattice that the differences between the elements of one shape generate.
fn translations(dimension: usize, tree: &Tree, shape: usize) -> Option<Matrix> {
    let mut span = Span { vectors: Vec::new(), shortest: 0.02 * tree.shapes[shape].diameter };
    let element = |other: usize| (other == shape).then(Vector::zeros);
    fold(tree, element, |children| {
        let mut examples =
            children.into_iter().filter_map(|(example, offset)| Some((*example)? + offset));
        let Some(first) = examples.next() else { return Some(None) };
        examples.try_for_each(|other| span.insert(other - first)).map(|()| Some(first))
    })?;
    span.basis(dimension)
}

/// A reduced basis of the integer combinations of some vectors.
struct Span {
    vectors: Vec<Vector>,
    /// With a vector shorter than this, the combinations are taken to be dense.
    shortest: f64,
}

impl Span {
    /// Euclid's algorithm, for vectors.
    fn insert(&mut self, mut vector: Vector) -> Option<()> {
        loop {
            let columns = Matrix::from_fn(|i, j| self.vectors.get(j).map_or(0.0, |v| v[i]));
            let unused = Matrix::from_fn(|i, j| f64::from(i == j && j >= self.vectors.len()));
            let coordinates =
                (columns.tr_mul(&columns) + unused).try_inverse()? * columns.tr_mul(&vector);
            let remainder = vector - columns * coordinates.map(f64::round);
            if (vector - columns * coordinates).norm() > 1e-4 * self.shortest {
                self.vectors.push(remainder);
                return self.reduce();
            }
            let fractions = coordinates.map(|x| (x - x.round()).abs());
            if fractions.max() < TOLERANCE {
                return Some(());
            }
            vector = std::mem::replace(&mut self.vectors[fractions.imax()], remainder);
            self.reduce()?;
        }
    }

    fn reduce(&mut self) -> Option<()> {
        let count = self.vectors.len();
        let pairs =
            || (0..count).flat_map(|i| (0..count).map(move |j| (i, j))).filter(|(i, j)| i != j);
        loop {
            if count > 3 || self.vectors.iter().any(|v| v.norm() < self.shortest) {
                return None;
            }
            let along = |(i, j): (usize, usize)| {
                self.vectors[i].dot(&self.vectors[j]) / self.vectors[j].norm_squared()
            };
            let Some((i, j)) = pairs().find(|&pair| along(pair).abs() > 0.501) else {
                return Some(());
            };
            self.vectors[i] = self.vectors[i] - along((i, j)).round() * self.vectors[j];
        }
    }

    fn basis(&self, dimension: usize) -> Option<Matrix> {
        let column = |j: usize| self.vectors.get(j).copied().unwrap_or(Vector::z());
        (self.vectors.len() == dimension).then(|| Matrix::from_columns(&[0, 1, 2].map(column)))
    }
}

/// Those of index 2 and 3. One can be cheaper where a shape fills a lattice with holes.
fn sublattices(dimension: usize, basis: &Matrix) -> Vec<Matrix> {
    let kernel = |u: &Vector, index: f64| {
        let mut span = Span { vectors: Vec::new(), shortest: 1e-3 * basis.column(0).norm() };
        let members = directions(dimension, 1).into_iter().flat_map(|v| [v, index * v]);
        members.filter(|v| u.dot(v) % index == 0.0).try_for_each(|v| span.insert(basis * v))?;
        span.basis(dimension)
    };
    directions(dimension, 1)
        .iter()
        .flat_map(|u| [2.0, 3.0].map(|index| kernel(u, index)))
        .flatten()
        .collect()
}

/// The integer vectors with entries up to `limit` that are no multiple of another.
fn directions(dimension: usize, limit: i32) -> Vec<Vector> {
    let depth = if dimension == 3 { limit } else { 0 };
    let mut all = Vec::new();
    for z in -depth..=depth {
        for y in -limit..=limit {
            let row = (0..=limit).map(|x| [x, y, z]);
            let is_primitive = |u: &[i32; 3]| (2..=limit).all(|d| u.iter().any(|x| x % d != 0));
            all.extend(
                row.filter(|u| *u > [0; 3] && is_primitive(u))
                    .map(|u| Vector::from(u.map(f64::from))),
            );
        }
    }
    all
}

/// The basis of the same lattice whose axes are the mesh's narrowest directions.
fn tightest(dimension: usize, tree: &Tree, basis: &Matrix) -> Option<Matrix> {
    let directions = directions(dimension, 2);
    let classes = classes(tree, basis, &directions)?;
    let mut order: Vec<usize> = (0..directions.len()).collect();
    order.sort_by_key(|&i| {
        site_range(&classes, &directions, i)[1] - site_range(&classes, &directions, i)[0]
    });
    let sorted = || order.iter().map(|&i| directions[i]);
    // The narrowest goes last: that axis has the fewest lines to transform.
    let narrowest = sorted().next()?;
    let mut frames = sorted().flat_map(|second| {
        sorted().map(move |third| {
            if dimension == 2 {
                [second, narrowest, Vector::z()]
            } else {
                [third, second, narrowest]
            }
        })
    });
    let rows = frames.find(|rows| Matrix::from_columns(rows).determinant().abs() == 1.0)?;
    Some(basis * Matrix::from_columns(&rows).transpose().try_inverse()?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::geometry::Mesh;
    use crate::numerics::geometry::{Method, Resolution, named_region};

    fn mesh(name: &str, level: u32) -> Mesh {
        let region = named_region(name);
        Mesh::of(&region, &region, Method::Conforming, Resolution::Level(level)).unwrap()
    }

    #[test]
    fn classes_come_from_the_mesh() {
        let cases = [
            ("Fudgeflake", 15, 1),
            ("Gosper", 3, 1),
            ("Koch", 1, 3),
            ("Koch", 11, 3),
            ("Triangle", 4, 2),
            ("TwistedTile", 4, 1),
        ];
        for (name, level, classes) in cases {
            let mesh = mesh(name, level);
            assert_eq!(
                Lattice::find(mesh.dimension(), &mesh.tree).unwrap().classes.len(),
                classes,
                "{name}"
            );
        }
        assert!(Lattice::find(2, &mesh("Pinwheel", 6).tree).is_none());
    }

    #[test]
    fn every_element_is_at_its_site() {
        for name in ["Koch", "Chair", "Heighway", "Terdragon", "TwistedTile"] {
            let mesh = mesh(name, 4);
            let lattice = Lattice::find(mesh.dimension(), &mesh.tree).unwrap();
            for element in mesh.tree.cut_at(0.0) {
                let (class, site) = lattice.site(&mesh.tree, &element);
                assert!((0..3).all(|axis| site[axis] < lattice.size[axis]), "{name}");
                let place = lattice.basis
                    * (lattice.classes[class].origin + Vector::from(site.map(|x| x as f64)));
                assert!((place - element.centre).norm() < 1e-12, "{name}");
            }
        }
    }
}
