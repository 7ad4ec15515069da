//! Deals the curves of a crowded chart out to several panels, so that none is left out.

use crate::experiment::Study;
use crate::experiment::figure::arrangement::MAX_PANELS;
use crate::experiment::figure::model::Trace;
use crate::experiment::study::group_by_key;

/// More could not be told apart.
const MOST_CURVES: usize = 12;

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
    let all = || curves.iter().cloned();
    let by_quantity = group_by_key(all(), |curve| curve.y.name().to_owned());
    let by_probe = group_by_key(all(), |curve| curve.probe);
    let by_field = |&field| group_by_key(all(), |curve| study.cases[curve.cases[0]].text(field));
    let groupings = [by_quantity, by_probe].into_iter().chain(study.swept.iter().map(by_field));
    let useful = groupings.filter(|groups| (2..=curves.len() / 2).contains(&groups.len()));
    match useful.min_by_key(Vec::len) {
        Some(groups) => groups.into_iter().flat_map(|group| split(study, group)).collect(),
        None => {
            let each = curves.len().div_ceil(curves.len().div_ceil(MOST_CURVES));
            curves.chunks(each).map(<[_]>::to_vec).collect()
        }
    }
}
