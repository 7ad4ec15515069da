//! Where a solve keeps its values. Each unknown of the mesh has a slot, and so has each candidate of
//! each box. Boxes only ever read the slots of others, so all those of one height can work at once.

use std::ops::Range;

use super::boxes::{Boxes, LatticeBox};
use super::factors::BoxKind;
use super::interpolation::Interpolation;

/// The boxes that go through their common factors together.
const BOXES_PER_TASK: usize = 48;

/// The mesh's come first, and those of each height follow.
pub struct Slots {
    pub levels: Vec<Level>,
    /// For each slot, the one below and the one above that hold the same unknown, if there are any.
    pub below: Vec<u32>,
    pub above: Vec<u32>,
}

pub struct Level {
    pub slots: Range<usize>,
    pub tasks: Vec<Task>,
}

/// Some boxes of one kind. Their slots lie side by side for each candidate.
pub struct Task {
    pub kind: usize,
    pub pattern: usize,
    pub boxes: usize,
    pub slots: Range<usize>,
}

impl Slots {
    pub fn new(
        boxes: &Boxes,
        kinds: &[BoxKind],
        interpolations: &[Interpolation],
        on_element: usize,
    ) -> Self {
        let unknowns = boxes.elements.len() * on_element;
        let mut below = vec![0; unknowns];
        let mut levels: Vec<Level> = Vec::new();
        // For each box, its first slot and the distance to its next.
        let mut places = vec![(0, 0); boxes.boxes.len()];
        let source = |whole: &LatticeBox, candidate: usize, places: &[(usize, usize)]| {
            let Some([first, second]) = whole.halves else {
                let element = boxes.elements[whole.elements.start + candidate / on_element];
                return element as usize * on_element + candidate % on_element;
            };
            let rank = interpolations[boxes.boxes[first].pattern].rank;
            let (half, i) = candidate.checked_sub(rank).map_or((first, candidate), |i| (second, i));
            places[half].0 + i * places[half].1
        };
        for (kind, &BoxKind { pattern, boxes: ref alike }) in kinds.iter().enumerate() {
            let height = boxes.patterns[pattern].height;
            if levels.len() == height {
                levels.push(Level { slots: below.len()..below.len(), tasks: Vec::new() });
            }
            for together in alike.chunks(BOXES_PER_TASK) {
                let start = below.len();
                for &candidate in &interpolations[pattern].order {
                    let all = together.iter().map(|&index| &boxes.boxes[index]);
                    below.extend(all.map(|whole| source(whole, candidate, &places) as u32));
                }
                for (slot, &index) in (start..).zip(together) {
                    places[index] = (slot, together.len());
                }
                let slots = start..below.len();
                levels[height].slots.end = slots.end;
                levels[height].tasks.push(Task { kind, pattern, boxes: together.len(), slots });
            }
        }
        let mut above = vec![0; below.len()];
        (unknowns..below.len()).for_each(|slot| above[below[slot] as usize] = slot as u32);
        Self { levels, below, above }
    }
}
