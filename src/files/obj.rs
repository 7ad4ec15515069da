//! Wavefront OBJ: its vertices and faces. Normals, textures, groups and materials are passed over.
//!
//! The crates for it name no line for a fault, and split a concave face wrongly.

use earcut::Earcut;

use super::text::{on_line, point};
use crate::numerics::formula::abbreviated;
use crate::numerics::geometry::{Point, Surface, Vector};

pub fn read(text: &str) -> Result<(Vec<Point>, Vec<[u32; 3]>), String> {
    let mut vertices = Vec::new();
    // A face may use a vertex that comes after it, so faces are split at the end.
    let mut corners = Vec::new();
    let mut faces = Vec::new();
    let mut read_line = |number: usize, line: &str| -> Result<(), String> {
        let mut words = line.split('#').next().unwrap_or_default().split_whitespace();
        match words.next() {
            Some("v" | "V") => vertices.push(point(&mut words)?),
            Some("f" | "F") => {
                let start = corners.len();
                for word in words {
                    corners.push(corner(word, vertices.len())?);
                }
                if corners.len() < start + 3 {
                    return Err("a face needs at least three vertices".to_owned());
                }
                faces.push((number, start..corners.len()));
                Surface::check_count(corners.len() - 2 * faces.len()).map_err(|e| e.to_string())?;
            }
            Some("surf") => return Err("there is a curved surface; export it as a mesh".to_owned()),
            _ => {}
        }
        Ok(())
    };
    let mut continued = String::new();
    for (number, line) in (1..).zip(text.lines()) {
        if let Some(start) = line.strip_suffix('\\').filter(|_| !line.contains('#')) {
            continued.extend([start, " "]);
            continue;
        }
        let whole =
            if continued.is_empty() { line } else { &(std::mem::take(&mut continued) + line) };
        read_line(number, whole).map_err(|cause| on_line(number, cause))?;
    }
    if faces.is_empty() {
        return Err("it has vertices but no faces; a cloud of points encloses nothing".to_owned());
    }

    let mut triangles = Vec::new();
    for (number, range) in faces {
        let count = vertices.len();
        if let Some(beyond) = corners[range.clone()].iter().find(|&&own| own as usize >= count) {
            let cause =
                format!("a face uses vertex {}, but there are {count}", u64::from(*beyond) + 1);
            return Err(on_line(number, cause));
        }
        split(&corners[range], &vertices, &mut triangles);
    }
    Ok((vertices, triangles))
}

/// The vertex of `7`, `7/2` or `7//3`, counted from 0. A negative number counts back from the latest.
fn corner(word: &str, count: usize) -> Result<u32, String> {
    let index = match word.split('/').next().unwrap_or_default().parse::<i64>() {
        Ok(number @ 1..) => Some(number - 1),
        Ok(number @ ..=-1) => Some(count as i64 + number),
        _ => None,
    };
    index.and_then(|index| index.try_into().ok()).ok_or_else(|| {
        format!("`{}` is not the number of a vertex; they are counted from 1", abbreviated(word))
    })
}

/// Adds the triangles of a face, which need not be convex.
pub fn split(face: &[u32], vertices: &[Point], triangles: &mut Vec<[u32; 3]>) {
    if let &[a, b, c] = face {
        return triangles.push([a, b, c]);
    }
    let count = face.len();
    let at = |corner: usize| Vector::from(vertices[face[corner % count] as usize]);
    let normal: Vector = (1..count).map(|i| (at(i) - at(0)).cross(&(at(i + 1) - at(0)))).sum();
    let turn = |i: usize| (at(i + 1) - at(i)).cross(&(at(i + 2) - at(i + 1))).dot(&normal);
    let mut fan = |from: usize, to: usize| {
        triangles.extend((from + 1..to).map(|i| [from, i, i + 1].map(|i| face[i % count])));
    };
    // A quadrilateral need not be flat, and programs split it from its first corner.
    if count == 4 && (0..count).all(|i| turn(i) >= 0.0) {
        return fan(0, count - 1);
    }

    let axis = normal.iamax();
    let flat = |corner| [1, 2].map(|step| (at(corner) - at(0))[(axis + step) % 3]);
    let mut found: Vec<u32> = Vec::new();
    Earcut::new().earcut((0..count).map(flat), &[], &mut found);
    if found.is_empty() {
        return fan(0, count - 1);
    }
    // It may pass over a corner on a straight side. The next face has that, so a triangle of no area
    // joins them.
    let mut used: Vec<_> = found.iter().map(|&corner| corner as usize).collect();
    used.sort_unstable();
    used.dedup();
    used.extend(used.first().map(|first| first + count));
    used.windows(2).for_each(|pair| fan(pair[0], pair[1]));
    for corners in found.as_chunks_mut::<3>().0 {
        // Corners in the order of the face give its sense.
        corners.sort_unstable();
        triangles.push(corners.map(|corner| face[corner as usize]));
    }
}
