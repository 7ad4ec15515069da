//! PLY: the x, y and z of its vertices, and its faces. Other elements and properties are passed over.
//!
//! The crate reads the header and binary rows. It would round rows of text to single precision, and
//! refuse the `nan` that scanners write for a normal, so those are split here.

use ply_rs_bw::parser::{Parser, Reader};
use ply_rs_bw::ply::{
    ElementDef, Encoding, Header, Property, PropertyAccess, PropertyAccessResult, PropertyType,
};

use super::faces::{FaceList, counted_corners, whole};
use super::{MOST_VERTICES, Triangulation, check_claim, words};
use crate::files::text::{on_line, point, text};
use crate::numerics::geometry::{Point, Surface};

const AXES: [&str; 3] = ["x", "y", "z"];
/// The names that programs give to a face's list.
const CORNERS: [&str; 2] = ["vertex_indices", "vertex_index"];
const END: &[u8] = b"end_header";

/// What is used of one vertex or face.
#[derive(Default)]
struct Row {
    point: Point,
    corners: Vec<u32>,
}

impl PropertyAccess for Row {
    fn new() -> Self {
        Self::default()
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        let set = if let Some(axis) = AXES.iter().position(|axis| *axis == name) {
            let coordinate = match property {
                Property::Double(value) => Some(value),
                Property::Int(value) => Some(value.into()),
                Property::UInt(value) => Some(value.into()),
                narrow => narrow.to_f32_lossy().map(f64::from),
            };
            coordinate.map(|value| self.point[axis] = value)
        } else if CORNERS.contains(&name)
            && let Some(corners) = property.to_u32_list()
        {
            self.corners = corners;
            Some(())
        } else {
            None
        };
        set.map_or(PropertyAccessResult::Ignored, |()| PropertyAccessResult::Set)
    }
}

/// `None` if the file is not PLY.
pub fn read(bytes: &[u8]) -> Option<Result<Triangulation, String>> {
    let is_ply = bytes.strip_prefix(b"ply")?.first()?.is_ascii_whitespace();
    is_ply.then(|| mesh(bytes))
}

fn mesh(bytes: &[u8]) -> Result<Triangulation, String> {
    let start = (bytes.windows(END.len()).position(|word| word == END))
        .ok_or("the file is cut short: it ends within its header")?;
    let (head, rest) = bytes.split_at(start + END.len());
    let head = text(head)?;
    let header = header(&head)?;
    let vertex_count = header.elements.get("vertex").map_or(0, |element| element.count);

    let mut vertices = Vec::new();
    let mut faces = FaceList::default();
    let mut keep = |element: &ElementDef, row: Row| match element.name.as_str() {
        "face" => faces.push(&row.corners, vertex_count),
        name => {
            vertices.extend((name == "vertex").then_some(row.point));
            Ok(())
        }
    };
    // A row without properties takes no bytes, so the file would not bound their number.
    let elements = header.elements.values().filter(|element| !element.properties.is_empty());
    let rows = elements.flat_map(|element| (0..element.count).map(move |row| (element, row)));
    let cut_short = |ElementDef { name, count, .. }: &ElementDef, row: usize| {
        format!("the file is cut short: it has {row} of the {count} rows of `{name}`")
    };
    if header.encoding == Encoding::Ascii {
        let rest = text(rest)?;
        let lines = (head.lines().count()..).zip(rest.lines());
        let mut lines = lines.filter(|(_, line)| words(line).next().is_some());
        for (element, row) in rows {
            let (number, line) = lines.next().ok_or_else(|| cut_short(element, row))?;
            let kept = text_row(line, element).and_then(|row| keep(element, row));
            kept.map_err(|cause| on_line(number, cause))?;
        }
        if let Some((number, _)) = lines.next() {
            return Err(on_line(number, "the file is too long for the counts in its header"));
        }
    } else {
        let mut rest = rest.splitn(2, |&byte| byte == b'\n').nth(1).unwrap_or_default();
        let parser = Parser::<Row>::new();
        for (element, row) in rows {
            let read = match header.encoding {
                Encoding::BinaryBigEndian => parser.read_big_endian_element(&mut rest, element),
                _ => parser.read_little_endian_element(&mut rest, element),
            };
            let kept = keep(element, read.map_err(|_| cut_short(element, row))?);
            kept.map_err(|cause| format!("in row {row} of `{}`, {cause}", element.name))?;
        }
    }
    faces.into_mesh(vertices)
}

fn header(head: &str) -> Result<Header, String> {
    // The crate allows neither blank lines nor indents, nor a comment without its keyword.
    let tidy = |line: &str| match words(line).collect::<Vec<_>>().join(" ") {
        line if line.is_empty() => "comment\n".to_owned(),
        line => line + "\n",
    };
    let head: String = head.lines().map(tidy).collect();
    let header = Parser::<Row>::new().read_header(&mut Reader::new(head.as_bytes()));
    let header = header.map_err(|error| match error.line() {
        Some(line) => on_line(line, "the header is not that of PLY"),
        None => "its header has no `format` that can be read".to_owned(),
    })?;

    let has = |element: &ElementDef, name: &str, is_list: bool| {
        let property = element.properties.get(name);
        property.is_some_and(|found| matches!(found.data_type, PropertyType::List(..)) == is_list)
    };
    let vertices = header.elements.get("vertex");
    let vertices = vertices.filter(|element| AXES.iter().all(|axis| has(element, axis, false)));
    let vertices = vertices.ok_or("its header has no `vertex` with an x, a y and a z")?;
    check_claim(vertices.count, "vertices", MOST_VERTICES)?;
    if let Some(faces) = header.elements.get("face").filter(|faces| faces.count > 0) {
        check_claim(faces.count, "faces", Surface::MOST_TRIANGLES)?;
        if !CORNERS.iter().any(|name| has(faces, name, true)) {
            return Err("its `face` has no list called `vertex_indices`".to_owned());
        }
    } else if header.elements.contains_key("tristrips") {
        return Err("its triangles are in strips; save it again with faces".to_owned());
    }
    Ok(header)
}

fn text_row(line: &str, element: &ElementDef) -> Result<Row, String> {
    const SHORT: &str = "there are fewer numbers than the header says";
    let mut words = words(line);
    let mut coordinates = ["0"; 3];
    let mut corners = Vec::new();
    for (name, property) in &element.properties {
        if matches!(property.data_type, PropertyType::Scalar(_)) {
            let word = words.next().ok_or(SHORT)?;
            if let Some(axis) = AXES.iter().position(|axis| axis == name) {
                coordinates[axis] = word;
            }
        } else if CORNERS.contains(&name.as_str()) {
            corners = counted_corners(&mut words)?;
        } else if let Some(last) = whole(words.next().ok_or(SHORT)?)?.checked_sub(1) {
            words.nth(last as usize).ok_or(SHORT)?;
        }
    }
    Ok(Row { point: point(&mut coordinates.into_iter())?, corners })
}
