//! Wavefront OBJ: its vertices and faces. Normals, textures, groups and materials are passed over.
//!
//! The crates for it name no line for a fault, and split a concave face wrongly.

use super::faces::FaceList;
use super::{Triangulation, words};
use crate::files::text::{on_line, point};
use crate::numerics::formula::abbreviated;

pub fn read(text: &str) -> Result<Triangulation, String> {
    let mut vertices = Vec::new();
    let mut faces = FaceList::default();
    let mut lines_of_faces = Vec::new();
    let mut read_line = |number: usize, line: &str| -> Result<(), String> {
        let mut words = words(line);
        match words.next() {
            Some("v" | "V") => vertices.push(point(&mut words)?),
            Some("f" | "F") => {
                let corners = words.map(|word| corner(word, vertices.len()));
                // A face may use a vertex that comes after it.
                faces.push(&corners.collect::<Result<Vec<_>, _>>()?, usize::MAX)?;
                lines_of_faces.push(number);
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

    let count = vertices.len();
    for (number, face) in lines_of_faces.into_iter().zip(faces.iter()) {
        if let Some(beyond) = face.iter().find(|&&corner| corner as usize >= count) {
            let cause =
                format!("a face uses vertex {}, but there are {count}", u64::from(*beyond) + 1);
            return Err(on_line(number, cause));
        }
    }
    faces.into_mesh(vertices)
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
