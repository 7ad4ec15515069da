//! STL, as text or binary. Its normals are not read, since they are often wrong.
//!
//! The crates for it round text to single precision, and name no line for a fault.

use super::Triangulation;
use crate::files::text::{on_line, point};
use crate::numerics::formula::abbreviated;
use crate::numerics::geometry::{Point, Surface};

/// The bytes before the triangles: 80 of any text, then the number of triangles.
const HEADER: usize = 84;
/// The bytes of a triangle: a normal, three corners, and two to spare.
const TRIANGLE: usize = 50;

fn claimed_count(bytes: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*bytes.get(HEADER - 4..)?.first_chunk()?).into())
}

/// A binary file may start with "solid" too, so its length is what tells it from text.
pub fn has_binary_length(bytes: &[u8]) -> bool {
    claimed_count(bytes)
        .is_some_and(|count| count * TRIANGLE as u64 == (bytes.len() - HEADER) as u64)
}

/// Triangles that share no vertices, from their corners, three by three.
fn loose(corners: Vec<Point>) -> Triangulation {
    let triangles = (0..corners.len() as u32 / 3).map(|first| [0, 1, 2].map(|at| 3 * first + at));
    (corners, triangles.collect())
}

pub fn binary(bytes: &[u8]) -> Result<Triangulation, String> {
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
    Ok(loose(corners.map(|corner| [0, 1, 2].map(|axis| coordinate(corner, axis).into())).collect()))
}

pub fn is_text(text: &str) -> bool {
    let is = |word: &str, keyword: &str| word.eq_ignore_ascii_case(keyword);
    let first_words = || text.lines().take(20).filter_map(|line| line.split_whitespace().next());
    first_words().any(|word| is(word, "facet"))
        || (first_words().next().is_some_and(|word| is(word, "solid"))
            && text.split_whitespace().any(|word| is(word, "facet")))
}

#[derive(Default)]
struct TextReader {
    corners: Vec<Point>,
    /// How many of them are in finished facets.
    finished: usize,
    is_ended: bool,
}

impl TextReader {
    /// A line may hold one keyword, a whole facet or the whole file.
    fn read_line(&mut self, line: &str) -> Result<(), String> {
        let mut words = line.split_whitespace().peekable();
        // A name, a normal or a colour runs to the end of the line, or else to the next keyword.
        let mut is_in_name = false;
        let mut is_in_numbers = false;
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
            let precedes_normal =
                words.peek().is_some_and(|next| next.eq_ignore_ascii_case("normal"));
            if is_in_name && !(is("facet") && precedes_normal) {
                continue;
            } else if is("vertex") {
                self.corners.push(point(&mut words)?);
            } else if ["endloop", "endfacet", "facet", "endsolid", "end"].into_iter().any(is) {
                self.finish_facet()?;
            } else if !["solid", "outer", "loop", "color"].into_iter().any(is) {
                if is_in_numbers {
                    continue;
                }
                return Err(format!("`{}` is no word of STL", abbreviated(word)));
            }
            // Some programs write `end solid` and `end facet`.
            let is_split_end =
                is("end") && words.next().is_none_or(|next| next.eq_ignore_ascii_case("solid"));
            self.is_ended = is("endsolid") || is_split_end;
            is_in_name = is("solid") || self.is_ended;
            is_in_numbers = is("facet") || is("color") || is("vertex");
        }
        Ok(())
    }

    fn finish_facet(&mut self) -> Result<(), String> {
        if let count @ (1 | 2 | 4..) = self.corners.len() - self.finished {
            return Err(format!("the facet before this has {count} vertices, and must have 3"));
        }
        self.finished = self.corners.len();
        Surface::check_count(self.finished / 3).map_err(|error| error.to_string())
    }
}

/// A file may hold several solids.
pub fn from_text(text: &str) -> Result<Triangulation, String> {
    let cut_short =
        |line| format!("the file is cut short: it ends on line {line}, with no `endsolid`");
    let has_end =
        |line: &str| line.split_whitespace().any(|word| word.eq_ignore_ascii_case("endsolid"));
    let mut reader = TextReader::default();
    let mut lines = (1..).zip(text.trim_end().lines()).peekable();
    let mut last = 0;
    while let Some((number, line)) = lines.next() {
        let is_cut = lines.peek().is_none() && !has_end(line);
        (reader.read_line(line))
            .map_err(|cause| if is_cut { cut_short(number) } else { on_line(number, cause) })?;
        last = number;
    }
    if reader.is_ended { Ok(loose(reader.corners)) } else { Err(cut_short(last)) }
}
