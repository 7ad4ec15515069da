//! A mesh as plain arrays, in a form that every later release must go on reading.
//!
//! It is a tree whose equal branches are stored once. Its leaves, depth first, are the elements.

use crate::cache::{Array, Entry};
use crate::numerics::geometry::Shape;
use crate::numerics::{Mesh, Point};

/// Two meshes are the same if they agree to this fraction of their size: far more than rounding
/// moves an element, and too little to change a result.
const SAME_MESH: f64 = 1e-11;

type MatrixRows = [[f64; 3]; 3];

pub struct Layout {
    /// For each node, the map that takes the tile, centred on its barycentre, to the node.
    node_maps: Vec<MatrixRows>,
    node_diameters: Vec<f64>,
    /// For each node, how many children it has. They are listed node by node, and come before it.
    node_children: Vec<u32>,
    child_nodes: Vec<u32>,
    /// From the parent's barycentre to the child's.
    child_offsets: Vec<Point>,
    /// One for each part of the scatterer.
    root_nodes: Vec<u32>,
    root_centres: Vec<Point>,
    /// For a grid, the part of each element that the scatterer fills; otherwise empty.
    pub coverage: Vec<f64>,
}

pub struct PlacedElement {
    pub barycentre: Point,
    pub diameter: f64,
    /// By rows. In the plane, its last row and column are zero.
    pub map: MatrixRows,
    pub part: usize,
}

impl Layout {
    pub fn of(mesh: &Mesh) -> Self {
        let tree = &mesh.tree;
        let dimension = mesh.dimension();
        let shapes = || tree.branches.iter().map(|branch| &tree.shapes[branch.shape]);
        let children = || tree.branches.iter().flat_map(|branch| &branch.children);
        let linear_map = |Shape { map, .. }: &Shape| -> MatrixRows {
            let entry = |i: usize, j: usize| {
                if i.max(j) < dimension { map.ratio * map.rotation[(i, j)] } else { 0.0 }
            };
            std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j)))
        };
        Self {
            node_maps: shapes().map(linear_map).collect(),
            node_diameters: shapes().map(|shape| shape.diameter).collect(),
            node_children: tree.branches.iter().map(|b| b.children.len() as u32).collect(),
            child_nodes: children().map(|child| child.branch as u32).collect(),
            child_offsets: children().map(|child| child.offset.into()).collect(),
            root_nodes: tree.roots.iter().map(|root| root.branch as u32).collect(),
            root_centres: tree.roots.iter().map(|root| root.centre.into()).collect(),
            coverage: mesh.coverage().unwrap_or_default().to_vec(),
        }
    }

    pub fn arrays(&self) -> Vec<Array<'static>> {
        let arrays = [
            Array::new("node_maps", self.node_maps.as_flattened().as_flattened()).in_rows(&[3, 3]),
            Array::new("node_diameters", &self.node_diameters),
            Array::new("node_children", &self.node_children),
            Array::new("child_nodes", &self.child_nodes),
            Array::new("child_offsets", self.child_offsets.as_flattened()).in_rows(&[3]),
            Array::new("root_nodes", &self.root_nodes),
            Array::new("root_centres", self.root_centres.as_flattened()).in_rows(&[3]),
            Array::new("coverage", &self.coverage),
        ];
        arrays.map(Array::into_owned).into()
    }

    pub fn read(entry: &Entry) -> Option<Self> {
        let points = |name| Some(entry.array::<f64>(name)?.as_chunks().0.to_vec());
        Some(Self {
            node_maps: points("node_maps")?.as_chunks().0.to_vec(),
            node_diameters: entry.array("node_diameters")?,
            node_children: entry.array("node_children")?,
            child_nodes: entry.array("child_nodes")?,
            child_offsets: points("child_offsets")?,
            root_nodes: entry.array("root_nodes")?,
            root_centres: points("root_centres")?,
            coverage: entry.array("coverage")?,
        })
    }

    /// Whether the two have the same elements in the same order, but for rounding.
    pub fn has_same_elements(&self, other: &Self) -> bool {
        let largest = |numbers: &[f64]| numbers.iter().fold(0.0, |most, x| x.abs().max(most));
        let agree = |first: &[f64], second: &[f64], size: f64| {
            let mut pairs = first.iter().zip(second);
            first.len() == second.len() && pairs.all(|(a, b)| (a - b).abs() <= SAME_MESH * size)
        };
        let [maps, other_maps] = [self, other].map(|l| l.node_maps.as_flattened().as_flattened());
        let centres = self.root_centres.as_flattened();
        let size = largest(&self.node_diameters);
        self.node_children == other.node_children
            && self.child_nodes == other.child_nodes
            && self.root_nodes == other.root_nodes
            && agree(maps, other_maps, largest(maps))
            && agree(&self.node_diameters, &other.node_diameters, size)
            && agree(self.child_offsets.as_flattened(), other.child_offsets.as_flattened(), size)
            && agree(centres, other.root_centres.as_flattened(), size + largest(centres))
            && self.coverage.len() == other.coverage.len()
    }

    /// `None` unless the arrays make a tree of exactly `count` elements.
    pub fn elements(&self, count: usize) -> Option<Vec<PlacedElement>> {
        let ranges = self.node_children.iter().scan(0, |next, &children| {
            *next += children as usize;
            Some(*next - children as usize..*next)
        });
        let ranges: Vec<_> = ranges.collect();
        let mut elements = Vec::new();
        for (part, (&root, &centre)) in self.root_nodes.iter().zip(&self.root_centres).enumerate() {
            let mut stack = vec![(root as usize, centre)];
            while let Some((node, barycentre)) = stack.pop() {
                let children = ranges.get(node)?.clone();
                if children.is_empty() {
                    let map = *self.node_maps.get(node)?;
                    let diameter = *self.node_diameters.get(node)?;
                    (elements.len() < count).then_some(())?;
                    elements.push(PlacedElement { barycentre, diameter, map, part });
                }
                for link in children.rev() {
                    let child =
                        Some(*self.child_nodes.get(link)? as usize).filter(|&c| c < node)?;
                    let offset = self.child_offsets.get(link)?;
                    stack.push((child, std::array::from_fn(|i| barycentre[i] + offset[i])));
                }
            }
        }
        (elements.len() == count).then_some(elements)
    }
}
