//! Gmsh's MSH, versions 2.2 and 4.1, as text or binary: its sections `$Nodes` and `$Elements`.
//!
//! The crate for it reads only version 4.1, and panics on some damaged headers.

mod elements;
mod numbers;

use rustc_hash::FxHashMap;

use self::elements::{ElementType, Elements};
use self::numbers::NumberReader;
use super::{MOST_VERTICES, Triangulation, check_claim};
use crate::numerics::formula::abbreviated;
use crate::numerics::geometry::Point;

struct MeshFile<'a> {
    numbers: NumberReader<'a>,
    vertices: Vec<Point>,
    /// The place among them of each node's tag.
    places: FxHashMap<usize, u32>,
    elements: Elements,
}

/// `None` if the file is not Gmsh's.
pub fn read(bytes: &[u8]) -> Option<Result<Triangulation, String>> {
    let start = bytes.trim_ascii_start();
    // Lines that end in a lone carriage return are mended when the file is decoded as text.
    let is_gmsh = start.starts_with(b"$MeshFormat") || start.starts_with(b"$Comments");
    (is_gmsh && start.contains(&b'\n')).then(|| mesh(bytes))
}

fn mesh(bytes: &[u8]) -> Result<Triangulation, String> {
    let mut numbers = NumberReader::new(bytes);
    numbers.find("$MeshFormat")?;
    let is_version_2 = match numbers.word()? {
        "2" | "2.0" | "2.1" | "2.2" => true,
        "4.1" => false,
        other => {
            let version = abbreviated(other);
            return Err(format!(
                "it is in version {version} of Gmsh's format; save it in 4.1 or 2.2"
            ));
        }
    };
    let [is_binary, size] = [numbers.size()?, numbers.size()?];
    if is_binary == 1 {
        if size != 8 && (is_version_2 || size != 4) {
            return Err(numbers.fault(&format!("the size of its numbers is {size}, and must be 8")));
        }
        numbers.finish_line();
        numbers.binary = Some(if is_version_2 { 4 } else { size });
        // The number 1 follows, to show the order of the bytes.
        numbers.is_big_endian = numbers.int()? != 1;
    }

    let mut file = MeshFile {
        numbers,
        vertices: Vec::new(),
        places: FxHashMap::default(),
        elements: Elements::default(),
    };
    file.numbers.find("$Nodes")?;
    if is_version_2 { file.read_nodes_2() } else { file.read_nodes_4() }?;
    file.finish_section("$EndNodes")?;
    file.numbers.find("$Elements")?;
    if is_version_2 { file.read_elements_2() } else { file.read_elements_4() }?;
    file.finish_section("$EndElements")?;
    file.elements.into_faces(file.vertices.len())?.into_mesh(file.vertices)
}

impl MeshFile<'_> {
    /// In version 2 the count of a section is text, even in a binary file.
    fn count_2(&mut self) -> Result<usize, String> {
        let count = self.numbers.parsed("a count")?;
        self.numbers.finish_line();
        Ok(count)
    }

    /// In version 4 the counts of blocks and of items come first, and then the range of the tags.
    fn count_of_blocks(&mut self) -> Result<usize, String> {
        let blocks = self.numbers.size()?;
        (0..3).try_for_each(|_| self.numbers.size().map(drop)).map(|()| blocks)
    }

    fn read_nodes_2(&mut self) -> Result<(), String> {
        let count = self.count_2()?;
        check_claim(count, "nodes", MOST_VERTICES)?;
        (0..count).try_for_each(|_| self.read_tag().and_then(|()| self.read_vertex()))
    }

    fn read_nodes_4(&mut self) -> Result<(), String> {
        for _ in 0..self.count_of_blocks()? {
            let [dimension, _, is_parametric] =
                [self.numbers.int()?, self.numbers.int()?, self.numbers.int()?];
            let count = self.numbers.size()?;
            check_claim(count.saturating_add(self.vertices.len()), "nodes", MOST_VERTICES)?;
            (0..count).try_for_each(|_| self.read_tag())?;
            let parameters = if is_parametric == 1 { dimension } else { 0 };
            for _ in 0..count {
                self.read_vertex()?;
                (0..parameters).try_for_each(|_| self.numbers.real().map(drop))?;
            }
        }
        Ok(())
    }

    fn read_tag(&mut self) -> Result<(), String> {
        let tag = self.numbers.size()?;
        match self.places.insert(tag, self.places.len() as u32) {
            Some(_) => Err(self.numbers.fault(&format!("node {tag} is given for the second time"))),
            None => Ok(()),
        }
    }

    fn read_vertex(&mut self) -> Result<(), String> {
        self.vertices.push([self.numbers.real()?, self.numbers.real()?, self.numbers.real()?]);
        Ok(())
    }

    /// Text gives each element its tag, its type and its count of labels. Binary gives the type and
    /// that count once for a run of elements.
    fn read_elements_2(&mut self) -> Result<(), String> {
        let mut left = self.count_2()?;
        while left > 0 {
            let (kind, run, skipped) = if self.numbers.binary.is_some() {
                (self.element_type()?, self.numbers.size()?, self.numbers.size()?.saturating_add(1))
            } else {
                self.numbers.size()?;
                (self.element_type()?, 1, self.numbers.size()?)
            };
            for _ in 0..run {
                (0..skipped).try_for_each(|_| self.numbers.int().map(drop))?;
                self.read_element(&kind)?;
            }
            left = left.saturating_sub(run);
        }
        Ok(())
    }

    fn read_elements_4(&mut self) -> Result<(), String> {
        for _ in 0..self.count_of_blocks()? {
            let [_dimension, _entity] = [self.numbers.int()?, self.numbers.int()?];
            let kind = self.element_type()?;
            for _ in 0..self.numbers.size()? {
                let _tag = self.numbers.size()?;
                self.read_element(&kind)?;
            }
        }
        Ok(())
    }

    fn element_type(&mut self) -> Result<ElementType, String> {
        let number = self.numbers.int()?;
        ElementType::numbered(number).ok_or_else(|| {
            self.numbers.fault(&format!(
                "an element has the type {number}, which is of too high an order; mesh it with \
                 `Mesh.ElementOrder = 1`"
            ))
        })
    }

    fn read_element(&mut self, kind: &ElementType) -> Result<(), String> {
        let node = |_| {
            let tag = self.numbers.size()?;
            let missing =
                || self.numbers.fault(&format!("an element uses node {tag}, which is not given"));
            self.places.get(&tag).copied().ok_or_else(missing)
        };
        let nodes: Vec<u32> = (0..kind.nodes).map(node).collect::<Result<_, _>>()?;
        self.elements.add(kind, &nodes)
    }

    fn finish_section(&mut self, end: &str) -> Result<(), String> {
        if self.numbers.word()? == end {
            return Ok(());
        }
        Err(self.numbers.fault(&format!("`{end}` is due, by the counts before it")))
    }
}
