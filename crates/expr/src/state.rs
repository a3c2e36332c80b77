//! Formulas in the time and the state of a differential equation, as the front ends write them.

use std::cell::RefCell;
use std::ops::Range;

use crate::delays::Delays;
use crate::{Formula, Scope};

/// What such a formula may name.
pub struct State {
    /// It starts with `t`, then `y` if there is one equation, then `y1`, `y2`, … Constants may be added.
    pub scope: Scope,
    /// The orders of the components after `y` in a multi-term equation, which are written `D(order)`.
    pub lower_orders: Vec<f64>,
    pub(crate) equations: usize,
}

/// Why formulas do not compile.
#[derive(Debug)]
pub enum Fault {
    /// The rest of a message that starts with their name.
    Text(String),
    /// They hold `D` of this order, and the state does not.
    Order(f64),
}

/// Formulas that are evaluated together.
pub struct Formulas {
    /// Each with the components that its `D(..)` stand for.
    formulas: Vec<(Formula, Vec<usize>)>,
    equations: usize,
}

impl State {
    /// With no equations, only `t` is left.
    pub fn new(equations: usize) -> Self {
        let mut scope = Scope::new().variable("t");
        if equations > 0 {
            scope = scope.family("D");
        }
        let alias = (equations == 1).then(|| "y".to_owned());
        let unknowns = (alias.into_iter()).chain((1..=equations).map(|k| format!("y{k}")));
        Self {
            scope: unknowns.fold(scope, Scope::variable),
            lower_orders: Vec::new(),
            equations,
        }
    }

    pub(crate) fn unknown(&self, name: &str) -> Option<usize> {
        let is_alias = name == "y" && self.equations == 1;
        (0..self.equations).find(|k| is_alias || name == format!("y{}", k + 1))
    }

    fn derivative(&self, order: f64) -> Option<usize> {
        Some(1 + self.lower_orders.iter().position(|&lower| lower == order)?)
    }

    /// The component that a text such as `y2` or `D(0.5)` names.
    pub fn component(&self, name: &str) -> Option<usize> {
        let order = || name.strip_prefix("D(")?.strip_suffix(')')?.parse().ok();
        self.unknown(name).or_else(|| self.derivative(order()?))
    }

    /// Compiles formulas that hold no delays.
    pub fn compile(&self, texts: &[impl AsRef<str>]) -> Result<Formulas, Fault> {
        let parse = |text: &str| parse(text, text, &self.scope);
        self.gather(
            texts
                .iter()
                .map(|text| parse(text.as_ref()))
                .collect::<Result<_, _>>()?,
        )
    }

    /// Compiles a right-hand side, and lists its delays. It also sets the lower orders, if there are none.
    pub fn compile_rhs(&mut self, texts: &[String]) -> Result<(Formulas, Vec<f64>), Fault> {
        let mut delays = Delays::new(self);
        let rewritten = texts.iter().map(|text| delays.rewrite(text));
        let rewritten = (rewritten.collect::<Result<Vec<_>, _>>())
            .map_err(|fault| Fault::Text(format!(" {fault}")))?;
        let scope = delays.variables().fold(self.scope.clone(), Scope::variable);
        let formulas =
            (rewritten.iter().zip(texts)).map(|(text, written)| parse(text, written, &scope));
        let (formulas, lags) = (formulas.collect::<Result<Vec<_>, _>>()?, delays.lags);
        if self.lower_orders.is_empty() {
            self.lower_orders = formulas
                .iter()
                .flat_map(Formula::members)
                .copied()
                .collect();
        }
        Ok((self.gather(formulas)?, lags))
    }

    fn gather(&self, formulas: Vec<Formula>) -> Result<Formulas, Fault> {
        let with_components = |formula: Formula| {
            let place = |&order: &f64| self.derivative(order).ok_or(Fault::Order(order));
            let components = formula
                .members()
                .iter()
                .map(place)
                .collect::<Result<_, _>>()?;
            Ok((formula, components))
        };
        Ok(Formulas {
            formulas: formulas
                .into_iter()
                .map(with_components)
                .collect::<Result<_, _>>()?,
            equations: self.equations,
        })
    }
}

/// An error shows what the user wrote, in place of the text.
fn parse(text: &str, written: &str, scope: &Scope) -> Result<Formula, Fault> {
    Formula::parse(text, scope)
        .map_err(|error| Fault::Text(format!(": {error}").replace(text, written)))
}

impl Formulas {
    /// How many there are.
    pub fn count(&self) -> usize {
        self.formulas.len()
    }

    /// The [breakpoints](Formula::breakpoints) of them all.
    pub fn breakpoints(&self, interval: Range<f64>) -> impl Iterator<Item = f64> {
        (self.formulas.iter()).flat_map(move |(formula, _)| formula.breakpoints(interval.clone()))
    }

    /// Writes the value of each. `late` has the state at one delay after another.
    pub fn eval(&self, t: f64, y: &[f64], late: &[f64], out: &mut [f64]) {
        thread_local!(static VALUES: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) });
        VALUES.with_borrow_mut(|values| {
            values.clear();
            values.push(t);
            if self.equations == 1 {
                values.push(y[0]);
            }
            // A call of `memcpy` costs more than this does for a few values.
            (y[..self.equations].iter().chain(late)).for_each(|&value| values.push(value));
            let shared = values.len();
            for (value, (formula, components)) in out.iter_mut().zip(&self.formulas) {
                values.truncate(shared);
                components
                    .iter()
                    .for_each(|&component| values.push(y[component]));
                *value = formula.eval(values);
            }
        });
    }

    /// The value of the first, with no delays.
    pub fn first(&self, t: f64, y: &[f64]) -> f64 {
        let mut value = [f64::NAN];
        self.eval(t, y, &[], &mut value);
        value[0]
    }
}
