//! The boundary of a polygon or a polyhedron, in a tree of boxes.

use super::sweep::Sweep;
use super::{Portion, Window};
use crate::numerics::domain::legendre::Legendre;
use crate::numerics::geometry::{Similarity, Vector};

/// The facets in a leaf of the tree.
const LEAF: usize = 8;
/// A column this narrow, in diameters, has the winding number of a point as its fraction.
const POINT_LIKE: f64 = 1e-9;

/// A side or a triangle. Across it, going inwards, the indicator function rises by `weight`.
#[derive(Clone, Copy, Debug)]
pub struct Facet {
    /// Anticlockwise, seen from outside. A side has the inside on its left, and repeats its end.
    pub corners: [Vector; 3],
    pub weight: f64,
}

impl Facet {
    pub fn side(start: Vector, end: Vector, weight: f64) -> Self {
        Self { corners: [start, end, end], weight }
    }

    pub fn triangle(corners: [Vector; 3], weight: f64) -> Self {
        Self { corners, weight }
    }

    fn bounds(&self) -> [Vector; 2] {
        let [a, b, c] = &self.corners;
        [a.inf(b).inf(c), a.sup(b).sup(c)]
    }
}

#[derive(Debug)]
pub struct Facets {
    dimension: usize,
    /// Each node of the tree has a run of them, and its children have the halves.
    pub all: Vec<Facet>,
    /// The lowest and highest corners of each node, whose children are 2i + 1 and 2i + 2.
    boxes: Vec<[Vector; 2]>,
}

impl Facets {
    pub fn new(dimension: usize, all: Vec<Facet>) -> Self {
        let centre = |facet: &Facet| facet.corners.iter().sum::<Vector>();
        let mut order: Vec<(Vector, usize)> = all.iter().map(centre).zip(0..).collect();
        sort_by_halves(&mut order);
        let all: Vec<Facet> = order.iter().map(|&(_, index)| all[index]).collect();
        let mut boxes =
            vec![[Vector::zeros(); 2]; 2 * all.len().div_ceil(LEAF).next_power_of_two()];
        write_boxes(&all, 0, &mut boxes);
        Self { dimension, all, boxes }
    }

    /// Only the facets in the window or above it count.
    pub fn cut(&self, to_window: &Similarity, window: &Window) -> Vec<Portion> {
        let mut top = window.top();
        top[self.dimension - 1] = f64::INFINITY;
        let spread = to_window.ratio * to_window.rotation.abs();
        let is_relevant = |[low, high]: &[Vector; 2]| {
            let centre = to_window.apply(&((low + high) / 2.0));
            let half = spread * (high - low) / 2.0;
            (0..self.dimension).all(|i| centre[i] + half[i] >= 0.0 && centre[i] - half[i] <= top[i])
        };
        let sign = to_window.rotation.determinant().signum();
        let mut sweep = Sweep::new(window);
        let mut stack = vec![(0, self.all.as_slice())];
        while let Some((node, facets)) = stack.pop() {
            if !is_relevant(&self.boxes[node]) {
                continue;
            } else if facets.len() > LEAF {
                let (first, second) = facets.split_at(facets.len() / 2);
                stack.extend([(2 * node + 1, first), (2 * node + 2, second)]);
                continue;
            }
            for Facet { corners, weight } in facets {
                sweep.add(corners.each_ref().map(|corner| to_window.apply(corner)), sign * weight);
            }
        }
        sweep.finish()
    }

    /// A point on the boundary counts as inside.
    pub fn contains(&self, point: &Vector) -> bool {
        let [low, high] = self.boxes[0];
        let width = POINT_LIKE * (high - low).norm();
        let corner =
            point - Vector::from_fn(|i, _| if i < self.dimension { width / 2.0 } else { 0.0 });
        let to_world = Similarity { ratio: width, ..Similarity::translation(corner) };
        let basis = Legendre::new(self.dimension, 0);
        let window = Window { size: [1; 3], basis: &basis, zoom: 1.0 };
        self.cut(&to_world.inverse(), &window)[0].fraction() > 0.01
    }
}

fn sort_by_halves(items: &mut [(Vector, usize)]) {
    if items.len() <= LEAF {
        return;
    }
    let extend = |[low, high]: [Vector; 2], (x, _): &(Vector, usize)| [low.inf(x), high.sup(x)];
    let [low, high] = items.iter().fold([items[0].0; 2], extend);
    let axis = (high - low).imax();
    items.select_nth_unstable_by(items.len() / 2, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (first, second) = items.split_at_mut(items.len() / 2);
    sort_by_halves(first);
    sort_by_halves(second);
}

fn write_boxes(facets: &[Facet], node: usize, boxes: &mut [[Vector; 2]]) -> [Vector; 2] {
    let join = |a: [Vector; 2], b: [Vector; 2]| [a[0].inf(&b[0]), a[1].sup(&b[1])];
    boxes[node] = if facets.len() > LEAF {
        let (first, second) = facets.split_at(facets.len() / 2);
        join(write_boxes(first, 2 * node + 1, boxes), write_boxes(second, 2 * node + 2, boxes))
    } else {
        facets.iter().map(Facet::bounds).reduce(join).unwrap_or_default()
    };
    boxes[node]
}
