//! The fields that say how the problem is discretised, and how far GMRES goes.

use super::definition::{Definition, FieldRole, Reading, Shown, Values};
use crate::numerics::formula::real_text;
use crate::numerics::geometry::Method;
use crate::numerics::statement::{Fineness, Setting};
use crate::numerics::{Accuracy, PreconditionerChoice};
use crate::syntax::limits::{MAX_DEGREE, MAX_ITERATIONS as MOST_ITERATIONS, MAX_LEVEL};
use crate::syntax::{Whole, sweep};

pub static METHOD: Definition = Definition::new(
    "method",
    "What the elements are: Conforming, Immersed, Nested, Prefractal or BoundingBox",
    Setting::Method,
    Values::One(|value| {
        let method: Method = value.read()?;
        Ok(Reading::new(format!("{method:?}"), move |statement| statement.method = Some(method)))
    }),
)
.with_default(|statement| format!("{:?}", statement.method.unwrap_or(Method::Conforming)));

pub static LEVEL: Definition = Definition::new(
    "level",
    "How many times the tile is subdivided",
    Setting::Fineness,
    Values::Numeric(|value| {
        let level = sweep::whole(value, MAX_LEVEL)? as u32;
        Ok(set_fineness(f64::from(level).into(), Fineness::Level(level)))
    }),
);

pub static H: Definition = Definition::new(
    "h",
    "The largest diameter of an element: a number, or an expression in k",
    Setting::Fineness,
    Values::Numeric(|value| {
        let h = value.formula(&Fineness::VARIABLES)?;
        Ok(set_fineness(Shown::from(&h), Fineness::Width(h)))
    }),
);

pub static BOUNDARY_LEVELS: Definition = Definition::new(
    "boundary_levels",
    "How many levels finer a conforming mesh is where it touches the boundary",
    Setting::BoundaryLevels,
    Values::Numeric(|value| {
        let levels = sweep::whole(value, MAX_LEVEL)? as u32;
        Ok(Reading::new(f64::from(levels), move |statement| statement.boundary_levels = levels))
    }),
);

pub static ACCURACY: Definition = Definition::new(
    "accuracy",
    "The absolute error wanted in the far field; it chooses mesh and degree",
    Setting::Fineness,
    Values::Real(|statement, error| {
        statement.fineness = Some(Fineness::Accuracy(Accuracy::Absolute(error)));
    }),
);

pub static RELATIVE_ACCURACY: Definition = Definition::new(
    "relative_accuracy",
    "The error wanted in each value, as a fraction of it (1e-2); it chooses mesh and degree",
    Setting::Fineness,
    Values::Real(|statement, fraction| {
        statement.fineness = Some(Fineness::Accuracy(Accuracy::Relative(fraction)));
    }),
);

pub static DEGREE: Definition = Definition::new(
    "degree",
    "The degree of the polynomials on each element",
    Setting::Degree,
    Values::Numeric(|value| {
        let degree = sweep::whole(value, MAX_DEGREE)?;
        Ok(Reading::new(degree as f64, move |statement| statement.degree = degree))
    }),
)
.with_default(|statement| statement.degree.to_string());

pub static TOLERANCE: Definition = Definition::new(
    "tolerance",
    "The relative residual at which GMRES stops",
    Setting::Tolerance,
    Values::Real(|statement, tolerance| statement.tolerance = tolerance),
)
.with_default(|statement| real_text(statement.tolerance));

pub static PRECONDITIONER: Definition = Definition::new(
    "preconditioner",
    "That of GMRES: Off, TwoGrid or Skeleton; by default the quickest",
    Setting::Preconditioner,
    Values::One(|value| {
        let choice: PreconditionerChoice = value.read()?;
        Ok(Reading::new(format!("{choice:?}"), move |statement| {
            statement.preconditioner = Some(choice)
        }))
    }),
);

pub static MAX_ITERATIONS: Definition = Definition {
    name: "max_iterations",
    help: "The most iterations of GMRES",
    setting: Setting::MaxIterations,
    role: FieldRole::Single,
    values: Values::One(|value| {
        let Whole::<1, MOST_ITERATIONS>(most) = value.read()?;
        Ok(Reading::new(most as f64, move |statement| statement.max_iterations = most))
    }),
    default: Some(|statement| statement.max_iterations.to_string()),
    function: None,
};

fn set_fineness(shown: Shown, fineness: Fineness) -> Reading {
    Reading::new(shown, move |statement| statement.fineness = Some(fineness.clone()))
}
