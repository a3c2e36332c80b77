//! Functions of one variable, in the forms that Python gives them.

use std::sync::Arc;

use numpy::{Element, PyArray1};
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyString};
use qvolt_expr::{Formula, Scope};
use qvolt_fde_linear::{Forcing, Kernel};

use crate::arrays::Owned;
use crate::error::{OrRaise, bad_input};
use crate::job::Caller;
use crate::qtt::{Entries, Vector};

/// The constants that formulas may name.
pub type Params = Vec<(String, f64)>;

pub fn with_params(scope: Scope, params: &Params) -> Scope {
    (params.iter()).fold(scope, |scope, (name, value)| scope.constant(name, *value))
}

/// A Python function from an array to one of the same length.
pub struct Vectorized(Arc<Py<PyAny>>);

impl Vectorized {
    pub fn new(function: &Bound<'_, PyAny>) -> Self {
        Self(Arc::new(function.clone().unbind()))
    }

    /// After an exception the values are NaN, at which every solver stops.
    pub fn on<I, O>(self, caller: &Caller) -> impl Fn(&[I], &mut [O]) + Send + Sync + use<I, O>
    where
        I: Element + Copy + 'static,
        O: Element + Copy + From<f64> + 'static,
    {
        let caller = caller.clone();
        move |points, values| {
            if points.is_empty() {
                return;
            }
            let (function, points) = (self.0.clone(), points.to_vec());
            let answer = caller.ask(move |py| {
                let points = PyArray1::from_vec(py, points);
                function.bind(py).call1((points,))?.extract::<Owned<O>>()
            });
            match answer {
                Some(Owned(answer)) => values.copy_from_slice(&answer),
                None => values.fill(f64::NAN.into()),
            }
        }
    }
}

/// A forcing or a kernel.
pub enum Signal {
    Constant(f64),
    Formula(Formula),
    Samples(Vec<f64>),
    Compressed(Forcing),
    Function(Vectorized),
}

impl Signal {
    pub fn new(name: &str, given: &Bound<'_, PyAny>, params: &Params) -> PyResult<Self> {
        Ok(if let Ok(text) = given.cast::<PyString>() {
            let scope = with_params(Scope::new().variable("t"), params);
            let formula = Formula::parse(text.to_str()?, &scope)
                .map_err(|error| bad_input(format!("{name}: {error}")))?;
            (formula.as_constant()).map_or(Self::Formula(formula), Self::Constant)
        } else if let Ok(number) = given.cast::<PyFloat>() {
            Self::Constant(number.value())
        } else if let Ok(vector) = given.cast::<Vector>() {
            let Entries::Real(samples) = &*vector.get().0 else {
                return Err(bad_input(format!("{name} must be real")));
            };
            let (first, rest) = (samples.entry(0).or_raise()?, samples.pull(0.0).or_raise()?);
            Self::Compressed(Forcing::qtt(first, rest))
        } else if given.is_callable() {
            Self::Function(Vectorized::new(given))
        } else {
            Self::Samples(given.extract::<Owned<f64>>()?.0)
        })
    }

    /// Those that were given, and those that a formula shows.
    fn breakpoints(&self, given: &[f64], t_end: f64) -> Vec<f64> {
        let mut all = given.to_vec();
        if let Self::Formula(formula) = self {
            all.extend(formula.breakpoints(0.0..t_end));
        }
        all
    }

    pub fn forcing(self, breakpoints: &[f64], t_end: f64, caller: &Caller) -> Forcing {
        let breakpoints = &self.breakpoints(breakpoints, t_end);
        match self {
            Self::Constant(value) => Forcing::constant(value),
            Self::Formula(formula) => Forcing::piecewise(move |t| formula.eval(&[t]), breakpoints),
            Self::Samples(values) => Forcing::samples(values),
            Self::Compressed(forcing) => forcing,
            Self::Function(function) => Forcing::vectorized(function.on(caller), breakpoints),
        }
    }

    pub fn kernel(self, breakpoints: &[f64], t_end: f64, caller: &Caller) -> PyResult<Kernel> {
        let breakpoints = self.breakpoints(breakpoints, t_end);
        let kernel = match self {
            Self::Compressed(_) => {
                return Err(bad_input("the kernel cannot be a Qtt; give its function"));
            }
            Self::Constant(value) => Kernel::function(move |_| value),
            Self::Formula(formula) => Kernel::function(move |t| formula.eval(&[t])),
            Self::Samples(values) => Kernel::samples(values),
            Self::Function(function) => Kernel::vectorized(function.on(caller)),
        };
        Ok(kernel.breakpoints(&breakpoints))
    }
}
