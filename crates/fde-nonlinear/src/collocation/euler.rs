//! One polynomial for `D^α y` on the whole interval (Azodi, 2019).
//!
//! The result depends on the space and the points, not on the basis. Euler's polynomials lose every
//! digit by degree 16, so the work is done in the shifted Legendre polynomials `P_m`.

use std::time::Instant;

use qvolt_toeplitz::Lu;

use super::cell::unit_rule;
use super::{
    EulerPolynomial, add_multiple, check_time, checked, dot, refuse_history, stopped, timed_report,
    wrong_method,
};
use crate::newton::{Newton, Stages};
use crate::system::{System, max_abs};
use crate::{Cause, Error, Method, Options, Problem, Report, Result};

const MAX_DEGREE: usize = 128;
/// The share of the solution's size from which a distance to the finer fit is reported.
const TOLERATED: f64 = 0.01;
const PROBES: u32 = 64;

/// `I^order P_m` at `s` in `[0, 1]`, for `m = 0, 1, …`. Order 0 gives the polynomials themselves.
fn integrals(order: f64, s: f64) -> impl Iterator<Item = f64> {
    let first = s.powf(order) / libm::tgamma(order + 1.0);
    let second = first * (2.0 * s / (order + 1.0) - 1.0);
    let next = move |&(m, now, next): &(f64, f64, f64)| {
        let after = (2.0 * m + 1.0) * (2.0 * s - 1.0) * next - (m - order) * now;
        Some((m + 1.0, next, after / (m + 1.0 + order)))
    };
    std::iter::successors(Some((1.0, first, second)), next).map(|(_, now, _)| now)
}

fn series(coefficients: &[f64], order: f64, s: f64) -> f64 {
    let terms = coefficients.iter().zip(integrals(order, s));
    terms.map(|(coefficient, term)| coefficient * term).sum()
}

/// Row `j` takes the coefficients of a polynomial to coefficient `j` of its projected integral.
fn projection(order: f64, count: usize) -> Vec<Vec<f64>> {
    let mut rows = vec![vec![0.0; count]; count];
    let (nodes, weights) = unit_rule(count, 0.0, order);
    for (s, weight) in nodes.into_iter().zip(weights) {
        let terms: Vec<_> = integrals(order, s).take(count).collect();
        for (j, (row, legendre)) in rows.iter_mut().zip(integrals(0.0, s)).enumerate() {
            let factor = (2 * j + 1) as f64 * weight * legendre / s.powf(order);
            add_multiple(row, factor, &terms);
        }
    }
    rows
}

#[derive(Clone, Debug)]
struct Component {
    taylor: Vec<f64>,
    /// Of `D^α y`, in the `P_m`.
    derivative: Vec<f64>,
    /// `y` less its Taylor polynomial is the integral of this order of the series `rest`.
    order: f64,
    rest: Vec<f64>,
}

/// The function that [`Method::EulerPolynomial`] fits: `D^α y` is a polynomial of degree `M` that
/// equals `f` at `M + 1` points.
///
/// For `d` equations, a Newton step takes `O(d³M³)` time. A second fit, of half as high a degree
/// again and on Gauss points, gives the report's error estimate.
#[derive(Clone, Debug)]
pub struct Expansion {
    t_start: f64,
    t_end: f64,
    components: Vec<Component>,
    report: Report,
}

impl Expansion {
    /// Solves the problem. The method is [`Method::EulerPolynomial`] or left out, and the steps
    /// only set the default degree.
    ///
    /// # Errors
    /// Those of [`solve`](crate::solve()).
    pub fn new(problem: &Problem, options: &Options) -> Result<Self> {
        let (began, default) = (Instant::now(), Method::EulerPolynomial(Default::default()));
        let mut system = checked(problem, options, default)?;
        let Method::EulerPolynomial(parameters) = system.report.method else {
            return Err(wrong_method(&system, "single polynomial", default));
        };
        let mut expansion = Self::fit(&mut system, options, parameters)?;
        expansion.components.truncate(system.equations.visible);
        expansion.report = timed_report(&system, began);
        Ok(expansion)
    }

    pub(crate) fn fit(
        system: &mut System,
        options: &Options,
        parameters: EulerPolynomial,
    ) -> Result<Self> {
        refuse_history(system, options)?;
        let most = MAX_DEGREE.min(parameters.points.most() - 1);
        let usual = (system.grid.steps()).min(EulerPolynomial::USUAL_DEGREE.min(most) as u64);
        let degree = parameters.degree.unwrap_or(usual as usize);
        let expected = format_args!("at most {most} with these points");
        Error::require(degree <= most, "degree", degree, expected)?;
        let points = parameters.points.of(degree + 1);
        let expansion = Self::collocate(system, &points, parameters.is_projected)?;

        let finer_points = unit_rule(degree + degree / 2 + 4, 0.0, 0.0).0;
        let doubt = match Self::collocate(system, &finer_points, false) {
            Ok(finer) => expansion.compare(&finer, system),
            Err(Error::Stopped(stop)) if !matches!(stop.cause, Cause::Callback(_)) => {
                Some("fails".to_owned())
            }
            Err(error) => return Err(error),
        };
        system.report.warnings.extend(doubt.map(|doubt| {
            format!(
                "a polynomial of degree {degree} does not resolve the solution, as a finer fit \
                 {doubt}; shorten the interval, raise the degree or use the trapezoid method"
            )
        }));
        Ok(expansion)
    }

    fn collocate(system: &mut System, points: &[f64], is_projected: bool) -> Result<Self> {
        let (count, dim, grid) = (points.len(), system.dim(), system.grid);
        system.claim(8 * (count as u128).pow(2) * (dim + 2 * system.orders.len()) as u128)?;
        let length = grid.t_end - grid.t_start;
        let legendre = |&s: &f64| Vec::from_iter(integrals(0.0, s).take(count));
        let values: Vec<_> = points.iter().map(legendre).collect();
        let lu = Lu::of(count, |i, m| values[i][m]).expect("the points are distinct");

        let project = |&alpha: &f64| is_projected.then(|| projection(alpha, count));
        let projections: Vec<_> = system.orders.iter().map(project).collect();
        let orders = system.orders.clone();
        let integrate = |group: usize, derivative: &[f64]| {
            let scale = length.powf(orders[group]);
            let (order, rest) = match &projections[group] {
                Some(rows) => (0.0, rows.iter().map(|row| dot(row, derivative)).collect()),
                None => (orders[group], derivative.to_vec()),
            };
            (order, Vec::from_iter(rest.iter().map(|term| scale * term)))
        };
        let mut weights = vec![0.0; count * count * dim];
        for j in 0..count {
            let lagrange = lu.inverse_column(j);
            let by_order = Vec::from_iter((0..orders.len()).map(|g| integrate(g, &lagrange)));
            for (i, &s) in points.iter().enumerate() {
                for (c, &group) in system.group.iter().enumerate() {
                    let (order, rest) = &by_order[group];
                    weights[(i * count + j) * dim + c] = series(rest, *order, s);
                }
            }
        }

        let time = |s: &f64| (grid.t_start + s * length).min(grid.t_end);
        let times: Vec<_> = points.iter().map(time).collect();
        let mut known = vec![0.0; count * dim];
        for (&t, known) in times.iter().zip(known.chunks_exact_mut(dim)) {
            system.taylor(t, known);
        }
        let (mut states, mut slopes, y0) = (known.clone(), known.clone(), system.y0().to_vec());
        let (times, known) = (&times[..], &known[..]);
        let mut newton = Newton::new(system, count, weights)?;
        let solved = newton.solve(system, Stages { times, known }, &y0, &mut states);
        let evaluated = solved.and_then(|()| {
            let mut stages = states
                .chunks_exact(dim)
                .zip(slopes.chunks_exact_mut(dim))
                .zip(times);
            stages.try_for_each(|((y, slope), &t)| system.eval(t, y, slope))
        });
        evaluated.map_err(|cause| stopped(system, cause, grid.t_end))?;

        let component = |(c, &group): (usize, &usize)| {
            let mut derivative: Vec<_> = slopes[c..].iter().step_by(dim).copied().collect();
            lu.solve(&mut derivative);
            let (order, rest) = integrate(group, &derivative);
            Component {
                taylor: system.equations.taylor.iter().map(|row| row[c]).collect(),
                derivative,
                order,
                rest,
            }
        };
        Ok(Self {
            t_start: grid.t_start,
            t_end: grid.t_end,
            components: system.group.iter().enumerate().map(component).collect(),
            report: system.report.clone(),
        })
    }

    /// Sets the error estimate, and tells of a large distance anywhere.
    fn compare(&self, finer: &Self, system: &mut System) -> Option<String> {
        let mut own = vec![0.0; system.equations.visible];
        let (mut other, mut size, mut worst) = (own.clone(), 0.0, 0.0);
        for k in 0..=PROBES {
            let t = self.t_start + (self.t_end - self.t_start) * f64::from(k) / f64::from(PROBES);
            self.write(t, &mut own);
            finer.write(t, &mut other);
            size = max_abs(&other).max(size);
            add_multiple(&mut own, -1.0, &other);
            worst = max_abs(&own).max(worst);
        }
        let relative = own
            .iter()
            .zip(&other)
            .map(|(error, y)| error.abs() / (1.0 + y.abs()));
        system.report.error_estimate = Some(relative.fold(0.0, f64::max));
        (worst > TOLERATED * size).then(|| format!("differs by {worst:.1e}"))
    }

    fn share(&self, t: f64) -> f64 {
        (t - self.t_start) / (self.t_end - self.t_start)
    }

    pub(crate) fn write(&self, t: f64, y: &mut [f64]) {
        for (y, component) in y.iter_mut().zip(&self.components) {
            let horner = |sum, term: &f64| sum * (t - self.t_start) + term;
            let initial = component.taylor.iter().rev().fold(0.0, horner);
            *y = initial + series(&component.rest, component.order, self.share(t));
        }
    }

    /// `y` at a time.
    ///
    /// # Errors
    /// If the time is outside the interval.
    pub fn at_time(&self, time: f64) -> Result<Vec<f64>> {
        check_time(time, self.t_start, self.t_end)?;
        let mut y = vec![0.0; self.components.len()];
        self.write(time, &mut y);
        Ok(y)
    }

    /// The polynomial that stands for `D^α y`. Less `f(t, y)`, it is the residual.
    ///
    /// # Errors
    /// If the time is outside the interval.
    pub fn derivative_at(&self, time: f64) -> Result<Vec<f64>> {
        check_time(time, self.t_start, self.t_end)?;
        let value = |own: &Component| series(&own.derivative, 0.0, self.share(time));
        Ok(self.components.iter().map(value).collect())
    }

    /// For each component, the `c_m` of `D^α y = Σ c_m·E_m(s)`, where `E_m` is Euler's polynomial and
    /// `s` runs from 0 to 1 over the interval. They lose about one digit for each degree.
    pub fn euler_coefficients(&self) -> Vec<Vec<f64>> {
        // As E_m(s) + E_m(s + 1) = 2s^m, they are the coefficients of (p(s) + p(s + 1))/2.
        let convert = |own: &Component| {
            let mut sums = vec![0.0; own.derivative.len()];
            for (m, &coefficient) in own.derivative.iter().enumerate() {
                let mut term = coefficient;
                for (k, sum) in sums.iter_mut().enumerate().take(m + 1) {
                    // P_m(s + 1) has C(m, k)·C(m + k, k), and P_m(s) the same with (−1)^(m + k).
                    if (m + k).is_multiple_of(2) {
                        *sum += term;
                    }
                    term *= ((m - k) * (m + k + 1)) as f64 / ((k + 1) * (k + 1)) as f64;
                }
            }
            sums
        };
        self.components.iter().map(convert).collect()
    }

    /// How it was found, and what to know before trusting it.
    pub fn report(&self) -> &Report {
        &self.report
    }
}
