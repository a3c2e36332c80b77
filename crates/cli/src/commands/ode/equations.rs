//! The equations and their initial data, from formulas.

use std::ops::RangeInclusive;

use qvolt_expr::state::{Fault, Formulas, State};
use qvolt_fde_nonlinear::{Derivative, Normalization, Problem};

use super::events::event;
use crate::failure::{Failure, Result, refuse};
use crate::forcing::with_params;
use crate::numbers::{initial_derivative, of_missing_derivatives, real};
use crate::output::units;

const NO_JACOBIAN: &str = "--jacobian does not go with D(..); leave it out, for finite differences";

#[derive(clap::Args)]
pub struct EquationArgs {
    /// The order of each equation, or one for all; above 0, and at most 100
    #[arg(long, value_name = "A,..", value_delimiter = ',', value_parser = real)]
    #[arg(required = true, allow_hyphen_values = true)]
    alpha: Vec<f64>,
    /// f, as a formula in t and y; for a system repeat the flag, and write y1, y2, .. A single
    /// equation may hold lower derivatives of y, such as D(0.5); y(t-1) is y at a delay
    #[arg(
        long,
        value_name = "FORMULA",
        required = true,
        allow_hyphen_values = true
    )]
    rhs: Vec<String>,
    /// The value of each unknown at the start
    #[arg(long, value_name = "Y,..", value_delimiter = ',', value_parser = real)]
    #[arg(required = true, allow_hyphen_values = true)]
    y0: Vec<f64>,
    /// Their first derivatives at the start, for orders above 1; give 0 for the other unknowns
    #[arg(long, value_name = "Y,..", value_delimiter = ',', value_parser = real)]
    #[arg(allow_hyphen_values = true)]
    dy0: Vec<f64>,
    /// Their derivatives of order K at the start, for orders above K; repeat the flag for more
    #[arg(long, value_name = "K=Y,..", value_parser = initial_derivative)]
    initial_derivative: Vec<(usize, Vec<f64>)>,
    /// The start time, which is also the lower limit of the derivative
    #[arg(long, value_name = "T", default_value = "0", value_parser = real)]
    #[arg(allow_hyphen_values = true)]
    t_start: f64,
    /// The last time
    #[arg(long, value_name = "T", value_parser = real, allow_hyphen_values = true)]
    t_end: f64,
    /// A constant for the formulas; repeat the flag for more
    #[arg(long, value_name = "NAME=VALUE")]
    param: Vec<String>,
    /// A row of df/dy, once for each --rhs [default: finite differences]
    #[arg(long, value_name = "FORMULA;..", allow_hyphen_values = true)]
    jacobian: Vec<String>,
    /// With delays: each unknown before the start, as a formula in t [default: its --y0]
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    past: Vec<String>,
    /// A formula whose zero crossings are reported; after `;` may follow rising or falling, and stop
    /// or assignments such as y=0. Repeat the flag for more
    #[arg(long, value_name = "FORMULA;..", allow_hyphen_values = true)]
    event: Vec<String>,
    /// Times at which f jumps, kinks or peaks, so that no step can pass over a narrow pulse
    #[arg(long, value_name = "T,..", value_delimiter = ',', value_parser = real)]
    #[arg(allow_hyphen_values = true)]
    breakpoints: Vec<f64>,
    /// The meaning of D^alpha [default: caputo]
    #[arg(
        long,
        value_name = "KIND",
        hide_default_value = true,
        default_value = "caputo"
    )]
    derivative: Kind,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Caputo,
    // Atangana and Baleanu's, with B = 1 and with B = 1 − α + α/Γ(α).
    Abc,
    AbcGamma,
}

/// A problem, with what it takes to show its solution.
pub struct Equations {
    pub problem: Problem,
    /// The name of each component of the solution.
    pub names: Vec<String>,
    /// About the input, beyond those of the library.
    pub warning: Option<String>,
    pub alpha: Vec<f64>,
    pub interval: RangeInclusive<f64>,
    /// The value of `--derivative`.
    pub derivative: Option<String>,
    pub is_caputo: bool,
    pub has_events: bool,
    pub needs_free_steps: bool,
}

/// The failure for the formulas of a flag.
pub fn refusal(flag: &str) -> impl Fn(Fault) -> Failure {
    move |fault| {
        Failure::BadInput(match fault {
            Fault::Text(rest) => format!("{flag}{rest}"),
            Fault::Order(order) => {
                format!("{flag} holds D({order}), and --rhs does not; add 0*D({order}) to --rhs")
            }
        })
    }
}

impl EquationArgs {
    fn state(&self, equations: usize) -> Result<State> {
        let mut state = State::new(equations);
        state.scope = with_params(state.scope, &self.param)?;
        Ok(state)
    }

    pub fn compile(&self, is_adaptive: bool) -> Result<Equations> {
        self.check_counts()?;
        let mut state = self.state(self.rhs.len())?;
        let (rhs, lags) = state.compile_rhs(&self.rhs).map_err(refusal("--rhs"))?;
        let shown = rhs
            .breakpoints(self.t_start..self.t_end)
            .filter(|_| is_adaptive);
        let breakpoints = Vec::from_iter(shown.chain(self.breakpoints.iter().copied()));
        let entries = Vec::from_iter(self.jacobian.iter().flat_map(|row| row.split(';')));
        let jacobian = match state.compile(&entries) {
            Err(Fault::Order(_)) => refuse!("{NO_JACOBIAN}"),
            other => other.map_err(refusal("--jacobian"))?,
        };
        if lags.is_empty() && !self.past.is_empty() {
            refuse!(
                "--past is for delays, and --rhs has none; write y(t-1) there, or leave it out"
            );
        }
        let mut names = match self.rhs.len() {
            1 => vec!["y".into()],
            count => Vec::from_iter((1..=count).map(|k| format!("y{k}"))),
        };
        names.extend(state.lower_orders.iter().map(|order| format!("D({order})")));

        let (mut problem, warning) = if state.lower_orders.is_empty() {
            (self.system(rhs, &lags)?, None)
        } else if lags.is_empty() {
            self.multi_term(rhs, &state.lower_orders)?
        } else {
            refuse!("a delay does not go with D(..); make each derivative an unknown of a system");
        };
        if !entries.is_empty() {
            problem = problem.jacobian(move |t, y, out| jacobian.eval(t, y, &[], out));
        }
        for text in &self.event {
            problem = problem.event(event(text, &state)?);
        }
        let derivative = match self.derivative {
            Kind::Caputo => Derivative::Caputo,
            Kind::Abc => Derivative::AtanganaBaleanu(Normalization::One),
            Kind::AbcGamma => Derivative::AtanganaBaleanu(Normalization::Gamma),
        };
        Ok(Equations {
            problem: (problem.t_start(self.t_start).derivative(derivative))
                .breakpoints(&breakpoints),
            names,
            warning,
            alpha: self.alpha.clone(),
            interval: self.t_start..=self.t_end,
            derivative: clap::ValueEnum::to_possible_value(&self.derivative)
                .map(|kind| kind.get_name().into()),
            is_caputo: derivative == Derivative::Caputo,
            needs_free_steps: self.event.len() + self.breakpoints.len() + lags.len() > 0,
            has_events: !self.event.is_empty(),
        })
    }

    /// Each initial derivative that was given, with its order and its flag.
    fn derivatives(&self) -> impl Iterator<Item = (usize, &[f64], String)> {
        let first = (!self.dy0.is_empty()).then(|| (1, &self.dy0[..], "--dy0".to_owned()));
        let others = (self.initial_derivative.iter())
            .map(|(order, values)| (*order, &values[..], format!("--initial-derivative {order}")));
        first.into_iter().chain(others)
    }

    fn check_counts(&self) -> Result<()> {
        let dim = self.rhs.len();
        let mut counts = vec![("--y0".to_owned(), self.y0.len())];
        let mut orders = Vec::new();
        for (order, values, flag) in self.derivatives() {
            if orders.contains(&order) {
                refuse!("{flag} gives the derivative of order {order} a second time; give it once");
            }
            orders.push(order);
            counts.push((flag, values.len()));
        }
        if self.alpha.len() > 1 {
            counts.push(("--alpha".into(), self.alpha.len()));
        }
        if !self.past.is_empty() {
            counts.push(("--past".into(), self.past.len()));
        }
        let row_lengths = self.jacobian.iter().map(|row| row.split(';').count());
        counts.extend(row_lengths.map(|count| ("a row of --jacobian".into(), count)));
        if let Some((flag, count)) = counts.into_iter().find(|&(_, count)| count != dim) {
            refuse!(
                "{flag} has {}, but --rhs gives {}; give one value for each, and one --rhs for each \
                 equation",
                units::counted(count as u64, "value"),
                units::counted(dim as u64, "equation"),
            );
        }
        if ![0, dim].contains(&self.jacobian.len()) {
            refuse!("--jacobian does not have {dim} rows; give the flag once for each --rhs");
        }
        if self.t_end <= self.t_start {
            let Self { t_start, t_end, .. } = self;
            refuse!("--t-end {t_end:?} is not after the start, {t_start:?}; give a later time");
        }
        Ok(())
    }

    fn system(&self, rhs: Formulas, lags: &[f64]) -> Result<Problem> {
        let mut problem = if lags.is_empty() {
            let f = move |t, y: &[f64], out: &mut [f64]| rhs.eval(t, y, &[], out);
            Problem::system(&self.alpha, &self.y0, self.t_end, f)
        } else {
            let past = self
                .state(0)?
                .compile(&self.past)
                .map_err(refusal("--past"))?;
            let y0 = self.y0.clone();
            let before = move |t, y: &mut [f64]| {
                y.copy_from_slice(&y0);
                past.eval(t, &[], &[], y);
            };
            let f = move |t, y: &[f64], late: &[f64], out: &mut [f64]| rhs.eval(t, y, late, out);
            Problem::delayed(&self.alpha, &self.y0, self.t_end, lags, before, f)
        };
        for (order, values, _) in self.derivatives() {
            problem = problem.initial_derivative(order, values);
        }
        Ok(problem)
    }

    /// The problem, and a warning if initial derivatives were left out.
    fn multi_term(&self, rhs: Formulas, terms: &[f64]) -> Result<(Problem, Option<String>)> {
        if self.rhs.len() > 1 {
            refuse!("D(..) is for a single --rhs; in a system, make each derivative an unknown");
        }
        if !self.jacobian.is_empty() {
            refuse!("{NO_JACOBIAN}");
        }
        let top = self.alpha[0];
        if let Some(order) = terms.iter().find(|&&order| order <= 0.0 || order >= top) {
            refuse!(
                "--rhs holds D({order}), which is not between 0 and --alpha {top}; make the \
                 highest order --alpha, and write y for D(0)"
            );
        }
        // The library refuses an order as high as this bound.
        let mut initial = vec![None; top.min(1e3).ceil() as usize];
        initial[0] = Some(self.y0[0]);
        for (order, values, flag) in self.derivatives() {
            match initial.get_mut(order) {
                Some(value) => *value = Some(values[0]),
                None if values[0] == 0.0 => {}
                None => refuse!("an equation of order {top} does not take {flag}; leave it out"),
            }
        }
        let warning = of_missing_derivatives(&initial);
        let initial: Vec<_> = initial.into_iter().map(Option::unwrap_or_default).collect();
        let orders = [terms, &[top]].concat();
        let f = move |t, y: &[f64]| rhs.first(t, y);
        Ok((
            Problem::multi_term(&orders, &initial, self.t_end, f),
            warning,
        ))
    }
}
