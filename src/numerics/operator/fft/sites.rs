//! Where each element sits on the grid.

use super::grid::{BLOCK, Grid};
use crate::numerics::array::parallel;
use crate::numerics::geometry::Tree;

/// An element, and its position among the lines of its block.
#[derive(Clone, Copy, Default)]
pub struct Site {
    pub element: u32,
    position: u32,
}

impl Site {
    /// Along axis 0.
    pub fn x(self) -> usize {
        self.position as usize / BLOCK
    }

    /// Within the block.
    pub fn line(self) -> usize {
        self.position as usize % BLOCK
    }
}

/// The elements in order of group: a group is one class of one block.
pub struct Sites {
    sites: Vec<Site>,
    /// Where each group starts, and then the end.
    starts: Vec<usize>,
    /// The place of each element in that order.
    pub places: Vec<u32>,
    classes: usize,
}

impl Sites {
    pub fn new(grid: &Grid, tree: &Tree) -> Self {
        let lattice = &grid.lattice;
        let classes = grid.lattice.classes.len();
        let subtrees = tree.cut(|node| tree.elements(node).len() > 10_000);
        let locate = |subtree| {
            let mut located = Vec::new();
            tree.for_each_element(subtree, &mut |element| {
                let (class, [x, y, z]) = lattice.site(tree, element);
                let line = z * lattice.size[1] + y;
                located.push(
                    [line / BLOCK * classes + class, x * BLOCK + line % BLOCK].map(|i| i as u32),
                );
            });
            located
        };
        let located = parallel::map(&subtrees, locate);
        let mut starts = vec![0; grid.blocks() * classes + 1];
        located.iter().flatten().for_each(|&[group, _]| starts[group as usize + 1] += 1);
        (1..starts.len()).for_each(|group| starts[group] += starts[group - 1]);
        let mut next = starts.clone();
        let mut sites = vec![Site::default(); tree.len()];
        let mut places = Vec::with_capacity(tree.len());
        for (element, &[group, position]) in (0..).zip(located.iter().flatten()) {
            let place = &mut next[group as usize];
            sites[*place] = Site { element, position };
            places.push(*place as u32);
            *place += 1;
        }
        Self { sites, starts, places, classes }
    }

    pub fn in_group(&self, group: usize) -> &[Site] {
        &self.sites[self.starts[group]..self.starts[group + 1]]
    }

    /// In each group.
    pub fn counts(&self) -> impl Iterator<Item = usize> {
        self.starts.windows(2).map(|ends| ends[1] - ends[0])
    }

    /// The elements of a class, with their sites.
    pub fn of_class<'a>(
        &'a self,
        grid: &'a Grid,
        class: usize,
    ) -> impl Iterator<Item = (u32, [i64; 3])> + 'a {
        (0..grid.blocks()).flat_map(move |block| {
            self.in_group(block * self.classes + class).iter().map(move |site| {
                let line = block * BLOCK + site.line();
                let rows = grid.lattice.size[1];
                (site.element, [site.x(), line % rows, line / rows].map(|x| x as i64))
            })
        })
    }

    /// Tells whether two classes have sites that differ by some d, first minus second.
    pub fn meetings<'a>(&'a self, grid: &'a Grid) -> impl Fn([usize; 2], [i64; 3]) -> bool + 'a {
        let size = grid.lattice.size.map(|n| n as i64);
        let cell = move |[x, y, z]: [i64; 3]| ((z * size[1] + y) * size[0] + x) as usize;
        let mut occupants = vec![0u32; grid.lattice.size.iter().product()];
        for class in 0..self.classes {
            self.of_class(grid, class).for_each(|(_, site)| occupants[cell(site)] |= 1 << class);
        }
        move |[first, second], d| {
            self.of_class(grid, first).any(|(_, site)| {
                let other = [0, 1, 2].map(|axis| site[axis] - d[axis]);
                (0..3).all(|axis| (0..size[axis]).contains(&other[axis]))
                    && occupants[cell(other)] >> second & 1 == 1
            })
        }
    }
}
