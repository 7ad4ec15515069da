//! The layers of a picture that show elements and bodies.

use crate::experiment::figure::Slice;
use crate::numerics::geometry::{Method, Outlines, Resolution};
use crate::numerics::{CheckedScatterer, Mesh, Window};
use crate::report::draw::{DrawError, Image, PaintedOutlines, PictureLayer, Rgb};
use crate::report::figure::context::FigureContext;

/// Edges are traced on samples of about 0.1 points, a third of their own width.
const SAMPLES_PER_MILLIMETRE: f64 = 28.0;
const MOST_SAMPLES: f64 = 2400.0;
/// Elements fewer samples across than this have no outline that can be seen.
const SMALLEST_OUTLINE: f64 = 8.0;
/// In a figure. More would make a file of several megabytes, and be slow to show.
const MOST_OUTLINES: f64 = 60_000.0;
/// The widths of lines, in points. Elements fewer than `SMALL_ELEMENT` samples across get the
/// thin one, which keeps a fine mesh from turning black.
pub const EDGE: f64 = 0.35;
const THIN_EDGE: f64 = 0.22;
const SMALL_ELEMENT: f64 = 60.0;

impl FigureContext<'_> {
    /// For a picture that takes `share` of its panel's width.
    fn tracing_window(self, slice: &Slice, share: f64) -> Window {
        let millimetres = share * self.figure.width / self.figure.columns as f64;
        let samples = self.detail * (SAMPLES_PER_MILLIMETRE * millimetres).min(MOST_SAMPLES);
        slice.window(samples as usize)
    }

    /// The scatterer's true boundary, and those between its materials. `are_alike` says
    /// whether two parts are of one material.
    pub(super) fn boundary(
        self,
        scatterer: &CheckedScatterer,
        are_alike: &dyn Fn(usize, usize) -> bool,
        slice: &Slice,
        share: f64,
        width: f64,
    ) -> Result<PictureLayer, DrawError> {
        // Parts of one material are one body, as are the prisms that make a crystal.
        let first = |part: usize| (0..part).find(|&other| are_alike(other, part));
        let parts = 0..scatterer.geometry().parts.len();
        let bodies: Vec<u32> = parts.map(|part| first(part).unwrap_or(part) as u32).collect();
        if scatterer.conforming_tiles().is_some() {
            let tiles =
                scatterer.bare_mesh(Method::Conforming, Resolution::Level(0), Default::default());
            let tiles = tiles?;
            let body = |element: u32| bodies[tiles.tree.part_of(element as usize)];
            return MeshView::new(self, &tiles, scatterer, slice, share).bodies(&body, None, width);
        }
        let body_at = |point: &_| Some(bodies[scatterer.domain().part_at(point)?]);
        let outlines = Outlines::of_points(&self.tracing_window(slice, share), body_at);
        let painted = PaintedOutlines { outlines, fills: Vec::new(), edge: Some(width) };
        Ok(PictureLayer::Outlines(painted))
    }
}

/// A mesh as one panel shows it.
pub struct MeshView<'a> {
    mesh: &'a Mesh,
    scatterer: &'a CheckedScatterer,
    window: Window,
    most_outlines: usize,
}

impl<'a> MeshView<'a> {
    /// For a picture that takes `share` of its panel's width.
    pub fn new(
        context: FigureContext,
        mesh: &'a Mesh,
        scatterer: &'a CheckedScatterer,
        slice: &Slice,
        share: f64,
    ) -> Self {
        let FigureContext { figure, detail, .. } = context;
        let most_outlines = (detail * detail * MOST_OUTLINES) as usize / figure.panels.len();
        Self { mesh, scatterer, window: context.tracing_window(slice, share), most_outlines }
    }

    /// Every element, with its `fill` and its edge if it is to have them. They are outlines,
    /// unless they are too small or too many.
    pub fn elements(
        &self,
        fill: Option<&dyn Fn(u32) -> Rgb>,
        edges: bool,
    ) -> Result<PictureLayer, DrawError> {
        let tree = &self.mesh.tree;
        let tiles = self.scatterer.element_tiles(self.mesh.method())?;
        let tiles = &tiles.region.tiles;
        let sample = self.window.right.iter().sum::<f64>();
        let across = tree.element_shapes().map(|shape| shape.diameter).fold(0.0, f64::max) / sample;
        if across >= SMALLEST_OUTLINE {
            let outlines = Outlines::of_elements(tree, tiles, &self.window);
            if outlines.copies.len() <= self.most_outlines {
                let fills =
                    outlines.copies.iter().filter_map(|copy| Some(fill?(copy.label))).collect();
                let edge = edges.then_some(if across < SMALL_ELEMENT { THIN_EDGE } else { EDGE });
                return Ok(PictureLayer::Outlines(PaintedOutlines { outlines, fills, edge }));
            }
        }
        let elements = tree.raster(tiles, &self.window);
        Image::of_elements(&elements, self.window.columns, fill, edges).map(PictureLayer::Image)
    }

    /// A line of this `width` round each `group` of elements.
    pub fn bodies(
        &self,
        group: &dyn Fn(u32) -> u32,
        fill: Option<Rgb>,
        width: f64,
    ) -> Result<PictureLayer, DrawError> {
        let tiles = self.scatterer.element_tiles(self.mesh.method())?;
        let outlines =
            Outlines::of_groups(&self.mesh.tree, &tiles.region.tiles, &self.window, group);
        let fills = outlines.copies.iter().filter_map(|_| fill).collect();
        Ok(PictureLayer::Outlines(PaintedOutlines { outlines, fills, edge: Some(width) }))
    }
}
