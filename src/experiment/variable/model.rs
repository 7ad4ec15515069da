//! Variables as plain data, with their names resolved in one study.

use std::sync::Arc;

use num_complex::Complex64;

use super::part::ComplexPart;
use crate::experiment::column::{Against, Column};
use crate::experiment::{Field, Measure};
use crate::measure::Quantity;
use crate::numerics::formula::Formula;

#[derive(Clone, Debug, PartialEq)]
pub enum Variable {
    Column(Column),
    /// `measure` is a position among the study's measures.
    Quantity {
        measure: usize,
        quantity: &'static Quantity,
        part: ComplexPart,
    },
    Derived(Arc<DerivedVariable>),
}

/// A formula of columns and quantities.
#[derive(Debug)]
pub struct DerivedVariable {
    /// As it was written.
    pub text: String,
    pub formula: Formula,
    /// The formula's variables, and the column or quantity that each is.
    pub names: Vec<String>,
    pub operands: Vec<Variable>,
    /// The operand whose probes it has, if any is a quantity. The others have as many, or one.
    pub lead: Option<usize>,
    /// What is shown of it, if it is complex.
    pub part: Option<ComplexPart>,
}

/// Spellings of one formula are equal.
impl PartialEq for DerivedVariable {
    fn eq(&self, other: &Self) -> bool {
        (&self.formula, &self.operands, self.part) == (&other.formula, &other.operands, other.part)
    }
}

impl Variable {
    /// A quantity of a measure. A complex one shows its modulus unless `part` says otherwise.
    pub fn quantity(
        measure: usize,
        quantity: &'static Quantity,
        part: Option<ComplexPart>,
    ) -> Self {
        let part = if quantity.is_complex {
            part.unwrap_or(ComplexPart::Modulus)
        } else {
            ComplexPart::Real
        };
        Self::Quantity { measure, quantity, part }
    }

    /// What tables call it.
    pub fn name(&self) -> &str {
        match self {
            Self::Column(column) => column.name(),
            Self::Quantity { quantity, .. } => quantity.name,
            Self::Derived(derived) => &derived.text,
        }
    }

    /// The columns and quantities that it is made of.
    pub fn operands(&self) -> &[Self] {
        if let Self::Derived(derived) = self {
            &derived.operands
        } else {
            std::slice::from_ref(self)
        }
    }

    /// The quantity whose probes it has.
    pub fn lead(&self) -> Option<&Self> {
        match self {
            Self::Column(_) => None,
            Self::Quantity { .. } => Some(self),
            Self::Derived(derived) => Some(&derived.operands[derived.lead?]),
        }
    }

    /// The measure of that quantity.
    pub fn measure(&self) -> Option<usize> {
        if let Self::Quantity { measure, .. } = self.lead()? { Some(*measure) } else { None }
    }

    pub fn column(&self) -> Option<Column> {
        if let Self::Column(column) = self { Some(*column) } else { None }
    }

    /// The columns among its operands.
    pub fn columns(&self) -> impl Iterator<Item = Column> {
        self.operands().iter().filter_map(Self::column)
    }

    /// Whether it is made from an error. `measures` are those of its study.
    pub fn has_error(&self, measures: &[Measure]) -> bool {
        self.operands().iter().filter_map(Self::measure).any(|at| measures[at].kind.is_error())
    }

    /// Whether it is made from a time, which no run repeats.
    pub fn is_timed(&self) -> bool {
        self.columns().any(|column| column == Column::Seconds)
    }

    /// Whether it is made from a time or a number of unknowns, which grow with the mesh and the degree.
    pub fn is_cost(&self) -> bool {
        self.is_timed() || self.columns().any(|column| column.against() == Some(Against::Unknowns))
    }

    /// Whether it is made from a width, a number of unknowns or a time: sizes that span decades.
    pub fn has_size(&self) -> bool {
        let is_size =
            |it: Column| it.against().is_some() && ![Column::Level, Column::Degree].contains(&it);
        self.is_timed() || self.columns().any(is_size)
    }

    /// Its value, given those of its operands. A formula of real numbers has only real values.
    pub fn evaluate(&self, operands: &[Complex64]) -> Option<Complex64> {
        let Self::Derived(derived) = self else { return operands.first().copied() };
        let value = derived.formula.evaluate_complex(operands);
        (value.is_finite() && (derived.part.is_some() || value.im == 0.0)).then_some(value)
    }

    /// What an axis shows of its value.
    pub fn part(&self) -> ComplexPart {
        match self {
            Self::Column(_) => ComplexPart::Real,
            Self::Quantity { part, .. } => *part,
            Self::Derived(derived) => derived.part.unwrap_or(ComplexPart::Real),
        }
    }

    /// The fields that change along a curve against it, in a study that sweeps `swept`. For a formula
    /// they are those of the operand that is swept fastest.
    pub fn fields(&self, swept: &[Field]) -> Vec<Field> {
        let of_operand = |operand: &Self| match operand.column() {
            Some(column) => column.fields(swept),
            None => swept.last().copied().into_iter().collect(),
        };
        let pace = |fields: &Vec<Field>| swept.iter().rposition(|field| fields.contains(field));
        self.operands().iter().map(of_operand).max_by_key(pace).unwrap_or_default()
    }
}

/// What a rate is fitted against.
#[derive(Clone, Debug, PartialEq)]
pub enum Abscissa {
    /// What is refined. An error that falls has a positive rate.
    Size(Against),
    /// Anything else. The rate is the power of it, whatever its sign.
    Other(Variable),
}

impl Abscissa {
    pub fn of(variable: &Variable) -> Self {
        variable
            .column()
            .and_then(Column::against)
            .map_or_else(|| Self::Other(variable.clone()), Self::Size)
    }

    /// What an axis would show it as. A mesh has its true width.
    pub fn variable(&self) -> Variable {
        match self {
            Self::Size(Against::MeshWidth) => Variable::Column(Column::MeshWidth),
            Self::Size(against) => Variable::Column(Column::along(*against)),
            Self::Other(variable) => variable.clone(),
        }
    }
}
