//! A bounding volume hierarchy, which finds the few facets (edges or triangles) near a place.
//!
//! A *fan* is many triangles about one vertex, its *hub*. All their boxes meet there, so a fan
//! needs care if it is not to cost the square of its size.

use super::aligned_box::AlignedBox;
use super::turned_box::TurnedBox;
use crate::numerics::geometry::Vector;

/// The most items in a leaf.
const LEAF: usize = 4;
/// Fewer facets than this are quicker to try one by one than through a turned box.
const FEWEST_TURNED: usize = 8;
/// Against a box this many times narrower than its own, a facet itself is tested, not just its box.
const MUCH_WIDER: f64 = 4.0;

/// An item's box, and its number.
type Item = (AlignedBox, u32);

pub struct BoxTree {
    /// In the order of the leaves.
    items: Vec<Item>,
    root: BoxNode,
}

/// The box of a run of items, whose halves are its children.
struct BoxNode {
    bounds: AlignedBox,
    /// A tighter box, which is made only where one long facet spans much of `bounds`.
    turned: Option<Box<TurnedBox>>,
    children: Option<Box<(BoxNode, BoxNode)>>,
}

impl BoxTree {
    /// This uses one thread, so it is safe to call while other threads wait for it on a lock.
    pub fn new(boxes: impl IntoIterator<Item = AlignedBox>) -> Self {
        let mut items: Vec<_> = boxes.into_iter().zip(0..).collect();
        Self { root: BoxNode::new(&mut items, &[]), items }
    }

    /// The tree of `count` facets, whose boxes are widened by `margin`. `hubs` is empty, or has
    /// each facet's hub if it is in a fan. The tree keeps the facets of a fan together.
    pub fn of_facets(
        count: usize,
        corners: &dyn Fn(usize) -> [Vector; 3],
        hubs: &[Option<Vector>],
        margin: f64,
    ) -> Self {
        let boxes = (0..count).map(|facet| AlignedBox::of(corners(facet)).widened(margin));
        let mut items: Vec<_> = boxes.zip(0..).collect();
        let mut root = BoxNode::new(&mut items, hubs);
        root.add_turned_boxes(&items, &|items, longest| {
            let axes = TurnedBox::axes_along(corners(longest));
            let all = items.iter().flat_map(|item| corners(item.1 as usize));
            let bounds = AlignedBox::of(all.map(|corner| axes * corner));
            let rounding = 16.0 * f64::EPSILON * bounds.low.amax().max(bounds.high.amax());
            let bounds = bounds.widened(margin + rounding);
            TurnedBox { axes, bounds, hub: common_hub(items, hubs) }
        });
        Self { root, items }
    }

    pub fn bounds(&self) -> AlignedBox {
        self.root.bounds
    }

    /// The items with their boxes, in an order that keeps neighbours together.
    pub fn items(&self) -> &[Item] {
        &self.items
    }

    /// Visits each item whose box passes a test. A box must pass if one inside it does.
    pub fn search(&self, passes: impl Fn(&AlignedBox) -> bool, visit: impl FnMut(usize)) {
        self.search_facets(passes, |_| true, visit);
    }

    /// The same, but it also skips the facets in any turned box that fails a second test.
    pub fn search_facets(
        &self,
        passes: impl Fn(&AlignedBox) -> bool,
        passes_turned: impl Fn(&TurnedBox) -> bool,
        mut visit: impl FnMut(usize),
    ) {
        self.root.search(&self.items, 0, &(passes, passes_turned), &mut visit);
    }

    /// Visits facets that may meet the one at `position` of [`Self::items`], which has these corners.
    /// Over all positions it finds each pair that meets, unless that is only at the hub of a fan.
    ///
    /// Two triangles that meet beyond a shared vertex do so on the far side of one of them. So in
    /// its own fan a triangle looks only along its far side, and for that it looks at all the
    /// others. Elsewhere it is enough to look at the later ones.
    pub fn neighbours(
        &self,
        position: usize,
        corners: [Vector; 3],
        is_in_fan: bool,
        mut visit: impl FnMut(usize),
    ) {
        let (bounds, number) = self.items[position];
        let small = bounds.diagonal() / MUCH_WIDER;
        let passes = |other: &AlignedBox| {
            bounds.meets(other) && (other.diagonal() > small || other.meets_triangle(corners))
        };
        let passes_turned = |other: &TurnedBox| {
            let mut part = corners;
            if let Some(at) = corners.iter().position(|corner| Some(*corner) == other.hub) {
                part[at] = corners[(at + 1) % 3];
            }
            other.meets_triangle(part)
        };
        let skipped = if is_in_fan { 0 } else { position + 1 };
        self.root.search(&self.items, skipped, &(passes, passes_turned), &mut |other| {
            if other != number as usize {
                visit(other);
            }
        });
    }

    /// The highest corner of any item along a direction. Of several, it is that of the last item.
    pub fn farthest(&self, direction: &Vector) -> Vector {
        let mut best = ((f64::NEG_INFINITY, 0), Vector::zeros());
        self.root.find_highest(&self.items, direction, &mut best);
        best.1
    }
}

fn common_hub(items: &[Item], hubs: &[Option<Vector>]) -> Option<Vector> {
    let hub = |item: &Item| *hubs.get(item.1 as usize)?;
    hub(items.first()?).filter(|&first| items.iter().all(|item| hub(item) == Some(first)))
}

impl BoxNode {
    fn new(items: &mut [Item], hubs: &[Option<Vector>]) -> Self {
        if items.len() <= LEAF {
            let bounds = items.iter().fold(AlignedBox::EMPTY, |all, item| all.union(&item.0));
            return Self { bounds, turned: None, children: None };
        }
        // A fan counts as lying at its hub until it is alone in a node. All positions are doubled.
        let other_hubs = if common_hub(items, hubs).is_some() { &[] } else { hubs };
        let centre = |item: &Item| item.0.low + item.0.high;
        let place = |item: &Item| match other_hubs.get(item.1 as usize) {
            Some(Some(hub)) => 2.0 * hub,
            _ => centre(item),
        };
        let places = AlignedBox::of(items.iter().map(place));
        let axis = (places.high - places.low).imax();
        let half = items.len() / 2;
        items.select_nth_unstable_by(half, |a, b| {
            let by_centre = || centre(a)[axis].total_cmp(&centre(b)[axis]);
            place(a)[axis].total_cmp(&place(b)[axis]).then_with(by_centre)
        });
        let (first, second) = items.split_at_mut(half);
        let children = (Self::new(first, other_hubs), Self::new(second, other_hubs));
        let bounds = children.0.bounds.union(&children.1.bounds);
        Self { bounds, turned: None, children: Some(children.into()) }
    }

    /// Adds them where they are needed, and returns the diagonal and the number of the widest item.
    fn add_turned_boxes(
        &mut self,
        items: &[Item],
        turned_box: &dyn Fn(&[Item], usize) -> TurnedBox,
    ) -> (f64, usize) {
        let wider = |a: (f64, usize), b: (f64, usize)| if b.0 > a.0 { b } else { a };
        let Some(children) = &mut self.children else {
            return items
                .iter()
                .map(|item| (item.0.diagonal(), item.1 as usize))
                .fold((0.0, 0), wider);
        };
        let (first, second) = items.split_at(items.len() / 2);
        let widest = wider(
            children.0.add_turned_boxes(first, turned_box),
            children.1.add_turned_boxes(second, turned_box),
        );
        if items.len() >= FEWEST_TURNED && 2.0 * widest.0 > self.bounds.diagonal() {
            self.turned = Some(turned_box(items, widest.1).into());
        }
        widest
    }

    /// Leaves out the first `skipped` of its items.
    fn search(
        &self,
        items: &[Item],
        skipped: usize,
        tests: &(impl Fn(&AlignedBox) -> bool, impl Fn(&TurnedBox) -> bool),
        visit: &mut impl FnMut(usize),
    ) {
        let (passes, passes_turned) = tests;
        if skipped >= items.len()
            || !passes(&self.bounds)
            || !self.turned.as_deref().is_none_or(passes_turned)
        {
            return;
        }
        let Some(children) = &self.children else {
            let passing = items[skipped..].iter().filter(|item| passes(&item.0));
            return passing.for_each(|item| visit(item.1 as usize));
        };
        let (first, second) = items.split_at(items.len() / 2);
        children.0.search(first, skipped, tests, visit);
        children.1.search(second, skipped.saturating_sub(first.len()), tests, visit);
    }

    /// `best` has the height and the number of the highest item so far, and its corner.
    fn find_highest(&self, items: &[Item], direction: &Vector, best: &mut ((f64, u32), Vector)) {
        let top = |AlignedBox { low, high }: &AlignedBox| {
            Vector::from_fn(|axis, _| if direction[axis] > 0.0 { high[axis] } else { low[axis] })
        };
        let Some(children) = &self.children else {
            for (bounds, number) in items {
                let rank = (top(bounds).dot(direction), *number);
                if rank > best.0 {
                    *best = (rank, top(bounds));
                }
            }
            return;
        };
        let (first, second) = items.split_at(items.len() / 2);
        let mut halves = [(&children.0, first), (&children.1, second)]
            .map(|(node, items)| (top(&node.bounds).dot(direction), node, items));
        if halves[1].0 > halves[0].0 {
            halves.swap(0, 1);
        }
        for (height, node, items) in halves {
            if height >= best.0.0 {
                node.find_highest(items, direction, best);
            }
        }
    }
}
