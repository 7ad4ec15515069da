//! Wigner's functions dˡₘₙ(β), which turn spherical harmonics by β about the y axis.
//!
//! They come from the three-term recurrence in l, which is stable upwards.

/// The place of (l, m) in the list (0, 0), (1, −1), (1, 0), (1, 1), (2, −2), …
pub fn place(l: i32, m: i32) -> usize {
    (l * l + l + m) as usize
}

/// All the functions at one angle, for l up to some order and |n| up to some limit.
pub struct Wigner {
    widest: i32,
    values: Vec<f64>,
}

impl Wigner {
    pub fn new(order: i32, widest: i32, angle: f64) -> Self {
        let mut table = Self { widest, values: Vec::new() };
        table.values.resize(table.index(order, order, widest) + 1, 0.0);
        let cosine = angle.cos();
        for m in -order..=order {
            for n in -widest..=widest {
                let least = m.abs().max(n.abs());
                let coupling =
                    |l: i32| (f64::from(l * l - m * m) * f64::from(l * l - n * n)).sqrt();
                let mut previous = 0.0;
                let mut value = lowest(m, n, angle);
                for l in least..=order {
                    let index = table.index(l, m, n);
                    table.values[index] = value;
                    let degree = f64::from(l);
                    let slope = degree * (degree + 1.0) * cosine - f64::from(m * n);
                    let sum = (2.0 * degree + 1.0) * slope * value
                        - (degree + 1.0) * coupling(l) * previous;
                    previous = value;
                    value = if l == 0 { cosine } else { sum / (degree * coupling(l + 1)) };
                }
            }
        }
        table
    }

    fn index(&self, l: i32, m: i32, n: i32) -> usize {
        place(l, m) * (2 * self.widest + 1) as usize + (n + self.widest) as usize
    }

    /// √(2l + 1) dˡₘₙ, whose mean square over the sphere is 1.
    pub fn normalised(&self, l: i32, m: i32, n: i32) -> f64 {
        f64::from(2 * l + 1).sqrt() * self.at(l, m, n)
    }

    /// dˡₘₙ, which is 0 for |n| > l.
    pub fn at(&self, l: i32, m: i32, n: i32) -> f64 {
        self.values[self.index(l, m, n)]
    }
}

/// dˡₘₙ at l = max(|m|, |n|), which is ± √C(a + b, a) sinᵃ(β/2) cosᵇ(β/2).
fn lowest(m: i32, n: i32, angle: f64) -> f64 {
    let a = (m - n).abs();
    let b = (m + n).abs();
    let binomial: f64 = (1..=a).map(|i| f64::from(b + i) / f64::from(i)).product();
    let sign = if n < m && a % 2 == 1 { -1.0 } else { 1.0 };
    sign * binomial.sqrt() * (angle / 2.0).sin().powi(a) * (angle / 2.0).cos().powi(b)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turns_compose() {
        let [a, b, both] = [0.4, 1.9, 2.3].map(|angle| Wigner::new(30, 30, angle));
        assert!((a.at(1, 1, 0) + 0.4f64.sin() / 2f64.sqrt()).abs() < 1e-15);
        for (l, m, n) in [(1, 1, 0), (2, 0, 0), (7, -3, 5), (30, 12, -1), (30, 30, 29)] {
            let product: f64 = (-l..=l).map(|j| a.at(l, m, j) * b.at(l, j, n)).sum();
            assert!((product - both.at(l, m, n)).abs() < 1e-13, "{l} {m} {n}");
        }
    }
}
