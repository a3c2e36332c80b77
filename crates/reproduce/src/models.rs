//! The test problems that several papers share, and the errors that their tables list.

use std::sync::Arc;

use libm::tgamma as gamma;
use qvolt::nonlinear::{Method, Options, Problem, Solution, solve};
use qvolt::pde;
use qvolt::special::mittag_leffler;

use crate::Result;
use crate::chart::{Point, Series, graph, guide};
use crate::reference::{Row, unknown};
use crate::verdict::Computed;

/// A problem whose first component is known.
#[derive(Clone)]
pub struct Model {
    pub problem: Problem,
    pub exact: Arc<dyn Fn(f64) -> f64 + Send + Sync>,
}

impl Model {
    pub fn new(problem: Problem, exact: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        let exact = Arc::new(exact);
        Self { problem, exact }
    }

    pub fn values(&self, options: &Options) -> Result<Vec<Point>> {
        Ok(component(&solve(&self.problem, options)?, 0))
    }

    /// The exact value less the computed one, at every step.
    pub fn errors(&self, options: &Options) -> Result<Vec<Point>> {
        let error = |(t, y)| (t, (self.exact)(t) - y);
        Ok(self.values(options)?.into_iter().map(error).collect())
    }

    pub fn end_error(&self, options: &Options) -> Result<f64> {
        let solution = solve(&self.problem, options)?;
        let end = solution.times()[solution.times().len() - 1];
        Ok((self.exact)(end) - solution.last()[0])
    }

    pub fn max_error(&self, options: &Options) -> Result<f64> {
        Ok(largest(&self.errors(options)?))
    }

    /// The order at the end time, from `steps` and half as many.
    pub fn order(&self, steps: u64, options: impl Fn(u64) -> Options) -> Result<f64> {
        let ratio = self.end_error(&options(steps / 2))? / self.end_error(&options(steps))?;
        Ok(ratio.abs().log2())
    }

    pub fn exact_start(&self, options: Options) -> Options {
        let exact = self.exact.clone();
        options.start_values(move |t, y| y[0] = exact(t))
    }

    pub fn exact_curve(&self, t_end: f64) -> Series {
        guide("exact", graph(t_end, &*self.exact))
    }

    /// The row's quantity, where `options` gives the options for a number of steps.
    pub fn measure(&self, row: &Row, options: impl Fn(u64) -> Options) -> Result<Computed> {
        let steps = row.count("n")?;
        let options = |steps| match row.text("start") {
            Some("exact") => self.exact_start(options(steps)),
            _ => options(steps),
        };
        let value = match &*row.quantity {
            "signed_error_at_T" => self.end_error(&options(steps))?,
            "abs_error_at_T" => self.end_error(&options(steps))?.abs(),
            "max_error" | "max_abs_error" => self.max_error(&options(steps))?,
            "eoc" => self.order(steps, options)?,
            "l2_error" => {
                let errors = self.errors(&options(steps))?;
                (errors.iter().map(|(_, e)| e * e).sum::<f64>() / steps as f64).sqrt()
            }
            other => return unknown(other),
        };
        Ok(Computed::measure(value).noise(1e-14))
    }

    /// The row's quantity by a method with its defaults.
    pub fn measure_by(&self, row: &Row, method: Method) -> Result<Computed> {
        self.measure(row, |steps| with(method, steps))
    }
}

pub fn with(method: Method, steps: u64) -> Options {
    Options::new().method(method).steps(steps)
}

pub fn component(solution: &Solution, index: usize) -> Vec<Point> {
    solution.iter().map(|(t, y)| (t, y[index])).collect()
}

/// The largest modulus; NaN if there is one.
pub fn max_abs(values: impl IntoIterator<Item = f64>) -> f64 {
    (values.into_iter().map(f64::abs).max_by(f64::total_cmp)).unwrap_or(f64::NAN)
}

/// The largest error over all the points and times of a grid.
pub fn field_error(solution: &pde::Solution, exact: impl Fn(f64, f64) -> f64) -> Result<f64> {
    let mut errors = Vec::new();
    for &t in solution.times().ok_or("the solution keeps no times")? {
        let values = solution.points().iter().zip(solution.profile(t)?);
        errors.push(max_abs(values.map(|(&x, u)| u - exact(x, t))));
    }
    Ok(max_abs(errors))
}

pub fn largest(points: &[Point]) -> f64 {
    max_abs(points.iter().map(|point| point.1))
}

/// The largest modulus in each run of `len` points.
pub fn envelope(points: &[Point], len: usize) -> impl Iterator<Item = Point> {
    points
        .chunks_exact(len)
        .map(move |run| (run[len / 2].0, largest(run)))
}

pub fn moduli(points: Vec<Point>) -> impl Iterator<Item = Point> {
    points.into_iter().map(|(t, y)| (t, y.abs()))
}

/// Caputo's derivative of `t^power`, for a power above `alpha − 1`. A negative order integrates.
pub fn derivative_of_power(alpha: f64, power: f64, t: f64) -> f64 {
    gamma(power + 1.0) / gamma(power + 1.0 - alpha) * t.powf(power - alpha)
}

/// `E_{α,β}(x)`, or NaN, which fails a row and leaves a gap in a curve.
pub fn e(alpha: f64, beta: f64, x: f64) -> f64 {
    mittag_leffler(alpha, beta, x).unwrap_or(f64::NAN)
}

/// `D^α y = mass·y` with `y(0) = 1`.
pub fn relaxation(alpha: f64, mass: f64, t_end: f64) -> Model {
    let problem = Problem::scalar(alpha, 1.0, t_end, move |_, y| mass * y);
    Model::new(problem, move |t| e(alpha, 1.0, mass * t.powf(alpha)))
}

/// `D^α y = g(t) − y^degree`, with the solution `Σ factor·t^power`.
pub fn powers<const N: usize>(
    alpha: f64,
    terms: [(f64, f64); N],
    degree: i32,
    t_end: f64,
) -> Model {
    let exact = move |t: f64| terms.iter().map(|&(c, p)| c * t.powf(p)).sum::<f64>();
    let f = move |t: f64, y: f64| {
        let felt = terms.iter().filter(|term| term.1 != 1.0 || alpha <= 1.0);
        let slope = felt.map(|&(c, p)| c * derivative_of_power(alpha, p, t));
        slope.sum::<f64>() + exact(t).powi(degree) - y.powi(degree)
    };
    Model::new(Problem::scalar(alpha, 0.0, t_end, f), exact)
}

/// A linear equation with the solution `t²`.
pub fn square(alpha: f64, t_end: f64) -> Model {
    powers(alpha, [(1.0, 2.0)], 1, t_end)
}

/// A linear equation with the solution `t² − t`.
pub fn parabola(alpha: f64, t_end: f64) -> Model {
    let mut model = powers(alpha, [(1.0, 2.0), (-1.0, 1.0)], 1, t_end);
    if alpha > 1.0 {
        model.problem = model.problem.dy0(&[-1.0]);
    }
    model
}

/// A Riccati equation on `[0, 1]` with the solution `t^(4+α)`.
pub fn riccati(alpha: f64) -> Model {
    powers(alpha, [(1.0, 4.0 + alpha)], 2, 1.0)
}

/// The equation of Diethelm, Ford and Freed on `[0, 1]`, with the solution `(1.5·t^(α/2) − t⁴)²`.
pub fn nonlinear_power(alpha: f64) -> Model {
    let root = move |t: f64| 1.5 * t.powf(alpha / 2.0) - t.powi(4);
    let f = move |t: f64, y: f64| {
        derivative_of_power(alpha, 8.0, t) - 3.0 * derivative_of_power(alpha, 4.0 + alpha / 2.0, t)
            + 2.25 * gamma(alpha + 1.0)
            + root(t).powi(3)
            - y.abs().powf(1.5)
    };
    Model::new(Problem::scalar(alpha, 0.0, 1.0, f), move |t| {
        root(t).powi(2)
    })
}
