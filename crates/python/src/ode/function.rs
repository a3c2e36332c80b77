//! Functions of the time and the state: Python's, or formulas.

use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyList};
use qvolt_expr::state::{Fault, Formulas, State};

use crate::arrays::Owned;
use crate::error::bad_input;

pub enum Function {
    /// It takes `t`, then the state unless that is empty, and then any delayed states.
    Python(&'static str, Py<PyAny>),
    Formulas(&'static str, Formulas),
}

/// The exception for the formulas of an argument.
pub fn refusal(name: &str) -> impl Fn(Fault) -> PyErr {
    move |fault| {
        bad_input(match fault {
            Fault::Text(rest) => format!("{name}{rest}"),
            Fault::Order(order) => {
                format!("{name} holds D({order}), which the equation lacks; add it to lower_orders")
            }
        })
    }
}

impl Function {
    pub fn new(name: &'static str, given: &Bound<'_, PyAny>, state: &State) -> PyResult<Self> {
        if given.is_callable() {
            return Ok(Self::Python(name, given.clone().unbind()));
        }
        let formulas = state.compile(&given.extract::<Vec<String>>()?);
        Ok(Self::Formulas(name, formulas.map_err(refusal(name))?))
    }

    pub fn eval(&self, t: f64, y: &[f64], late: &[f64], out: &mut [f64]) -> PyResult<()> {
        match self {
            Self::Formulas(name, formulas) => require_count(name, formulas.count(), out.len())
                .map(|()| formulas.eval(t, y, late, out)),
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
