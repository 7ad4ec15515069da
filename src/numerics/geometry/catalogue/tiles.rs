//! The built-in tiles. Cached values are found by hashes of these maps and of the probes round their
//! barycentres, so not even a last bit of them may change.

use std::f64::consts::{FRAC_PI_3, FRAC_PI_6};

use num_complex::Complex64;

use crate::numerics::geometry::{AffineMap, Ifs, Matrix, Vector};

pub const TILE_NAMES: [&str; 12] = [
    "Fudgeflake",
    "Gosper",
    "Koch",
    "Square",
    "Triangle",
    "Twindragon",
    "Terdragon",
    "Heighway",
    "Chair",
    "Pinwheel",
    "Cube",
    "TwistedTile",
];

/// The maps of the tile with one of the [`TILE_NAMES`].
pub fn named_tile(name: &str) -> Option<Ifs> {
    Some(match name {
        "Fudgeflake" => fudgeflake(),
        "Gosper" => gosper(),
        "Koch" => koch(),
        "Square" => cube(2),
        "Triangle" => triangle(),
        "Twindragon" => twindragon(),
        "Terdragon" => terdragon(),
        "Heighway" => plane([(z(0.5, 0.5), z(0.0, 0.0)), (z(-0.5, 0.5), z(1.0, 0.0))]),
        "Chair" => chair(),
        "Pinwheel" => pinwheel(),
        "Cube" => cube(3),
        "TwistedTile" => twisted_tile(),
        _ => return None,
    })
}

fn z(re: f64, im: f64) -> Complex64 {
    Complex64::new(re, im)
}

/// The maps z ↦ az + b.
fn plane(maps: impl IntoIterator<Item = (Complex64, Complex64)>) -> Ifs {
    let map = |(a, b): (Complex64, Complex64)| {
        let matrix = Matrix::new(a.re, -a.im, 0.0, a.im, a.re, 0.0, 0.0, 0.0, 0.0);
        AffineMap::from_matrix(2, &matrix, [b.re, b.im, 0.0])
    };
    Ifs { dimension: 2, maps: maps.into_iter().map(map).collect() }
}

/// e^{iθ}, by the `libm` crate so that it is the same on every machine.
fn cis(radians: f64) -> Complex64 {
    let (sin, cos) = libm::sincos(radians);
    z(cos, sin)
}

/// The sixth root of unity to the power `j`. `libm` misrounds the sine of 120°, so that one is a square.
fn sixth(j: u8) -> Complex64 {
    if j == 2 { sixth(1) * sixth(1) } else { cis(f64::from(j) * FRAC_PI_3) }
}

/// Turns by 30° and shrinks by √3.
fn third_area() -> Complex64 {
    z(0.5, 3f64.sqrt() / 6.0)
}

fn fudgeflake() -> Ifs {
    plane([1, 3, 5].map(|j| (third_area(), sixth(j) / 3.0)))
}

fn gosper() -> Ifs {
    let a = z(5.0, 3f64.sqrt()) / 14.0;
    plane((0..6).map(|j| (a, 3f64.sqrt() * a * sixth(j))).chain([(a, z(0.0, 0.0))]))
}

fn koch() -> Ifs {
    let first_tip = 2.0 / 27f64.sqrt() * cis(FRAC_PI_6);
    let tips = (0..6).map(|j| (z(1.0 / 3.0, 0.0), first_tip * sixth(j)));
    plane(tips.chain([(third_area(), z(0.0, 0.0))]))
}

/// Equilateral, of side 1, with a vertex up and its barycentre at the origin.
pub fn triangle() -> Ifs {
    let corners = [0, 2, 4].map(|j| (z(0.5, 0.0), z(0.0, 1.0 / 12f64.sqrt()) * sixth(j)));
    plane(corners.into_iter().chain([(z(-0.5, 0.0), z(0.0, 0.0))]))
}

fn twindragon() -> Ifs {
    let a = z(0.5, -0.5);
    plane([(a, z(0.0, 0.0)), (a, a)])
}

fn terdragon() -> Ifs {
    let a = third_area();
    plane([(a, z(0.0, 0.0)), (z(0.0, -1.0 / 3f64.sqrt()), a), (a, a.conj())])
}

fn chair() -> Ifs {
    plane([
        (z(0.5, 0.0), z(0.0, 0.0)),
        (z(0.5, 0.0), z(0.25, 0.25)),
        (z(0.0, 0.5), z(1.0, 0.0)),
        (z(0.0, -0.5), z(0.0, 1.0)),
    ])
}

fn pinwheel() -> Ifs {
    let [origin, right, top] = [z(0.0, 0.0), z(2.0, 0.0), z(0.0, 1.0)];
    // The foot of the altitude, and the midpoints of the sides of the larger triangle beside it.
    let foot = z(0.4, 0.8);
    let [m, a, b] = [z(1.0, 0.0), z(1.2, 0.4), z(0.2, 0.4)];
    // The images of the vertices (0, 0), (2, 0) and (0, 1).
    let images = [[foot, origin, top], [a, right, m], [b, m, origin], [b, m, foot], [a, foot, m]];
    let maps = images.map(|[corner, long, short]| {
        let x = (long - corner) / 2.0;
        let y = short - corner;
        let matrix = Matrix::new(x.re, y.re, 0.0, x.im, y.im, 0.0, 0.0, 0.0, 0.0);
        AffineMap::from_matrix(2, &matrix, [corner.re, corner.im, 0.0])
    });
    Ifs { dimension: 2, maps: maps.to_vec() }
}

/// The unit square or cube, centred on the origin.
pub fn cube(dimension: usize) -> Ifs {
    let map = |corner: u32| {
        let side = |axis: usize| f64::from(corner >> axis & 1) / 2.0 - 0.25;
        let shift = std::array::from_fn(|axis| if axis < dimension { side(axis) } else { 0.0 });
        AffineMap::scaling(dimension, 0.5, shift)
    };
    Ifs { dimension, maps: (0..1 << dimension).map(map).collect() }
}

fn twisted_tile() -> Ifs {
    // The inverse of (x, y, z) ↦ 2 (z, x, y).
    let shrink = 0.5 * Matrix::new(0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0);
    let digits =
        [[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0], [1, 1, 1], [1, 2, 1], [2, 1, 1], [2, 2, 1]];
    let map = |digit: [u8; 3]| {
        AffineMap::from_matrix(3, &shrink, (shrink * Vector::from(digit.map(f64::from))).into())
    };
    Ifs { dimension: 3, maps: digits.map(map).to_vec() }
}
