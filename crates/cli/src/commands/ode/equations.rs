//! The equations and their initial data, from formulas.

use std::cell::RefCell;
use std::ops::RangeInclusive;

use qvolt_expr::{Delays, Formula, Scope};
use qvolt_fde_nonlinear::{Derivative, Normalization, Problem};

use super::events::State;
use crate::failure::{Failure, Result, refuse, warn};
use crate::forcing::with_params;
use crate::numbers::{initial_derivative, real};
use crate::output::units;

#[derive(clap::Args)]
pub struct EquationArgs {
    /// The order of each equation, or one for all; any number above 0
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
    pub alpha: Vec<f64>,
    pub interval: RangeInclusive<f64>,
    pub is_caputo: bool,
    pub has_events: bool,
    pub needs_free_steps: bool,
}

/// Formulas in `t` and the unknowns, evaluated together.
struct Formulas {
    formulas: Vec<Formula>,
    /// A single unknown is both `y` and `y1`.
    is_scalar: bool,
}

impl Formulas {
    /// Each text comes with what the user wrote, which an error shows in its place.
    fn compile<'a>(
        flag: &str,
        texts: impl Iterator<Item = (&'a str, &'a str)>,
        scope: &Scope,
        is_scalar: bool,
    ) -> Result<Self> {
        let parse = |(text, written)| {
            let refusal = |error| format!("{flag}: {error}").replace(text, written);
            Formula::parse(text, scope).map_err(|error| Failure::BadInput(refusal(error)))
        };
        Ok(Self {
            formulas: texts.map(parse).collect::<Result<_>>()?,
            is_scalar,
        })
    }

    fn eval(&self, t: f64, y: &[f64], late: &[f64], out: &mut [f64]) {
        thread_local!(static VALUES: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) });
        VALUES.with_borrow_mut(|values| {
            values.clear();
            values.push(t);
            if self.is_scalar {
                values.push(y[0]);
            }
            // A call of `memcpy` costs more than this does for a few values.
            y.iter().chain(late).for_each(|&value| values.push(value));
            for (slope, formula) in out.iter_mut().zip(&self.formulas) {
                *slope = formula.eval(values);
            }
        });
    }
}

impl EquationArgs {
    pub fn compile(&self) -> Result<Equations> {
        self.check_counts()?;
        let is_scalar = self.rhs.len() == 1;
        let mut names: Vec<_> = (1..=self.rhs.len()).map(|k| format!("y{k}")).collect();
        let variables = (["t", "y"].into_iter().take(1 + usize::from(is_scalar)))
            .chain(names.iter().map(String::as_str));
        let scope = with_params(
            variables.fold(Scope::new().family("D"), Scope::variable),
            &self.param,
        )?;
        let mut delays = Delays::new(self.rhs.len(), &scope);
        let refusal = |fault| Failure::BadInput(format!("--rhs {fault}"));
        let texts = (self.rhs.iter()).map(|text| delays.rewrite(text).map_err(refusal));
        let texts = texts.collect::<Result<Vec<_>>>()?;
        let texts = texts
            .iter()
            .zip(&self.rhs)
            .map(|(text, written)| (&text[..], &written[..]));
        let wider = delays.variables().fold(scope.clone(), Scope::variable);
        let rhs = Formulas::compile("--rhs", texts, &wider, is_scalar)?;
        let entries = self.jacobian.iter().flat_map(|row| row.split(';'));
        let jacobian = Formulas::compile("--jacobian", entries.map(|e| (e, e)), &scope, is_scalar)?;
        if is_scalar {
            names = vec!["y".into()];
        }
        if delays.lags.is_empty() && !self.past.is_empty() {
            refuse!(
                "--past is for delays, and --rhs has none; write y(t-1) there, or leave it out"
            );
        }

        let terms = rhs.formulas[0].members().to_vec();
        let mut formulas = rhs.formulas.iter().chain(&jacobian.formulas);
        let mut problem = if formulas.all(|formula| formula.members().is_empty()) {
            self.system(rhs, jacobian, &delays.lags)?
        } else if delays.lags.is_empty() {
            names.extend(terms.iter().map(|order| format!("D({order})")));
            self.multi_term(rhs)?
        } else {
            refuse!("a delay does not go with D(..); make each derivative an unknown of a system");
        };
        let state = State {
            scope: &scope,
            equations: self.rhs.len(),
            terms: &terms,
        };
        for text in &self.event {
            problem = problem.event(state.event(text)?);
        }
        let derivative = match self.derivative {
            Kind::Caputo => Derivative::Caputo,
            Kind::Abc => Derivative::AtanganaBaleanu(Normalization::One),
            Kind::AbcGamma => Derivative::AtanganaBaleanu(Normalization::Gamma),
        };
        Ok(Equations {
            problem: (problem.t_start(self.t_start).derivative(derivative))
                .breakpoints(&self.breakpoints),
            names,
            alpha: self.alpha.clone(),
            interval: self.t_start..=self.t_end,
            is_caputo: derivative == Derivative::Caputo,
            needs_free_steps: self.event.len() + self.breakpoints.len() + delays.lags.len() > 0,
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

    fn system(&self, rhs: Formulas, jacobian: Formulas, lags: &[f64]) -> Result<Problem> {
        let mut problem = if lags.is_empty() {
            let f = move |t, y: &[f64], out: &mut [f64]| rhs.eval(t, y, &[], out);
            Problem::system(&self.alpha, &self.y0, self.t_end, f)
        } else {
            let scope = with_params(Scope::new().variable("t"), &self.param)?;
            let texts = self.past.iter().map(|text| (&text[..], &text[..]));
            let (past, y0) = (
                Formulas::compile("--past", texts, &scope, false)?,
                self.y0.clone(),
            );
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
        if !jacobian.formulas.is_empty() {
            problem = problem.jacobian(move |t, y, out| jacobian.eval(t, y, &[], out));
        }
        Ok(problem)
    }

    fn multi_term(&self, rhs: Formulas) -> Result<Problem> {
        if self.rhs.len() > 1 {
            refuse!("D(..) is for a single --rhs; in a system, make each derivative an unknown");
        }
        if !self.jacobian.is_empty() {
            refuse!("--jacobian does not go with D(..); leave it out, for finite differences");
        }
        let (top, terms) = (self.alpha[0], rhs.formulas[0].members());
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
        let missing = (0..initial.len()).filter(|&order| initial[order].is_none());
        let missing: Vec<_> = missing.map(|order| order.to_string()).collect();
        if !missing.is_empty() {
            let orders = missing.join(", ");
            warn(format_args!(
                "no initial derivative of order {orders} was given, so it is 0"
            ));
        }
        let initial: Vec<_> = initial.into_iter().map(Option::unwrap_or_default).collect();
        let orders = [terms, &[top]].concat();
        Ok(Problem::multi_term(
            &orders,
            &initial,
            self.t_end,
            move |t, y| {
                let mut slope = [0.0];
                rhs.eval(t, y, &[], &mut slope);
                slope[0]
            },
        ))
    }
}
