//! The inside of a closed surface of triangles.
//!
//! Files give loose triangles, facing either way. `weld` joins them, `patches` turns neighbours to
//! agree, `crossing` refuses a surface that passes through itself, and `facing` finds the outside.

mod crossing;
mod facing;
mod patches;
mod weld;

use serde::Serialize;

use self::patches::OrientedPatches;
use super::box_tree::BoxTree;
use super::digest::{Digest, known_by};
use super::error::{BodyError, check_count, check_length, checked_extent, shown};
use super::form_cache::FormCache;
use crate::numerics::geometry::{Point, Vector};

/// Lengths below this fraction of the size are rounding: most files hold single precision.
const ROUNDING: f64 = 3e-7;
/// A vertex with more triangles than this is the hub of a fan.
const FAN: u32 = 32;

/// A point is inside if a ray from it crosses an odd number of triangles, so a shell within another
/// is a cavity. An edge has an even number of triangles, of which some may have no area.
#[derive(Serialize)]
pub struct Surface {
    #[serde(skip)]
    pub vertices: Vec<Point>,
    /// Each goes anticlockwise, seen from outside the solid.
    #[serde(skip)]
    pub triangles: Vec<[u32; 3]>,
    digest: Digest,
    #[serde(skip)]
    pub derived: FormCache,
}

known_by!(Surface: digest);

impl Surface {
    pub const MOST_TRIANGLES: usize = 10_000_000;

    pub fn check_count(triangles: usize) -> Result<(), BodyError> {
        check_count("triangles", triangles as u128, Self::MOST_TRIANGLES)
    }

    pub fn check_vertices(vertices: &[Point]) -> Result<(), BodyError> {
        checked_extent(vertices).map(drop)
    }

    /// From triangles that may face either way, and vertices that may be repeated.
    pub fn new(vertices: Vec<Point>, triangles: Vec<[u32; 3]>) -> Result<Self, BodyError> {
        Self::check_count(triangles.len())?;
        let count = vertices.len();
        if let Some(&index) = triangles.as_flattened().iter().find(|&&i| i as usize >= count) {
            return Err(BodyError::NoSuchVertex { index: index as usize, count });
        }
        Self::check_vertices(&vertices)?;
        let mut soup = TriangleSoup { vertices, triangles, rounding: 0.0 }.welded();
        if soup.triangles.is_empty() {
            return Err(BodyError::NoVolume);
        }
        let extent = checked_extent(&soup.vertices)?;
        check_length(extent)?;
        soup.rounding = ROUNDING * extent;

        let mut edges = soup.edges();
        if edges.open().next().is_some() {
            soup = soup.with_seams_closed(&edges);
            edges = soup.edges();
        }
        let patches = OrientedPatches::find(&mut soup, &edges)?;
        let hubs = soup.hubs();
        let corners = |triangle| soup.corners(triangle);
        let tree = BoxTree::of_facets(soup.triangles.len(), &corners, &hubs, soup.rounding);
        let touching = soup.check_crossings(&tree, &hubs)?;
        soup.face_outwards(&patches, &touching, &tree)?;

        // One solid gives one list, whatever the order and the sense of its triangles in a file.
        let TriangleSoup { vertices, mut triangles, .. } = soup;
        for triangle in &mut triangles {
            let first = (0..3).min_by_key(|&corner| triangle[corner]).unwrap_or(0);
            triangle.rotate_left(first);
        }
        triangles.sort_unstable();
        let digest = Digest::of(vertices.as_flattened(), triangles.as_flattened());
        Ok(Self { vertices, triangles, digest, derived: FormCache::default() })
    }
}

/// Triangles that are not yet known to form a surface.
struct TriangleSoup {
    vertices: Vec<Point>,
    triangles: Vec<[u32; 3]>,
    /// The length that rounding may have added or taken.
    rounding: f64,
}

impl TriangleSoup {
    fn corners(&self, triangle: usize) -> [Vector; 3] {
        self.triangles[triangle].map(|vertex| self.vertices[vertex as usize].into())
    }

    /// The unit normal. A triangle that is no wider than rounding has none.
    fn normal(&self, triangle: usize) -> Option<Vector> {
        let [a, b, c] = self.corners(triangle);
        let longest = [b - a, c - b, a - c].iter().map(Vector::norm_squared).fold(0.0, f64::max);
        (b - a).cross(&(c - a)).try_normalize(self.rounding * longest.sqrt())
    }

    /// For each triangle, the hub of the largest fan that it is in. It is empty if there is no fan.
    fn hubs(&self) -> Vec<Option<Vector>> {
        let mut counts = vec![0; self.vertices.len()];
        self.triangles.as_flattened().iter().for_each(|&vertex| counts[vertex as usize] += 1);
        if counts.iter().all(|&count| count <= FAN) {
            return Vec::new();
        }
        let hub = |triangle: &[u32; 3]| {
            let (count, vertex) = triangle.iter().map(|&at| (counts[at as usize], at)).max()?;
            (count > FAN).then(|| self.vertices[vertex as usize].into())
        };
        self.triangles.iter().map(hub).collect()
    }

    fn flip(&mut self, triangle: usize) {
        self.triangles[triangle].swap(1, 2);
    }
}

fn shown_centre(corners: [Vector; 3]) -> String {
    shown((corners.iter().sum::<Vector>() / 3.0).as_slice())
}
