//! The library's problem, from what Python states.

use pyo3::prelude::*;
use qvolt_expr::state::State;
use qvolt_fde_nonlinear::{Derivative, Direction, Event, Normalization, Problem};

use super::function::{Function, refusal};
use crate::error::{bad_input, choose};
use crate::signal::{Params, with_params};

const DERIVATIVES: [(&str, Derivative); 3] = [
    ("caputo", Derivative::Caputo),
    ("abc", Derivative::AtanganaBaleanu(Normalization::One)),
    (
        "abc-gamma",
        Derivative::AtanganaBaleanu(Normalization::Gamma),
    ),
];

/// Each function is a callable or a list of formulas.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Ode<'py> {
    fun: Bound<'py, PyAny>,
    jac: Option<Bound<'py, PyAny>>,
    past: Option<Bound<'py, PyAny>>,
    events: Vec<Watched<'py>>,
    alpha: Vec<f64>,
    /// `y`, `y′`, … at the start, as far as they were given.
    initial: Vec<Vec<f64>>,
    t_span: (f64, f64),
    derivative: String,
    lower_orders: Vec<f64>,
    delays: Vec<f64>,
    breakpoints: Vec<f64>,
    params: Params,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Watched<'py> {
    condition: Bound<'py, PyAny>,
    direction: f64,
    stops: bool,
    reset: Option<Bound<'py, PyAny>>,
}

impl Watched<'_> {
    fn event(&self, state: &State) -> PyResult<Event> {
        let condition = Function::new("an event", &self.condition, state)?;
        let event = Event::when(move |t, y| {
            let mut value = [0.0];
            condition.eval(t, y, &[], &mut value).map(|()| value[0])
        });
        let event = event.direction(match self.direction {
            0.0 => Direction::Any,
            ..0.0 => Direction::Falling,
            _ => Direction::Rising,
        });
        Ok(match &self.reset {
            _ if self.stops => event.stop(),
            None => event,
            Some(reset) => {
                let reset = Function::new("reset", reset, state)?;
                event.reset(move |t, y| reset.eval(t, &Vec::from(&*y), &[], y))
            }
        })
    }
}

impl Ode<'_> {
    pub fn calls_python(&self) -> bool {
        let events = self.events.iter();
        (events.flat_map(|event| event.reset.iter().chain([&event.condition])))
            .chain(self.jac.iter().chain(&self.past).chain([&self.fun]))
            .any(|function| function.is_callable())
    }

    pub fn problem(&self, is_adaptive: bool) -> PyResult<Problem> {
        let equations = self.initial[0].len();
        let mut state = self.state(equations);
        state.lower_orders.clone_from(&self.lower_orders);
        let mut breakpoints = self.breakpoints.clone();
        let (fun, delays) = if self.fun.is_callable() {
            (
                Function::new("fun", &self.fun, &state)?,
                self.delays.clone(),
            )
        } else {
            let compiled = state.compile_rhs(&self.fun.extract::<Vec<String>>()?);
            let (formulas, delays) = compiled.map_err(refusal("fun"))?;
            breakpoints.extend(
                formulas
                    .breakpoints(self.t_span.0..self.t_span.1)
                    .filter(|_| is_adaptive),
            );
            (Function::Formulas("fun", formulas), delays)
        };
        if delays.is_empty() && self.past.is_some() {
            return Err(bad_input("past is for delays, and there are none"));
        }
        let mut problem = match (&state.lower_orders[..], &delays[..]) {
            ([], _) => self.system(fun, &delays)?,
            (lower_orders, []) if equations == 1 => self.multi_term(fun, lower_orders)?,
            _ => {
                return Err(bad_input(
                    "lower derivatives are for one real equation without delays; make each of \
                     them an unknown of a system",
                ));
            }
        };
        if let Some(jac) = &self.jac {
            let jac = Function::new("jac", jac, &state)?;
            problem = problem.jacobian(move |t, y, out| jac.eval(t, y, &[], out));
        }
        for watched in &self.events {
            problem = problem.event(watched.event(&state)?);
        }
        let derivative = choose("derivative", &self.derivative, &DERIVATIVES)?;
        Ok((problem.t_start(self.t_span.0).derivative(derivative)).breakpoints(&breakpoints))
    }

    fn state(&self, equations: usize) -> State {
        let mut state = State::new(equations);
        state.scope = with_params(state.scope, &self.params);
        state
    }

    fn system(&self, fun: Function, delays: &[f64]) -> PyResult<Problem> {
        let (y0, t_end) = (self.initial[0].clone(), self.t_span.1);
        let problem = if delays.is_empty() {
            let f = move |t, y: &[f64], out: &mut [f64]| fun.eval(t, y, &[], out);
            Problem::system(&self.alpha, &y0, t_end, f)
        } else {
            let past = self
                .past
                .as_ref()
                .map(|past| Function::new("past", past, &self.state(0)));
            let past = past.transpose()?;
            let before = move |t, y: &mut [f64]| {
                y.copy_from_slice(&y0);
                (past.as_ref()).map_or(Ok(()), |past| past.eval(t, &[], &[], y))
            };
            let f = move |t, y: &[f64], late: &[f64], out: &mut [f64]| fun.eval(t, y, late, out);
            Problem::delayed(&self.alpha, &self.initial[0], t_end, delays, before, f)
        };
        let add = |problem: Problem, (order, values): (_, &Vec<_>)| {
            problem.initial_derivative(order, values)
        };
        Ok(self.initial.iter().enumerate().skip(1).fold(problem, add))
    }

    fn multi_term(&self, fun: Function, lower_orders: &[f64]) -> PyResult<Problem> {
        let orders = [lower_orders, &self.alpha].concat();
        if self.alpha.len() != 1 || orders[0] <= 0.0 || !orders.is_sorted_by(|a, b| a < b) {
            return Err(bad_input(format!(
                "the lower orders are {lower_orders:?}, but they must rise from above 0 to below \
                 alpha, which is the one highest order"
            )));
        }
        let f = move |t, y: &[f64]| {
            let mut value = [0.0];
            fun.eval(t, y, &[], &mut value).map(|()| value[0])
        };
        let initial = self.initial.concat();
        Ok(Problem::multi_term(&orders, &initial, self.t_span.1, f))
    }
}
