//! The solve in the QTT format.
//!
//! The check compresses the system a second time, more finely and from other samples, and takes a
//! step of iterative refinement towards that. So the correction shows the errors of the data as
//! well as those of the solve, at every index.

use qvolt_tt::{Cross, Entrywise, Inversion, Qtt, Span};

use super::dense::times_exponential;
use super::growth::{Inverse, climb};
use super::quadrature::Quadrature;
use super::rule::{Rule, relative};
use crate::attempt::{Attempt, Effort, Outcome};
use crate::check::{Quality, probes, worse};
use crate::compressed::forcing;
use crate::function::Values;
use crate::solve::may_give_way;
use crate::{Error, Options, Result};

/// The roundings are this much finer than the tolerance, at the first and the second attempt.
const MARGINS: (f64, f64) = (1e3, 3e4);
/// Each compression of the data is this much finer than what uses or precedes it.
const HEADROOM: f64 = 4.0;
/// No rounding can be finer.
const FINEST: f64 = 1e-15;
/// The factor by which a step of refinement should shrink the error, at least.
const CONTRACTION: f64 = 1e-4;
const MOST_CHECKS: u64 = 3;
const THE_KERNEL: &str = "the kernel";

struct Solver<'a> {
    rule: &'a Rule,
    options: &'a Options,
    rounding: f64,
    /// The rounding of the inverse. Refinement makes up for it, and a finer one would keep noise.
    inversion: f64,
}

/// The damped inverse of a leading block.
struct Inverted {
    rate: f64,
    inverse: Qtt<f64>,
}

impl Inverse for Inverted {
    fn rate(&self) -> f64 {
        self.rate
    }

    fn mass(&self, len: u64, rate: f64) -> Result<f64> {
        mass(&self.inverse, len, rate)
    }
}

/// [`Inverse::mass`] for any vector, from the norms of its dyadic blocks.
fn mass(vector: &Qtt<f64>, len: u64, rate: f64) -> Result<f64> {
    let ends = (0..=vector.bits()).map(|bits| (1 << bits).min(len));
    let (mut start, mut mass) = (0, 0.0);
    for end in ends {
        if end > start {
            let bits = (end - 1).max(1).ilog2() + 1;
            let block = vector.resize(bits)?.restrict(start..end);
            // Half the factor comes first, or the train could overflow.
            let half = (-rate * len as f64 / 2.0).exp();
            let norm = block.scale(half)?.times_exponential(rate)?.norm()? * half;
            let width = ((end - start) as f64).min(2.0 / rate);
            mass += norm * width.max(1.0).sqrt();
        }
        start = end;
    }
    Ok(mass)
}

/// What a step of refinement found.
struct Check {
    correction: Qtt<f64>,
    /// The largest damped residual at the probes, over the row sum.
    residual: f64,
}

pub(super) fn solve(attempt: &Attempt<'_, Rule>) -> Result<Outcome> {
    let margin = match attempt.effort {
        Effort::Usual => MARGINS.0,
        Effort::Extra => MARGINS.1,
    };
    let usual = attempt.options.working_tol().min(1e-3) / margin;
    match solve_rounding(attempt, usual) {
        // An ill-conditioned inverse needs its digits, however loose the tolerance is.
        Err(Error::Breakdown(_)) if usual > FINEST => solve_rounding(attempt, FINEST),
        outcome => outcome,
    }
}

fn solve_rounding(attempt: &Attempt<'_, Rule>, usual: f64) -> Result<Outcome> {
    let (rule, options) = (attempt.system, attempt.options);
    let rounding = (usual / (rule.magnification / MARGINS.0).max(1.0)).max(FINEST);
    let solver = Solver {
        rule,
        options,
        rounding,
        inversion: usual.min(CONTRACTION / rule.magnification).max(rounding),
    };
    let steps = rule.grid.steps();
    // Prefixes cost a good part of the whole here, and most inverses do not grow.
    let inverted = match solver.invert(steps, 0.0) {
        Ok(inverted) if inverted.is_level(steps)? => inverted,
        Err(
            error @ Error::RankLimit {
                what: THE_KERNEL, ..
            },
        ) => return Err(error),
        Err(error) if !may_give_way(&error) && !matches!(error, Error::Overflow) => {
            return Err(error);
        }
        _ => climb(steps, |len, rate| solver.invert(len, rate))?,
    };
    solver.apply(&inverted)
}

impl Solver<'_> {
    fn graded(&self, tol: f64) -> Entrywise {
        Entrywise::graded(tol).max_rank(self.options.max_rank)
    }

    /// The tolerance of the data for the solve, which is version 0, or for a check.
    fn fineness(&self, version: u64) -> f64 {
        (self.rounding / HEADROOM.powi(version as i32 + 1)).max(FINEST)
    }

    /// The first `len` entries of a damped vector of weights.
    fn compress(
        &self,
        len: u64,
        rate: f64,
        version: u64,
        weight: impl Fn(&Quadrature, u64) -> Result<f64>,
    ) -> Result<Qtt<f64>> {
        let (rule, tol) = (self.rule, self.fineness(version));
        let negligible = tol * rule.column_at(0)?.abs().min(1.0) / HEADROOM / len as f64;
        let cross = Cross::new(self.graded(tol).or_absolute(negligible)).seed(version);
        let found = if rule.has_sampled_kernel() {
            let weights = (0..len).map(|k| weight(&rule.quadrature, k));
            let mut weights = weights.collect::<Result<Vec<f64>>>()?;
            times_exponential(&mut weights, 0, -rate);
            cross.samples(&weights)
        } else {
            let breakpoints = rule.quadrature.kernel.breakpoints.iter();
            let entries = breakpoints.map(|time| (time / rule.grid.step_size()) as u64);
            // The survey is even, and would pass over a kernel that dies away early.
            let cross = cross.breakpoints(entries.chain([0]).map(|k| k.min(len - 1)));
            let mut fault = None;
            let found = cross.vector(len, |entries, values| {
                let steps = entries.iter().flat_map(|&k| [k.saturating_sub(1), k]);
                let quadrature = rule.quadrature.read_ahead(steps);
                for (value, &k) in values.iter_mut().zip(entries) {
                    *value = f64::NAN;
                    if fault.is_none() {
                        match weight(&quadrature, k) {
                            Ok(weight) => *value = weight * (-rate * k as f64).exp(),
                            Err(error) => fault = Some(error),
                        }
                    }
                }
            });
            fault.map_or(Ok(found), Err)?
        };
        found.map(|found| found.train).map_err(|error| match error {
            qvolt_tt::Error::NotFinite { .. } => Error::Overflow,
            qvolt_tt::Error::RankLimit { limit, .. } => Error::RankLimit {
                what: THE_KERNEL,
                limit,
            },
            other => Error::Breakdown(format!("the kernel could not be compressed: {other}")),
        })
    }

    fn column(&self, len: u64, rate: f64, version: u64) -> Result<Qtt<f64>> {
        let rule = self.rule;
        let below = |quadrature: &Quadrature, p: u64| match p {
            0 => Ok(0.0),
            _ => Ok(-quadrature.moments(p - 1)?.far - quadrature.moments(p)?.near),
        };
        let below = self.compress(len, rate, version, below)?;
        Ok(below.add(&Qtt::spike(below.bits(), 0, rule.column_at(0)?)?)?)
    }

    /// The damped `b`, and the forcing in it.
    fn rhs(&self, rate: f64, version: u64) -> Result<(Qtt<f64>, forcing::Sampled)> {
        let (rule, grid) = (self.rule, &self.rule.grid);
        let sample = |tol: f64| {
            let tol = Entrywise::relative(tol).max_rank(self.options.max_rank);
            forcing::sample(&rule.forcing, grid, rate, tol, version)
        };
        let forcing = match sample(self.fineness(version)) {
            // Noise in the forcing may still be within the tolerance.
            Err(error) if may_give_way(&error) => sample(self.options.working_tol() / 8.0),
            sampled => sampled,
        }?;
        let mut rhs = forcing.values.scale(rule.sign)?;
        if rule.y0 != 0.0 {
            let far = |quadrature: &Quadrature, k: u64| Ok(quadrature.moments(k)?.far);
            let far = self.compress(grid.steps(), rate, version, far)?;
            rhs = rhs.add(&far.scale(rule.y0)?)?;
        }
        Ok((rhs, forcing))
    }

    fn invert(&self, len: u64, rate: f64) -> Result<Inverted> {
        let progress = self.options.stage(0.1..0.6);
        let settings = Inversion::new(self.inversion)
            .max_rank(self.options.max_rank)
            .progress(&progress);
        let inverse = self.column(len, rate, 0)?.toeplitz_inverse(&settings)?;
        Ok(Inverted {
            rate,
            inverse: inverse.restrict(..len),
        })
    }

    /// The product with the inverse, checked and, if need be, refined.
    fn apply(&self, inverted: &Inverted) -> Result<Outcome> {
        let (rule, steps) = (self.rule, self.rule.grid.steps());
        let Inverted { rate, inverse } = inverted;
        let largest = |vector: &Qtt<f64>| Ok::<_, Error>(vector.restrict(..steps).peak()?.1.abs());
        let undamped = |vector: &Qtt<f64>| vector.restrict(..steps).times_exponential(*rate);
        let growth = (rate * (steps - 1) as f64).exp();

        let (rhs, forcing) = self.rhs(*rate, 0)?;
        let mut evaluations = forcing.evaluations;
        let (rhs_size, inverse_mass) = (largest(&rhs)?, inverted.mass(steps, 0.0)?);
        let tol = self.graded(self.rounding);
        let mut damped = inverse.convolve(&rhs, Span::Causal, tol)?;
        let floor = growth * rule.rounding_error(inverse_mass, rhs_size, largest(&damped)?);
        let mut version = 0;
        loop {
            version += 1;
            self.options.reach(0.6 + 0.1 * version as f64)?;
            let y = undamped(&damped)?;
            let max_abs = worse(rule.y0.abs(), largest(&y)?);
            let allowed = self.options.working_tol() * max_abs;

            let (finer, again) = self.rhs(*rate, version)?;
            evaluations += again.evaluations;
            let unseen = allowed / growth / 100.0;
            let check = self.check(inverted, inverse_mass, &finer, &damped, version, unseen)?;
            let error = 2.0 * largest(&undamped(&check.correction)?)? + growth * unseen + floor;
            if error <= allowed || floor > allowed || version == MOST_CHECKS {
                let residual = relative(growth * check.residual, max_abs);
                return Ok(Outcome {
                    max_rank: [inverse, &rhs, &y].map(Qtt::max_rank).into_iter().max(),
                    components: rule.solution(Values::Compressed(y)),
                    quality: Quality {
                        residual,
                        error_estimate: worse(residual, relative(error, max_abs)),
                        max_abs,
                    },
                    forcing_evaluations: evaluations + 1,
                    saw_only_zeros: forcing.saw_only_zeros,
                });
            }
            damped = damped.add(&check.correction)?.round(tol)?;
        }
    }

    /// The correction to `y`, to within `unseen`, for one version of the data.
    fn check(
        &self,
        Inverted { rate, inverse }: &Inverted,
        inverse_mass: f64,
        rhs: &Qtt<f64>,
        y: &Qtt<f64>,
        version: u64,
        unseen: f64,
    ) -> Result<Check> {
        let steps = self.rule.grid.steps();
        let column = self.column(steps, *rate, version)?;
        let rough = |error: f64| self.graded(1e-4).or_absolute(error);
        let exact = self.graded(FINEST).or_absolute(unseen / inverse_mass / 3.0);
        let product = column.convolve(y, Span::Causal, exact)?;
        let defect = rhs.sub(&product)?.restrict(..steps);
        let defect = defect.round(rough(unseen / inverse_mass / 3.0))?;
        let correction = inverse.convolve(&defect, Span::Causal, rough(unseen / 3.0))?;

        let probes = probes(steps);
        let rows = column.convolve_at(y, &probes)?;
        let defects = rows.into_iter().zip(rhs.entries(&probes)?);
        let residual = defects.map(|(row, b)| (row - b).abs()).fold(0.0, worse);
        Ok(Check {
            correction,
            residual: residual / mass(&column, steps, 0.0)?,
        })
    }
}
