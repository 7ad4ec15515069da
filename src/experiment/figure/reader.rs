//! What panels are read against, and which cases their `study` and `where` select.

use super::model::PictureSampling;
use crate::experiment::field::Shapes;
use crate::experiment::{Filter, Study};
use crate::syntax::{Diagnostic, Span, Spanned, Value, choose};

pub struct FigureReader<'a> {
    pub studies: &'a [Study],
    pub shapes: &'a Shapes,
    /// The samplings that the panels so far have asked for.
    pub samplings: Vec<PictureSampling>,
}

/// Some of one study's cases.
#[derive(Clone, Debug)]
pub struct Selection {
    pub study: usize,
    pub cases: Vec<usize>,
}

impl Selection {
    pub fn all(studies: &[Study], study: usize) -> Self {
        Self { study, cases: (0..studies[study].cases.len()).collect() }
    }
}

/// The field `study`: one name or a list.
pub type StudyNames = Option<Vec<Spanned<String>>>;

impl FigureReader<'_> {
    /// The cases that every one of `wheres` allows. Without `names`, that is in any study.
    pub fn select(
        &self,
        names: &StudyNames,
        wheres: &[&Option<Value>],
        panel: Span,
    ) -> Result<Vec<Selection>, Diagnostic> {
        let studies: Vec<usize> = match names {
            Some(names) => names.iter().map(|name| self.study(name)).collect::<Result<_, _>>()?,
            None => (0..self.studies.len()).collect(),
        };
        let mut selections = Vec::new();
        let mut fault = None;
        for study in studies {
            let mut wheres = wheres.iter().copied().flatten();
            match wheres.try_fold(Selection::all(self.studies, study), |s, w| self.narrow(s, w)) {
                Ok(selection) => selections.push(selection),
                Err(error) if names.is_some() => return Err(error),
                Err(error) => fault = fault.or(Some(error)),
            }
        }
        if selections.is_empty() {
            let nothing = || panel.error("this panel shows results, but of no study");
            return Err(fault.unwrap_or_else(nothing));
        }
        Ok(selections)
    }

    fn study(&self, name: &Spanned<String>) -> Result<usize, Diagnostic> {
        let names: Vec<_> = self.studies.iter().map(|study| study.name.as_str()).collect();
        if names.is_empty() {
            return Err(name.error("the experiment has no studies"));
        }
        let chosen = choose("study", name, &names).map_err(|cause| name.error(cause))?;
        Ok(names.iter().take_while(|&&other| other != chosen).count())
    }

    fn narrow(&self, mut selection: Selection, value: &Value) -> Result<Selection, Diagnostic> {
        let cases = &self.studies[selection.study].cases;
        let filter = Filter::read(value, cases, self.shapes)?;
        selection.cases.retain(|&case| filter.selects(&cases[case]));
        if selection.cases.is_empty() {
            return Err(value.error("with the other `where`, this selects no case"));
        }
        Ok(selection)
    }
}
