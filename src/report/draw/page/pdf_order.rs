//! Makes a figure's PDF the same in every run.
//!
//! svg2pdf keeps a page's resources and its fonts in hash maps with random seeds. So it lists the
//! resources in any order, and writes and numbers the parts of the fonts in any order. Here the lists
//! are sorted, and the objects are numbered as they are reached from the trailer. This reads only the
//! layout that svg2pdf writes: one table of offsets, and one entry of a dictionary to a line.

use std::io::Write;

/// Ends a reference, such as `12 0 R`.
const REFERENCE: &str = " 0 R";

/// `None` if the layout is another.
pub fn in_fixed_order(pdf: &[u8]) -> Option<Vec<u8>> {
    const TABLE: &[u8] = b"\nxref\n";
    let table_start = pdf.windows(TABLE.len()).rposition(|bytes| bytes == TABLE)? + 1;
    let (table, rest) = str::from_utf8(&pdf[table_start..]).ok()?.split_once("trailer\n")?;
    let (trailer, _) = rest.split_once("startxref")?;
    // Where each object starts, by its number. One that is not in use has no start.
    let start = |line: &str| line.trim_end().strip_suffix(" 00000 n")?.parse().ok();
    let starts: Vec<Option<usize>> = table.lines().skip(2).map(start).collect();
    let object = |number: usize| {
        let start = (*starts.get(number)?)?;
        let later = starts.iter().flatten().filter(|&&other| other > start);
        let bytes = pdf.get(start..*later.min().unwrap_or(&table_start))?;
        bytes.strip_prefix(format!("{number} 0 obj\n").as_bytes())
    };

    // The old number of each object, in the new order. It grows as references are met.
    let mut reached = Vec::new();
    let trailer = renumbered(trailer, &mut reached)?;
    let mut file = pdf.get(..*starts.iter().flatten().min()?)?.to_vec();
    let mut offsets = Vec::new();
    while let Some(&number) = reached.get(offsets.len()) {
        const STREAM: &[u8] = b"\nstream\n";
        let bytes = object(number)?;
        let stream_start = bytes.windows(STREAM.len()).position(|bytes| bytes == STREAM);
        let (text, stream) = bytes.split_at(stream_start.unwrap_or(bytes.len()));
        let text = renumbered(&with_sorted_entries(str::from_utf8(text).ok()?), &mut reached)?;
        offsets.push(file.len());
        write!(file, "{} 0 obj\n{text}", offsets.len()).ok()?;
        file.extend(stream);
    }

    let (table_start, size) = (file.len(), offsets.len() + 1);
    write!(file, "xref\n0 {size}\n0000000000 65535 f\r\n").ok()?;
    offsets.iter().try_for_each(|offset| write!(file, "{offset:010} 00000 n\r\n")).ok()?;
    let trailer = trailer.replace(&format!("/Size {}", starts.len()), &format!("/Size {size}"));
    write!(file, "trailer\n{trailer}startxref\n{table_start}\n%%EOF").ok()?;
    Some(file)
}

/// Sorts each run of entries that refer to other objects. A dictionary's order has no meaning.
fn with_sorted_entries(text: &str) -> String {
    let refers = |line: &str| {
        line.trim_start().starts_with('/') && line.trim_end_matches(']').ends_with(REFERENCE)
    };
    let mut lines: Vec<_> = text.split('\n').collect();
    lines.chunk_by_mut(|a, b| refers(a) && refers(b)).for_each(<[_]>::sort_unstable);
    lines.join("\n")
}

fn renumbered(text: &str, reached: &mut Vec<usize>) -> Option<String> {
    let mut new = String::new();
    for piece in text.split_inclusive(REFERENCE) {
        let Some(piece) = piece.strip_suffix(REFERENCE) else { return Some(new + piece) };
        let before = piece.trim_end_matches(|c: char| c.is_ascii_digit());
        let old = piece[before.len()..].parse().ok()?;
        let place = reached.iter().position(|&number| number == old).unwrap_or_else(|| {
            reached.push(old);
            reached.len() - 1
        });
        new += &format!("{before}{}{REFERENCE}", place + 1);
    }
    Some(new)
}
