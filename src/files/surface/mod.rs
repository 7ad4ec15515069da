//! Meshes of a closed surface, in each of their formats.

mod ears;
mod faces;
mod gmsh;
mod obj;
mod off;
mod ply;
mod stl;
#[cfg(test)]
pub(super) mod tests;

use super::format::check_format;
use super::npy;
use super::text::text;
use crate::numerics::geometry::{Point, Surface};

const FORMATS: &str = "an STL, OBJ, PLY, OFF or Gmsh file";
/// As many as the most triangles have, if they share none.
pub const MOST_VERTICES: usize = 3 * Surface::MOST_TRIANGLES;

/// Vertices, and triangles of their numbers.
type Triangulation = (Vec<Point>, Vec<[u32; 3]>);

pub fn surface(bytes: &[u8]) -> Result<Surface, String> {
    let (vertices, triangles) = mesh(bytes)?;
    Surface::new(vertices, triangles).map_err(|error| error.to_string())
}

fn mesh(bytes: &[u8]) -> Result<Triangulation, String> {
    if stl::has_binary_length(bytes) {
        return stl::binary(bytes);
    }
    check_format(bytes, FORMATS)?;
    // These two may go on in binary after a header of text, so they are tried before any decoding.
    if let Some(mesh) = ply::read(bytes).or_else(|| gmsh::read(bytes)) {
        return mesh;
    }
    let Ok(text) = text(bytes) else { return other_bytes(bytes) };
    let has_vertex = || text.lines().any(|line| matches!(words(line).next(), Some("v" | "V")));
    if let Some(mesh) = ply::read(text.as_bytes()).or_else(|| gmsh::read(text.as_bytes())) {
        mesh
    } else if off::is_off(&text) {
        off::read(&text)
    } else if stl::is_text(&text) {
        stl::from_text(&text)
    } else if has_vertex() {
        obj::read(&text)
    } else if bytes.contains(&0) {
        other_bytes(bytes)
    } else {
        Err(format!("it has no triangles; give {FORMATS}"))
    }
}

/// Binary STL has no mark of its own, so what is left is taken for one of the wrong length.
fn other_bytes(bytes: &[u8]) -> Result<Triangulation, String> {
    if bytes.starts_with(npy::MAGIC) {
        return Err("it is an array; give two, as `vertices:` and `faces:`".to_owned());
    }
    stl::binary(bytes)
}

/// The words of a line, up to any comment.
fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split('#').next().unwrap_or_default().split_whitespace()
}

/// Refuses a count of things in a header that is over its limit.
fn check_claim(count: usize, what: &str, limit: usize) -> Result<(), String> {
    if count > limit {
        return Err(format!("its header says {count} {what}, over the limit of {limit}"));
    }
    Ok(())
}
