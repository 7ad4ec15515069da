//! How a study's cases and probes fall into curves.

use std::sync::Arc;

use crate::experiment::column::Column;
use crate::experiment::figure::model::{Abscissa, LineStyle, Trace, Variable};
use crate::experiment::figure::reader::Selection;
use crate::experiment::study::group_by_key;
use crate::experiment::{Against, Condition, FINEST, Field, RateBand, Study, Target};

/// One variable against another, for any of a study's cases.
#[derive(Clone, Debug)]
pub struct Series {
    pub x: Variable,
    pub y: Variable,
    /// What `y` is divided by.
    pub over: Option<Variable>,
    /// The field that changes along a curve. By default it follows from `x`.
    pub along: Option<Field>,
    /// Counted within the measure. By default each probe has a curve.
    pub probes: Option<Vec<usize>>,
    pub label: Option<String>,
    pub line: LineStyle,
    /// By default, the slope of the rate that the study expects.
    pub guides: Option<Vec<f64>>,
}

impl Series {
    pub fn new(x: Variable, y: Variable) -> Self {
        Self {
            x,
            y,
            over: None,
            along: None,
            probes: None,
            label: None,
            line: LineStyle::Solid,
            guides: None,
        }
    }

    /// The number of probes that both variables have.
    pub fn probe_count(&self, study: &Study) -> usize {
        let measures = [&self.x, &self.y].into_iter().filter_map(Variable::measure);
        measures.map(|measure| study.measures[measure].kind.rows()).min().unwrap_or(1)
    }

    /// The first `most` curves.
    pub fn traces(&self, studies: &[Study], selection: &Selection, most: usize) -> Vec<Trace> {
        let study = &studies[selection.study];
        let (curves, probes): (Vec<Vec<usize>>, Vec<Option<usize>>) =
            match self.x.columns().any(Column::is_position) {
                true => (selection.cases.iter().map(|&case| vec![case]).collect(), vec![None]),
                false => {
                    let all = || (0..self.probe_count(study).min(most)).collect();
                    let probes = self.probes.clone().unwrap_or_else(all);
                    (self.curves(study, &selection.cases), probes.into_iter().map(Some).collect())
                }
            };
        let curves = curves.into_iter().map(Arc::<[usize]>::from);
        let traces = curves.flat_map(|cases| {
            let (rate, slopes) = self.rate(study, &cases).unzip();
            let guides = self.guides.clone().or(slopes).unwrap_or_default();
            probes.iter().map(move |&probe| Trace {
                study: selection.study,
                cases: cases.clone(),
                x: self.x.clone(),
                y: self.y.clone(),
                over: self.over.clone(),
                probe,
                label: self.label.clone(),
                line: self.line,
                rate: rate.clone(),
                guides: guides.clone(),
            })
        });
        traces.take(most).collect()
    }

    fn curves(&self, study: &Study, cases: &[usize]) -> Vec<Vec<usize>> {
        let mut varied =
            self.along.map_or_else(|| self.x.fields(&study.swept), |field| vec![field]);
        if let Some(curves) =
            (self.x.is_cost() && self.along.is_none()).then(|| study.hp_series(cases)).flatten()
        {
            return curves;
        }
        let curves = study.series(cases, &varied);
        if curves.iter().all(|curve| curve.len() > 1) {
            return curves;
        }
        // Lone points arise when `cases:` varies other fields in step, as an index with the
        // wavelength. A spectrum is one curve even if two of its points share an index.
        let is_spectrum = self.x.column().is_some_and(Column::is_spectral);
        let are_all_lone = curves.len() == cases.len();
        let is_number = |field| {
            let label = study.cases[cases[0]].label(field);
            matches!(field, Field::M | Field::Index) || label.is_some_and(|l| l.number.is_some())
        };
        let in_step = |&field: &Field| {
            let may_join = are_all_lone || (is_spectrum && is_number(field));
            may_join && follows(study, cases, field, &varied)
        };
        varied.extend(study.swept.iter().copied().filter(in_step).collect::<Vec<_>>());
        study.series(cases, &varied)
    }

    /// How the rate of a curve of errors is fitted, and the slope that is expected of it.
    fn rate(&self, study: &Study, cases: &[usize]) -> Option<((Abscissa, usize), Vec<f64>)> {
        let wanted = Some(Abscissa::of(&self.x)).filter(|_| self.over.is_none())?;
        let last = &study.cases[*cases.last()?];
        let is_shown = |target: &Target| match (&target.variable, &self.y) {
            (Variable::Quantity { measure, .. }, Variable::Quantity { measure: shown, .. }) => {
                measure == shown
            }
            (variable, shown) => variable == shown,
        };
        let expected = study.expectations.iter().find_map(|expectation| {
            let Condition::Rate { band, against, finest } = &expectation.condition else {
                return None;
            };
            let about = expectation.targets.iter().any(is_shown);
            (about && *against == wanted && expectation.filter.selects(last))
                .then_some((*band, *finest))
        });
        let slopes = match (expected, self.x.column()) {
            (_, Some(Column::Level | Column::Degree)) => Vec::new(),
            (Some((RateBand::Near { is, .. }, _)), _)
                if wanted == Abscissa::Size(Against::Unknowns) =>
            {
                vec![-is]
            }
            (Some((RateBand::Near { is, .. }, _)), _) => vec![is],
            _ => Vec::new(),
        };
        let finest = expected.map_or(FINEST, |(_, finest)| finest);
        let is_one_problem =
            || !study.swept.iter().any(|&it| it.is_of_problem() && study.changes(it, cases));
        let is_refined =
            matches!(wanted, Abscissa::Size(_)) || (self.x.has_size() && is_one_problem());
        let converges = is_refined && self.y.has_error(&study.measures);
        (converges || expected.is_some()).then_some(((wanted, finest), slopes))
    }
}

/// Whether, among `cases`, the values of `leaders` fix that of `field`.
fn follows(study: &Study, cases: &[usize], field: Field, leaders: &[Field]) -> bool {
    let text = |case: usize, field: Field| study.cases[case].text(field);
    let leading = |&case: &usize| Vec::from_iter(leaders.iter().map(|&leader| text(case, leader)));
    let groups = group_by_key(cases.iter().copied(), leading);
    groups.iter().all(|group| group.iter().all(|&case| text(case, field) == text(group[0], field)))
}
