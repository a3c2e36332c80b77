//! A run, one step at a time.

use std::fmt;
use std::time::Instant;

use crate::error::Attempt;
use crate::grid::Grid;
use crate::schemes::{self, Scheme};
use crate::system::{System, all_finite};
use crate::{Cause, Derivative, Error, Method, Options, Problem, Report, Result, Stopped};

/// A run on equal steps that the caller advances. It keeps the history that its method needs, but no past states.
///
/// ```
/// use qvolt_fde_nonlinear::{Options, Problem, Stepper};
///
/// let problem = Problem::scalar(0.5, 1.0, 10.0, |_t, y| -y);
/// let mut stepper = Stepper::new(&problem, &Options::new().steps(10_000))?;
/// while stepper.step()? && stepper.y()[0] > 0.5 {}
/// assert!((stepper.t() - 0.592).abs() < 1e-3);
/// # Ok::<(), qvolt_fde_nonlinear::Error>(())
/// ```
pub struct Stepper {
    pub(crate) system: System,
    scheme: Box<dyn Scheme>,
    t: f64,
    y: Vec<f64>,
    /// The step under way, so that a failure leaves `y` as it was.
    next: Vec<f64>,
    has_failed: bool,
    began: Instant,
}

impl Stepper {
    /// A run that stands at the start time. All its memory is set aside here.
    ///
    /// # Errors
    /// Bad input, a method that cannot take the problem, a run too large for memory, or
    /// [`Options::richardson`], which needs whole runs.
    pub fn new(problem: &Problem, options: &Options) -> Result<Self> {
        if let Some(richardson) = &options.richardson {
            let expected = "left out of a stepper, as it needs whole runs";
            return Err(Error::invalid("richardson", richardson, expected));
        }
        Self::on(Self::system(problem, options)?, options)
    }

    /// Checks the request.
    pub(crate) fn system(problem: &Problem, options: &Options) -> Result<System> {
        let equations = problem.equations(options.reduction)?;
        let is_free = options.spacing.is_none() && problem.derivative == Derivative::Caputo;
        let method = options.method.unwrap_or(match is_free {
            true => Method::Adaptive,
            false => Method::default_for(problem.derivative),
        });
        method.check_features(problem)?;
        method.check_derivative(problem.derivative)?;
        options.check(method)?;
        let shows_all = equations.visible == equations.alpha.len();
        let is_valid = shows_all || options.start_values.is_none();
        let expected = "left out where a multi-term equation has hidden unknowns";
        Error::require(is_valid, "start_values", format_args!("set"), expected)?;
        let grid = Grid::new(problem, method, options)?;
        System::new(equations, problem.derivative, grid, method, options)
    }

    pub(crate) fn on(mut system: System, options: &Options) -> Result<Self> {
        Ok(Self {
            began: Instant::now(),
            scheme: schemes::build(&mut system, options)?,
            t: system.grid.t_start,
            y: system.y0().to_vec(),
            next: system.y0().to_vec(),
            has_failed: false,
            system,
        })
    }

    /// Takes a step and returns `true`, or returns `false` at the end time. Only a start procedure
    /// allocates, and the thread pool when it shares a history block of 2^16 steps or more.
    ///
    /// # Errors
    /// [`Error::Stopped`] if the step fails. The stepper then stays at the last good state, and
    /// refuses to go on.
    pub fn step(&mut self) -> Result<bool> {
        let expected = "new, as a run cannot go on after an error";
        Error::require(
            !self.has_failed,
            "the stepper",
            format_args!("spent"),
            expected,
        )?;
        if self.is_finished() {
            return Ok(false);
        }
        self.advance().map(|()| true).map_err(|cause| {
            self.has_failed = true;
            Error::Stopped(self.stopped(cause))
        })
    }

    /// The time reached.
    #[inline]
    pub fn t(&self) -> f64 {
        self.t
    }

    /// The state at that time.
    #[inline]
    pub fn y(&self) -> &[f64] {
        &self.y[..self.system.equations.visible]
    }

    /// The report so far. Its time runs from the making of the stepper.
    pub fn report(&self) -> Report {
        let mut report = self.system.report.clone();
        report.seconds = self.began.elapsed().as_secs_f64();
        report
            .warnings
            .extend(self.system.watch.warnings(report.method, self.sturdier()));
        report
    }

    #[inline]
    pub(crate) fn is_finished(&self) -> bool {
        self.system.report.work.steps == self.system.grid.steps()
    }

    #[inline]
    pub(crate) fn advance(&mut self) -> Attempt {
        let index = self.system.report.work.steps + 1;
        let t = self.system.grid.time(index);
        self.scheme
            .step(&mut self.system, index, t, &self.y, &mut self.next)?;
        if !all_finite(&self.next) {
            return Err(Cause::BlowUp);
        }
        std::mem::swap(&mut self.y, &mut self.next);
        self.system.watch.note_step(index, t, &self.y);
        (self.system.report.work.steps, self.t) = (index, t);
        Ok(())
    }

    /// The method to try when this one seems unstable.
    fn sturdier(&self) -> Method {
        match (self.system.derivative, self.system.report.method) {
            (Derivative::AtanganaBaleanu(_), Method::AbcImplicit) => Method::AbcPece,
            (Derivative::AtanganaBaleanu(_), _) => Method::AbcImplicit,
            (_, Method::Rectangle) => Method::Bdf2,
            (_, method) if method.is_implicit() => Method::Rectangle,
            _ if self.system.orders.iter().any(|&alpha| alpha > 1.0) => Method::Bdf2,
            _ => Method::Trapezoid,
        }
    }

    pub(crate) fn stopped(&self, cause: Cause) -> Box<Stopped> {
        let System { grid, report, .. } = &self.system;
        let is_caputo = self.system.derivative == Derivative::Caputo;
        let is_at_start = self.system.failure_time == Some(grid.t_start);
        let alternative = match cause {
            Cause::Callback(_) | Cause::Cancelled => None,
            // It never reads f at the start time.
            Cause::NotFinite { .. } if is_caputo && is_at_start => Some(Method::Rectangle),
            _ => Some(self.sturdier()),
        };
        let next = grid.time(report.work.steps + 1);
        Box::new(Stopped {
            time: match cause {
                Cause::Cancelled => self.t,
                Cause::NotFinite { .. } => self.system.failure_time.unwrap_or(next),
                _ => next,
            },
            cause,
            method: report.method,
            alternative,
            solution: None,
        })
    }
}

impl fmt::Debug for Stepper {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Stepper")
            .field("method", &self.system.report.method)
            .field("t", &self.t)
            .field("y", &self.y())
            .finish_non_exhaustive()
    }
}
