//! Functions of the time and the state: Python's, or formulas.

use std::cell::RefCell;

use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyList};
use qvolt_expr::{Formula, Scope};

use crate::arrays::Owned;
use crate::error::bad_input;

pub enum Function {
    /// It takes `t`, then the state unless that is empty, and then any delayed states.
    Python(&'static str, Py<PyAny>),
    Formulas(Formulas),
}

/// The names that a formula may use.
pub struct State {
    /// It has `t`, then `y` if there is one equation, then `y1`, `y2`, …
    pub scope: Scope,
    pub equations: usize,
    /// The orders of the components after `y`, in a multi-term equation.
    pub lower_orders: Vec<f64>,
}

pub struct Formulas {
    name: &'static str,
    /// Each with the components that its `D(..)` stand for.
    formulas: Vec<(Formula, Vec<usize>)>,
    equations: usize,
}

impl State {
    pub fn function(&self, name: &'static str, given: &Bound<'_, PyAny>) -> PyResult<Function> {
        if given.is_callable() {
            return Ok(Function::Python(name, given.clone().unbind()));
        }
        let parse = |text: String| {
            let refusal = |error| bad_input(format!("{name}: {error}"));
            Formula::parse(&text, &self.scope).map_err(refusal)
        };
        let formulas = given.extract::<Vec<String>>()?.into_iter().map(parse);
        self.formulas(name, formulas.collect::<PyResult<_>>()?)
    }

    pub fn formulas(&self, name: &'static str, formulas: Vec<Formula>) -> PyResult<Function> {
        let component = |order: &f64| {
            let place = self.lower_orders.iter().position(|lower| lower == order);
            place.map(|place| place + 1).ok_or_else(|| {
                bad_input(format!(
                    "{name} holds D({order}), which the equation lacks; add it to lower_orders"
                ))
            })
        };
        let with_components = |formula: Formula| {
            let components = formula.members().iter().map(component);
            let components = components.collect::<PyResult<_>>()?;
            Ok((formula, components))
        };
        let formulas = formulas.into_iter().map(with_components);
        Ok(Function::Formulas(Formulas {
            name,
            formulas: formulas.collect::<PyResult<_>>()?,
            equations: self.equations,
        }))
    }
}

impl Function {
    pub fn eval(&self, t: f64, y: &[f64], late: &[f64], out: &mut [f64]) -> PyResult<()> {
        match self {
            Self::Formulas(formulas) => formulas.eval(t, y, late, out),
            Self::Python(name, function) => Python::attach(|py| {
                let (function, array) = (function.bind(py), |x| PyArray1::from_slice(py, x));
                let returned = match (y, late) {
                    ([], _) => function.call1((t,)),
                    (_, []) => function.call1((t, array(y))),
                    _ => function.call1((t, array(y), array(late))),
                };
                receive(name, &returned?, out)
            }),
        }
    }
}

impl Formulas {
    fn eval(&self, t: f64, y: &[f64], late: &[f64], out: &mut [f64]) -> PyResult<()> {
        require_count(self.name, self.formulas.len(), out.len())?;
        thread_local!(static VALUES: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) });
        VALUES.with_borrow_mut(|values| {
            values.clear();
            values.push(t);
            if self.equations == 1 {
                values.push(y[0]);
            }
            (y[..self.equations].iter().chain(late)).for_each(|&value| values.push(value));
            let shared = values.len();
            for (value, (formula, components)) in out.iter_mut().zip(&self.formulas) {
                values.truncate(shared);
                values.extend(components.iter().map(|&component| y[component]));
                *value = formula.eval(values);
            }
        });
        Ok(())
    }
}

fn require_count(name: &str, given: usize, needed: usize) -> PyResult<()> {
    if given == needed {
        return Ok(());
    }
    Err(bad_input(format!(
        "{name} gives {given} values, but it must give {needed}"
    )))
}

/// Copies what a function returned. The usual forms take no call into Python.
fn receive(name: &str, returned: &Bound<'_, PyAny>, out: &mut [f64]) -> PyResult<()> {
    let array = returned.cast::<PyArray1<f64>>().ok();
    if let Some(values) = array.and_then(|array| array.to_vec().ok()) {
        return deliver(name, &values, out);
    }
    let number = |item: &Bound<'_, PyAny>| Some(item.cast::<PyFloat>().ok()?.value());
    if let Some(value) = number(returned) {
        return deliver(name, &[value], out);
    }
    let list = returned.cast::<PyList>().ok();
    let values = list.and_then(|list| list.iter().map(|item| number(&item)).collect());
    let values: Vec<f64> = match values {
        Some(values) => values,
        None => {
            let arrays = returned.py().import("qvolt._arrays")?;
            let values = arrays.call_method1("returned", (name, returned))?;
            values.extract::<Owned<f64>>()?.0
        }
    };
    deliver(name, &values, out)
}

fn deliver(name: &str, values: &[f64], out: &mut [f64]) -> PyResult<()> {
    require_count(name, values.len(), out.len()).map(|()| out.copy_from_slice(values))
}
