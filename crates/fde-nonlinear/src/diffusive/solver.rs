//! Implicit steps of `D^α y = f(t, y)` on any mesh.

use std::fmt;

use super::{Modes, Stepping, Stream};
use crate::grid::Grid;
use crate::newton::{Newton, Stages};
use crate::system::System;
use crate::{Error, Method, Options, Problem, Result, Stopped};

/// Solves `D^α y = f(t, y)` for orders below 1, at times that the caller chooses one by one.
///
/// The derivative is affine in the new state, so a step is one Newton solve. Time and memory for a
/// step are `O(modes)`. Nothing bounds the error of the steps; a mesh that is graded towards the
/// start helps. Failures name [`Method::L1`], which this is but for its kernel.
///
/// ```
/// use qvolt_fde_nonlinear::Problem;
/// use qvolt_fde_nonlinear::diffusive::{Modes, Solver, Stepping};
///
/// let problem = Problem::scalar(0.5, 1.0, 1.0, |_t, y| -y);
/// let modes = Modes::to_tolerance(0.5, 1e-9..=1.0, 1e-8)?;
/// let mut solver = Solver::new(&problem, &[modes], Stepping::Exponential)?;
/// for n in 1..=1000 {
///     solver.step_to((f64::from(n) / 1000.0).powi(3))?;
/// }
/// assert!((solver.y()[0] - 0.427_583_576).abs() < 1e-5);
/// # Ok::<(), qvolt_fde_nonlinear::Error>(())
/// ```
pub struct Solver {
    system: System,
    newton: Newton,
    streams: Vec<Stream>,
    t: f64,
    y: Vec<f64>,
    next: Vec<f64>,
    known: Vec<f64>,
    weights: Vec<f64>,
}

impl Solver {
    /// A run at the start time. `modes` has a set for each distinct order of the problem.
    ///
    /// # Errors
    /// Bad input, an order without modes or above 1, or a problem with events or delays.
    pub fn new(problem: &Problem, modes: &[Modes], stepping: Stepping) -> Result<Self> {
        let equations = problem.equations(None)?;
        Method::L1.check_derivative(problem.derivative)?;
        Method::L1.check_features(problem)?;
        let options = Options::new().steps(1);
        let grid = Grid::new(problem, Method::L1, &options)?;
        let mut system = System::new(equations, problem.derivative, grid, Method::L1, &options)?;
        let stream = |&alpha: &f64| {
            let found = modes
                .iter()
                .find(|modes| (modes.alpha - alpha).abs() < 1e-15);
            let missing =
                || Error::invalid("alpha", alpha, "the order of one of the sets of modes");
            let modes = found.ok_or_else(missing)?;
            modes.check_span(problem.t_end - problem.t_start)?;
            Ok(Stream::new(modes, stepping))
        };
        Ok(Self {
            streams: system
                .equations
                .alpha
                .iter()
                .map(stream)
                .collect::<Result<_>>()?,
            newton: Newton::new(&mut system, 1, Vec::new())?,
            t: problem.t_start,
            y: system.y0().to_vec(),
            next: system.zeros(),
            known: system.zeros(),
            weights: Vec::new(),
            system,
        })
    }

    /// Takes one step, and returns the state at `t`.
    ///
    /// # Errors
    /// Unless `t` is later than the last time and at most the end time, or [`Error::Stopped`] if
    /// the step fails. Either leaves the solver as it was, so a shorter step can follow.
    pub fn step_to(&mut self, t: f64) -> Result<&[f64]> {
        let (h, end) = (t - self.t, self.system.grid.t_end);
        let expected = format_args!("after {:?} and at most {end:?}", self.t);
        Error::require(h > 0.0 && t <= end, "t", t, expected)?;
        self.weights.clear();
        for ((stream, known), y) in self.streams.iter_mut().zip(&mut self.known).zip(&self.y) {
            let (offset, slope) = stream.preview(h)?;
            *known = y - offset / slope;
            self.weights.push(slope.recip());
        }
        self.weights = self
            .newton
            .replace_weights(std::mem::take(&mut self.weights));
        self.next.copy_from_slice(&self.y);
        let stages = Stages {
            times: &[t],
            known: &self.known,
        };
        let outcome = self
            .newton
            .solve(&mut self.system, stages, &self.y, &mut self.next);
        outcome.map_err(|cause| Stopped::error(t, cause, Method::L1, None))?;
        for ((stream, new), old) in self.streams.iter_mut().zip(&self.next).zip(&self.y) {
            stream.push(h, new - old)?;
        }
        std::mem::swap(&mut self.y, &mut self.next);
        self.system.watch.note_step(0, t, &self.y);
        self.t = t;
        Ok(self.y())
    }

    /// The time reached.
    pub fn t(&self) -> f64 {
        self.t
    }

    /// The state at that time.
    pub fn y(&self) -> &[f64] {
        &self.y[..self.system.equations.visible]
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Solver")
            .field("t", &self.t)
            .field("y", &self.y())
            .finish_non_exhaustive()
    }
}
