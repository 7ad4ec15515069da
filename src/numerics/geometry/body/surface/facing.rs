//! Finds each triangle's outer side, from which a ray crosses the surface an even number of times.

use super::patches::OrientedPatches;
use super::{TriangleSoup, shown_centre};
use crate::numerics::array::parallel;
use crate::numerics::geometry::{BodyError, BoxTree, Vector};

/// The most rays that are cast from one triangle.
const ATTEMPTS: u32 = 8;
/// A ray that passes an edge by less than this part of a triangle may count it twice, or not at all.
const GRAZING: f64 = 1e-9;
/// The multiples of these, modulo 1, fill the cube evenly and follow no axis or diagonal.
const STEPS: [f64; 3] = [0.819_172_513_396_164, 0.671_043_606_703_789, 0.549_700_477_901_970];

impl TriangleSoup {
    /// Turns each patch to face out of the solid. The `touching` triangles must then do so too.
    pub(super) fn face_outwards(
        &mut self,
        patches: &OrientedPatches,
        touching: &[usize],
        tree: &BoxTree,
    ) -> Result<(), BodyError> {
        let verdict = |members: &Vec<u32>| {
            members.iter().find_map(|&triangle| self.faces_inwards(triangle as usize, tree))
        };
        let verdicts = parallel::map(&patches.members, verdict);
        if verdicts.iter().all(Option::is_none) {
            return Err(BodyError::NoVolume);
        }
        let of_patch = |triangle: usize| verdicts[patches.of_triangle[triangle]];
        let differ = |a: Option<bool>, b: Option<bool>| a.zip(b).is_some_and(|(a, b)| a != b);

        // Solids that cross along shared edges have some patches inside each other, and some not.
        let junction = patches.junctions.iter().find(|[a, b]| differ(of_patch(*a), of_patch(*b)));
        let astray = |&triangle: &usize| {
            differ(self.faces_inwards(triangle, tree), of_patch(triangle)).then_some(triangle)
        };
        let first_astray = || parallel::map(touching, astray).into_iter().flatten().next();
        if let Some(triangle) = junction.map(|pair| pair[0]).or_else(first_astray) {
            return Err(BodyError::Crossing(shown_centre(self.corners(triangle))));
        }
        let inward = (0..self.triangles.len()).filter(|&triangle| of_patch(triangle) == Some(true));
        inward.for_each(|triangle| self.flip(triangle));
        Ok(())
    }

    /// `None` if the triangle is too thin to tell, or every ray grazes something.
    fn faces_inwards(&self, triangle: usize, tree: &BoxTree) -> Option<bool> {
        let normal = self.normal(triangle)?;
        let [a, b, c] = self.corners(triangle);
        (1..=ATTEMPTS).find_map(|attempt| {
            let spread = Vector::from(STEPS).map(|step| (step * f64::from(attempt)).fract());
            let origin = a + (b - a) * (0.2 + 0.25 * spread.y) + (c - a) * (0.2 + 0.25 * spread.z);
            let direction = (normal + 0.7 * spread.add_scalar(-0.5)).normalize();
            let mut is_odd = Some(false);
            tree.search_facets(
                |bounds| bounds.meets_ray(&origin, &direction),
                |turned| turned.meets_ray(&origin, &direction),
                |other| {
                    if other != triangle {
                        let is_hit = self.is_hit(other, &origin, &direction);
                        is_odd = is_odd.zip(is_hit).map(|(is_odd, is_hit)| is_odd ^ is_hit);
                    }
                },
            );
            is_odd
        })
    }

    /// `None` if the ray starts on the triangle, or grazes an edge.
    fn is_hit(&self, triangle: usize, origin: &Vector, direction: &Vector) -> Option<bool> {
        let [a, b, c] = self.corners(triangle).map(|corner| corner - origin);
        // The barycentric coordinates of the point where the line meets its plane, but for a factor.
        let weights =
            Vector::from([b.cross(&c), c.cross(&a), a.cross(&b)].map(|x| x.dot(direction)));
        let slack = GRAZING * weights.amax() + 16.0 * f64::EPSILON * a.norm_squared();
        if weights.min() < -slack && weights.max() > slack {
            return Some(false);
        }
        let distance =
            (a * weights.x + b * weights.y + c * weights.z).dot(direction) / weights.sum();
        (weights.amin() > slack && distance.abs() > GRAZING * self.rounding)
            .then_some(distance > 0.0)
    }
}
