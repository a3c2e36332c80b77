//! What every scheme sees: the equations on their grid, with the work counted and the values checked.

use qvolt_toeplitz::available_memory;

use crate::error::Attempt;
use crate::grid::Grid;
use crate::problem::{Callback, Equations};
use crate::watch::Watch;
use crate::{Cause, Derivative, Error, Method, Options, Report, Result};

/// Below this many bytes, asking the system for its free memory is not worth the time.
const SMALL_RUN: u128 = 32 << 20;
/// The relative step of a finite difference.
const DIFFERENCE: f64 = 1.5e-8;

pub(crate) struct System {
    pub equations: Equations,
    pub derivative: Derivative,
    pub grid: Grid,
    /// The distinct orders.
    pub orders: Vec<f64>,
    /// For each component, the index of its order.
    pub group: Vec<usize>,
    pub report: Report,
    pub watch: Watch,
    /// The last time at which `f` was not finite.
    pub failure_time: Option<f64>,
    /// Whether the solution jumps at the start time.
    pub jumps: bool,
    /// With delays: room for the state, and then the state at each delay.
    pub arguments: Vec<f64>,
    start_values: Option<Callback>,
    claimed_bytes: u128,
    available_bytes: Option<u64>,
    /// A state near the current one and `f` there, for finite differences.
    probe: Vec<f64>,
    probe_slope: Vec<f64>,
    /// The caller's Jacobian, once [`Self::prepare_products`] has made room.
    matrix: Vec<f64>,
}

pub(crate) fn max_abs(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |max, value| value.abs().max(max))
}

/// Runs a closure that is marked `#[inline(always)]` with the widest registers of this processor.
#[inline(always)]
pub(crate) fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

#[inline]
pub(crate) fn all_finite(values: &[f64]) -> bool {
    values.iter().all(|value| value.is_finite())
}

impl Equations {
    /// `f(t, y)`, with the delayed states that `arguments` holds.
    #[inline]
    fn call(&self, arguments: &mut [f64], t: f64, y: &[f64], out: &mut [f64]) -> Attempt {
        if arguments.is_empty() {
            return (self.rhs)(t, y, out).map_err(Cause::Callback);
        }
        arguments[..y.len()].copy_from_slice(y);
        (self.rhs)(t, arguments, out).map_err(Cause::Callback)
    }
}

impl System {
    pub fn new(
        equations: Equations,
        derivative: Derivative,
        grid: Grid,
        method: Method,
        options: &Options,
    ) -> Result<Self> {
        let mut orders = equations.alpha.clone();
        orders.sort_by(f64::total_cmp);
        orders.dedup();
        for &alpha in &orders {
            method.check_order(alpha)?;
            let growth = (grid.steps() as f64 + 2.0).powf(alpha + 1.0);
            let scale = grid.step_size().powf(alpha) / libm::tgamma(alpha + 4.0);
            let is_valid = scale.is_normal() && (growth * scale.max(1.0)) < 1e300;
            let expected = "small enough for step^alpha and steps^alpha to fit in double precision";
            Error::require(is_valid, "alpha", alpha, expected)?;
        }
        let group = |&alpha: &f64| orders.partition_point(|&other| other < alpha);
        let dim = equations.alpha.len();
        let mut warnings = equations.warnings.clone();
        warnings.extend(method.defect(&orders));
        warnings.extend(options.history.warning(grid.steps()));
        Ok(Self {
            group: equations.alpha.iter().map(group).collect(),
            watch: Watch::new(&equations.taylor[0]),
            report: Report {
                warnings,
                ..Report::new(method, dim)
            },
            arguments: match equations.delays {
                0 => Vec::new(),
                delays => equations.taylor[0].repeat(1 + delays),
            },
            equations,
            derivative,
            grid,
            orders,
            start_values: options.start_values.clone(),
            failure_time: None,
            jumps: false,
            claimed_bytes: 0,
            available_bytes: None,
            probe: vec![0.0; dim],
            probe_slope: vec![0.0; dim],
            matrix: Vec::new(),
        })
    }

    #[inline]
    pub fn dim(&self) -> usize {
        self.group.len()
    }

    pub fn zeros(&self) -> Vec<f64> {
        vec![0.0; self.dim()]
    }

    pub fn y0(&self) -> &[f64] {
        &self.equations.taylor[0]
    }

    /// The factor of a weight for unit steps: `h^α` for Caputo's derivative.
    pub fn scale(&self, alpha: f64) -> f64 {
        self.derivative.factors(alpha).1 * self.grid.step_size().powf(alpha)
    }

    /// The factor of `f` outside the integral: zero for Caputo's derivative.
    pub fn local(&self, alpha: f64) -> f64 {
        self.derivative.factors(alpha).0
    }

    /// A value for each component, from its order.
    pub fn by_component<T>(&self, value: impl Fn(f64) -> T) -> Vec<T> {
        self.equations.alpha.iter().copied().map(value).collect()
    }

    /// Refuses the run unless `bytes` more fit in memory. Pages count before they are touched.
    pub fn claim(&mut self, bytes: u128) -> Result<()> {
        self.claimed_bytes = self.claimed_bytes.saturating_add(bytes);
        let needed = self.claimed_bytes;
        if needed < SMALL_RUN {
            return Ok(());
        }
        let ask = || available_memory().unwrap_or(1 << 40).min(isize::MAX as u64);
        let available = *self.available_bytes.get_or_insert_with(ask);
        if needed > available.into() {
            return Err(Error::OutOfMemory { needed, available });
        }
        Ok(())
    }

    /// The Taylor polynomial of the initial data.
    #[inline]
    pub fn taylor(&self, t: f64, out: &mut [f64]) {
        for (component, value) in out.iter_mut().enumerate() {
            *value = self.taylor_of(component, t);
        }
    }

    /// One component of it.
    #[inline]
    pub fn taylor_of(&self, component: usize, t: f64) -> f64 {
        let (elapsed, rows) = (t - self.grid.t_start, &self.equations.taylor);
        let horner = |sum, row: &Vec<f64>| sum * elapsed + row[component];
        rows.iter().rev().fold(0.0, horner)
    }

    /// `f(t, y)`, which is finite.
    #[inline]
    pub fn eval(&mut self, t: f64, y: &[f64], out: &mut [f64]) -> Attempt {
        if !all_finite(y) {
            return Err(Cause::BlowUp);
        }
        self.report.work.rhs_evaluations += 1;
        self.equations.call(&mut self.arguments, t, y, out)?;
        match out.iter().position(|value| !value.is_finite()) {
            None => Ok(()),
            Some(component) => Err(self.diagnose(t, y, out, component)),
        }
    }

    /// `f` at the initial data.
    pub fn eval_at_start(&mut self, out: &mut [f64]) -> Attempt {
        let y0 = self.y0().to_vec();
        self.eval(self.grid.t_start, &y0, out)?;
        let jumps = |(&alpha, slope): (&f64, &f64)| self.local(alpha) * slope != 0.0;
        self.jumps = self.equations.alpha.iter().zip(&*out).any(jumps);
        if self.jumps {
            let warning = "f is not zero at the initial data, so with the Atangana-Baleanu \
                           derivative the solution jumps away from y0 right after the start";
            self.report.warnings.push(warning.into());
        }
        Ok(())
    }

    /// Tells an overflow of `f` on a runaway state from a singularity or a domain error.
    #[cold]
    fn diagnose(&mut self, t: f64, y: &[f64], out: &mut [f64], component: usize) -> Cause {
        if max_abs(y) > max_abs(self.y0()) && out[component].is_infinite() {
            self.report.work.rhs_evaluations += 1;
            let y0 = &self.equations.taylor[0];
            match self.equations.call(&mut self.arguments, t, y0, out) {
                Ok(()) if all_finite(out) => return Cause::BlowUp,
                Ok(()) => {}
                Err(cause) => return cause,
            }
        }
        self.classify(t, max_abs(y), component)
    }

    /// The cause of a failure of `f` at a state of this size.
    fn classify(&mut self, t: f64, size: f64, component: usize) -> Cause {
        self.failure_time = Some(t);
        if size > 1e30 * max_abs(self.y0()).max(1.0) {
            return Cause::BlowUp;
        }
        Cause::NotFinite { component }
    }

    /// Writes the caller's start value at `t`, if there are any.
    pub fn start_value(&mut self, t: f64, y: &mut [f64]) -> Attempt<bool> {
        let Some(start) = &self.start_values else {
            return Ok(false);
        };
        start(t, &[], y).map_err(Cause::Callback)?;
        if !all_finite(y) {
            return Err(Cause::Callback("the start values are not finite".into()));
        }
        Ok(true)
    }

    /// Writes the caller's Jacobian, and tells whether there is a finite one.
    fn given_jacobian(&mut self, t: f64, y: &[f64], out: &mut [f64]) -> Attempt<bool> {
        self.report.work.jacobian_evaluations += 1;
        let Some(jacobian) = &self.equations.jacobian else {
            return Ok(false);
        };
        out.fill(0.0);
        jacobian(t, y, out).map_err(Cause::Callback)?;
        Ok(all_finite(out))
    }

    /// `∂f/∂y` by rows, where `slope` is `f(t, y)`. Component `j` varies on the scale `sizes[j]`.
    pub fn jacobian(
        &mut self,
        t: f64,
        (y, slope): (&[f64], &[f64]),
        sizes: &[f64],
        out: &mut [f64],
    ) -> Attempt {
        if self.given_jacobian(t, y, out)? {
            return Ok(());
        }
        for (j, size) in sizes.iter().enumerate() {
            let step = (y[j] + DIFFERENCE * size) - y[j];
            self.difference(t, (y, slope), step, |i| f64::from(i == j))?;
            for (row, &entry) in out.chunks_exact_mut(y.len()).zip(&self.probe_slope) {
                row[j] = entry;
            }
        }
        Ok(())
    }

    /// Makes room for [`Self::jacobian_times`].
    pub fn prepare_products(&mut self) -> Result<()> {
        if self.equations.jacobian.is_some() {
            self.claim(8 * (self.dim() as u128).pow(2))?;
            self.matrix = vec![0.0; self.dim().pow(2)];
        }
        Ok(())
    }

    /// Replaces `vector` by its product with `∂f/∂y`, where `slope` is `f(t, y)`.
    pub fn jacobian_times(
        &mut self,
        t: f64,
        (y, slope): (&[f64], &[f64]),
        vector: &mut [f64],
    ) -> Attempt {
        if !all_finite(vector) {
            return Err(Cause::BlowUp);
        }
        let length = max_abs(vector);
        if length < f64::MIN_POSITIVE {
            return Ok(());
        }
        let mut matrix = std::mem::take(&mut self.matrix);
        let is_given = self.given_jacobian(t, y, &mut matrix);
        self.matrix = matrix;
        if is_given? {
            let rows = self.matrix.chunks_exact(y.len());
            for (entry, row) in self.probe_slope.iter_mut().zip(rows) {
                *entry = row.iter().zip(&*vector).map(|(a, b)| a * b).sum();
            }
        } else {
            let step = DIFFERENCE * (max_abs(y) / length).clamp(1.0, 1e100);
            self.difference(t, (y, slope), step, |i| vector[i])?;
        }
        vector.copy_from_slice(&self.probe_slope);
        Ok(())
    }

    /// Puts a difference quotient of `f` in `probe_slope`, from the side where `f` is finite.
    #[inline]
    fn difference(
        &mut self,
        t: f64,
        (y, slope): (&[f64], &[f64]),
        step: f64,
        direction: impl Fn(usize) -> f64,
    ) -> Attempt {
        let mut component = 0;
        for step in [step, -step] {
            for (i, probe) in self.probe.iter_mut().enumerate() {
                *probe = y[i] + step * direction(i);
            }
            self.report.work.rhs_evaluations += 1;
            (self.equations).call(&mut self.arguments, t, &self.probe, &mut self.probe_slope)?;
            for (quotient, slope) in self.probe_slope.iter_mut().zip(slope) {
                *quotient = (*quotient - slope) / step;
            }
            match self.probe_slope.iter().position(|value| !value.is_finite()) {
                Some(first) => component = first,
                None => return Ok(()),
            }
        }
        Err(self.classify(t, max_abs(&self.probe), component))
    }
}
