//! A field's list: counted at once, and expanded when first needed.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::experiment::case::Case;
use crate::experiment::field::{Count, Definition, FieldChoice, Shapes};
use crate::experiment::parameters::Binding;
use crate::numerics::formula::Constant;
use crate::syntax::{Diagnostic, Value};

pub type Choices = Rc<[FieldChoice]>;

pub struct Given {
    pub definition: &'static Definition,
    pub value: Value,
    /// `None` if it uses parameters, or in a reference the numbers of a case.
    pub fixed_count: Option<Count>,
    used: Vec<Constant>,
    /// By the bits of the numbers that it uses.
    choices: RefCell<FxHashMap<Vec<Option<u64>>, Choices>>,
}

impl Given {
    pub fn new(definition: &'static Definition, value: &Value) -> Result<Self, Diagnostic> {
        let used = value.used_constants();
        let fixed_count = used.is_empty().then(|| definition.count(value)).transpose()?;
        Ok(Self {
            definition,
            value: value.clone(),
            fixed_count,
            used,
            choices: RefCell::default(),
        })
    }

    pub fn count(&self, binding: &Binding) -> Result<Count, Diagnostic> {
        let count = || self.definition.count(&self.value.with_constants(&binding.constants()));
        self.fixed_count.map_or_else(count, Ok)
    }

    pub fn choices(&self, binding: &Binding, shapes: &Shapes) -> Result<Choices, Diagnostic> {
        self.read_once(&|name| binding.number(name), &|list| {
            FieldChoice::read_tied(self.definition, list, shapes, &|item| binding.followed_by(item))
        })
    }

    /// Its one choice, as a field of the reference of a case.
    pub fn for_reference_of(&self, case: &Case, shapes: &Shapes) -> Result<Choices, Diagnostic> {
        self.read_once(&|name| case.constant(name), &|list| {
            self.check_one_solve(self.definition.count(list)?)?;
            FieldChoice::read_all(self.definition, list, shapes)
        })
    }

    pub fn check_one_solve(&self, count: Count) -> Result<(), Diagnostic> {
        if count.solves > 1.0 {
            return Err(self.value.error(
                "a reference is one solve, so its fields take one value each; \
                 each of a study's `cases` may have a `reference` of its own",
            ));
        }
        Ok(())
    }

    fn read_once(
        &self,
        number: &dyn Fn(&'static str) -> Option<f64>,
        read: &dyn Fn(&Value) -> Result<Vec<FieldChoice>, Diagnostic>,
    ) -> Result<Choices, Diagnostic> {
        let constants: Vec<_> = self.used.iter().map(|&(name, _)| (name, number(name))).collect();
        let key: Vec<_> = constants.iter().map(|(_, number)| number.map(f64::to_bits)).collect();
        if let Some(choices) = self.choices.borrow().get(&key) {
            return Ok(Rc::clone(choices));
        }
        let list = self.value.with_constants(&constants);
        let with_numbers = |fault: Diagnostic| Diagnostic {
            message: fault.message + &list.constants_aside(),
            ..fault
        };
        let choices: Choices = read(&list).map_err(with_numbers)?.into();
        self.choices.borrow_mut().insert(key, Rc::clone(&choices));
        Ok(choices)
    }
}
