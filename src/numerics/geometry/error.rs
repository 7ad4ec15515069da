//! Why a geometry is refused. Maps and parts are counted from 1.

use thiserror::Error;

#[derive(Clone, Debug, Error, PartialEq)]
pub enum GeometryError {
    #[error("a tile needs between 2 and {limit} maps, not {count}")]
    MapCount { count: usize, limit: usize },
    #[error("map {map}{} is not a similarity: it must stretch every direction alike", ordinal(*map))]
    NotSimilar { map: usize },
    #[error("map {map} is not a contraction: its ratio {ratio} must lie between 0 and 1")]
    NotContracting { map: usize, ratio: f64 },
    #[error("map {map} shrinks too little: its ratio is {ratio}, and the limit is {limit}")]
    RatioNearOne { map: usize, ratio: f64, limit: f64 },
    #[error(
        "the attractor has no {}: the {} ratios sum to {sum}, and must sum to 1",
        content(*dimension), power(*dimension)
    )]
    NoVolume { dimension: usize, sum: f64 },
    #[error("the pieces overlap: the {} ratios sum to {sum}, and must sum to 1", power(*dimension))]
    TooMuchVolume { dimension: usize, sum: f64 },
    #[error(
        "the attractor is a single point: all the maps fix it, so they overlap; give them shifts"
    )]
    SinglePoint,
    #[error("maps {first} and {second} overlap")]
    MapsOverlap { first: usize, second: usize },
    #[error(
        "the maps miss being a tile by about {miss:.0e}; more digits (at least 7) or expressions \
         such as \"1/sqrt(3)\" are needed"
    )]
    TooFewDigits { miss: f64 },
    #[error(
        "the maps do not fill any ball evenly, and their pieces meet in over {limit} ways, so they \
         may overlap; if the numbers are rounded, more digits (at least 7) or expressions are needed"
    )]
    GraphOpen { limit: usize },
    #[error(
        "the maps do not fill any ball evenly, so their pieces may overlap; the ratios of maps \
         {first} and {second} are not whole powers of one number, so that cannot be checked exactly"
    )]
    UnrelatedRatios { first: usize, second: usize },
    #[error(
        "the tile's pieces touch in {count} different ways, and the limit is {limit}; a more \
         compact tile, or one with fewer sizes of piece, has fewer"
    )]
    TooManyContacts { count: usize, limit: usize },
    #[error("a union needs at least one part, and all its parts in the plane or all in space")]
    MixedParts,
    #[error("part {part} must be placed by a similarity with a scale between 1e-30 and 1e30")]
    BadPlacement { part: usize },
    #[error(
        "parts {first} and {second} overlap, by more than {tolerance:e} of the smaller one's diameter"
    )]
    PartsOverlap { first: usize, second: usize, tolerance: f64 },
    #[error(
        "the distance from the origin is {diameters:.1e} times the diameter of {what}, and beyond \
         {limit:.0e} rounding would blur the shape; move it nearer, which changes only phases"
    )]
    FarFromOrigin { what: &'static str, diameters: f64, limit: f64 },
    #[error("a box needs three sides, or two in the plane, not {count}")]
    SideCount { count: usize },
    #[error("a side or a height must be positive, between 1e-30 and 1e30, not {length:?}")]
    BadLength { length: f64 },
    #[error(
        "the shape is too thin: it cannot be cut into {tiles} tiles or fewer, each at most \
         {elongation} times as long as it is thick"
    )]
    TooThin { tiles: usize, elongation: f64 },
    #[error("the base of a prism must be a plane shape")]
    SolidBase,
    #[error("only a union of tiles, or of voxels, has a conforming mesh; use `method: Immersed`")]
    NotTiled,
    #[error(
        "only the Koch Snowflake (`Koch`) has prefractals; use `Conforming`, `Immersed` or `BoundingBox`"
    )]
    NoPrefractal,
    #[error("the shape is so thin that it fills no part of any cell; make the mesh finer")]
    TooThinForGrid,
    #[error("the mesh width must be positive")]
    BadWidth,
    #[error("the mesh would have about {elements:.1e} elements; the limit is {limit:.0e}")]
    TooManyElements { elements: f64, limit: f64 },
}

impl GeometryError {
    /// Whether the maps may yet have a volume, and lack only a finite list of how pieces meet.
    pub fn is_only_contacts(&self) -> bool {
        matches!(
            self,
            Self::TooFewDigits { .. }
                | Self::GraphOpen { .. }
                | Self::UnrelatedRatios { .. }
                | Self::TooManyContacts { .. }
        )
    }
}

fn ordinal(map: usize) -> &'static str {
    if map == 1 { " (the first)" } else { "" }
}

fn content(dimension: usize) -> &'static str {
    if dimension == 2 { "area" } else { "volume" }
}

fn power(dimension: usize) -> &'static str {
    if dimension == 2 { "squared" } else { "cubed" }
}
