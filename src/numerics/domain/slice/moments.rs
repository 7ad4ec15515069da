//! The heights at which the sections of some solids change, and the integrals between them.

use std::hash::{Hash, Hasher};
use std::sync::LazyLock;

use rustc_hash::FxHasher;

use super::breaks::{Breaks, NEAR, Subinterval};
use super::faces::Face;
use super::fragment::Fragment;
use super::quadric::Quadric;
use super::section::Section;
use super::slicer::{PreparedSheet, Slicer, Subset};
use crate::numerics::domain::legendre::{
    AXIS_ZEROS, AxisValues, Legendre, add_below, write_values,
};
use crate::numerics::geometry::Vector;

/// The meetings of two sheets are not looked for among more pairs of faces than this.
const MOST_PAIRS: usize = 1 << 12;
/// Sifting tests each corner against every face, so it is left out among more faces than this.
const MOST_SIFTED: usize = 256;
/// The sections that are compared over the height of a solid, besides those at its breaks.
const PROBES: f64 = 24.0;
/// A change between sections is located to this fraction of its interval.
const SHARP: f64 = 1e-6;
/// The most sections that locating the changes in one cell may take.
const MOST_SECTIONS: usize = 600;

/// The extra nodes in space if there are several sheets, since what is between them may be thin.
const MORE_FOR_SEVERAL: usize = 4;

/// The walls of the cell that rise along z.
static WALLS: LazyLock<[Face; 4]> = LazyLock::new(|| {
    [Vector::x(), Vector::y(), -Vector::x(), -Vector::y()].map(|normal| {
        let [u, v] = [normal.cross(&Vector::z()), Vector::z()];
        Face::new(Fragment::of(&[-u - v, u - v, u + v, v - u].map(|x| normal + x)), normal)
    })
});

/// How a solid lies to the ones that cover it, within a cell.
pub enum Relation {
    /// They may touch.
    Apart,
    Holds,
    Within,
    Crosses,
}

impl Slicer<'_> {
    pub(super) fn is_flat(&self) -> bool {
        self.sheets.iter().all(|sheet| matches!(sheet, PreparedSheet::Flat(..)))
    }

    /// Whether it has only breaks with a closed form.
    fn is_simple(&self) -> bool {
        self.solids.len() == 1 || self.is_flat()
    }

    /// The breaks in z that have a closed form: all but those at which two curved sheets meet.
    /// If `is_sifted`, the corners of flat sheets that cannot bound a subset are left out.
    fn known_breaks(&self, is_sifted: bool) -> Breaks {
        let is_kept = |point: &Vector, on: &[usize]| !is_sifted || self.may_bound(point, on);
        let mut breaks = Breaks::default();
        for (index, sheet) in self.sheets.iter().enumerate() {
            match sheet {
                PreparedSheet::Flat(faces, _) => {
                    let corners = faces.all.iter().flat_map(|face| face.fragment.corners());
                    let corners = corners.filter(|corner| is_kept(corner, &[index]));
                    breaks.add(corners.map(|corner| corner.z), self.most_breaks[1]);
                }
                PreparedSheet::Curved(quadric) => {
                    self.add_meetings(quadric, &*WALLS, &mut breaks);
                    let poles = quadric.poles().into_iter().flatten();
                    for pole in poles.filter(|pole| pole.amax() < 1.0 + NEAR) {
                        breaks.add_turn(pole.z, pole.xy().amax() < 1.0);
                    }
                }
            }
            for (earlier, other) in self.sheets[..index].iter().enumerate() {
                match (sheet, other) {
                    (PreparedSheet::Flat(a, _), PreparedSheet::Flat(b, _)) => {
                        if a.all.len() * b.all.len() > MOST_PAIRS {
                            breaks.is_thinned = true;
                            continue;
                        }
                        let seams =
                            a.all.iter().flat_map(|a| b.all.iter().filter_map(|b| a.seam(b)));
                        let points =
                            self.seam_points(&Vec::from_iter(seams), [earlier, index], is_kept);
                        breaks.add(points.iter().map(|point| point.z), self.most_breaks[1]);
                    }
                    (PreparedSheet::Flat(faces, _), PreparedSheet::Curved(quadric))
                    | (PreparedSheet::Curved(quadric), PreparedSheet::Flat(faces, _)) => {
                        self.add_meetings(quadric, &faces.all, &mut breaks);
                    }
                    (PreparedSheet::Curved(a), PreparedSheet::Curved(b)) => {
                        self.add_overlap([a, b], &mut breaks)
                    }
                }
            }
        }
        breaks
    }

    /// The ends of the seams between two sheets, and their points on any third.
    fn seam_points(
        &self,
        seams: &[[Vector; 2]],
        [earlier, later]: [usize; 2],
        is_kept: impl Fn(&Vector, &[usize]) -> bool,
    ) -> Vec<Vector> {
        let mut points = seams.concat();
        points.retain(|point| is_kept(point, &[earlier, later]));
        for (index, sheet) in self.sheets.iter().enumerate() {
            for &seam in seams {
                match sheet {
                    // Three flat sheets are taken once, in their order.
                    PreparedSheet::Flat(faces, _) if index > later => {
                        let pierced = faces.all.iter().filter_map(|face| face.pierced_by(seam));
                        points.extend(pierced.filter(|x| is_kept(x, &[earlier, later, index])));
                    }
                    PreparedSheet::Flat(..) => {}
                    PreparedSheet::Curved(quadric) => points.extend(quadric.points_on(seam)),
                }
            }
        }
        points
    }

    /// Two fibres may cross between any two probes. So each piece of their overlap gets a break that
    /// passes through it, from which bisection finds its ends.
    fn add_overlap(&self, [a, b]: [&Quadric; 2], breaks: &mut Breaks) {
        let Some(anywhere) = a.common_point(b, None) else { return };
        let faces = self.sheets.iter().flat_map(|sheet| match sheet {
            PreparedSheet::Flat(faces, _) => faces.all.as_slice(),
            PreparedSheet::Curved(_) => &[],
        });
        let on_face = |face| a.common_point(b, Some(face)).filter(|x| face.is_near(x, SHARP));
        let points = WALLS.iter().chain(faces).filter_map(on_face).chain([anywhere]);
        let inside = points.filter(|point| point.amax() < 1.0 + SHARP);
        breaks.add(inside.map(|point| point.z), self.most_breaks[1]);
    }

    fn add_meetings(&self, quadric: &Quadric, faces: &[Face], breaks: &mut Breaks) {
        let points = faces.iter().flat_map(Face::edges).flat_map(|edge| quadric.points_on(edge));
        breaks.add(points.map(|point| point.z), self.most_breaks[1]);
        for face in faces {
            let turns = quadric.turns_on(face).into_iter().flatten();
            for turn in turns.filter(|turn| face.is_near(turn, NEAR)) {
                breaks.add_turn(turn.z, face.is_near(&turn, 1e-9));
            }
        }
    }

    /// Heights just inside the ends of a slab, and more between those, where curved sheets may meet
    /// and part again. They are spaced by the height of the slabs that the first solid has `reached`.
    fn probes(
        &self,
        slab: Subinterval,
        reached: &[Subinterval],
    ) -> impl Iterator<Item = f64> + use<> {
        let height: f64 = reached.iter().map(Subinterval::length).sum();
        let count = (PROBES * slab.length() / height).ceil().clamp(2.0, PROBES) as usize;
        (0..=count).map(move |i| slab.at((i as f64 / count as f64).clamp(SHARP, 1.0 - SHARP)))
    }

    /// The intervals of z in which the subset may be.
    fn reached(&self, breaks: &Breaks, subset: Subset) -> Vec<Subinterval> {
        let is_met = |slab: &Subinterval| !Section::new(self, slab.at(0.5)).rows(subset).is_empty();
        breaks.intervals().into_iter().filter(|slab| slab.has_kinks || is_met(slab)).collect()
    }

    /// The intervals of z that are integrated over. The breaks that have no closed form are found
    /// by bisection, between sections whose patterns differ.
    pub(super) fn slabs(&self, subset: Subset) -> Vec<Subinterval> {
        let faces = |sheet: &PreparedSheet| match sheet {
            PreparedSheet::Flat(faces, _) => Some(faces.all.len()),
            PreparedSheet::Curved(_) => None,
        };
        let faces: Option<usize> = self.sheets.iter().map(faces).sum();
        // Most corners among several polyhedra are not corners of the subset.
        let mut breaks = self.known_breaks(faces.is_some_and(|faces| faces <= MOST_SIFTED));
        if !self.is_simple() && !breaks.is_thinned {
            let probe = |z: f64| (z, self.pattern(z));
            let mut open = Vec::new();
            let slabs = self.reached(&breaks, Subset::Whole);
            for slab in &slabs {
                let probes: Vec<_> = self.probes(*slab, &slabs).map(probe).collect();
                let sharp = SHARP * slab.length();
                open.extend(probes.windows(2).map(|pair| (pair[0], pair[1], sharp)));
            }
            let mut sections = 0;
            while let Some((low, high, sharp)) = open.pop() {
                if low.1 == high.1 {
                    continue;
                } else if high.0 - low.0 <= sharp || sections > MOST_SECTIONS {
                    breaks.add_turn(low.0, true);
                    continue;
                }
                let middle = probe((low.0 + high.0) / 2.0);
                open.extend([(low, middle, sharp), (middle, high, sharp)]);
                sections += 1;
            }
        }
        self.reached(&self.finished(breaks, self.most_breaks[1]), subset)
    }

    /// A hash of the order in which the sheets bound what is seen in a section.
    fn pattern(&self, z: f64) -> u64 {
        let mut section = Section::new(self, z);
        let rows = section.breaks().intervals();
        let of_row = |row: Subinterval| {
            let mut hasher = FxHasher::default();
            let mut was_visible = false;
            section.line(row.at(0.5), |stretch| {
                if stretch.is_in(Subset::Visible) != was_visible {
                    was_visible = !was_visible;
                    (stretch.sheet + 1).hash(&mut hasher);
                }
            });
            hasher.finish()
        };
        let mut rows: Vec<u64> = rows.into_iter().map(of_row).collect();
        rows.dedup();
        let mut hasher = FxHasher::default();
        rows.hash(&mut hasher);
        hasher.finish()
    }

    /// How the first solid lies to the others, judged by one line between each two breaks.
    pub fn relation(&self) -> Relation {
        let breaks = || self.known_breaks(false);
        let heights = match self.dimension {
            2 => vec![0.0],
            _ if self.is_simple() => breaks().intervals().iter().map(|slab| slab.at(0.5)).collect(),
            _ => {
                let breaks = breaks();
                let reached = self.reached(&breaks, Subset::Whole);
                let slabs = breaks.intervals().into_iter();
                slabs.flat_map(|slab| self.probes(slab, &reached)).collect()
            }
        };
        // Whether any point is only in the first solid, only in the others, or in both.
        let [mut is_visible, mut is_cover_alone, mut is_hidden] = [false; 3];
        for z in heights {
            let mut section = Section::new(self, z);
            for row in section.breaks().intervals() {
                section.line(row.at(0.5), |stretch| {
                    is_visible |= stretch.is_in(Subset::Visible);
                    is_cover_alone |= stretch.is_covered && !stretch.is_inside;
                    is_hidden |= stretch.is_covered && stretch.is_inside;
                });
            }
            if is_visible && is_cover_alone && is_hidden {
                return Relation::Crosses;
            }
        }
        match (is_hidden, is_visible) {
            (false, _) => Relation::Apart,
            (true, false) => Relation::Within,
            (true, true) => Relation::Holds,
        }
    }

    pub fn moments(&self, subset: Subset, basis: &Legendre) -> Vec<f64> {
        let side = basis.order + 1;
        let rule = |interval: Subinterval| interval.rule(self.count(&interval, basis));
        let heights: Vec<(f64, f64)> = match self.dimension {
            2 => vec![(0.0, 1.0)],
            _ => self.slabs(subset).into_iter().flat_map(rule).collect(),
        };
        let [mut line, mut plane] = [vec![0.0; side], vec![0.0; side * side]];
        let mut table = vec![0.0; side.pow(self.dimension as u32)];
        let mut values = AXIS_ZEROS;
        for (z, z_weight) in heights {
            let mut section = Section::new(self, z);
            plane.fill(0.0);
            for (y, weight) in section.rows(subset).into_iter().flat_map(rule) {
                line.fill(0.0);
                section.chords(y, subset, |[low, high]| {
                    add_below(high, 1.0, &mut values, &mut line);
                    add_below(low, -1.0, &mut values, &mut line);
                });
                add_node(&mut plane, &line, y, weight, &mut values);
            }
            add_node(&mut table, &plane, z, z_weight, &mut values);
        }
        basis.degrees().map(|[x, y, z]| table[(z * side + y) * side + x]).collect()
    }

    /// The number of nodes in an interval. Between flat sheets the integrand is a polynomial.
    fn count(&self, interval: &Subinterval, basis: &Legendre) -> usize {
        // The plane is solved to more digits, and its nodes cost next to nothing.
        let for_several = MORE_FOR_SEVERAL * usize::from(self.sheets.len() > 1);
        let more = if self.dimension == 2 { 12 } else { for_several };
        match interval {
            Subinterval { is_turning: true, .. } => basis.order + 9 + more,
            Subinterval { has_kinks: true, .. } => basis.order / 2 + 3,
            _ if self.is_flat() => basis.order / 2 + 2,
            _ => basis.order / 2 + 6 + more,
        }
    }
}

/// Adds one node's term to the moments along a further axis. `sums` has a row for each degree.
#[inline]
fn add_node(sums: &mut [f64], inner: &[f64], place: f64, weight: f64, values: &mut AxisValues) {
    write_values(place, &mut values[..sums.len() / inner.len()]);
    for (row, value) in sums.chunks_exact_mut(inner.len()).zip(values) {
        let factor = weight * *value;
        row.iter_mut().zip(inner).for_each(|(sum, term)| *sum += factor * term);
    }
}
