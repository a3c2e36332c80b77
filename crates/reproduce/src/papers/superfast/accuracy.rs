//! Fig. 6: the error against the size, and why it grows again.

use qvolt::linear::{self, Forcing, Method, Options, Problem};
use qvolt::special::MittagLeffler;
use qvolt::toeplitz::LowerToeplitz;
use qvolt::tt::{self, Entrywise, Qtt, Span};
use rayon::prelude::*;

use super::system::{FINE, System, sample, truncate};
use super::{BITS, size};
use crate::Result;
use crate::chart::*;
use crate::models::max_abs;
use crate::study::Study;
use crate::verdict::Computed;

// The paper gives only the mass.
const MASS: f64 = -1.0;
const Y0: f64 = 1.0;
const FORCING: f64 = 0.5;
const TOL: f64 = 1e-12;
/// More than accurate weights ever need.
const MAX_RANK: usize = 24;

#[derive(Clone, Copy, PartialEq)]
enum Way {
    Ours,
    /// Differences of powers, a cross approximation, and Frobenius rounding.
    AsPrinted,
    RoundingAlone,
    /// Differences of powers, in a dense solve.
    WeightsAlone,
}

/// Problem (21) on one grid.
struct Case {
    alpha: f64,
    t_end: f64,
    system: System,
}

impl Case {
    fn new(alpha: f64, t_end: f64, bits: u32) -> Result<Self> {
        let system = System::new(alpha, MASS, t_end, bits)?;
        Ok(Self {
            alpha,
            t_end,
            system,
        })
    }

    /// `y(t₁), …, y(t_n)` by (22).
    fn exact(&self) -> Result<Qtt<f64>> {
        let (e, h) = (
            MittagLeffler::new(self.alpha, 1.0)?,
            self.t_end / size(self.system.bits),
        );
        let decay = |k: f64| {
            e.at(MASS * ((k + 1.0) * h).powf(self.alpha))
                .unwrap_or(f64::NAN)
        };
        let y = |k| (Y0 + FORCING / MASS) * decay(k) - FORCING / MASS;
        Ok(Qtt::interpolate(
            self.system.bits,
            y,
            Entrywise::graded(1e-13),
        )?)
    }

    fn power(&self, x: u64) -> f64 {
        (x as f64).powf(self.alpha + 1.0)
    }

    /// `a_p`.
    fn entry(&self, p: u64, is_printed: bool) -> f64 {
        match is_printed && p > 0 {
            true => (self.system).entry_from(
                p,
                self.power(p - 1) - 2.0 * self.power(p) + self.power(p + 1),
            ),
            false => self.system.entry(p),
        }
    }

    /// `b_(k+1)`. The weights of a row sum to `(α+1)·j^α`.
    fn rhs(&self, k: u64, is_printed: bool) -> f64 {
        let (j, alpha) = (k as f64 + 1.0, self.alpha);
        let start = match is_printed {
            true => self.power(k) - (j - alpha - 1.0) * j.powf(alpha),
            false => self.system.weights.start(k + 1),
        };
        Y0 + self.system.gamma * (FORCING * (alpha + 1.0) * j.powf(alpha) + MASS * Y0 * start)
    }

    fn solution(&self, way: Way) -> Result<Qtt<f64>> {
        let (bits, is_printed) = (self.system.bits, way == Way::AsPrinted);
        if way == Way::Ours {
            let problem = Problem::new(self.alpha, self.t_end, 1 << bits)
                .mass(MASS)
                .y0(Y0);
            let options = Options::new().method(Method::Qtt).tol(TOL);
            let solution = linear::solve(&problem.forcing(Forcing::constant(FORCING)), &options)?;
            return Ok(solution
                .as_qtt()
                .ok_or("the solution is not compressed")?
                .clone());
        }
        // Rounding noise has full rank, so no cross approximation can follow the entries below it.
        let noise = 8.0 * f64::EPSILON * self.system.gamma * self.power(1 << bits);
        let tol = Entrywise::graded(FINE).or_absolute(if is_printed { noise } else { 0.0 });
        let column = truncate(&sample(bits, tol, |p| self.entry(p, is_printed))?, TOL)?;
        let rhs = truncate(&sample(bits, tol, |k| self.rhs(k, is_printed))?, TOL)?;
        truncate(&convolve(&algorithm_1(&column)?, &rhs)?, TOL)
    }

    /// The relative error in the Frobenius norm. It is infinite if noise makes the paper's way break down.
    fn error(&self, way: Way, exact: &Qtt<f64>) -> Result<f64> {
        if way != Way::WeightsAlone {
            return match self.solution(way) {
                Ok(solution) => Ok(solution.sub(exact)?.norm()? / exact.norm()?),
                Err(error) if way == Way::AsPrinted && error.is::<tt::Error>() => Ok(f64::INFINITY),
                Err(error) => Err(error),
            };
        }
        let matrix = LowerToeplitz::new((0..exact.size()).map(|p| self.entry(p, true)).collect())?;
        let y = matrix.solve(&Vec::from_iter(
            (0..exact.size()).map(|k| self.rhs(k, true)),
        ))?;
        let squares = y.iter().zip(exact.to_vec()?).map(|(a, b)| (a - b).powi(2));
        Ok(squares.sum::<f64>().sqrt() / exact.norm()?)
    }

    /// In the maximum norm. Past its first entries the inverse is negative, so plain sums will do.
    fn condition(&self) -> Result<f64> {
        let column = self.system.column()?;
        let inverse = self.system.inverse(&column)?;
        let head = inverse.resize(self.system.bits.min(8))?.to_vec()?;
        let positive: f64 = head.iter().map(|b| b.max(0.0)).sum();
        Ok(column.sum()? * (2.0 * positive - inverse.sum()?))
    }
}

/// The causal convolution. As in any code that caps its ranks, a product of noise loses accuracy.
fn convolve(a: &Qtt<f64>, b: &Qtt<f64>) -> Result<Qtt<f64>> {
    let mut tol = TOL / 10.0;
    loop {
        match a.convolve(b, Span::Causal, Entrywise::relative(tol).max_rank(MAX_RANK)) {
            Err(tt::Error::RankLimit { .. }) if tol < 1e-4 => tol *= 100.0,
            product => return Ok(product?),
        }
    }
}

/// Divide and conquer as printed, but for its sign: each result is rounded in the Frobenius norm.
fn algorithm_1(column: &Qtt<f64>) -> Result<Qtt<f64>> {
    let start = column.bits().min(4);
    let head = LowerToeplitz::new(column.resize(start)?.to_vec()?)?.inverse_by_substitution()?;
    let mut inverse = sample(start, Entrywise::graded(FINE), |k| {
        head.column()[k as usize]
    })?;
    for bits in start..column.bits() {
        let below = column.resize(bits + 1)?.restrict(1..);
        let coupled = convolve(&below, &inverse.resize(bits + 1)?)?.segment(bits, 1)?;
        let lower = truncate(&convolve(&inverse, &truncate(&coupled, TOL)?)?, TOL)?;
        inverse = truncate(&inverse.concat(&lower.scale(-1.0)?)?, TOL)?;
    }
    Ok(inverse)
}

/// For each way, the error against the size.
fn errors(
    alpha: f64,
    t_end: f64,
    sizes: &[u32],
    ways: &[Way],
    dense_bits: u32,
) -> Result<Vec<Vec<Point>>> {
    let at = |&bits: &u32| {
        let case = Case::new(alpha, t_end, bits)?;
        let exact = case.exact()?;
        let error = |&way: &Way| match way == Way::WeightsAlone && bits > dense_bits {
            true => Ok(f64::NAN),
            false => case.error(way, &exact),
        };
        ways.iter().map(error).collect::<Result<Vec<_>>>()
    };
    let found: Vec<_> = sizes.par_iter().map(at).collect::<Result<_>>()?;
    let curve = |w: usize| {
        sizes
            .iter()
            .zip(&found)
            .map(|(&bits, errors)| (size(bits), errors[w]))
            .collect()
    };
    Ok((0..ways.len()).map(curve).collect())
}

fn error_panel(heading: String, series: Vec<Series>) -> Panel {
    panel(
        heading,
        powers_of_two("n"),
        Axis::decades("relative error"),
        series,
    )
}

pub fn accuracy(study: &mut Study) -> Result<()> {
    let sizes: Vec<_> = (4..=BITS).step_by(study.full_or_quick(2, 8)).collect();
    let dense_bits = study.full_or_quick(22, 20);
    let ways = [
        Way::AsPrinted,
        Way::Ours,
        Way::RoundingAlone,
        Way::WeightsAlone,
    ];
    let (mut figure, mut causes, mut table) = (Vec::new(), Vec::new(), Vec::new());
    let mut dense = String::new();
    let (mut rise, mut share, mut weights_lead) = (f64::INFINITY, 0.0_f64, true);
    for t_end in [10.0, 1e5] {
        let (mut printed, mut ours) = (Vec::new(), Vec::new());
        for &alpha in study.full_or_quick(&[0.2, 0.5, 0.8][..], &[0.8]) {
            let found = errors(
                alpha,
                t_end,
                &sizes,
                &ways[..if alpha == 0.8 { 4 } else { 3 }],
                dense_bits,
            )?;
            printed.push(measured(order(alpha), found[0].clone()));
            ours.push(measured(order(alpha), found[1].clone()));
            let last = [0, 1, 2].map(|way| found[way][sizes.len() - 1].1);
            let least = found[0]
                .iter()
                .fold(f64::INFINITY, |least, point| least.min(point.1));
            let [small, large] = [24, BITS].map(|bits| Case::new(alpha, t_end, bits)?.condition());
            let (small, large) = (small?, large?);
            rise = rise.min(last[0] / least);
            share = share.max(large * f64::EPSILON / last[0]);
            weights_lead &= last[0] > 10.0 * max_abs([last[1], last[2]]);
            table.push(format!(
                "| {t_end} | {alpha} | {small:.4} | {large:.4} | {:.1e} | {:.1e} | {:.1e} |",
                last[0], last[2], last[1]
            ));
            if alpha == 0.8 {
                study.settle(
                    &[&format!("T={t_end}"), "condition_number"],
                    Computed::measure(large),
                );
                if let (10.0, Some(k)) = (t_end, sizes.iter().position(|&bits| bits == dense_bits))
                {
                    dense = format!(
                        "In a dense solve most of their noise cancels; at T = 10, α = 0.8 and n = 2^{dense_bits} they still give {:.1e}, where the rounding alone gives {:.1e}.",
                        found[3][k].1, found[2][k].1
                    );
                }
                let names = [
                    "as printed",
                    "qvolt",
                    "rounding alone",
                    "weights alone, dense",
                ];
                let mut series = Vec::from_iter(
                    names
                        .iter()
                        .zip(found)
                        .map(|(name, points)| measured(name, points)),
                );
                let bound = |&bits: &u32| {
                    Ok((
                        size(bits),
                        Case::new(alpha, t_end, bits)?.condition()? * f64::EPSILON,
                    ))
                };
                series.push(guide(
                    "condition × 2⁻⁵²",
                    sizes[1..].iter().map(bound).collect::<Result<Vec<_>>>()?,
                ));
                causes.push(error_panel(format!("T = {t_end}"), series));
            }
        }
        figure.push(error_panel(format!("as printed, T = {t_end}"), printed));
        figure.push(error_panel(format!("qvolt, T = {t_end}"), ours));
    }
    let note = format!(
        "m = {MASS}, y(0) = {Y0}, λ = {FORCING}, tolerance {TOL:e}. Errors are in the Frobenius norm."
    );
    study.draw(
        "fig6-accuracy",
        Chart::new("Fig. 6: the error on problem (21)", &note, figure),
    );
    study.draw(
        "fig6-causes",
        Chart::new("Fig. 6 at α = 0.8, one cause at a time", &note, causes),
    );
    study.claim(
        "With the formulas as printed, the error falls and then grows again.",
        rise > 10.0,
        format!("at 2^28 it is at least {rise:.0e} times its least value"),
    );
    study.claim(
        "It grows because the condition number is unbounded as n grows.",
        share > 0.01, format!("it settles as n grows, and at 2^28 accounts for at most {share:.0e} of the error; see the findings"),
    );
    let cause = match weights_lead {
        true => {
            "The cause is the weights. As differences of powers they lose p² units of rounding, which is every digit by p = 2^27, and a cross approximation spreads the noise of the entries that it samples. With accurate weights and the same rounding, the error is at least ten times smaller in every case."
        }
        false => {
            "The weights are not the only cause: in some case the rounding alone gives a tenth of the error, or more."
        }
    };
    study.findings.push(format!(
        "**Why the error of Fig. 6 grows again.** {cause} {dense} The printed weights are approximated down to their noise, and ranks are capped at {MAX_RANK}; where that leaves no result, the curve has a gap and the error is inf. The errors below are at n = 2^28, and the condition numbers in the maximum norm.\n\n\
         | T | α | Condition at 2^24 | At 2^28 | Error as printed | Frobenius rounding alone | qvolt |\n|---|---|---|---|---|---|---|\n{}",
        table.join("\n")
    ));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_solves_the_same_system_while_it_is_small() {
        let case = Case::new(0.8, 10.0, 9).unwrap();
        let ours = case.solution(Way::Ours).unwrap();
        for way in [Way::AsPrinted, Way::RoundingAlone, Way::WeightsAlone] {
            assert!(case.error(way, &ours).unwrap() < 1e-10);
        }
        let error = case.error(Way::Ours, &case.exact().unwrap()).unwrap();
        assert!((1e-6..1e-4).contains(&error), "{error:e}");

        let matrix = LowerToeplitz::new(case.system.dense_column()).unwrap();
        let norm =
            |matrix: &LowerToeplitz<f64>| matrix.column().iter().map(|a| a.abs()).sum::<f64>();
        let plain = norm(&matrix) * norm(&matrix.inverse_by_substitution().unwrap());
        assert!((case.condition().unwrap() / plain - 1.0).abs() < 1e-10);
    }
}
