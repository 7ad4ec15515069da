//! The distinct shapes of a file, each checked once and given a name of its own.

use std::cell::RefCell;
use std::path::Path;
use std::sync::Arc;

use super::kinds;
use crate::files::Files;
use crate::numerics::CheckedScatterer;
use crate::numerics::statement::NamedScatterer;
use crate::syntax::limits::MAX_ITEMS;
use crate::syntax::{Diagnostic, Value, same_name};

#[derive(Default)]
pub struct Shapes {
    /// Each with its name as written, which several may share.
    known: RefCell<Vec<(String, Arc<NamedScatterer>)>>,
    /// The text of each family without its sizes, and its name.
    families: RefCell<Vec<(String, String)>>,
    /// The other files that the experiment names.
    pub files: Files,
}

impl Shapes {
    /// With paths that are relative to `folder`.
    pub fn in_folder(folder: &Path) -> Self {
        Self { files: Files::in_folder(folder), ..Self::default() }
    }

    /// The shape that has been read under this name.
    pub fn named(&self, name: &str) -> Option<Arc<NamedScatterer>> {
        let known = self.known.borrow();
        known.iter().map(|(_, shape)| shape).find(|shape| same_name(&shape.name, name)).cloned()
    }

    /// The one name of all the geometries that are the same without their sizes.
    pub fn family(&self, without_sizes: &Value, suggested: &str) -> String {
        let text = without_sizes.to_ron().unwrap_or_default();
        let mut families = self.families.borrow_mut();
        if let Some((_, name)) = families.iter().find(|(known, _)| *known == text) {
            return name.clone();
        }
        let name =
            unused_name(suggested, &families.iter().map(|family| &*family.1).collect::<Vec<_>>());
        families.push((text, name.clone()));
        name
    }

    /// `suggested` names a new shape that has no `name` of its own.
    pub fn shape(
        &self,
        value: &Value,
        suggested: Option<&str>,
    ) -> Result<Arc<NamedScatterer>, Diagnostic> {
        let parts = kinds::read(value, &self.files)?;
        let written_name = kinds::name_of(value)?;
        let mut twin = None;
        for (name, shape) in self.known.borrow().iter() {
            if *shape.scatterer.geometry() == parts.geometry {
                if *name == written_name && shape.fillings == parts.fillings {
                    return Ok(shape.clone());
                }
                twin = Some(shape.scatterer.clone());
            }
        }
        if self.known.borrow().len() == MAX_ITEMS {
            let cause = format!("the file is over the limit of {MAX_ITEMS} geometries");
            return Err(value.error(cause));
        }
        let scatterer = twin.map_or_else(|| CheckedScatterer::new(&parts.geometry), Ok);
        let name = unused_name(
            &(suggested.unwrap_or(&written_name).to_owned() + &value.constants_aside()),
            &self.known.borrow().iter().map(|(_, shape)| &*shape.name).collect::<Vec<_>>(),
        );
        let shape = Arc::new(NamedScatterer {
            name,
            scatterer: scatterer.map_err(|error| value.error(error))?,
            fillings: parts.fillings,
        });
        self.known.borrow_mut().push((written_name, shape.clone()));
        Ok(shape)
    }
}

/// `name`, or else `name-2`, `name-3`, ….
fn unused_name(name: &str, taken: &[&str]) -> String {
    let namesakes = taken.iter().filter(|other| other.starts_with(name)).count();
    let numbered = (namesakes.max(1) + 1..).map(|number| format!("{name}-{number}"));
    let mut names = std::iter::once(name.to_owned()).chain(numbered);
    names.find(|name| !taken.iter().any(|other| same_name(other, name))).unwrap_or_default()
}
