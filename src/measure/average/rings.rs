//! Averages over the azimuth: round each ring of directions that share a scattering angle θ.
//!
//! For a scatterer of diameter d, |F|² is a sum of waves e^{ik x̂·y} with |y| ≤ d, so to rounding
//! it is a polynomial on the sphere whose degree is a little over kd. Equally spaced azimuths
//! therefore average it exactly, and the average is a polynomial of that degree in cos θ. Where
//! more angles are wanted than that, it is interpolated from Chebyshev's points by the barycentric
//! formula (Berrut and Trefethen, SIAM Review 46, 2004).

use crate::measure::probes::ScatteringPlane;

/// The Bessel function J_n(x) is below rounding once n passes x by this many times x^⅓.
const MARGIN: f64 = 10.0;
/// Light's transverse projection adds 2 to the degree, and turning its Stokes vectors 4.
const EXTRA_DEGREE: usize = 6;

/// The degree of the intensity that is scattered by something of diameter `size`/k.
fn degree(size: f64) -> usize {
    (size + MARGIN * libm::cbrt(size)) as usize + EXTRA_DEGREE
}

struct AzimuthRing {
    degrees: f64,
    azimuths: usize,
}

pub struct Rings<'a> {
    rings: Vec<AzimuthRing>,
    /// The angles that are wanted, if they are not those of the rings.
    interpolated: Option<&'a [f64]>,
}

impl<'a> Rings<'a> {
    /// No average: one direction for each angle.
    pub fn in_one_plane(degrees: &[f64]) -> Self {
        let rings = degrees.iter().map(|&degrees| AzimuthRing { degrees, azimuths: 1 }).collect();
        Self { rings, interpolated: None }
    }

    /// For a scatterer whose diameter times k is `size`.
    pub fn whole(degrees: &'a [f64], size: f64) -> Self {
        let ring = |degrees: f64| {
            let across = size * libm::sin(degrees.to_radians()).abs();
            AzimuthRing { degrees, azimuths: degree(across) + 1 }
        };
        let last = degree(size);
        if degrees.len() <= last {
            return Self { rings: degrees.iter().copied().map(ring).collect(), interpolated: None };
        }
        let rings = (0..=last).map(|index| ring(180.0 * index as f64 / last as f64)).collect();
        Self { rings, interpolated: Some(degrees) }
    }

    pub fn sample_count(&self) -> usize {
        self.rings.iter().map(|ring| ring.azimuths).sum()
    }

    /// The plane and the angle of each direction: ring by ring, each starting in the plane `first`.
    pub fn samples(&self, first: ScatteringPlane) -> impl Iterator<Item = (ScatteringPlane, f64)> {
        self.rings.iter().flat_map(move |&AzimuthRing { degrees, azimuths }| {
            let plane = move |step: usize| first.turned(360.0 * step as f64 / azimuths as f64);
            (0..azimuths).map(move |step| (plane(step), degrees))
        })
    }

    /// The mean at each wanted angle, of a `value` that each of the samples has.
    pub fn average(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut first = 0;
        let mean = |ring: &AzimuthRing| {
            let samples = first..first + ring.azimuths;
            first = samples.end;
            samples.map(&value).sum::<f64>() / ring.azimuths as f64
        };
        let means: Vec<_> = self.rings.iter().map(mean).collect();
        let Some(wanted) = self.interpolated else { return means };
        let cosine = |degrees: f64| degrees.to_radians().cos();
        let nodes: Vec<_> = self.rings.iter().map(|ring| cosine(ring.degrees)).collect();
        wanted.iter().map(|&degrees| interpolate(&nodes, &means, cosine(degrees))).collect()
    }
}

/// The polynomial through `values` at Chebyshev's `nodes` of the second kind.
fn interpolate(nodes: &[f64], values: &[f64], at: f64) -> f64 {
    let mut numerator = 0.0;
    let mut denominator = 0.0;
    for (index, (&node, &value)) in nodes.iter().zip(values).enumerate() {
        if at == node {
            return value;
        }
        let sign = if index % 2 == 0 { 1.0 } else { -1.0 };
        let half_at_ends = if index == 0 || index + 1 == nodes.len() { 0.5 } else { 1.0 };
        let weight = sign * half_at_ends / (at - node);
        numerator += weight * value;
        denominator += weight;
    }
    numerator / denominator
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::geometry::Vector;

    #[test]
    fn the_mean_of_a_wave_round_a_ring_is_a_bessel_function() {
        let apart = Vector::new(12.0, -9.0, 8.0);
        let plane = ScatteringPlane::of_solved_waves([0.0, 0.0, 1.0]);
        for count in [3, 500] {
            let degrees: Vec<_> = (0..count).map(|step| 1.0 + 0.7 * f64::from(step)).collect();
            let rings = Rings::whole(&degrees, apart.norm());
            assert_eq!(rings.interpolated.is_some(), count == 500);
            let wave = |(plane, degrees): (ScatteringPlane, f64)| {
                apart.dot(&Vector::from(plane.direction(degrees))).cos()
            };
            let values: Vec<_> = rings.samples(plane).map(wave).collect();
            for (found, degrees) in rings.average(|sample| values[sample]).iter().zip(&degrees) {
                let (sin, cos) = degrees.to_radians().sin_cos();
                let expected = libm::j0(15.0 * sin) * (8.0 * cos).cos();
                assert!((found - expected).abs() < 1e-11, "{degrees}: {found} {expected}");
            }
        }
    }
}
