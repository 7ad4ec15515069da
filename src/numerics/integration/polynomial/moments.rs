//! Moments, and how they change when what they describe is moved.
//!
//! A table of moments has a row for each function φ and a column for each monomial, holding the
//! mean of φ(x) x^α / α!. So a row is the power series of the mean of φ(x) e^{ξ·x}.

use nalgebra::{DMatrix, DVector};

use super::monomials::Monomials;
use crate::numerics::geometry::{Matrix, Tile, Vector};

/// For each degree in turn, the matrix that takes its moments to those after a linear map.
fn substitutions(monomials: &Monomials, linear: Matrix) -> impl Iterator<Item = DMatrix<f64>> {
    // Column α holds the coefficients of (Lᵀξ)^α.
    let next = move |(degree, lower): &(usize, DMatrix<f64>)| {
        let below = monomials.of_degree(*degree);
        let here = monomials.of_degree(degree + 1);
        let mut matrix = DMatrix::zeros(here.len(), here.len());
        for axis in 0..monomials.dimension() {
            let rows: Vec<usize> =
                below.clone().map(|i| monomials.raised(i, axis) - here.start).collect();
            for (index, mut column) in here.clone().zip(matrix.column_iter_mut()) {
                let term = monomials.term(index);
                let factor = linear[(axis, term.axis)];
                let parent = lower.column(term.parent - below.start);
                rows.iter().zip(&parent).for_each(|(&row, value)| column[row] += factor * value);
            }
        }
        Some((degree + 1, matrix))
    };
    std::iter::successors(Some((0, DMatrix::identity(1, 1))), next).map(|(_, matrix)| matrix)
}

/// The moments up to `order` after x ↦ `linear` · x.
pub fn substituted(
    monomials: &Monomials,
    moments: &DMatrix<f64>,
    order: usize,
    linear: Matrix,
) -> DMatrix<f64> {
    let mut result = moments.columns(0, monomials.count(order)).into_owned();
    if linear == linear[(0, 0)] * Matrix::identity() {
        for degree in 1..=order {
            let mut columns = result.columns_range_mut(monomials.of_degree(degree));
            columns *= linear[(0, 0)].powi(degree as i32);
        }
        return result;
    }
    for (degree, matrix) in (0..=order).zip(substitutions(monomials, linear)) {
        let range = monomials.of_degree(degree);
        moments
            .columns_range(range.clone())
            .mul_to(&matrix.transpose(), &mut result.columns_range_mut(range));
    }
    result
}

/// The moments after x ↦ x + `shift`: the series times e^{ξ·shift}, one axis at a time.
pub fn translated(
    monomials: &Monomials,
    mut moments: DMatrix<f64>,
    shift: &Vector,
) -> DMatrix<f64> {
    let (rows, terms) = moments.shape();
    for axis in (0..monomials.dimension()).filter(|&axis| shift[axis] != 0.0) {
        for index in (0..terms).rev() {
            let (lower, here) = moments.as_mut_slice().split_at_mut(index * rows);
            let mut powers = monomials.term(index).powers;
            let mut factor = 1.0;
            for step in 1..=powers[axis] {
                powers[axis] -= 1;
                factor *= shift[axis] / step as f64;
                let source = &lower[monomials.index(powers) * rows..][..rows];
                here.iter_mut().zip(source).for_each(|(sum, value)| *sum += factor * value);
            }
        }
    }
    moments
}

/// Children of a tile that share one linear map, and differ only in their shifts.
struct Siblings {
    linear: Matrix,
    /// Their fraction of the tile's volume.
    fraction: f64,
    /// The mean of e^{ξ·shift} over them, as a power series.
    shifts: DMatrix<f64>,
    /// The tile's moments after the linear map, as far as they are known.
    mapped: DVector<f64>,
}

/// The moments of a tile of radius 1. They satisfy m = Σ pᵢ (m moved by sᵢ), in which each
/// degree depends only on itself and those below.
pub fn of_tile(tile: &Tile, order: usize) -> DVector<f64> {
    let monomials = Monomials::of(tile.dimension);
    let mut moments = DVector::zeros(monomials.count(order));
    moments[0] = 1.0;
    let point = DMatrix::from_row_slice(1, moments.len(), moments.as_slice());
    let mut families: Vec<Siblings> = Vec::new();
    for view in tile.child_views() {
        let map = tile.unit_view(view);
        let linear = map.ratio * map.rotation;
        let fraction = tile.fraction(view);
        let shifts = translated(monomials, point.clone(), &map.shift);
        // In space the series are long, so like children are taken together.
        match families.iter_mut().find(|family| family.linear == linear && tile.dimension == 3) {
            Some(family) => {
                family.fraction += fraction;
                family.shifts += fraction / family.fraction * (shifts - &family.shifts);
            }
            None => families.push(Siblings { linear, fraction, shifts, mapped: moments.clone() }),
        }
    }
    let mut substitutions: Vec<_> =
        families.iter().map(|family| substitutions(monomials, family.linear).skip(1)).collect();
    for degree in 1..=order {
        let range = monomials.of_degree(degree);
        let mut system = DMatrix::identity(range.len(), range.len());
        let mut right_side = DVector::zeros(range.len());
        let matrices: Vec<_> = substitutions.iter_mut().filter_map(Iterator::next).collect();
        for (Siblings { fraction, shifts, mapped, .. }, matrix) in families.iter().zip(&matrices) {
            system -= *fraction * matrix;
            let lower = *fraction * mapped.rows(0, range.start);
            let series = [lower.as_slice(), shifts.as_slice()];
            monomials.add_product(series, degree, right_side.as_mut_slice());
        }
        // The maps contract, so the system is never singular.
        if families.iter().all(|family| is_diagonal(&family.linear)) {
            right_side.component_div_assign(&system.diagonal());
        } else {
            system.lu().solve_mut(&mut right_side);
        }
        moments.rows_range_mut(range.clone()).copy_from(&right_side);
        for (family, matrix) in families.iter_mut().zip(matrices) {
            family.mapped.rows_range_mut(range.clone()).copy_from(&(matrix * &right_side));
        }
    }
    moments
}

fn is_diagonal(linear: &Matrix) -> bool {
    *linear == Matrix::from_diagonal(&linear.diagonal())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::tests::named_region;

    #[test]
    fn lower_orders_are_a_prefix_to_the_last_bit() {
        let tile = &named_region("Heighway").tiles[0];
        assert!(of_tile(tile, 30).as_slice().starts_with(of_tile(tile, 11).as_slice()));
    }

    #[test]
    fn the_moments_of_a_triangle_are_its_beta_integrals() {
        let tile = &named_region("Pinwheel").tiles[0];
        let monomials = Monomials::of(2);
        let order = 20;
        let centred =
            DMatrix::from_row_slice(1, monomials.count(order), of_tile(tile, order).as_slice());
        let scaled = substituted(monomials, &centred, order, tile.radius * Matrix::identity());
        let moments = translated(monomials, scaled, &tile.barycentre);
        for (term, moment) in monomials.up_to(order).iter().zip(moments.iter()) {
            let factorial: f64 = (1..=term.degree() + 2).map(|i| i as f64).product();
            let exact = 2f64.powi(term.powers[0] as i32 + 1) / factorial;
            let scale = 2f64.powi(term.degree() as i32) / term.factorial();
            assert!((moment - exact).abs() < 1e-13 * scale, "{:?}", term.powers);
        }
    }
}
