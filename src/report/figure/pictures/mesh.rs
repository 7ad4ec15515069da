//! Pictures of meshes.

use super::outline::{EDGE, MeshView};
use crate::experiment::figure::{Colouring, MeshPicture};
use crate::numerics::Mesh;
use crate::report::draw::{ColourBar, ColourMap, DrawError, Label, LegendEntry, Notice, Rgb};
use crate::report::draw::{PicturePlot, Plot, Style};
use crate::report::figure::context::FigureContext;

const PLAIN: Rgb = [214, 230, 244];
/// Green, red and blue first, in shades that colour-blind readers can tell apart.
const CLASSES: [Rgb; 8] = [
    [68, 170, 136],
    [238, 102, 85],
    [136, 187, 238],
    [238, 221, 102],
    [170, 102, 170],
    [187, 187, 187],
    [255, 170, 187],
    [153, 153, 51],
];
/// The true boundary stands out from the edges of a mesh that approximates it.
const TRUE_BOUNDARY: f64 = 1.4 * EDGE;

fn class_colour(class: u32) -> Rgb {
    CLASSES[class as usize % CLASSES.len()]
}

impl FigureContext<'_> {
    pub(in crate::report::figure) fn mesh(
        self,
        picture: &MeshPicture,
    ) -> Result<Box<dyn Plot>, DrawError> {
        let MeshPicture {
            ref shape, method, resolution, grading, ref slice, colouring, edges, ..
        } = *picture;
        let scatterer = &shape.scatterer;
        let mesh = match Mesh::new(scatterer, method, resolution, grading) {
            Ok(mesh) => mesh,
            Err(error) => return Ok(Box::new(Notice(error.to_string()))),
        };
        let mut plot = PicturePlot { extent: slice.extent, ..PicturePlot::default() };
        let fill: Box<dyn Fn(u32) -> Rgb> = match colouring {
            Colouring::Plain => Box::new(|_| PLAIN),
            Colouring::Elements => Box::new(class_colour),
            Colouring::Classes => {
                let classes = mesh.classes();
                plot.legend = class_legend(&classes, &picture.class_names);
                Box::new(move |element| class_colour(classes[element as usize]))
            }
            Colouring::Coverage => {
                let map = ColourMap::Fraction;
                let label = Label::plain("part filled");
                plot.colour_bar = Some(ColourBar { label, map, range: [0.0, 1.0] });
                let coverage = mesh.coverage();
                Box::new(move |element| {
                    map.at(coverage.map_or(1.0, |parts| parts[element as usize]))
                })
            }
        };

        let view = MeshView::new(self, &mesh, scatterer, slice, 1.0);
        let is_plain = colouring == Colouring::Plain;
        if edges || !is_plain {
            plot.layers.push(view.elements(Some(&fill), edges)?);
        }
        if !edges {
            plot.layers.push(view.bodies(&|_| 0, is_plain.then_some(PLAIN), EDGE)?);
        }
        if picture.outline {
            let are_alike = |a: usize, b: usize| shape.fillings[a] == shape.fillings[b];
            plot.layers.push(self.boundary(scatterer, &are_alike, slice, 1.0, TRUE_BOUNDARY)?);
        }
        Ok(Box::new(plot))
    }
}

/// Empty if there are so many classes that colours repeat.
fn class_legend(classes: &[u32], names: &[String]) -> Vec<LegendEntry> {
    let count = classes.iter().max().map_or(0, |last| last + 1);
    let entry = |class: u32| {
        let numbered = || Label::plain(&format!("class {}", class + 1));
        let label = names.get(class as usize).map_or_else(numbered, |name| Label::marked(name));
        LegendEntry { label, remark: None, style: Style::swatch(class_colour(class)) }
    };
    (0..count).filter(|_| count as usize <= CLASSES.len()).map(entry).collect()
}
