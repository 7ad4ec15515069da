//! Deals the curves of a crowded chart out to several panels, so that none is left out.

use crate::experiment::figure::arrangement::MAX_PANELS;
use crate::experiment::figure::model::{Trace, Variable};
use crate::experiment::study::group_by_key;
use crate::experiment::{Field, Study};

/// More could not be told apart.
const MOST_CURVES: usize = 12;

/// One of the ways in which the curves of a chart differ.
#[derive(Clone, Copy)]
enum Distinction {
    Field(Field),
    Probe,
    Quantity,
}

/// The curves of each panel.
pub fn deal_curves(study: &Study, curves: Vec<Trace>) -> Vec<Vec<Trace>> {
    let panels = split(study, curves);
    if panels.len() <= MAX_PANELS {
        return panels;
    }
    // Nobody would read more panels, so these take more curves each.
    let joined = panels.len().div_ceil(MAX_PANELS);
    panels.chunks(joined).map(<[_]>::concat).collect()
}

/// By whatever has the fewest values, until each panel has few enough curves.
fn split(study: &Study, curves: Vec<Trace>) -> Vec<Vec<Trace>> {
    if curves.len() <= MOST_CURVES {
        return vec![curves];
    }
    let fields = study.swept.iter().copied().map(Distinction::Field);
    let distinctions = [Distinction::Quantity, Distinction::Probe].into_iter().chain(fields);
    let groupings = distinctions.map(|distinction| groups(study, &curves, distinction));
    let useful = groupings.filter(|groups| (2..=curves.len() / 2).contains(&groups.len()));
    match useful.min_by_key(Vec::len) {
        Some(groups) => groups.into_iter().flat_map(|group| split(study, group)).collect(),
        None => {
            let each = curves.len().div_ceil(curves.len().div_ceil(MOST_CURVES));
            curves.chunks(each).map(<[_]>::to_vec).collect()
        }
    }
}

/// The curves that are alike in one way, in their order.
fn groups(study: &Study, curves: &[Trace], distinction: Distinction) -> Vec<Vec<Trace>> {
    group_by_key(curves.iter().cloned(), |curve| match (distinction, curve.y) {
        (Distinction::Field(field), _) => (study.cases[curve.cases[0]].text(field), None),
        (Distinction::Probe, _) => (None, curve.probe),
        (Distinction::Quantity, Variable::Quantity { quantity, .. }) => (Some(quantity.name), None),
        (Distinction::Quantity, Variable::Column(column)) => (Some(column.name()), None),
    })
}
