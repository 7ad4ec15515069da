//! The means, over all orientations, of products of far fields at a fixed scattering angle θ.
//!
//! Each is a cosine series in θ with 2L + 1 terms, where L is the operator's order.
//!
//! In space, turn the incident wave by the Euler angles (α, β, γ). The amplitude from helicity s′
//! to s is then Σ B_μν(β, θ) e^{iμα} e^{iνγ}, with μ = m − m′, ν = n − s′ and
//!
//! B_μν = Σ √(2l + 1) dˡₙₛ(θ) dˡₘₙ(β) T_{lm,l′m′} √(2l′ + 1) d^{l′}_{m′s′}(β).
//!
//! So the mean over α and γ is a sum over μ and ν, and that over β is a Gauss rule. Taking the
//! three sums of B one at a time costs L⁵ in all.

use num_complex::Complex64;

use super::harmonics::{harmonics, place_in_plane};
use super::mueller::{Coherency, from_helicities};
use super::operator::FarFieldOperator;
use super::series::CosineSeries;
use super::wigner::{Wigner, place};
use crate::numerics::array::{parallel, short_dot};
use crate::numerics::integration::gauss_legendre;

/// The mean of |F|², or for light in space the 16 elements of the Mueller matrix over k², by rows.
pub fn angular_series(operator: &FarFieldOperator) -> Vec<CosineSeries> {
    if operator.dimension == 2 {
        return vec![in_the_plane(operator)];
    }
    let elements = |coherency: &Coherency| match operator.helicities {
        [_] => vec![coherency[(0, 0)].re],
        _ => from_helicities(coherency).concat(),
    };
    let by_angle: Vec<Vec<f64>> = in_space(operator).iter().map(elements).collect();
    let series = |element: usize| {
        CosineSeries::through(&by_angle.iter().map(|values| values[element]).collect::<Vec<_>>())
    };
    (0..by_angle[0].len()).map(series).collect()
}

/// The coefficient of e^{ijθ} is Σ T_{m+j,m′+j} conj T_{mm′}. Reciprocity makes it real.
fn in_the_plane(operator: &FarFieldOperator) -> CosineSeries {
    let places = || (-operator.order..=operator.order).map(place_in_plane);
    let row = |i: usize| places().map(|j| operator.blocks[0][i][j]).collect();
    let rows: Vec<Vec<Complex64>> = places().map(row).collect();
    let coefficient = |j: usize| {
        let length = rows.len() - j;
        let sum: f64 =
            rows.iter().zip(&rows[j..]).map(|(a, b)| short_dot(&a[..length], &b[j..]).re).sum();
        if j == 0 { sum } else { 2.0 * sum }
    };
    CosineSeries(parallel::map(0..rows.len(), coefficient))
}

/// The mean products of the amplitudes, at each of [`CosineSeries::angles`].
fn in_space(operator: &FarFieldOperator) -> Vec<Coherency> {
    let terms = 2 * operator.order as usize + 1;
    let scattering_turns: Vec<Wigner> =
        CosineSeries::angles(terms).map(|angle| Wigner::new(operator.order, 1, angle)).collect();
    let at_tilt = |(cosine, weight): (f64, f64)| -> Vec<Coherency> {
        let tilted = Tilted::new(operator, cosine.acos());
        let share = |turn: &Wigner| tilted.coherency(turn).scale(weight / 2.0);
        scattering_turns.iter().map(share).collect()
    };
    let shares = parallel::map(gauss_legendre(terms), at_tilt);
    (0..terms).map(|angle| shares.iter().map(|share| share[angle]).sum()).collect()
}

/// The sums of B over l′, m′ and m, at one β.
struct Tilted<'a> {
    operator: &'a FarFieldOperator,
    /// The number of values of μ.
    width: usize,
    /// For each block of T, and for each (l, n), a value for each μ.
    blocks: Vec<Vec<Complex64>>,
}

impl<'a> Tilted<'a> {
    fn new(operator: &'a FarFieldOperator, tilt: f64) -> Self {
        let order = operator.order;
        let turn = Wigner::new(order, order, tilt);
        let step = operator.rotations as i32;
        let differences: Vec<i32> = (-2 * order..=2 * order).filter(|mu| mu % step == 0).collect();
        let width = differences.len();
        let norms: Vec<f64> = (0..=order).map(|l| f64::from(2 * l + 1).sqrt()).collect();

        let sum_block = |(rows, &incoming): (&Vec<Vec<Complex64>>, &i32)| {
            let mut sums = vec![Complex64::ZERO; rows.len() * width];
            for ((l, m), row) in harmonics(3, order).zip(rows) {
                let over_incident = |mu: &i32| -> Complex64 {
                    let other = m - mu;
                    let term = |l: i32| {
                        norms[l as usize] * turn.at(l, other, incoming) * row[place(l, other)]
                    };
                    (other.abs()..=order).map(term).sum()
                };
                let values: Vec<Complex64> = differences.iter().map(over_incident).collect();
                for n in -l..=l {
                    let factor = norms[l as usize] * turn.at(l, m, n);
                    add_multiple(factor, &values, &mut sums[place(l, n) * width..]);
                }
            }
            sums
        };
        let blocks = operator.blocks.iter().zip(operator.helicities.iter().cycle()).map(sum_block);
        Self { operator, width, blocks: blocks.collect() }
    }

    /// The mean over α and γ, at the scattering angle of `turn`.
    fn coherency(&self, turn: &Wigner) -> Coherency {
        let FarFieldOperator { order, helicities, .. } = *self.operator;
        let width = self.width;
        // For each ν from −L − 1 to L + 1, a value for each μ.
        let amplitude = |(index, sums): (usize, &Vec<Complex64>)| {
            let out = helicities[index / helicities.len()];
            let incoming = helicities[index % helicities.len()];
            let mut terms = vec![Complex64::ZERO; (2 * order as usize + 3) * width];
            for ((l, n), values) in harmonics(3, order).zip(sums.chunks(width)) {
                let row = (n - incoming + order + 1) as usize;
                add_multiple(turn.at(l, n, out), values, &mut terms[row * width..]);
            }
            terms
        };
        let amplitudes: Vec<_> = self.blocks.iter().enumerate().map(amplitude).collect();
        let mut coherency = Coherency::zeros();
        for (a, first) in amplitudes.iter().enumerate() {
            for (b, second) in amplitudes.iter().enumerate().take(a + 1) {
                coherency[(a, b)] = short_dot(second, first);
                coherency[(b, a)] = coherency[(a, b)].conj();
            }
        }
        coherency
    }
}

fn add_multiple(factor: f64, values: &[Complex64], sums: &mut [Complex64]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}
