//! Several variables of one study, read side by side: at the same probes of the same cases.

use std::ops::Range;

use num_complex::Complex64;
use polars_core::prelude::PolarsResult;

use super::frame::{MeasuredQuantity, ResultFrame, ValuePlace, in_batches};
use crate::experiment::Measure;
use crate::experiment::figure::{Column, Variable};

pub struct Join<'a> {
    table: &'a ResultFrame,
    measures: &'a [Measure],
    /// Those that have every quantity.
    pub cases: Vec<usize>,
    /// Each quantity's row in each of them. Columns are read from the first, which is the case's own
    /// row if there is no quantity.
    rows: Vec<(Option<MeasuredQuantity>, Vec<usize>)>,
}

/// A probe, whose `row` is a position among a join's cases.
pub type JoinedPlace = ValuePlace;

impl<'a> Join<'a> {
    /// The first variable that has probes gives the columns of the probes. With `only_usable`, it
    /// leaves out the cases whose values may not be drawn.
    pub fn new(
        table: &'a ResultFrame,
        (study, measures): (usize, &'a [Measure]),
        cases: &[usize],
        variables: &[&Variable],
        only_usable: bool,
    ) -> PolarsResult<Self> {
        let lead = variables.iter().find_map(|it| it.lead()).and_then(MeasuredQuantity::of);
        let mut quantities = vec![lead];
        for quantity in
            variables.iter().flat_map(|it| it.operands()).filter_map(MeasuredQuantity::of)
        {
            quantities.extend((!quantities.contains(&Some(quantity))).then_some(Some(quantity)));
        }
        let rows_of = |quantity: Option<MeasuredQuantity>, cases: &[usize]| {
            let rows = match quantity {
                Some(quantity) => table.quantity_rows(study, cases, quantity)?,
                None => table.case_rows(study, cases),
            };
            if only_usable { table.usable(&rows) } else { Ok(rows) }
        };
        let mut cases = cases.to_vec();
        for &quantity in &quantities {
            cases = table.cases_of(&rows_of(quantity, &cases)?)?;
        }
        let rows =
            quantities.into_iter().map(|quantity| Ok((quantity, rows_of(quantity, &cases)?)));
        Ok(Self { table, measures, rows: rows.collect::<PolarsResult<_>>()?, cases })
    }

    /// Some probes in each case, a batch at a time.
    pub fn batches(&self, probes: Range<usize>) -> impl Iterator<Item = Vec<JoinedPlace>> {
        let places = move |row| probes.clone().map(move |probe| ValuePlace { row, probe });
        in_batches((0..self.cases.len()).flat_map(places))
    }

    /// `None` where a variable is not defined.
    pub fn values(
        &self,
        variable: &Variable,
        at: &[JoinedPlace],
    ) -> PolarsResult<Vec<Option<Complex64>>> {
        let operands = self.operands(variable, at)?;
        Ok(operands.into_iter().map(|operands| variable.evaluate(&operands?)).collect())
    }

    /// At each place, the values of a variable's operands, if all have one.
    pub fn operands(
        &self,
        variable: &Variable,
        at: &[JoinedPlace],
    ) -> PolarsResult<Vec<Option<Vec<Complex64>>>> {
        let read = |operand: &Variable| match (operand.column(), &self.places(operand, at)) {
            (None, places) => self.table.complex_values(places),
            (Some(column), places) => {
                let numbers = self.table.numbers(places, column.name())?;
                Ok(numbers.into_iter().map(|number| number.map(Complex64::from)).collect())
            }
        };
        let columns: Vec<_> = variable.operands().iter().map(read).collect::<PolarsResult<_>>()?;
        Ok((0..at.len())
            .map(|place| columns.iter().map(|column| column[place]).collect())
            .collect())
    }

    /// The estimated errors of what an axis shows, or 0 where they are not known. That of a formula is
    /// the sum of what each quantity's own error would change it by.
    pub fn errors(&self, variable: &Variable, at: &[JoinedPlace]) -> PolarsResult<Vec<f64>> {
        let all = self.operands(variable, at)?;
        let mut errors = vec![0.0; at.len()];
        for (position, operand) in variable.operands().iter().enumerate() {
            let Variable::Quantity { quantity, .. } = operand else { continue };
            let own = self.table.numbers(&self.places(operand, at), Column::ValueError.name())?;
            let units = &[Complex64::ONE, Complex64::I][..1 + usize::from(quantity.is_complex)];
            for ((total, operands), own) in errors.iter_mut().zip(&all).zip(own) {
                let change = |unit: &Complex64| {
                    let mut moved = operands.clone()?;
                    moved[position] += unit * own?;
                    Some(
                        (variable.evaluate(&moved)? - variable.evaluate(operands.as_ref()?)?)
                            .norm(),
                    )
                };
                *total += units.iter().filter_map(change).fold(0.0, f64::max);
            }
        }
        let of_part = |(operands, error): (Option<Vec<_>>, f64)| {
            let value = operands.and_then(|operands| variable.evaluate(&operands));
            value.filter(|_| error > 0.0).map_or(0.0, |value| variable.part().error(value, error))
        };
        Ok(all.into_iter().zip(errors).map(of_part).collect())
    }

    /// For each case, whether all the solves behind its values converged.
    pub fn converged(&self) -> PolarsResult<Vec<bool>> {
        let mut converged = vec![true; self.cases.len()];
        for (_, rows) in &self.rows {
            let places: Vec<_> = rows.iter().map(|&row| ValuePlace { row, probe: 0 }).collect();
            let flags = self.table.numbers(&places, Column::Converged.name())?;
            converged.iter_mut().zip(flags).for_each(|(all, flag)| *all &= flag == Some(1.0));
        }
        Ok(converged)
    }

    /// A quantity with one value has it at every probe.
    fn places(&self, operand: &Variable, at: &[JoinedPlace]) -> Vec<ValuePlace> {
        let wanted = MeasuredQuantity::of(operand);
        let (quantity, rows) = self.rows.iter().find(|it| it.0 == wanted).unwrap_or(&self.rows[0]);
        let is_single = quantity.is_none_or(|it| self.measures[it.measure].kind.rows() == 1);
        let place = |at: &JoinedPlace| ValuePlace {
            row: rows[at.row],
            probe: if is_single { 0 } else { at.probe },
        };
        at.iter().map(place).collect()
    }
}
