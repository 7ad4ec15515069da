//! Which pixels are in a square block of equal ones.

/// For a picture of this width, whether some block of `side` by `side` equal values holds each pixel.
pub fn in_blocks<T: PartialEq>(values: &[T], width: usize, side: u8) -> Vec<bool> {
    // The side of the largest block that has each pixel as its last corner, up to `side`.
    let mut sides = vec![1u8; values.len()];
    for at in (width..values.len()).filter(|at| at % width > 0) {
        let before = [at - 1, at - width, at - width - 1];
        if before.iter().all(|&other| values[other] == values[at]) {
            sides[at] = before.iter().fold(side, |least, &other| least.min(sides[other] + 1));
        }
    }
    // Each full block is spread from that corner back along its row, and then up its columns.
    let mut is_held: Vec<bool> = sides.into_iter().map(|largest| largest == side).collect();
    for step in [1, width] {
        let mut reaches: Vec<u8> =
            is_held.iter().map(|&is_held| side * u8::from(is_held)).collect();
        for at in (step..values.len()).rev() {
            reaches[at - step] = reaches[at - step].max(reaches[at].saturating_sub(1));
        }
        is_held = reaches.into_iter().map(|reach| reach > 0).collect();
    }
    is_held
}

/// Like [`in_blocks`], for a picture that goes on beyond its sides as it is along them.
pub fn in_open_blocks(values: &[u16], width: usize, side: u8) -> Vec<bool> {
    let (height, margin) = (values.len() / width, usize::from(side));
    let continued =
        |end: usize| (0..end + 2 * margin).map(move |at| at.saturating_sub(margin).min(end - 1));
    let wider =
        continued(height).flat_map(|row| continued(width).map(move |x| values[row * width + x]));
    let is_held = in_blocks(&wider.collect::<Vec<_>>(), width + 2 * margin, side);
    let rows = is_held.chunks(width + 2 * margin).skip(margin).take(height);
    rows.flat_map(|row| &row[margin..][..width]).copied().collect()
}
