//! A raster of a shape that is known only through a function from points to labels.
//!
//! One pixel of each block is evaluated, and stands for its block. Wherever neighbours then differ,
//! both are evaluated, until every border is exact. So the work grows with the borders' length.

use crate::numerics::array::parallel;
use crate::numerics::geometry::{Vector, Window};

/// The side of a block, in pixels. Only a speck smaller than this can be missed.
const BLOCK: usize = 8;
/// Pixels that one thread takes at a time.
const BATCH: usize = 64;

impl Window {
    pub fn labels(&self, label_at: &(dyn Fn(&Vector) -> u32 + Sync)) -> Vec<u32> {
        let Self { columns, rows, .. } = *self;
        let label_of = |&pixel: &usize| label_at(&self.centre([pixel % columns, pixel / columns]));
        let of_batch = |pixels: &[usize]| Vec::from_iter(pixels.iter().map(label_of));
        let evaluate = |pixels: &[usize]| parallel::map(pixels.chunks(BATCH), of_batch).concat();

        // The place in a block shifts from one to the next, so that no thin line slips between them.
        let blocks = columns.div_ceil(BLOCK);
        let seed = |block: usize| {
            let [x, y] = [block % blocks, block / blocks];
            let [column, row] =
                [x * BLOCK + (3 * y + x / 2) % BLOCK, y * BLOCK + (3 * x + y / 2) % BLOCK];
            row.min(rows - 1) * columns + column.min(columns - 1)
        };
        let seeds = evaluate(&(0..blocks * rows.div_ceil(BLOCK)).map(seed).collect::<Vec<_>>());
        let guess =
            |pixel: usize| seeds[pixel / columns / BLOCK * blocks + pixel % columns / BLOCK];
        let mut labels: Vec<u32> = (0..columns * rows).map(guess).collect();

        let around = |pixel: usize| {
            let near = |at: usize, count: usize| at.saturating_sub(1)..count.min(at + 2);
            let across = near(pixel % columns, columns);
            near(pixel / columns, rows)
                .flat_map(move |row| across.clone().map(move |x| row * columns + x))
        };
        let differs = |pixel: usize, step: usize| {
            labels.get(pixel + step).is_some_and(|label| *label != labels[pixel])
        };
        let mut changed: Vec<_> = (0..labels.len())
            .filter(|&pixel| differs(pixel, 1) || differs(pixel, columns))
            .collect();
        let mut is_evaluated = vec![false; labels.len()];
        while !changed.is_empty() {
            let mut due = Vec::new();
            let mut is_new = |pixel: usize| !std::mem::replace(&mut is_evaluated[pixel], true);
            for pixel in changed {
                if around(pixel).any(|other| labels[other] != labels[pixel]) {
                    due.extend(around(pixel).filter(|&other| is_new(other)));
                }
            }
            due.iter().zip(evaluate(&due)).for_each(|(&pixel, label)| labels[pixel] = label);
            changed = due;
        }
        labels
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_pixel_is_true_even_on_thin_lines() {
        let [right, down] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
        let window = Window { corner: [0.0; 3], right, down, columns: 203, rows: 150 };
        let label_at = |x: &Vector| match (x - Vector::new(70.0, 60.0, 0.0)).norm() {
            ..20.0 => 1,
            ..21.5 => 2,
            _ if x.y.floor() == 131.0 || x.x.floor() == 180.0 => 3,
            _ => 0,
        };
        assert!(
            window.labels(&label_at) == window.centres().iter().map(label_at).collect::<Vec<_>>()
        );
    }
}
