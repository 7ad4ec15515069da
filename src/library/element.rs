//! The elements of a solution's mesh.

use crate::numerics::Space;
use crate::numerics::geometry::Node;

/// A small copy of a tile, on which the solution is a polynomial.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Element {
    /// In the plane, its z is 0.
    pub barycentre: [f64; 3],
    /// By rows, the linear map to it from its tile, when both are centred on their barycentres.
    /// In the plane, only the first two rows and columns count.
    pub map: [[f64; 3]; 3],
    /// Its area in the plane, or its volume in space.
    pub volume: f64,
    /// The greatest distance between two of its points.
    pub diameter: f64,
    /// The part of a union that it belongs to, from 0.
    pub part: usize,
}

pub(super) fn elements(space: &Space) -> Vec<Element> {
    let tree = space.tree();
    let element = |node: Node| {
        let shape = tree.shape(&node);
        Element {
            barycentre: node.centre.into(),
            map: (shape.map.ratio * shape.map.rotation.transpose()).into(),
            volume: space.rule.volume(shape),
            diameter: shape.diameter,
            part: tree.part_of(node.first),
        }
    };
    tree.cut_at(0.0).into_iter().map(element).collect()
}
