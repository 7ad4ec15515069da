//! What a fast multipole product will take, from the mesh's tree alone.

use super::grouping::{Member, group_parts};
use super::product::{CLUSTER, FastMultipole, Meeting};
use crate::numerics::geometry::{Node, Tree};
use crate::numerics::tuning::{blocks, bytes, seconds};

impl FastMultipole {
    /// The bytes held, the bytes in each product, and its seconds on one core; all rough.
    /// Each element has this many `unknowns`.
    pub fn estimate(tree: &Tree, unknowns: usize) -> [f64; 3] {
        let clusters = tree.sum(|branch| branch.elements * unknowns > CLUSTER, |_| 1) as f64;
        let parts = tree.roots.len() as f64;
        // Near matrices repeat within a part, but not from one part to the next.
        let near_types = (blocks::NEAR_CLUSTERS * clusters)
            .min(blocks::NEAR_TYPES_IN_A_TILE + blocks::NEAR_TYPES_PER_PART * parts);
        let mut entries = near_types * ((tree.len() * unknowns) as f64 / clusters).powi(2);
        // Small parts have far fewer near pairs than that.
        if clusters <= blocks::FEW_CLUSTERS * parts {
            entries = entries.min(NearEntries { tree, unknowns }.in_all());
        }
        let held = bytes::COMPLEX * entries
            + bytes::CLUSTER * clusters
            + bytes::GROUPED_PART * (parts - 1.0);
        [held, bytes::CLUSTER_WORKSPACE * clusters, seconds::CLUSTER * clusters]
    }
}

/// Counts the entries of the near matrices, as if no two were alike.
struct NearEntries<'a> {
    tree: &'a Tree,
    unknowns: usize,
}

impl NearEntries<'_> {
    fn in_all(&self) -> f64 {
        let tops = group_parts(self.tree, &mut |radius, _| Some((0, radius)));
        tops.iter().flat_map(|a| tops.iter().map(move |b| self.between_members([a, b]))).sum()
    }

    fn between_members(&self, pair @ [a, b]: [&Member; 2]) -> f64 {
        let [(first, r), (second, s)] = pair.map(|member| member.ball(self.tree));
        if let Meeting::Far = Meeting::of(first - second, [r, s], [true; 2]) {
            return 0.0;
        }
        match pair {
            [Member::Part(a), Member::Part(b)] => self.between_nodes([a, b]),
            // The count is the same both ways, and the order makes the two groups take turns.
            [Member::Group(group), _] => {
                group.members.iter().map(|member| self.between_members([b, member])).sum()
            }
            [Member::Part(_), Member::Group(_)] => self.between_members([b, a]),
        }
    }

    fn between_nodes(&self, pair @ [a, b]: [&Node; 2]) -> f64 {
        let tree = self.tree;
        let unknowns = |node| tree.elements(node).len() * self.unknowns;
        let radii = pair.map(|node| tree.shape(node).radius);
        let can_split = pair.map(|node| unknowns(node) > CLUSTER && !tree.is_element(node));
        match Meeting::of(a.centre - b.centre, radii, can_split) {
            Meeting::Far => 0.0,
            Meeting::Near => (unknowns(a) * unknowns(b)) as f64,
            Meeting::SplitTarget => tree.children(a).map(|c| self.between_nodes([&c, b])).sum(),
            Meeting::SplitSource => tree.children(b).map(|c| self.between_nodes([a, &c])).sum(),
        }
    }
}
