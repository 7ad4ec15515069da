//! Fits a model's constants by least squares in the logarithm, so that every size counts alike.

use nalgebra::{DMatrix, DVector};

#[derive(Clone, Copy)]
pub enum Constant<'a> {
    /// It stays positive.
    Factor(&'a str, f64),
    Exponent(&'a str, f64),
}

impl Constant<'_> {
    fn moved(self, step: f64) -> f64 {
        match self {
            Self::Factor(_, value) => value * step.exp(),
            Self::Exponent(_, value) => value + step,
        }
    }
}

/// Prints each constant beside its fitted value. `model` takes values for the constants, and gives
/// each sample's prediction over its measurement.
pub fn fit(title: &str, constants: &[Constant], model: &dyn Fn(&[f64]) -> Vec<f64>) {
    let errors = |steps: &DVector<f64>| {
        let values = constants.iter().zip(steps).map(|(constant, &step)| constant.moved(step));
        DVector::from(model(&values.collect::<Vec<_>>())).map(f64::ln)
    };
    let none = DVector::zeros(constants.len());
    let steps = least_squares(none.clone(), &errors);
    let [before, after] = [&none, &steps].map(|steps| {
        let errors = errors(steps);
        (errors.norm_squared() / errors.len() as f64).sqrt().exp()
    });
    let count = errors(&none).len();
    println!("  {title}: n = {count}, off by a factor of {before:.2} in use and {after:.2} fitted");
    for (&constant, &step) in constants.iter().zip(&steps) {
        let (Constant::Factor(name, value) | Constant::Exponent(name, value)) = constant;
        println!("    {name:<44} {value:>9.2e} {:>9.2e}", constant.moved(step));
    }
}

/// The method of Levenberg and Marquardt. What no sample depends on stays where it started.
fn least_squares(
    mut x: DVector<f64>,
    errors: &dyn Fn(&DVector<f64>) -> DVector<f64>,
) -> DVector<f64> {
    const DIFFERENCE: f64 = 1e-6;
    let identity = DMatrix::identity(x.len(), x.len());
    let mut damping = 1.0;
    for _ in 0..100 {
        let now = errors(&x);
        let slopes = identity
            .column_iter()
            .map(|axis| (errors(&(&x + DIFFERENCE * axis)) - &now) / DIFFERENCE);
        let jacobian = DMatrix::from_columns(&slopes.collect::<Vec<_>>());
        let matrix = jacobian.tr_mul(&jacobian) + damping * &identity;
        let next = matrix.lu().solve(&jacobian.tr_mul(&now)).map(|step| &x - step);
        match next.filter(|next| errors(next).norm() < now.norm()) {
            Some(better) => (x, damping) = (better, f64::max(damping / 3.0, 1e-3)),
            None => damping *= 10.0,
        }
    }
    x
}
