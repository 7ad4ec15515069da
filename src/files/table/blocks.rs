//! All the cells of a table, for a reader that finds its columns by what their headings mean.

use super::layout::{Heading, Headings, TableStart, open_quote};
use super::lines::{DataRow, Separator, rows};
use super::number::{DecimalMark, is_value};

/// Rows of data that no text interrupts.
#[derive(Default)]
pub struct RowBlock {
    /// Titles, comments, headings and units.
    pub above: Vec<DataRow>,
    pub rows: Vec<DataRow>,
}

/// There is at least one block, and each has a row. Text below the last row is a footnote.
pub fn blocks(
    text: &str,
    decimal: Option<DecimalMark>,
) -> Result<(Separator, Vec<RowBlock>), String> {
    // The first column may hold names, and the second may be empty.
    let start = [[0, 1], [1, 2], [0, 2]].into_iter().find_map(|positions| {
        TableStart::find(text, &Headings(positions.map(Heading::Position)), decimal)
    });
    let start = start.ok_or("it has no rows of two or more numbers")?;
    let is_data = |row: &DataRow| {
        let [x, y] = row.pair(start.positions).cells;
        !row.is_comment && (is_value(x) || is_value(y) || (x.is_empty() && !row.is_text()))
    };

    let (mut blocks, mut block) = (Vec::new(), RowBlock::default());
    for (index, mut row) in rows(text, start.separator, usize::MAX).into_iter().enumerate() {
        if row.has_open_quote {
            return Err(open_quote(&row));
        }
        if index >= start.data && is_data(&row) {
            let starts_remark = |cell: &String| cell == "#" || cell.starts_with("# ");
            row.cells.truncate(row.cells.iter().position(starts_remark).unwrap_or(usize::MAX));
            block.rows.push(row);
        } else {
            if !block.rows.is_empty() {
                blocks.push(std::mem::take(&mut block));
            }
            block.above.push(row);
        }
    }
    blocks.extend(Some(block).filter(|last| !last.rows.is_empty()));
    Ok((start.separator, blocks))
}
