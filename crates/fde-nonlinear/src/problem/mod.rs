//! The equation, its initial data and its interval.

mod multi_term;

use std::fmt;
use std::sync::Arc;

pub use self::multi_term::Reduction;
use crate::{CallbackError, Error, Event, Result};

/// The highest order. Beyond it the factorials and powers in the weights overflow.
const MAX_ORDER: f64 = 100.0;

/// A function of `t` and `y` that fills a slice.
pub(crate) type Callback =
    Arc<dyn Fn(f64, &[f64], &mut [f64]) -> std::result::Result<(), CallbackError> + Send + Sync>;

/// What a caller's function returns: its value `T`, or a `Result` whose error stops the run.
/// The trait is sealed.
pub trait Outcome<T>: Sealed {
    /// The value, or the error.
    fn into_result(self) -> std::result::Result<T, CallbackError>;
}

/// It cannot be named outside the crate.
pub trait Sealed {}

impl Sealed for () {}
impl Sealed for f64 {}
impl<T, E> Sealed for std::result::Result<T, E> {}

impl Outcome<()> for () {
    fn into_result(self) -> std::result::Result<(), CallbackError> {
        Ok(())
    }
}

impl Outcome<f64> for f64 {
    fn into_result(self) -> std::result::Result<f64, CallbackError> {
        Ok(self)
    }
}

impl<T, E: Into<CallbackError>> Outcome<T> for std::result::Result<T, E> {
    fn into_result(self) -> std::result::Result<T, CallbackError> {
        self.map_err(Into::into)
    }
}

/// The meaning of `D^α`. Its lower limit is the start time `t₀`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Derivative {
    /// Caputo's: `y = Σ_{k<α} y⁽ᵏ⁾(t₀)·(t − t₀)^k/k! + I^α f`, with the Riemann-Liouville integral.
    #[default]
    Caputo,
    /// Atangana and Baleanu's in Caputo's sense, for `α ≤ 1`: `y = y₀ + (1−α)/B·f + α/B·I^α f`.
    /// Unless `f(t₀, y₀) = 0` the solution jumps at `t₀`, and the report says so.
    AtanganaBaleanu(Normalization),
}

/// The factor `B(α)` of [`Derivative::AtanganaBaleanu`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Normalization {
    /// `B = 1`.
    #[default]
    One,
    /// `B = 1 − α + α/Γ(α)`.
    Gamma,
}

impl Derivative {
    /// The factors of `f` and of `I^α f` in the integral equation.
    pub(crate) fn factors(self, alpha: f64) -> (f64, f64) {
        let normalization = match self {
            Self::Caputo => return (0.0, 1.0),
            Self::AtanganaBaleanu(Normalization::One) => 1.0,
            Self::AtanganaBaleanu(Normalization::Gamma) => {
                1.0 - alpha + alpha / libm::tgamma(alpha)
            }
        };
        ((1.0 - alpha) / normalization, alpha / normalization)
    }
}

/// An initial value problem `D^α y = f(t, y)` from `t_start`, by default 0, to `t_end`.
///
/// The values are checked by [`solve`](crate::solve()). A function may return a `Result`, whose
/// error ends the run.
#[derive(Clone)]
pub struct Problem {
    alpha: Vec<f64>,
    y0: Vec<f64>,
    /// Initial derivatives, with their orders.
    derivatives: Vec<(usize, Vec<f64>)>,
    pub(crate) t_start: f64,
    pub(crate) t_end: f64,
    pub(crate) derivative: Derivative,
    rhs: Callback,
    jacobian: Option<Callback>,
    is_multi_term: bool,
    pub(crate) delays: Option<Delays>,
    pub(crate) events: Vec<Event>,
    pub(crate) breakpoints: Vec<f64>,
}

#[derive(Clone)]
pub(crate) struct Delays {
    pub lags: Vec<f64>,
    pub before_start: Callback,
}

/// A checked problem, as a system with one derivative in each equation.
#[derive(Clone)]
pub(crate) struct Equations {
    pub alpha: Vec<f64>,
    /// Row `k` holds `y⁽ᵏ⁾(t₀)/k!`.
    pub taylor: Vec<Vec<f64>>,
    /// It takes the state, followed by the state at each of the `delays`.
    pub rhs: Callback,
    pub delays: usize,
    pub jacobian: Option<Callback>,
    /// How many leading components the caller sees.
    pub visible: usize,
    pub warnings: Vec<String>,
}

impl Problem {
    /// One equation, with `f(t, y)` as its right-hand side.
    pub fn scalar<R: Outcome<f64>>(
        alpha: f64,
        y0: f64,
        t_end: f64,
        f: impl Fn(f64, f64) -> R + Send + Sync + 'static,
    ) -> Self {
        Self::system(&[alpha], &[y0], t_end, move |t, y, out| {
            f(t, y[0]).into_result().map(|value| out[0] = value)
        })
    }

    /// A system. `alpha` has an order for each component, or one for all, and `f(t, y, out)` writes
    /// every entry of `out`.
    pub fn system<R: Outcome<()>>(
        alpha: &[f64],
        y0: &[f64],
        t_end: f64,
        f: impl Fn(f64, &[f64], &mut [f64]) -> R + Send + Sync + 'static,
    ) -> Self {
        Self {
            alpha: alpha.to_vec(),
            y0: y0.to_vec(),
            derivatives: Vec::new(),
            t_start: 0.0,
            t_end,
            derivative: Derivative::Caputo,
            rhs: Arc::new(move |t, y, out| f(t, y, out).into_result()),
            jacobian: None,
            is_multi_term: false,
            delays: None,
            events: Vec::new(),
            breakpoints: Vec::new(),
        }
    }

    /// The equation `D^(α_n) y = f(t, [y, D^(α_1) y, …, D^(α_(n−1)) y])` for a scalar `y`.
    ///
    /// `alpha` holds `α_1 < … < α_n`, and `initial` holds `y, y′, …` at the start: `⌈α_n⌉` values.
    /// The solution's components are the `n` arguments of `f`. See [`Reduction`] for how it is solved.
    ///
    /// ```
    /// use qvolt_fde_nonlinear::{Options, Problem, solve};
    ///
    /// // y″ + D^1.5 y + y = 1 + t has the solution 1 + t.
    /// let problem = Problem::multi_term(&[1.5, 2.0], &[1.0, 1.0], 2.0, |t, y| 1.0 + t - y[0] - y[1]);
    /// let solution = solve(&problem, &Options::new().steps(100))?;
    /// assert!((solution.last()[0] - 3.0).abs() < 1e-12);
    /// # Ok::<(), qvolt_fde_nonlinear::Error>(())
    /// ```
    pub fn multi_term<R: Outcome<f64>>(
        alpha: &[f64],
        initial: &[f64],
        t_end: f64,
        f: impl Fn(f64, &[f64]) -> R + Send + Sync + 'static,
    ) -> Self {
        Self {
            is_multi_term: true,
            ..Self::system(alpha, initial, t_end, move |t, y, out| {
                f(t, y).into_result().map(|value| out[0] = value)
            })
        }
    }

    /// A system with constant delays, for [`Method::Adaptive`](crate::Method::Adaptive).
    ///
    /// In `f(t, y, late, out)`, `late[k·dim + i]` is `y_i(t − delays[k])`. `before_start(t, y)` writes
    /// the state before the start time, which need not meet `y0`. The derivative's memory still
    /// begins at the start time.
    ///
    /// ```
    /// use qvolt_fde_nonlinear::{Options, Problem, solve};
    ///
    /// // y′(t) = −y(t − 1), with y = 1 until t = 0.
    /// let before = |_t, y: &mut [f64]| y[0] = 1.0;
    /// let f = |_t, _y: &[f64], late: &[f64], out: &mut [f64]| out[0] = -late[0];
    /// let problem = Problem::delayed(&[1.0], &[1.0], 2.0, &[1.0], before, f);
    /// assert!((solve(&problem, &Options::new())?.last()[0] + 0.5).abs() < 1e-8);
    /// # Ok::<(), qvolt_fde_nonlinear::Error>(())
    /// ```
    pub fn delayed<P: Outcome<()>, R: Outcome<()>>(
        alpha: &[f64],
        y0: &[f64],
        t_end: f64,
        delays: &[f64],
        before_start: impl Fn(f64, &mut [f64]) -> P + Send + Sync + 'static,
        f: impl Fn(f64, &[f64], &[f64], &mut [f64]) -> R + Send + Sync + 'static,
    ) -> Self {
        Self {
            delays: Some(Delays {
                lags: delays.to_vec(),
                before_start: Arc::new(move |t, _, y| before_start(t, y).into_result()),
            }),
            ..Self::system(alpha, y0, t_end, move |t, states, out| {
                let (y, late) = states.split_at(out.len());
                f(t, y, late, out)
            })
        }
    }

    /// Adds an event, for [`Method::Adaptive`](crate::Method::Adaptive).
    #[must_use]
    pub fn event(mut self, event: Event) -> Self {
        self.events.push(event);
        self
    }

    /// Names times at which `f` jumps, kinks or peaks, where the steps of
    /// [`Method::Adaptive`](crate::Method::Adaptive) then end. It finds them by itself, except for a
    /// pulse narrower than 1/4096 of the interval. Times outside the interval do no harm.
    #[must_use]
    pub fn breakpoints(self, times: &[f64]) -> Self {
        let breakpoints = times.to_vec();
        Self {
            breakpoints,
            ..self
        }
    }

    /// Sets the time of the initial data, which is also the lower limit of the derivative.
    #[must_use]
    pub fn t_start(self, t_start: f64) -> Self {
        Self { t_start, ..self }
    }

    /// Sets `y′` at the start: short for [`initial_derivative(1, dy0)`](Self::initial_derivative).
    #[must_use]
    pub fn dy0(self, dy0: &[f64]) -> Self {
        self.initial_derivative(1, dy0)
    }

    /// Sets the derivative of this order at the start, for every component. Only a component with
    /// `α > order` has one; give 0 for the others. One that is needed and not set is taken as zero,
    /// with a warning.
    #[must_use]
    pub fn initial_derivative(mut self, order: usize, values: &[f64]) -> Self {
        self.derivatives.retain(|&(other, _)| other != order);
        self.derivatives.push((order, values.to_vec()));
        self
    }

    /// Sets the Jacobian: `jacobian(t, y, out)` writes `∂f_i/∂y_j` to `out[i·dim + j]`, which starts
    /// as zero. A multi-term equation has one row. Without it, and wherever it is not finite, finite
    /// differences stand in.
    #[must_use]
    pub fn jacobian<R: Outcome<()>>(
        self,
        jacobian: impl Fn(f64, &[f64], &mut [f64]) -> R + Send + Sync + 'static,
    ) -> Self {
        Self {
            jacobian: Some(Arc::new(move |t, y, out| jacobian(t, y, out).into_result())),
            ..self
        }
    }

    /// Sets the meaning of `D^α`.
    #[must_use]
    pub fn derivative(self, derivative: Derivative) -> Self {
        Self { derivative, ..self }
    }

    /// The number of components of the solution.
    pub fn dim(&self) -> usize {
        if self.is_multi_term {
            self.alpha.len()
        } else {
            self.y0.len()
        }
    }

    /// The orders of the derivatives that a multi-term `f` reads.
    pub(crate) fn lower_orders(&self) -> &[f64] {
        match self.alpha.split_last() {
            Some((_, lower)) if self.is_multi_term => lower,
            _ => &[],
        }
    }

    pub(crate) fn equations(&self, reduction: Option<Reduction>) -> Result<Equations> {
        let Self { alpha, y0, .. } = self;
        Error::require(!alpha.is_empty(), "alpha", alpha, "at least one order")?;
        for &alpha in alpha {
            let is_valid = alpha > 0.0 && alpha <= MAX_ORDER;
            let expected = format_args!("above 0 and at most {MAX_ORDER}");
            Error::require(is_valid, "alpha", alpha, expected)?;
            let is_valid = alpha <= 1.0 || self.derivative == Derivative::Caputo;
            let expected = "at most 1 for the Atangana-Baleanu derivative";
            Error::require(is_valid, "alpha", alpha, expected)?;
        }
        Error::require(!y0.is_empty(), "y0", y0, "at least one value")?;
        for value in y0 {
            Error::require(value.is_finite(), "y0", value, "finite")?;
        }
        for time in &self.breakpoints {
            Error::require(time.is_finite(), "breakpoints", time, "finite")?;
        }
        let lags = self.delays.as_ref().map_or(&[][..], |delays| &delays.lags);
        for &lag in lags {
            Error::require(
                lag > 0.0 && lag.is_finite(),
                "delays",
                lag,
                "positive and finite",
            )?;
        }
        if self.is_multi_term {
            return multi_term::reduce(self, reduction.unwrap_or_default());
        }
        if reduction.is_some() {
            let expected = "left out, as the equation is not a multi-term one";
            return Err(Error::invalid("reduction", format_args!("given"), expected));
        }
        let alpha = match alpha[..] {
            [shared] => vec![shared; y0.len()],
            _ => alpha.clone(),
        };
        let expected = format_args!("one order, or as many as y0 has values ({})", y0.len());
        Error::require(alpha.len() == y0.len(), "alpha", &alpha, expected)?;
        let (taylor, warnings) = self.taylor(&alpha)?;
        Ok(Equations {
            alpha,
            taylor,
            rhs: self.rhs.clone(),
            delays: lags.len(),
            jacobian: self.jacobian.clone(),
            visible: y0.len(),
            warnings,
        })
    }

    /// The Taylor coefficients of the initial data, and a warning for each that is missing.
    fn taylor(&self, alpha: &[f64]) -> Result<(Vec<Vec<f64>>, Vec<String>)> {
        let count = alpha.iter().fold(1.0, |a: f64, &b| a.max(b)).ceil() as usize;
        let mut taylor = vec![vec![0.0; alpha.len()]; count];
        taylor[0].clone_from(&self.y0);
        for &(order, ref values) in &self.derivatives {
            let name = if order == 1 {
                "dy0"
            } else {
                "initial_derivative"
            };
            Error::require(order > 0, name, order, "of order 1 or more")?;
            let expected = format_args!("as many values as y0 has ({})", alpha.len());
            Error::require(values.len() == alpha.len(), name, values, expected)?;
            for (component, (&value, &alpha)) in values.iter().zip(alpha).enumerate() {
                Error::require(value.is_finite(), name, value, "finite")?;
                if alpha > order as f64 {
                    taylor[order][component] = value / libm::tgamma(order as f64 + 1.0);
                } else if value != 0.0 {
                    let expected = format!("0, as an equation of order {alpha} does not take it");
                    return Err(Error::invalid(name, value, expected));
                }
            }
        }
        let is_missing = |order: &usize| self.derivatives.iter().all(|(set, _)| set != order);
        let warn = |order| format!("no initial derivative of order {order} was given, so it is 0");
        Ok((taylor, (1..count).filter(is_missing).map(warn).collect()))
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Problem")
            .field("alpha", &self.alpha)
            .field("y0", &self.y0)
            .field("t_start", &self.t_start)
            .field("t_end", &self.t_end)
            .field("derivative", &self.derivative)
            .finish_non_exhaustive()
    }
}
