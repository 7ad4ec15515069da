//! A hierarchy of bounding boxes, which finds the few edges or triangles near a place.

use crate::numerics::geometry::algebra::Vector;

/// Items in a leaf.
const LEAF: usize = 4;

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub low: Vector,
    pub high: Vector,
}

impl Bounds {
    const EMPTY: Self = Self {
        low: Vector::new(f64::MAX, f64::MAX, f64::MAX),
        high: Vector::new(f64::MIN, f64::MIN, f64::MIN),
    };

    pub fn of(points: impl IntoIterator<Item = Vector>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, x| all.with(&Self { low: x, high: x }))
    }

    fn with(&self, other: &Self) -> Self {
        Self { low: self.low.inf(&other.low), high: self.high.sup(&other.high) }
    }

    pub fn widened(&self, margin: f64) -> Self {
        Self { low: self.low.add_scalar(-margin), high: self.high.add_scalar(margin) }
    }

    pub fn meets(&self, other: &Self) -> bool {
        (0..3).all(|i| self.low[i] <= other.high[i] && other.low[i] <= self.high[i])
    }

    /// No component of `direction` may be 0.
    pub fn meets_ray(&self, origin: &Vector, direction: &Vector) -> bool {
        let [a, b] = [self.low, self.high].map(|x| (x - origin).component_div(direction));
        a.inf(&b).max().max(0.0) <= a.sup(&b).min()
    }
}

#[derive(Debug)]
pub struct BoxTree {
    /// Each with its number, in the order of the leaves.
    items: Vec<(Bounds, u32)>,
    root: Node,
}

/// The box of a run of items, whose halves are its children.
#[derive(Debug)]
struct Node {
    bounds: Bounds,
    children: Option<Box<(Node, Node)>>,
}

impl BoxTree {
    /// It uses one thread, so that it may be made while others wait for it.
    pub fn new(boxes: impl IntoIterator<Item = Bounds>) -> Self {
        let mut items: Vec<_> = boxes.into_iter().zip(0..).collect();
        Self { root: Node::new(&mut items), items }
    }

    pub fn bounds(&self) -> Bounds {
        self.root.bounds
    }

    /// The items with their boxes, in an order that keeps neighbours together.
    pub fn items(&self) -> &[(Bounds, u32)] {
        &self.items
    }

    /// Visits each item whose box passes a test. A box must pass if one inside it does.
    pub fn search(&self, passes: impl Fn(&Bounds) -> bool, mut visit: impl FnMut(usize)) {
        self.root.search(&self.items, 0, &passes, &mut visit);
    }

    /// Visits the items after that at `position` of [`Self::items`] whose boxes meet its box.
    pub fn later_neighbours(&self, position: usize, mut visit: impl FnMut(usize)) {
        let own = &self.items[position].0;
        self.root.search(&self.items, position + 1, &|other| own.meets(other), &mut visit);
    }
}

impl Node {
    fn new(items: &mut [(Bounds, u32)]) -> Self {
        if items.len() <= LEAF {
            let bounds = items.iter().fold(Bounds::EMPTY, |all, item| all.with(&item.0));
            return Self { bounds, children: None };
        }
        let centres = Bounds::of(items.iter().map(|item| item.0.low + item.0.high));
        let axis = (centres.high - centres.low).imax();
        let centre = |item: &(Bounds, u32)| item.0.low[axis] + item.0.high[axis];
        let half = items.len() / 2;
        items.select_nth_unstable_by(half, |a, b| centre(a).total_cmp(&centre(b)));
        let (first, second) = items.split_at_mut(half);
        let children = (Self::new(first), Self::new(second));
        Self { bounds: children.0.bounds.with(&children.1.bounds), children: Some(children.into()) }
    }

    /// Leaves out the first `skipped` of its items.
    fn search(
        &self,
        items: &[(Bounds, u32)],
        skipped: usize,
        passes: &impl Fn(&Bounds) -> bool,
        visit: &mut impl FnMut(usize),
    ) {
        if skipped >= items.len() || !passes(&self.bounds) {
            return;
        }
        let Some(children) = &self.children else {
            let passing = items[skipped..].iter().filter(|item| passes(&item.0));
            return passing.for_each(|item| visit(item.1 as usize));
        };
        let (first, second) = items.split_at(items.len() / 2);
        children.0.search(first, skipped, passes, visit);
        children.1.search(second, skipped.saturating_sub(first.len()), passes, visit);
    }
}
