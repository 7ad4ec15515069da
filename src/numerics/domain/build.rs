//! Turns the parts of a geometry into solids, and checks that those of a union do not overlap.

use std::sync::Arc;

use super::cut::overlap;
use super::element_tiles::ElementTiles;
use super::form::{
    EllipsoidForm, Form, FractalPolygonForm, OrientedBox, Polytope, PrismForm, Solid, TileForm,
    VoxelForm,
};
use crate::numerics::geometry::{
    Body, Geometry, GeometryError, Ifs, OVERLAP_TOLERANCE, Part, Similarity, Tile, check_position,
    contractions,
};

/// A solid for each part. If they are a union of tiles, those come with them.
pub fn solids(
    geometry: &Geometry,
) -> Result<(Vec<Solid>, Option<Arc<ElementTiles>>), GeometryError> {
    let parts = &geometry.parts;
    let is_union = parts.iter().all(|part| !part.starts_layer);
    let mut forms = Forms::default();
    if is_union && parts.iter().all(|part| part.body.tile().is_some()) {
        match ElementTiles::new(geometry) {
            Ok(tiles) => {
                let tiles = Arc::new(tiles);
                return Ok((of_tiles(&tiles), Some(tiles)));
            }
            Err(error) if !error.is_only_contacts() => return Err(error),
            Err(error) if parts.iter().all(|part| part.body == parts[0].body) => {
                forms.known_failure = Some(error);
            }
            Err(_) => {}
        }
    }

    let solids = (1..).zip(parts).map(|(number, part)| forms.solid(number, part));
    let mut solids: Vec<Solid> = solids.collect::<Result<_, _>>()?;
    let widest = solids.iter().map(|solid| 2.0 * solid.radius()).fold(0.0, f64::max);
    solids.iter().try_for_each(|solid| check_position(&solid.centre(), widest, "the scatterer"))?;
    find_covers(parts, &mut solids)?;
    Ok((solids, None))
}

fn of_tiles(tiles: &Arc<ElementTiles>) -> Vec<Solid> {
    let region = &tiles.region;
    let form = |index| Arc::new(TileForm::closed(tiles.clone(), index)) as Arc<dyn Form>;
    let forms: Vec<_> = (0..region.tiles.len()).map(form).collect();
    region.parts.iter().map(|part| Solid::new(forms[part.tile].clone(), part.map)).collect()
}

/// A form, with the map from its coordinates to its body's.
type BodyForm = (Arc<dyn Form>, Similarity);

/// The forms that have been made, so that equal bodies share one.
#[derive(Default)]
struct Forms<'a> {
    known: Vec<(&'a Body, BodyForm)>,
    /// Why the only tile has no pair graph, which would be slow to find out again.
    known_failure: Option<GeometryError>,
}

impl<'a> Forms<'a> {
    fn solid(&mut self, number: usize, part: &'a Part) -> Result<Solid, GeometryError> {
        let placement = part.checked_placement(number)?;
        if let Some((_, (form, to_body))) = self.known.iter().find(|known| *known.0 == part.body) {
            return Ok(Solid::new(form.clone(), placement * *to_body));
        }
        let (form, to_body) = self.form(number, &part.body)?;
        self.known.push((&part.body, (form.clone(), to_body)));
        Ok(Solid::new(form, placement * to_body))
    }

    fn form(&mut self, number: usize, body: &'a Body) -> Result<BodyForm, GeometryError> {
        let form: Arc<dyn Form> = match body {
            Body::Tile(maps) => return self.attractor(maps),
            Body::Ellipsoid(semi_axes) => Arc::new(EllipsoidForm::new(semi_axes)?),
            Body::Polygon(polygon) => Arc::new(Polytope::of_polygon(polygon)),
            Body::FractalPolygon(fractal) => {
                fractal.derived.get_or_make(|| Arc::new(FractalPolygonForm::new(fractal)))
            }
            Body::Surface(surface) => Arc::new(Polytope::of_surface(surface)),
            Body::Voxels(voxels) => Arc::new(VoxelForm::new(voxels.clone())),
            Body::Prism { base, height } => {
                Arc::new(PrismForm::new(self.solid(number, base)?, *height))
            }
        };
        Ok((form, Similarity::identity()))
    }

    /// A convex attractor is a polytope, which needs no pair graph. One whose graph never closes
    /// does without it too.
    fn attractor(&mut self, maps: &Ifs) -> Result<BodyForm, GeometryError> {
        let rough = Tile::centred(maps.dimension, &contractions(maps)?)?;
        let to_body = Similarity::translation(rough.barycentre);
        if let Some(polytope) = Polytope::of_convex_tile(&rough) {
            return Ok((Arc::new(polytope), to_body));
        }
        let tiles = || ElementTiles::new(&maps.clone().into());
        match self.known_failure.take().map_or_else(tiles, Err) {
            Ok(tiles) => {
                let to_body = tiles.region.parts[0].map;
                Ok((Arc::new(TileForm::closed(Arc::new(tiles), 0)), to_body))
            }
            Err(error) if error.is_only_contacts() => {
                Ok((Arc::new(TileForm::open(rough).ok_or(error)?), to_body))
            }
            Err(error) => Err(error),
        }
    }
}

/// Notes which solids cover which. Even in a union, the later of two covers the earlier unless they
/// are certainly apart. So nothing counts twice, even where an overlap is too slight to be refused.
fn find_covers(parts: &[Part], solids: &mut [Solid]) -> Result<(), GeometryError> {
    if solids.len() == 1 {
        return Ok(());
    }
    let boxes = OrientedBox::of_each(solids);
    let mut start_of_union = 0;
    for second in 1..parts.len() {
        if parts[second].starts_layer {
            start_of_union = second;
        }
        for first in (0..second).filter(|&first| boxes[first].may_overlap(&boxes[second])) {
            let contact = match first >= start_of_union {
                true => contact([&parts[first], &parts[second]], [&solids[first], &solids[second]]),
                false => Contact::Unsure,
            };
            match contact {
                Contact::Apart => {}
                Contact::Unsure => solids[first].covered_by.push(second),
                Contact::Overlap => {
                    let [first, second] = [first + 1, second + 1];
                    let tolerance = OVERLAP_TOLERANCE;
                    return Err(GeometryError::PartsOverlap { first, second, tolerance });
                }
            }
        }
    }
    Ok(())
}

enum Contact {
    /// They may touch.
    Apart,
    Overlap,
    Unsure,
}

fn contact([first, second]: [&Part; 2], [a, b]: [&Solid; 2]) -> Contact {
    let known = |is_overlap| if is_overlap { Contact::Overlap } else { Contact::Apart };
    if (a.centre() - b.centre()).norm() >= a.radius() + b.radius() {
        return Contact::Apart;
    }
    if let (Body::Voxels(first), Body::Voxels(second)) = (&first.body, &second.body)
        && (first.size, first.spacing, a.map) == (second.size, second.spacing, b.map)
    {
        // With no early exit the loop is vectorised, and most pairs are apart.
        let pairs = first.filled.iter().zip(&*second.filled);
        return known(pairs.fold(false, |any, (a, b)| any | (a & b)));
    }
    if let (Some(of_a), Some(of_b)) = (a.form.corners(), b.form.corners()) {
        let placed = [(of_a, a), (of_b, b)]
            .map(|(corners, solid)| corners.iter().map(|x| solid.map.apply(x)).collect::<Vec<_>>());
        let allowed = OVERLAP_TOLERANCE * 2.0 * a.radius().min(b.radius());
        return known(!Polytope::are_apart(a.form.dimension(), [&placed[0], &placed[1]], allowed));
    }
    match overlap([a, b]) {
        None => Contact::Apart,
        Some(volume) if volume > OVERLAP_TOLERANCE * a.volume().min(b.volume()) => Contact::Overlap,
        Some(_) => Contact::Unsure,
    }
}
