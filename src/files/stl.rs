//! STL, as text or binary. Its normals are not read, since they are often wrong.
//!
//! The crates for it round text to single precision, and name no line for a fault.

use super::text::{on_line, point};
use crate::numerics::formula::abbreviated;
use crate::numerics::geometry::{Point, Surface};

/// In bytes: 80 of any text, then the number of triangles.
const HEADER: usize = 84;
/// In bytes: a normal, three corners, and two to spare.
const TRIANGLE: usize = 50;

fn claimed_count(bytes: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*bytes.get(HEADER - 4..)?.first_chunk()?).into())
}

/// A binary file may start with "solid" too, so its length is what tells it from text.
pub fn has_binary_length(bytes: &[u8]) -> bool {
    claimed_count(bytes)
        .is_some_and(|count| count * TRIANGLE as u64 == (bytes.len() - HEADER) as u64)
}

/// The corners of the triangles, three by three.
pub fn binary(bytes: &[u8]) -> Result<Vec<Point>, String> {
    let claimed = claimed_count(bytes).ok_or("the file is cut short: it ends within its header")?;
    let triangles = bytes[HEADER..].as_chunks::<TRIANGLE>().0;
    let held = triangles.len() as u64;
    // Programs that write as they go leave the count at 0.
    if held != claimed && claimed != 0 {
        let fault = if held < claimed { "is cut short" } else { "is too long" };
        return Err(format!(
            "the file {fault}, or is not STL: its header says {claimed} triangles, but it holds \
             {held}, and ends at byte {}",
            bytes.len()
        ));
    }
    Surface::check_count(triangles.len()).map_err(|error| error.to_string())?;
    let corners = triangles.iter().flat_map(|triangle| triangle[12..48].as_chunks::<12>().0);
    let coordinate =
        |corner: &[u8; 12], axis: usize| f32::from_le_bytes(corner.as_chunks().0[axis]);
    Ok(corners.map(|corner| [0, 1, 2].map(|axis| coordinate(corner, axis).into())).collect())
}

/// Likewise. A file may hold several solids.
pub fn from_text(text: &str) -> Result<Vec<Point>, String> {
    let mut corners = Vec::new();
    let mut finished = 0;
    let mut is_ended = false;
    let mut read_line = |line: &str| -> Result<(), String> {
        let mut words = line.split_whitespace();
        let Some(first) = words.next() else { return Ok(()) };
        let is = |keyword: &str| first.eq_ignore_ascii_case(keyword);
        is_ended = is("endsolid") || (is("end") && corners.len() == finished);
        if is("vertex") {
            corners.push(point(&mut words)?);
        } else if is("endloop") || is("endfacet") || is("facet") || is("endsolid") {
            if let count @ (1 | 2 | 4..) = corners.len() - finished {
                return Err(format!("the facet before this has {count} vertices, and must have 3"));
            }
            finished = corners.len();
            Surface::check_count(finished / 3).map_err(|error| error.to_string())?;
        } else if !["solid", "outer", "color", "end"].into_iter().any(is) {
            return Err(format!("`{}` is no word of STL", abbreviated(first)));
        }
        Ok(())
    };
    let cut_short =
        |line| format!("the file is cut short: it ends on line {line}, with no `endsolid`");
    let mut lines = (1..).zip(text.trim_end().lines()).peekable();
    let mut last = 0;
    while let Some((number, line)) = lines.next() {
        let is_cut = lines.peek().is_none() && !line.trim().eq_ignore_ascii_case("endsolid");
        read_line(line)
            .map_err(|cause| if is_cut { cut_short(number) } else { on_line(number, cause) })?;
        last = number;
    }
    if is_ended { Ok(corners) } else { Err(cut_short(last)) }
}
