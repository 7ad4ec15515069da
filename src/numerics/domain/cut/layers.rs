//! Cuts several solids, of which later ones may cover earlier ones.
//!
//! Each solid is first cut alone. Where two reach into one cell, slicing tells how they lie. If
//! they are apart, or one holds the other, their moments are added and subtracted exactly. The
//! visible portion is integrated afresh only where their boundaries cross.

use std::cell::OnceCell;

use super::{Fill, Share, from_corner};
use crate::numerics::domain::form::{CellWindow, NEGLIGIBLE, Portion, Solid, negligible};
use crate::numerics::domain::legendre::Legendre;
use crate::numerics::domain::slice::{Boundary, Relation, Slicer, Subset};
use crate::numerics::geometry::{Similarity, cells_of, number_in};

/// The pixels along a cell that stand for a fractal boundary, in the plane and in space.
const PIXELS: [usize; 2] = [32, 8];
/// The fraction of a layer that counts as nearly all of it.
const MOSTLY: f64 = 0.9;

/// The parts that reach into one cell, in order.
type Stack = Vec<(usize, Portion)>;

pub struct Cutter<'a> {
    pub solids: &'a [Solid],
    /// The volume of each solid, in cells.
    pub volumes: &'a [f64],
    pub basis: Legendre,
}

/// A part whose boundary is in a cell.
struct CutLayer {
    part: usize,
    /// Its moments, including those of what is hidden.
    moments: Vec<f64>,
    boundary: OnceCell<Boundary>,
    /// The parts of the cover that overlap it.
    covered_by: Vec<usize>,
}

impl Cutter<'_> {
    /// The cells of a block of this size, which `to_block` makes unit cubes from the origin up.
    pub fn cut(&self, to_block: &Similarity, size: [usize; 3]) -> Vec<Fill> {
        let block = CellWindow::new(size, &self.basis, 1.0);
        let mut stacks: Vec<Stack> = vec![Vec::new(); size.iter().product()];
        for (part, solid) in self.solids.iter().enumerate() {
            let ball = (to_block.apply(&solid.centre()), to_block.ratio * solid.radius());
            let [low, reached] = block.cells_reached(ball);
            if reached.contains(&0) {
                continue;
            }
            let window = CellWindow::new(reached, &self.basis, self.volumes[part]);
            let portions = solid.form.cut(&(from_corner(low) * *to_block * solid.map), &window);
            for (cell, portion) in cells_of(reached).zip(portions) {
                let stack = &mut stacks[number_in(size, std::array::from_fn(|i| low[i] + cell[i]))];
                match portion {
                    Portion::Empty => {}
                    // Nothing is seen beneath a full part, nor beside it.
                    Portion::Full => *stack = vec![(part, portion)],
                    Portion::Cut(_) => stack.push((part, portion)),
                }
            }
        }
        let fill = |(cell, stack)| self.visible(stack, &|| block.to_cell(cell) * *to_block);
        cells_of(size).zip(stacks).map(fill).collect()
    }

    /// The visible shares of a stack, found from the top down.
    fn visible(&self, mut stack: Stack, to_cell: &dyn Fn() -> Similarity) -> Fill {
        let floor = stack.first().filter(|(_, portion)| matches!(portion, Portion::Full));
        let floor = floor.map(|&(part, _)| part);
        if let Some(floor) = floor {
            stack.retain(|(part, _)| self.solids[floor].is_covered_by(*part));
        }
        if stack.is_empty() {
            return floor.map_or(Fill::Empty, Fill::Full);
        }

        let mut shares: Vec<Share> = Vec::new();
        // Layers that together fill all that is covered so far.
        let mut cover: Vec<CutLayer> = Vec::new();
        for (part, portion) in stack.into_iter().rev() {
            let Portion::Cut(moments) = portion else { continue };
            let layer =
                CutLayer { part, moments, boundary: OnceCell::new(), covered_by: Vec::new() };
            shares.extend(self.put_beneath(&mut cover, layer, to_cell));
        }
        shares.retain(|share| share.moments[0] > negligible(self.volumes[share.part]));
        if let Some(part) = floor {
            let mut moments = self.basis.zeros();
            moments[0] = 1.0;
            shares.iter().for_each(|share| add(&mut moments, -1.0, &share.moments));
            let covered_by = cover.iter().map(|layer| layer.part).collect();
            shares.extend((moments[0] > NEGLIGIBLE).then_some(Share { part, moments, covered_by }));
        }
        match shares.as_slice() {
            [] => Fill::Empty,
            [only] if only.moments[0] > 1.0 - NEGLIGIBLE => Fill::Full(only.part),
            _ => Fill::Cut(shares.into()),
        }
    }

    /// The visible share of a layer, which then joins the cover. The layers that it holds leave the
    /// cover, so that each of many nested shells is compared with only one other.
    fn put_beneath(
        &self,
        cover: &mut Vec<CutLayer>,
        mut layer: CutLayer,
        to_cell: &dyn Fn() -> Similarity,
    ) -> Option<Share> {
        let solid = &self.solids[layer.part];
        // Layers of different clusters do not overlap, so what they hide adds up.
        let mut clusters: Vec<Vec<&CutLayer>> = Vec::new();
        let mut held = Vec::new();
        for upper in cover.iter().filter(|upper| solid.is_covered_by(upper.part)) {
            match self.slicer([&layer, upper], to_cell).relation() {
                Relation::Apart => continue,
                Relation::Within => return None,
                Relation::Holds => held.push(upper.part),
                Relation::Crosses => {}
            }
            let overlaps = |cluster: &mut Vec<&CutLayer>| {
                cluster.iter().any(|other| upper.covered_by.contains(&other.part))
            };
            let joined = clusters.extract_if(.., overlaps).flatten().chain([upper]).collect();
            clusters.push(joined);
        }

        let mut moments = layer.moments.clone();
        for cluster in &clusters {
            let hidden = match cluster.as_slice() {
                [upper] if held.contains(&upper.part) => &upper.moments,
                _ => &self.hidden(&layer, cluster, to_cell),
            };
            add(&mut moments, -1.0, hidden);
        }
        layer.covered_by = clusters.iter().flatten().map(|upper| upper.part).collect();
        if !held.is_empty() {
            cover.retain(|upper| !held.contains(&upper.part));
        }
        let share = Share { part: layer.part, moments, covered_by: layer.covered_by.clone() };
        cover.push(layer);
        Some(share)
    }

    /// The moments of what a cluster hides of a layer. If that is nearly all of it, the visible
    /// rest is integrated instead, so that its relative error is small too.
    fn hidden(
        &self,
        layer: &CutLayer,
        cluster: &[&CutLayer],
        to_cell: &dyn Fn() -> Similarity,
    ) -> Vec<f64> {
        let slicer = self.slicer([layer].into_iter().chain(cluster.iter().copied()), to_cell);
        let hidden = slicer.moments(Subset::Hidden, &self.basis);
        if hidden[0] <= MOSTLY * layer.moments[0] {
            return hidden;
        }
        let mut hidden = layer.moments.clone();
        add(&mut hidden, -1.0, &slicer.moments(Subset::Visible, &self.basis));
        hidden
    }

    fn slicer<'a>(
        &self,
        layers: impl IntoIterator<Item = &'a CutLayer>,
        to_cell: &dyn Fn() -> Similarity,
    ) -> Slicer<'a> {
        let dimension = self.basis.dimension;
        let boundary = |CutLayer { part, boundary, .. }: &'a CutLayer| {
            boundary.get_or_init(|| self.solids[*part].boundary(&to_cell(), PIXELS[dimension - 2]))
        };
        Slicer::new(dimension, layers.into_iter().map(boundary))
    }
}

fn add(sums: &mut [f64], factor: f64, moments: &[f64]) {
    sums.iter_mut().zip(moments).for_each(|(sum, moment)| *sum += factor * moment);
}
