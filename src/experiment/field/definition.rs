//! What defines a field, and how a list of its values is counted and read.

use std::iter::{Product, Sum};

use super::geometry::Shapes;
use crate::files::Files;
use crate::numerics::Closure;
use crate::numerics::formula::{Formula, real_text};
use crate::numerics::statement::{Setting, Statement};
use crate::syntax::{ComplexFormula, Diagnostic, InMemory, Kind, Span, Value, sweep};

pub struct Definition {
    /// In an experiment file.
    pub name: &'static str,
    /// One line, for `fracscat solve --help`. For an inner field, where it goes.
    pub help: &'static str,
    /// What it sets. Fields that set the same thing are alternatives to each other.
    pub setting: Setting,
    pub role: FieldRole,
    pub values: Values,
    /// Writes the value that a statement has, for a field that has a default.
    pub default: Option<fn(&Statement) -> String>,
    /// What a program's function of position does to a statement, for a field that may be one.
    pub function: Option<fn(&mut Statement, &Closure)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldRole {
    /// It takes a list, and tables show its value.
    Swept,
    /// It takes one value, which no result depends on.
    Single,
    /// It stands inside another field, as `alpha` does in `Barycentre`. Only `where` names it alone.
    Inner,
}

/// What one value does to a statement. A sweep applies it to many.
pub type Change = Box<dyn Fn(&mut Statement)>;

/// How one item of a field's list is read.
pub enum Values {
    /// A real number, or a range, `Linear` or `Log` of them.
    Real(fn(&mut Statement, f64)),
    /// Likewise, but it may be complex, and depend on position.
    Function(fn(Formula) -> Change),
    /// Likewise, or a `Table`, which the second function reads.
    FunctionOrTable(fn(Formula) -> Change, fn(&Value, &Files) -> Result<Reading, Diagnostic>),
    /// A number or a range, but read by the field itself.
    Numeric(fn(&Value) -> Result<Reading, Diagnostic>),
    /// One value, such as a name.
    One(fn(&Value) -> Result<Reading, Diagnostic>),
    /// A record whose own fields may be lists, so that it stands for several values.
    Several {
        count: fn(&Value) -> Result<Count, Diagnostic>,
        read: fn(&Value, &Shapes) -> Result<Vec<Reading>, Diagnostic>,
    },
}

impl Definition {
    /// A field that takes a list, and has no default.
    pub const fn new(
        name: &'static str,
        help: &'static str,
        setting: Setting,
        values: Values,
    ) -> Self {
        Self { name, help, setting, role: FieldRole::Swept, values, default: None, function: None }
    }

    /// A field inside one that gives `setting`.
    pub const fn inner(
        name: &'static str,
        place: &'static str,
        setting: Setting,
        values: Values,
    ) -> Self {
        Self { role: FieldRole::Inner, ..Self::new(name, place, setting, values) }
    }

    pub const fn with_default(self, write: fn(&Statement) -> String) -> Self {
        Self { default: Some(write), ..self }
    }

    pub const fn or_function(self, set: fn(&mut Statement, &Closure)) -> Self {
        Self { function: Some(set), ..self }
    }

    /// Whether it gives a setting, or chooses it, as `accuracy` does the degree.
    pub fn decides(&self, setting: Setting) -> bool {
        self.setting == setting || Setting::superseded_by(self.name).contains(&setting)
    }

    /// Whether its list may hold ranges, `Linear` and `Log`.
    pub fn is_numeric(&self) -> bool {
        !matches!(self.values, Values::One(_) | Values::Several { .. })
    }

    /// The size of a list of its values, without making them.
    pub fn count(&self, list: &Value) -> Result<Count, Diagnostic> {
        let items = sweep::items(list)?;
        let count = match self.values {
            Values::One(_) => (items.len() as f64).into(),
            Values::Several { count, .. } => items.iter().map(count).sum::<Result<Count, _>>()?,
            _ => sweep::count(list)?.into(),
        };
        if self.role == FieldRole::Single && count.cases > 1.0 {
            return Err(list.error(format!("`{}` takes one value, not a list", self.name)));
        }
        Ok(count)
    }

    /// The values that one item of its list stands for.
    pub fn read(&self, item: &Value, shapes: &Shapes) -> Result<Vec<Reading>, Diagnostic> {
        if let Kind::InMemory(held @ InMemory::Function(function)) = &item.kind {
            let refuse = || item.error(format!("`{}` cannot be a function of position", self.name));
            let (set, function) = (self.function.ok_or_else(refuse)?, function.clone());
            return Ok(vec![Reading::new(held.name(), move |statement| set(statement, &function))]);
        }
        let is_list = matches!(item.kind, Kind::List(_));
        let each = |read: &dyn Fn(&Value) -> Result<Reading, Diagnostic>| {
            sweep::expand(item)?.iter().map(read).collect()
        };
        let function = |value: &Value, set: fn(Formula) -> Change| {
            let ComplexFormula(formula) = value.read()?;
            Ok(Reading::new(Shown::from(&formula), set(formula)))
        };
        match self.values {
            // `[[0.3, 0.1]]` is a list of one complex number.
            Values::Function(set) | Values::FunctionOrTable(set, _) if is_list => {
                Ok(vec![function(item, set)?])
            }
            _ if is_list => {
                Err(item.error("this is a list within a list; remove the inner brackets"))
            }
            Values::Real(set) => each(&|value| {
                let number: f64 = value.read()?;
                Ok(Reading::new(number, move |statement| set(statement, number)))
            }),
            Values::FunctionOrTable(_, read) if item.is("Table") => {
                Ok(vec![read(item, &shapes.files)?])
            }
            Values::Function(set) | Values::FunctionOrTable(set, _) => {
                each(&|value| function(value, set))
            }
            Values::Numeric(read) => each(&read),
            Values::One(read) => Ok(vec![read(item)?]),
            Values::Several { read, .. } => read(item, shapes),
        }
    }
}

/// One value of a field: what it changes, and how it is shown.
pub struct Reading {
    pub change: Change,
    pub shown: Shown,
    /// The values of the inner fields that it gives, by their names.
    pub inner_values: Vec<(&'static str, Shown)>,
    /// Where fields inside it were written, for the errors that name them.
    pub inner_places: Vec<(&'static str, Span)>,
}

impl Reading {
    pub fn new(shown: impl Into<Shown>, change: impl Fn(&mut Statement) + 'static) -> Self {
        Self {
            change: Box::new(change),
            shown: shown.into(),
            inner_values: Vec::new(),
            inner_places: Vec::new(),
        }
    }

    /// The value of an inner field on its own, which changes nothing.
    pub fn inert(shown: impl Into<Shown>) -> Self {
        Self::new(shown, |_| ())
    }

    pub fn with_place(mut self, name: &'static str, span: Span) -> Self {
        self.inner_places.push((name, span));
        self
    }

    pub fn with_inner(mut self, name: &'static str, shown: impl Into<Shown>, span: Span) -> Self {
        self.inner_values.push((name, shown.into()));
        self.with_place(name, span)
    }
}

/// A value as tables and legends show it.
#[derive(Clone, Debug)]
pub struct Shown {
    pub text: String,
    pub number: Option<f64>,
}

impl From<String> for Shown {
    fn from(text: String) -> Self {
        Self { text, number: None }
    }
}

impl From<f64> for Shown {
    fn from(number: f64) -> Self {
        Self { text: real_text(number), number: Some(number) }
    }
}

impl From<&Formula> for Shown {
    fn from(formula: &Formula) -> Self {
        let real = formula.constant().filter(|value| value.im == 0.0);
        Self { text: formula.to_string(), number: real.map(|value| value.re) }
    }
}

/// The size of a sweep. Floats, since one that is refused may be astronomical.
#[derive(Clone, Copy, Debug)]
pub struct Count {
    pub cases: f64,
    /// More than `cases` where orientations are averaged.
    pub solves: f64,
}

impl From<f64> for Count {
    fn from(cases: f64) -> Self {
        Self { cases, solves: cases }
    }
}

impl Sum for Count {
    fn sum<I: Iterator<Item = Self>>(counts: I) -> Self {
        counts
            .fold(0.0.into(), |a, b| Self { cases: a.cases + b.cases, solves: a.solves + b.solves })
    }
}

impl Product for Count {
    fn product<I: Iterator<Item = Self>>(counts: I) -> Self {
        counts
            .fold(1.0.into(), |a, b| Self { cases: a.cases * b.cases, solves: a.solves * b.solves })
    }
}
