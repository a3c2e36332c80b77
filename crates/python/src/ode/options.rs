//! The method and its parameters, from keyword arguments.

use pyo3::conversion::FromPyObjectOwned;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use qvolt_fde_nonlinear::collocation::Points;
use qvolt_fde_nonlinear::{History, Method, Options, Reduction, Remainder, Richardson};

use super::function::Function;
use crate::error::{OrRaise, bad_input, choose};

const HISTORY_TOL: f64 = 1e-12;
const REDUCTIONS: [(&str, Reduction); 2] = [
    ("multi-order", Reduction::MultiOrder),
    ("commensurate", Reduction::Commensurate),
];
const REMAINDERS: [(&str, Remainder); 3] = [
    ("panel", Remainder::Panel),
    ("steps", Remainder::Steps),
    ("drop", Remainder::Drop),
];
const POINTS: [(&str, Points); 5] = [
    ("radau", Points::Radau),
    ("gauss", Points::Gauss),
    ("equispaced", Points::Equispaced),
    ("equispaced-right", Points::EquispacedRight),
    ("ferras", Points::Ferras),
];

/// The arguments that nothing has taken yet.
struct Keywords<'py>(Bound<'py, PyDict>);

impl<'py> Keywords<'py> {
    fn take<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let Some(value) = self.0.get_item(name)? else {
            return Ok(None);
        };
        self.0.del_item(name)?;
        let refusal = |error: T::Error| {
            let error: PyErr = error.into();
            PyTypeError::new_err(format!("{name} is {value:?}: {}", error.value(value.py())))
        };
        value.extract().map(Some).map_err(refusal)
    }

    fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> PyResult<Option<T>> {
        let given = self.take::<String>(name)?;
        given.map(|given| choose(name, &given, choices)).transpose()
    }

    /// Applies `set` if there is such an argument.
    fn apply<S, T: FromPyObjectOwned<'py>>(
        &self,
        name: &str,
        subject: S,
        set: impl Fn(S, T) -> S,
    ) -> PyResult<S> {
        Ok(self.take(name)?.into_iter().fold(subject, set))
    }

    fn method(&self) -> PyResult<Option<Method>> {
        let Some(name) = self.take::<String>("method")? else {
            return Ok(None);
        };
        let points = || self.choice("collocation_points", &POINTS);
        Ok(Some(match name.parse().or_raise()? {
            Method::Chebyshev(own) => {
                Method::Chebyshev(self.apply("degree", own, |own, p| own.degree(p))?)
            }
            Method::ChebyshevFull(own) => {
                Method::ChebyshevFull(self.apply("degree", own, |own, p| own.degree(p))?)
            }
            Method::Nonpolynomial(own) => {
                Method::Nonpolynomial(self.apply("order", own, |own, m| own.order(m))?)
            }
            Method::Hybrid(own) => {
                let own = self.apply("order", own, |own, m| own.order(m))?;
                Method::Hybrid(points()?.map_or(own, |points| own.points(points)))
            }
            Method::EulerPolynomial(own) => {
                let own = self.apply("degree", own, |own, m| own.degree(m))?;
                let own = self.apply("projected", own, |own, is| own.projected(is))?;
                Method::EulerPolynomial(points()?.map_or(own, |points| own.points(points)))
            }
            Method::Kernelized(own) => {
                let own = self.apply("smoothness", own, |own, r| own.smoothness(r))?;
                Method::Kernelized(self.apply("support", own, |own, t| own.support(t))?)
            }
            other => other,
        }))
    }

    fn history(&self) -> PyResult<History> {
        let window = || {
            let refusal = || bad_input("this history needs a length; give window, in steps");
            self.take("window")?.ok_or_else(refusal)
        };
        Ok(match self.take::<String>("history")?.as_deref() {
            Some("exponential") => {
                History::exponential(self.take("history_tol")?.unwrap_or(HISTORY_TOL))
            }
            Some("fixed") => History::fixed(window()?),
            Some("nested") => History::nested(
                self.take("ratio")?.unwrap_or(2),
                window()?,
                self.choice("remainder", &REMAINDERS)?.unwrap_or_default(),
            ),
            Some("direct") => History::Direct,
            None | Some("fft") => History::Fft,
            Some(other) => {
                return Err(bad_input(format!(
                    "history is {other:?}, but it must be one of fft, direct, exponential, nested, \
                     fixed"
                )));
            }
        })
    }
}

pub fn read(keywords: &Bound<'_, PyDict>) -> PyResult<Options> {
    let given = Keywords(keywords.copy()?);
    let mut options = Options::new().history(given.history()?);
    options = given.method()?.into_iter().fold(options, Options::method);
    let reduction = given.choice("reduction", &REDUCTIONS)?;
    options = reduction.into_iter().fold(options, Options::reduction);

    macro_rules! pass_on {
        ($($name:ident),+) => {$(
            options = given.apply(stringify!($name), options, Options::$name)?;
        )+};
    }
    pass_on!(tol, max_steps, check_error, steps, step_size);
    pass_on!(corrections, corrector_tol, cold_start);
    pass_on!(starting_terms, derivative_form, stencil, nodes);
    options = given.apply("max_step", options, Options::max_step_size)?;
    options = given.apply("split", options, |o, (time, nodes)| o.split(time, nodes))?;
    options = given.apply("starting_exponents", options, |o, powers: Vec<f64>| {
        o.starting_exponents(&powers)
    })?;
    options = given.apply("richardson", options, |o, levels| {
        o.richardson(Richardson::new(levels))
    })?;
    options = given.apply("richardson_exponents", options, |o, powers: Vec<f64>| {
        o.richardson(Richardson::with_exponents(&powers))
    })?;
    options = given.apply("start_values", options, |o, function| {
        let start = Function::Python("start_values", function);
        o.start_values(move |t, y| start.eval(t, &[], &[], y))
    })?;
    match given.0.keys().iter().next() {
        None => Ok(options),
        Some(name) => Err(bad_input(format!(
            "{name} belongs to another method or history; choose that, or leave it out"
        ))),
    }
}
