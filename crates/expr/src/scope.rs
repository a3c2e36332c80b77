//! The names that a formula may use.

use std::f64::consts::{E, PI};

use crate::Error;
use crate::lexer::is_name;
use crate::node::Node;

const BUILT_IN: [(&str, f64); 3] = [("pi", PI), ("π", PI), ("e", E)];

/// The variables and constants that a formula may use, beside `pi` and `e`.
///
/// A name starts with a letter or `_`, and goes on with letters, digits and `_`. It may be that
/// of a function: with a constant `gamma`, `gamma*gamma(t)` means what it says. Names are checked
/// by [`Formula::parse`](crate::Formula::parse).
#[derive(Clone, Debug, Default)]
pub struct Scope {
    variables: Vec<String>,
    constants: Vec<(String, f64)>,
    family: Option<String>,
}

impl Scope {
    /// A scope with no names of its own.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a variable. [`Formula::eval`](crate::Formula::eval) takes values in the order added.
    #[must_use]
    pub fn variable(mut self, name: impl Into<String>) -> Self {
        self.variables.push(name.into());
        self
    }

    /// Adds a constant, which is folded into the formula.
    #[must_use]
    pub fn constant(mut self, name: impl Into<String>, value: f64) -> Self {
        self.constants.push((name.into(), value));
        self
    }

    /// Names a family of variables, written `name(k)` with any constant `k`. A scope has one family.
    ///
    /// The members that a formula uses take their values after the plain variables, in the order of
    /// [`Formula::members`](crate::Formula::members). The family hides a function of the same name.
    ///
    /// ```
    /// use qvolt_expr::{Formula, Scope};
    ///
    /// let formula = Formula::parse("y - D(2) + D(1/2)", &Scope::new().variable("y").family("D"))?;
    /// assert_eq!(formula.members(), [0.5, 2.0]);
    /// assert_eq!(formula.eval(&[1.0, 10.0, 100.0]), -89.0);
    /// # Ok::<(), qvolt_expr::Error>(())
    /// ```
    #[must_use]
    pub fn family(mut self, name: impl Into<String>) -> Self {
        self.family = Some(name.into());
        self
    }

    pub(crate) fn is_family(&self, name: &str) -> bool {
        self.family.as_deref() == Some(name)
    }

    pub(crate) fn variable_count(&self) -> usize {
        self.variables.len()
    }

    fn all_constants(&self) -> impl Iterator<Item = (&str, f64)> {
        let own = self
            .constants
            .iter()
            .map(|(name, value)| (name.as_str(), *value));
        own.chain(BUILT_IN)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        let variables = self.variables.iter().map(String::as_str);
        variables.chain(self.all_constants().map(|(name, _)| name))
    }

    pub(crate) fn resolve(&self, name: &str) -> Option<Node> {
        if let Some(slot) = self.variables.iter().position(|known| known == name) {
            return Some(Node::Variable(slot));
        }
        let (_, value) = self.all_constants().find(|(known, _)| *known == name)?;
        Some(Node::Constant(value))
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let mut seen = std::collections::HashSet::new();
        for name in self.names().chain(self.family.as_deref()) {
            if !is_name(name) {
                return Err(Error::in_scope(format!(
                    "{name:?} is not a name; start with a letter, and use letters, digits and `_`"
                )));
            }
        }
        for name in self.names() {
            if !seen.insert(name) {
                return Err(Error::in_scope(format!(
                    "the name `{name}` is already taken; choose another"
                )));
            }
        }
        Ok(())
    }
}
