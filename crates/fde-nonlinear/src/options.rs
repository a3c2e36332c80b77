//! How to solve.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use crate::method::Family;
use crate::problem::Callback;
use crate::{Error, History, Method, Outcome, Reduction, Result, Richardson};

/// The method, its tolerance or its grid, and its parameters.
///
/// A parameter that the chosen method does not have is an error, never ignored. Only [`solve`](crate::solve())
/// promises to heed [`Self::output_times`] and [`Self::progress`].
#[derive(Clone, Default)]
pub struct Options {
    pub(crate) method: Option<Method>,
    pub(crate) spacing: Option<Spacing>,
    pub(crate) tol: Option<f64>,
    pub(crate) max_step_size: Option<f64>,
    pub(crate) max_steps: Option<u64>,
    pub(crate) checks_error: Option<bool>,
    /// Rising.
    pub(crate) output_times: Option<Vec<f64>>,
    pub(crate) history: History,
    pub(crate) richardson: Option<Richardson>,
    pub(crate) reduction: Option<Reduction>,
    pub(crate) corrections: Option<usize>,
    pub(crate) corrector_tol: Option<f64>,
    pub(crate) cold_start: bool,
    pub(crate) starting_terms: Option<StartingTerms>,
    pub(crate) derivative_form: bool,
    pub(crate) stencil: Option<usize>,
    pub(crate) nodes: Option<usize>,
    pub(crate) split: Option<(f64, usize)>,
    pub(crate) start_values: Option<Callback>,
    pub(crate) progress: Option<Arc<dyn Fn(f64) -> ControlFlow<()> + Send + Sync>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Spacing {
    Steps(u64),
    StepSize(f64),
}

#[derive(Clone, Debug)]
pub(crate) enum StartingTerms {
    Smallest(usize),
    Given(Vec<f64>),
}

impl Options {
    /// The defaults: [`Method::Adaptive`], with a tolerance of 1e-8.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the method. On a given grid the default is [`Method::Trapezoid`], or
    /// [`Method::AbcImplicit`] for the Atangana-Baleanu derivative.
    #[must_use]
    pub fn method(mut self, method: Method) -> Self {
        self.method = Some(method);
        self
    }

    /// Sets the tolerance of [`Method::Adaptive`], from 1e-14 to below 1. The default is 1e-8.
    ///
    /// At every time of the run each component is within `10·tol·(1 + |y|)` of the exact solution,
    /// and usually within a tenth of that. If not, the report has a warning.
    #[must_use]
    pub fn tol(mut self, tol: f64) -> Self {
        self.tol = Some(tol);
        self
    }

    /// Keeps the steps of [`Method::Adaptive`] this short, so that they cannot pass over a pulse in
    /// `f`. They never exceed a sixteenth of the interval.
    #[must_use]
    pub fn max_step_size(mut self, step_size: f64) -> Self {
        self.max_step_size = Some(step_size);
        self
    }

    /// Lets [`Method::Adaptive`] give up after this many steps. The default is a million.
    #[must_use]
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.max_steps = Some(steps);
        self
    }

    /// With `false`, [`Method::Adaptive`] solves once, and not again more finely to compare. That
    /// takes less than half the time, but the tolerance then holds for each step alone, there is no
    /// estimate of the error, and pulses in `f` are not searched for.
    #[must_use]
    pub fn check_error(mut self, checks: bool) -> Self {
        self.checks_error = Some(checks);
        self
    }

    /// Makes the solution list only these times, in rising order, and the first and the last.
    ///
    /// Equal steps are then not stored, so with [`History::exponential`] the memory does not grow
    /// with their number. The values are those of [`Solution::at_time`](crate::Solution::at_time).
    #[must_use]
    pub fn output_times(mut self, times: &[f64]) -> Self {
        let mut times = times.to_vec();
        times.sort_by(f64::total_cmp);
        times.dedup();
        self.output_times = Some(times);
        self
    }

    /// Takes this many equal steps.
    #[must_use]
    pub fn steps(mut self, steps: u64) -> Self {
        self.spacing = Some(Spacing::Steps(steps));
        self
    }

    /// Takes the fewest equal steps of at most this size that end exactly at `t_end`.
    #[must_use]
    pub fn step_size(mut self, step_size: f64) -> Self {
        self.spacing = Some(Spacing::StepSize(step_size));
        self
    }

    /// Chooses how the past is summed. The default is [`History::Fft`].
    #[must_use]
    pub fn history(mut self, history: History) -> Self {
        self.history = history;
        self
    }

    /// Extrapolates from runs on finer grids.
    #[must_use]
    pub fn richardson(mut self, richardson: Richardson) -> Self {
        self.richardson = Some(richardson);
        self
    }

    /// Chooses how a multi-term equation becomes a system.
    #[must_use]
    pub fn reduction(mut self, reduction: Reduction) -> Self {
        self.reduction = Some(reduction);
        self
    }

    /// Applies an explicit corrector this many times, as in P(EC)^M E. The default is 1. With
    /// [`corrector_tol`](Self::corrector_tol) it is the most that are allowed, by default 100.
    #[must_use]
    pub fn corrections(mut self, corrections: usize) -> Self {
        self.corrections = Some(corrections);
        self
    }

    /// Corrects until no component changes by more than `tol·max(1, |y|)`. A step that does not get
    /// there is an error.
    #[must_use]
    pub fn corrector_tol(mut self, tol: f64) -> Self {
        self.corrector_tol = Some(tol);
        self
    }

    /// Starts the stages of the `irk` methods from the last value, as their paper does, instead of
    /// from Euler's line. One correction then has one order less.
    #[must_use]
    pub fn cold_start(mut self, cold_start: bool) -> Self {
        self.cold_start = cold_start;
        self
    }

    /// Makes a Lubich method exact for the `count` smallest powers `t^(j + lα)` up to `t^(p−1)`,
    /// however ill-conditioned that is. The default is at most 8, with a condition number below 1e12.
    #[must_use]
    pub fn starting_terms(mut self, count: usize) -> Self {
        self.starting_terms = Some(StartingTerms::Smallest(count));
        self
    }

    /// Makes a Lubich method exact for these powers of `t`, which rise from 0.
    #[must_use]
    pub fn starting_exponents(mut self, exponents: &[f64]) -> Self {
        self.starting_terms = Some(StartingTerms::Given(exponents.to_vec()));
        self
    }

    /// Applies a BDF method to the derivative of `y` instead of the integral of `f`, for `α ≤ 1`.
    #[must_use]
    pub fn derivative_form(mut self, derivative_form: bool) -> Self {
        self.derivative_form = derivative_form;
        self
    }

    /// Sets the points of each interpolation in [`Method::Jacobi`], which is its order: 2 to 8, by
    /// default 3.
    #[must_use]
    pub fn stencil(mut self, points: usize) -> Self {
        self.stencil = Some(points);
        self
    }

    /// Sets the number of quadrature nodes of [`Method::Jacobi`], both ends included: 3 to 2000, by
    /// default 27.
    #[must_use]
    pub fn nodes(mut self, nodes: usize) -> Self {
        self.nodes = Some(nodes);
        self
    }

    /// Makes [`Method::Jacobi`] integrate up to `time` by a Lobatto rule of its own with this many
    /// `nodes`, which helps with a `t^α` start. The equal steps begin at `time`, and one more leads
    /// there.
    #[must_use]
    pub fn split(mut self, time: f64, nodes: usize) -> Self {
        self.split = Some((time, nodes));
        self
    }

    /// Supplies the solution near the start, in place of a multistep method's own start procedure:
    /// `start(t, y)` writes `y(t)`.
    #[must_use]
    pub fn start_values<R: Outcome<()>>(
        mut self,
        start: impl Fn(f64, &mut [f64]) -> R + Send + Sync + 'static,
    ) -> Self {
        self.start_values = Some(Arc::new(move |t, _, y| start(t, y).into_result()));
        self
    }

    /// Reports the fraction that [`solve`](crate::solve()) has done. `Break` cancels it.
    #[must_use]
    pub fn progress(
        mut self,
        progress: impl Fn(f64) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.progress = Some(Arc::new(progress));
        self
    }

    /// Passes on the fraction done, and tells whether to go on.
    pub(crate) fn reports(&self, done: f64) -> bool {
        (self.progress.as_ref()).is_none_or(|progress| progress(done).is_continue())
    }

    /// Refuses a mixture of a tolerance and a grid, and either out of range.
    fn check_step_control(&self, method: Method) -> Result<()> {
        let is_adaptive = method == Method::Adaptive;
        let settings = [
            ("tol", self.tol.is_some()),
            ("max_step_size", self.max_step_size.is_some()),
            ("max_steps", self.max_steps.is_some()),
            ("check_error", self.checks_error.is_some()),
        ];
        for (name, _) in settings.into_iter().filter(|&(_, is_set)| is_set) {
            let expected = format_args!("left out, as {method} takes fixed steps");
            Error::require(is_adaptive, name, format_args!("set"), expected)?;
        }
        let is_fixed = self.spacing.is_some() || self.richardson.is_some();
        let reason = "picks its own steps, and takes no grid and no extrapolation";
        method.refuse_if(is_adaptive && is_fixed, reason, Method::Trapezoid)?;
        if let Some(tol) = self.tol {
            Error::require(
                (1e-14..1.0).contains(&tol),
                "tol",
                tol,
                "from 1e-14 to below 1",
            )?;
        }
        if let Some(size) = self.max_step_size {
            Error::require(size > 0.0, "max_step_size", size, "positive")?;
        }
        Error::require(self.max_steps != Some(0), "max_steps", 0, "at least 1")
    }

    /// Refuses values out of range, and parameters that `method` does not have.
    pub(crate) fn check(&self, method: Method) -> Result<()> {
        if let Some(count) = self.corrections {
            let is_valid = (1..=100_000).contains(&count);
            Error::require(is_valid, "corrections", count, "from 1 to 100000")?;
        }
        if let Some(tol) = self.corrector_tol {
            let is_valid = tol > 0.0 && tol < 1.0;
            Error::require(is_valid, "corrector_tol", tol, "between 0 and 1")?;
        }
        self.history.check()?;
        self.check_step_control(method)?;

        let family = method.family();
        let refuse_if = |is_refused: bool, parameter: &str, alternative| {
            method.refuse_if(is_refused, format_args!("has no {parameter}"), alternative)
        };
        let corrects = matches!(
            family,
            Family::Corrected | Family::Jacobi | Family::Classical
        );
        let sets_corrector = self.corrections.is_some() || self.corrector_tol.is_some();
        refuse_if(
            sets_corrector && !corrects,
            "corrections to set",
            Method::Pece,
        )?;
        let sums_history = !matches!(
            family,
            Family::Adaptive | Family::Jacobi | Family::Classical
        );
        let sets_history = self.history != History::default();
        refuse_if(sets_history && !sums_history, "history sum", Method::Pece)?;
        let is_irk = matches!(
            method,
            Method::IrkPicard | Method::IrkFapi1 | Method::IrkFapi2
        );
        refuse_if(self.cold_start && !is_irk, "cold start", Method::IrkFapi1)?;
        let is_lubich = family == Family::Lubich;
        let sets_terms = self.starting_terms.is_some();
        refuse_if(sets_terms && !is_lubich, "starting weights", Method::Bdf2)?;
        let is_bdf = method.bdf_order().is_some();
        refuse_if(
            self.derivative_form && !is_bdf,
            "choice of form",
            Method::Bdf2,
        )?;
        let sets_rule = self.stencil.is_some() || self.nodes.is_some() || self.split.is_some();
        let is_jacobi = family == Family::Jacobi;
        refuse_if(
            sets_rule && !is_jacobi,
            "stencil, nodes or split",
            Method::Jacobi,
        )?;
        let sets_start = self.start_values.is_some();
        refuse_if(
            sets_start && !method.is_multistep(),
            "start values",
            Method::Pc3,
        )
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Options")
            .field("method", &self.method)
            .field("spacing", &self.spacing)
            .field("tol", &self.tol)
            .field("history", &self.history)
            .finish_non_exhaustive()
    }
}
