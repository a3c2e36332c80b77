//! The equation, its domain and its data.

use std::fmt;
use std::sync::Arc;

use crate::{Error, Result};

pub(crate) type Function = Arc<dyn Fn(f64) -> f64 + Send + Sync>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Equation {
    Advection,
    Diffusion,
}

/// The value of `u` at one end. A number converts to a constant one.
#[derive(Clone)]
pub struct Boundary {
    constant: f64,
    function: Option<Function>,
}

impl Boundary {
    /// A value that depends on the time.
    pub fn function(value: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self {
            constant: 0.0,
            function: Some(Arc::new(value)),
        }
    }

    /// The constant part, and the part that varies. Their sum is the value.
    pub(crate) fn parts(&self) -> (f64, Option<&Function>) {
        (self.constant, self.function.as_ref())
    }

    pub(crate) fn at(&self, t: f64) -> f64 {
        self.function.as_ref().map_or(self.constant, |f| f(t))
    }

    pub(crate) fn checked_at(&self, t: f64) -> Result<f64> {
        finite(self.at(t), "a boundary value", || format!("t = {t:?}"))
    }
}

impl From<f64> for Boundary {
    fn from(constant: f64) -> Self {
        let function = None;
        Self { constant, function }
    }
}

impl fmt::Debug for Boundary {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.function {
            Some(_) => out.write_str("Boundary::function(..)"),
            None => self.constant.fmt(out),
        }
    }
}

/// An equation for `u(x, t)` on `[0, length] × [0, t_end]`.
///
/// The initial values, the boundary values and the forcing start as zero. All values are checked by
/// [`solve`](crate::solve()).
#[derive(Clone)]
pub struct Problem {
    pub(crate) equation: Equation,
    pub(crate) alpha: f64,
    pub(crate) coefficient: f64,
    pub(crate) length: f64,
    pub(crate) t_end: f64,
    initial: Function,
    pub(crate) left: Boundary,
    pub(crate) right: Option<Boundary>,
    pub(crate) forcing: Option<Arc<dyn Fn(f64, f64) -> f64 + Send + Sync>>,
    /// Each term's factors in space and in time.
    pub(crate) separable: Vec<(Function, Function)>,
    pub(crate) breakpoints: Vec<f64>,
}

impl Problem {
    /// `∂u/∂t = −speed·D_x^α u + f`, with Caputo's derivative **in space** from `x = 0`, for
    /// `0 < α < 1` and `speed > 0`. It takes a boundary value on the left only.
    pub fn advection(alpha: f64, speed: f64, length: f64, t_end: f64) -> Self {
        Self {
            equation: Equation::Advection,
            ..Self::diffusion(alpha, speed, length, t_end)
        }
    }

    /// `D_t^α u = diffusivity·∂²u/∂x² + f`, with Caputo's derivative **in time**, for `0 < α ≤ 1`.
    pub fn diffusion(alpha: f64, diffusivity: f64, length: f64, t_end: f64) -> Self {
        Self {
            equation: Equation::Diffusion,
            alpha,
            coefficient: diffusivity,
            length,
            t_end,
            initial: Arc::new(|_| 0.0),
            left: 0.0.into(),
            right: None,
            forcing: None,
            separable: Vec::new(),
            breakpoints: Vec::new(),
        }
    }

    /// Sets `u(x, 0)`. Where there is a boundary value, that takes its place.
    #[must_use]
    pub fn initial(self, initial: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        let initial = Arc::new(initial);
        Self { initial, ..self }
    }

    /// Sets `u(0, t)`.
    #[must_use]
    pub fn left(self, value: impl Into<Boundary>) -> Self {
        let left = value.into();
        Self { left, ..self }
    }

    /// Sets `u(length, t)`, for diffusion.
    #[must_use]
    pub fn right(self, value: impl Into<Boundary>) -> Self {
        let right = Some(value.into());
        Self { right, ..self }
    }

    /// Sets a general `f(x, t)`, which every method but [`Sine`](crate::Method::Sine) takes.
    #[must_use]
    pub fn forcing(mut self, forcing: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        self.forcing = Some(Arc::new(forcing));
        self
    }

    /// Adds the term `space(x)·time(t)` to the forcing. Call it once for each term.
    #[must_use]
    pub fn separable_forcing(
        mut self,
        space: impl Fn(f64) -> f64 + Send + Sync + 'static,
        time: impl Fn(f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.separable.push((Arc::new(space), Arc::new(time)));
        self
    }

    /// Names the times of pulses in the forcing or the boundary values. Without them
    /// [`Sine`](crate::Method::Sine) can miss one that is narrower than `t_end/19000`.
    #[must_use]
    pub fn breakpoints(mut self, times: &[f64]) -> Self {
        self.breakpoints = times.to_vec();
        self
    }

    pub(crate) fn check(&self) -> Result<()> {
        let (alpha, is_advection) = (self.alpha, self.equation == Equation::Advection);
        let (name, expected) = match self.equation {
            Equation::Advection => ("speed", "between 0 and 1 for advection"),
            Equation::Diffusion => ("diffusivity", "above 0 and at most 1 for diffusion"),
        };
        let is_valid = alpha > 0.0 && (alpha < 1.0 || alpha == 1.0 && !is_advection);
        Error::require(is_valid, "alpha", alpha, expected)?;
        for (name, value) in [
            (name, self.coefficient),
            ("length", self.length),
            ("t_end", self.t_end),
        ] {
            Error::require(
                value > 0.0 && value.is_finite(),
                name,
                value,
                "positive and finite",
            )?;
        }
        for time in &self.breakpoints {
            let is_valid = (0.0..=self.t_end).contains(time);
            Error::require(is_valid, "breakpoints", time, "from 0 to t_end")?;
        }
        if is_advection && self.right.is_some() {
            return Err(Error::RightBoundary);
        }
        Ok(())
    }

    pub(crate) fn right_or_zero(&self) -> Boundary {
        self.right.clone().unwrap_or(0.0.into())
    }

    pub(crate) fn initial_at(&self, points: &[f64]) -> Result<Vec<f64>> {
        sample(&self.initial, "the initial value", points)
    }

    pub(crate) fn source_at(&self, points: &[f64]) -> Result<Source> {
        let term = |(space, time): &(Function, Function)| {
            Ok((sample(space, "the forcing", points)?, time.clone()))
        };
        Ok(Source {
            terms: self.separable.iter().map(term).collect::<Result<_>>()?,
            general: self.forcing.clone(),
            points: points.to_vec(),
        })
    }
}

/// The forcing at the points where `u` is unknown.
pub(crate) struct Source {
    pub terms: Vec<(Vec<f64>, Function)>,
    general: Option<Arc<dyn Fn(f64, f64) -> f64 + Send + Sync>>,
    points: Vec<f64>,
}

impl Source {
    pub fn write(&self, t: f64, out: &mut [f64]) {
        match &self.general {
            Some(f) => (out.iter_mut().zip(&self.points)).for_each(|(out, &x)| *out = f(x, t)),
            None => out.fill(0.0),
        }
        for (space, time) in &self.terms {
            let factor = time(t);
            (out.iter_mut().zip(space)).for_each(|(out, value)| *out += factor * value);
        }
    }

    pub fn write_checked(&self, t: f64, out: &mut [f64]) -> Result<()> {
        self.write(t, out);
        out.iter().zip(&self.points).try_for_each(|(&value, x)| {
            finite(value, "the forcing", || format!("x = {x:?}, t = {t:?}")).map(drop)
        })
    }
}

fn finite(value: f64, what: &'static str, place: impl Fn() -> String) -> Result<f64> {
    if value.is_finite() {
        return Ok(value);
    }
    let place = place();
    Err(Error::NotFinite { what, place })
}

fn sample(f: &Function, what: &'static str, points: &[f64]) -> Result<Vec<f64>> {
    let value = |&x: &f64| finite(f(x), what, || format!("x = {x:?}"));
    points.iter().map(value).collect()
}

impl fmt::Debug for Problem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Problem")
            .field("equation", &self.equation)
            .field("alpha", &self.alpha)
            .field("coefficient", &self.coefficient)
            .field("length", &self.length)
            .field("t_end", &self.t_end)
            .finish_non_exhaustive()
    }
}
