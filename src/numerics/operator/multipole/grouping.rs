//! A tree over the parts of a union, so that distant parts act on each other in groups.
//!
//! The box around the parts' barycentres is halved again and again, as in a quadtree.

use crate::numerics::geometry::{AlignedBox, Node, Tree, Vector};

/// Fewer parts than this are quicker taken one by one.
const FEWEST_PARTS: usize = 3;
/// A group with more than this share of the whole radius is hardly apart from any other.
const WIDEST_SHARE: f64 = 0.3;

pub enum Member {
    Part(Node),
    Group(Group),
}

pub struct Group {
    pub centre: Vector,
    /// Of a ball that holds the balls of the members.
    pub radius: f64,
    /// The number of the size of its expansion.
    pub size: usize,
    pub members: Vec<Member>,
}

impl Member {
    /// Its centre and its radius.
    pub fn ball(&self, tree: &Tree) -> (Vector, f64) {
        match self {
            Self::Part(node) => (node.centre, tree.shape(node).radius),
            Self::Group(group) => (group.centre, group.radius),
        }
    }
}

/// From the least radius of a possible group, and its parts, to the group's size and radius. `None`
/// leaves the members ungrouped.
type Accept<'a> = dyn FnMut(f64, &[Node]) -> Option<(usize, f64)> + 'a;

pub fn group_parts(tree: &Tree, accept: &mut Accept) -> Vec<Member> {
    let all: Vec<Member> = tree.roots.iter().copied().map(Member::Part).collect();
    let widest = WIDEST_SHARE * enclosing_ball(tree, &all).1;
    let mut accept_narrow =
        |radius: f64, parts: &[Node]| if radius < widest { accept(radius, parts) } else { None };
    grouped(tree, &tree.roots, &mut accept_narrow)
}

fn grouped(tree: &Tree, parts: &[Node], accept: &mut Accept) -> Vec<Member> {
    let quarters = quarters(parts);
    if parts.len() < FEWEST_PARTS || quarters.len() == 1 {
        return parts.iter().copied().map(Member::Part).collect();
    }
    let members: Vec<Member> =
        quarters.iter().flat_map(|quarter| grouped(tree, quarter, accept)).collect();
    let (centre, radius) = enclosing_ball(tree, &members);
    match accept(radius, parts) {
        Some((size, radius)) => vec![Member::Group(Group { centre, radius, size, members })],
        None => members,
    }
}

/// The parts on each side of the middle of their box. Its short sides are not halved.
fn quarters(parts: &[Node]) -> Vec<Vec<Node>> {
    let AlignedBox { low, high } = AlignedBox::of(parts.iter().map(|part| part.centre));
    let sides = high - low;
    let middle = (low + high) / 2.0;
    let mut quarters = vec![Vec::new(); 8];
    for part in parts {
        let is_beyond =
            |&axis: &usize| 2.0 * sides[axis] > sides.max() && part.centre[axis] > middle[axis];
        quarters[(0..3).filter(is_beyond).map(|axis| 1 << axis).sum::<usize>()].push(*part);
    }
    quarters.retain(|quarter| !quarter.is_empty());
    quarters
}

fn enclosing_ball(tree: &Tree, members: &[Member]) -> (Vector, f64) {
    let balls = || members.iter().map(|member| member.ball(tree));
    let corners = |(centre, radius): (Vector, f64)| [-radius, radius].map(|x| centre.add_scalar(x));
    let AlignedBox { low, high } = AlignedBox::of(balls().flat_map(corners));
    let middle = (low + high) / 2.0;
    let reaches = balls().map(|(centre, radius)| (centre - middle).norm() + radius);
    (middle, reaches.fold(0.0, f64::max))
}
