//! OFF, as text: a line of counts, then a line for each vertex and for each face. Colours, normals
//! and texture coordinates follow on those lines, and are passed over.
//!
//! The crate for it rounds to single precision.

use super::faces::{FaceList, counted_corners, whole};
use super::{MOST_VERTICES, Triangulation, check_claim, words};
use crate::files::text::{on_line, point};
use crate::numerics::geometry::Surface;

/// The lines that hold more than a comment, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines()).filter(|(_, line)| words(line).next().is_some())
}

/// What follows `OFF`, `COFF`, `STCNOFF` or the like. Some programs leave no blank after it.
fn after_keyword(line: &str) -> Option<&str> {
    line.trim_start().trim_start_matches(['S', 'T', 'C', 'N']).strip_prefix("OFF")
}

pub fn is_off(text: &str) -> bool {
    lines(text).next().is_some_and(|(_, line)| after_keyword(line).is_some())
}

pub fn read(text: &str) -> Result<Triangulation, String> {
    let header = lines(text).take(1).filter_map(|(at, line)| Some((at, after_keyword(line)?)));
    let header = header.filter(|(_, rest)| words(rest).next().is_some());
    let mut lines = header.chain(lines(text).skip(1));
    let (number, counts) = lines.next().ok_or("the file is cut short: it has no counts")?;
    let counts: Result<Vec<_>, _> = words(counts).take(2).map(whole).collect();
    let [vertex_count, face_count] = match counts.map_err(|cause| on_line(number, cause))?[..] {
        [vertices, faces] => [vertices as usize, faces as usize],
        _ => return Err(on_line(number, "there must be the counts of vertices and of faces")),
    };
    check_claim(vertex_count, "vertices", MOST_VERTICES)?;
    check_claim(face_count, "faces", Surface::MOST_TRIANGLES)?;

    let wrong_length = |fault: &str| {
        format!("the file is {fault}: it says {vertex_count} vertices and {face_count} faces")
    };
    let mut vertices = Vec::new();
    let mut faces = FaceList::default();
    for position in 0..vertex_count + face_count {
        let (number, line) = lines.next().ok_or_else(|| wrong_length("cut short"))?;
        let mut words = words(line);
        let read = if position < vertex_count {
            point(&mut words).map(|vertex| vertices.push(vertex))
        } else {
            counted_corners(&mut words).and_then(|corners| faces.push(&corners, vertex_count))
        };
        read.map_err(|cause| on_line(number, cause))?;
    }
    match lines.next() {
        Some((number, _)) => Err(on_line(number, wrong_length("too long"))),
        None => faces.into_mesh(vertices),
    }
}
