//! Figs. 4 and 5: run times.

use std::time::Instant;

use ndarray::{ArrayViewD, ShapeBuilder};
use qvolt::toeplitz::{Bini, LowerToeplitz};
use qvolt::tt::{Entrywise, Frobenius, Inversion, TensorTrain};
use qvolt_cli::output::units;

use super::system::{System, sample};
use super::{BITS, DENSE_BITS, size};
use crate::Result;
use crate::chart::*;
use crate::study::Study;
use crate::verdict::Computed;

/// The paper does not give its tolerance.
const TOL: f64 = 1e-10;
/// The methods that take Fourier transforms magnify their rounding errors, and need a finer one.
const FOURIER_TOL: f64 = 1e-13;
/// Beyond this rank they have kept noise, and would take minutes.
const MAX_RANK: usize = 48;
/// Short runs are repeated until they have taken this many seconds in all, and the best counts.
const PATIENCE: f64 = 0.03;

fn time<T, E>(mut work: impl FnMut() -> std::result::Result<T, E>) -> std::result::Result<f64, E> {
    let (start, mut best) = (Instant::now(), f64::INFINITY);
    loop {
        let lap = Instant::now();
        std::hint::black_box(work()?);
        best = best.min(lap.elapsed().as_secs_f64());
        if start.elapsed().as_secs_f64() > PATIENCE {
            return Ok(best);
        }
    }
}

/// Seconds against binary digits. NaN marks a run that the library refused.
struct Times(Vec<(u32, f64)>);

impl Times {
    fn of(
        sizes: impl Iterator<Item = u32>,
        mut run: impl FnMut(u32) -> Result<f64>,
    ) -> Result<Self> {
        Ok(Self(
            sizes
                .map(|bits| Ok((bits, run(bits)?)))
                .collect::<Result<_>>()?,
        ))
    }

    fn last(&self) -> (u32, f64) {
        self.0.last().copied().unwrap_or((BITS, f64::NAN))
    }

    /// The time at a size, which beyond the last run is extrapolated as `n·log(n)^power`.
    fn dense_at(&self, bits: u32, power: i32) -> f64 {
        let (last, seconds) = self
            .0
            .iter()
            .copied()
            .rfind(|run| run.0 <= bits)
            .unwrap_or((bits, f64::NAN));
        seconds * size(bits - last) * (f64::from(bits) / f64::from(last)).powi(power)
    }

    fn series(&self, name: &str) -> Series {
        measured(
            name,
            self.0.iter().map(|&(bits, seconds)| (size(bits), seconds)),
        )
    }

    fn extrapolated(&self, name: &str, power: i32) -> [Series; 2] {
        let beyond = (self.last().0..BITS).step_by(2).chain([BITS]);
        let points = beyond.map(|bits| (size(bits), self.dense_at(bits, power)));
        [self.series(name), curve(Style::Extrapolated, name, points)]
    }

    /// The least size from which every run is faster than the dense method.
    fn crossover(&self, dense: &Self, power: i32) -> Option<u32> {
        let is_ahead = |&&(bits, seconds): &&(u32, f64)| seconds < dense.dense_at(bits, power);
        self.0
            .iter()
            .rev()
            .take_while(is_ahead)
            .last()
            .map(|run| run.0)
    }

    /// `k` in `log(n)^k`, from `2^14` to the largest size.
    fn growth(&self) -> f64 {
        let point = |(bits, seconds): (u32, f64)| (f64::from(bits), seconds);
        let first = self.0.iter().copied().find(|run| run.0 >= 14);
        first.map_or(f64::NAN, |first| slope(point(first), point(self.last())))
    }
}

fn seconds_panel(heading: String, series: Vec<Series>) -> Panel {
    panel(
        heading,
        powers_of_two("n"),
        Axis::decades("seconds"),
        series,
    )
}

fn note(what: &str) -> String {
    let threads = rayon::current_num_threads();
    format!("T = 10, tolerance {TOL:e}, {threads} threads. Hollow dots are extrapolated as {what}.")
}

/// `20 to 22`, where `None` is a size that was never reached.
fn range(sizes: &[Option<u32>]) -> String {
    let reached = || sizes.iter().flatten();
    match (
        reached().min().zip(reached().max()),
        sizes.len() - reached().count(),
    ) {
        (None, _) => "no size".into(),
        (Some((low, high)), 0) if low == high => format!("2^{low}"),
        (Some((low, high)), 0) => format!("2^{low} to 2^{high}"),
        (Some((low, high)), never) => format!(
            "2^{low} to 2^{high}, and never in {never} of {} cases",
            sizes.len()
        ),
    }
}

pub fn compression(study: &mut Study) -> Result<()> {
    let (dense_bits, stride) = study.full_or_quick((DENSE_BITS, 2), (22, 6));
    let (mut panels, mut crossovers, mut ratios) = (Vec::new(), Vec::new(), Vec::new());
    for alpha in [0.1, 0.9] {
        let mut series = Vec::new();
        for mass in [-1.0, -1e6] {
            let by_svd = Times::of((10..=dense_bits).step_by(stride), |bits| {
                let system = System::new(alpha, mass, 10.0, bits)?;
                time(|| -> Result<_> {
                    let column = system.dense_column();
                    let tensor = ArrayViewD::from_shape(vec![2; bits as usize].f(), &column)?;
                    Ok(TensorTrain::from_dense(tensor, Frobenius::relative(TOL))?)
                })
            })?;
            let by_cross = Times::of((10..=BITS).step_by(stride), |bits| {
                let system = System::new(alpha, mass, 10.0, bits)?;
                time(|| sample(bits, Entrywise::graded(TOL), |p| system.entry(p)))
            })?;
            crossovers.push(by_cross.crossover(&by_svd, 0));
            ratios.push(by_cross.last().1 / by_cross.dense_at(16, 0));
            series.extend(by_svd.extrapolated(&format!("TT-SVD, m = {}", units::real(mass)), 0));
            series.push(by_cross.series(&format!("TT-ACA, m = {}", units::real(mass))));
        }
        panels.push(seconds_panel(order(alpha), series));
    }
    study.draw(
        "fig4-compression",
        Chart::new("Fig. 4: time to compress the matrix", note("n"), panels),
    );
    let growth = ratios.into_iter().fold(0.0, f64::max);
    study.claim(
        "TT-ACA costs less than n, and overtakes TT-SVD.",
        crossovers.iter().all(Option::is_some) && growth < 4096.0,
        format!("it is ahead from {}; 4096 times the size, from 2^16 on, takes at most {growth:.1} times as long", range(&crossovers)),
    );
    Ok(())
}

struct Case {
    dense: Times,
    dense_bini: Times,
    convolving: Times,
    by_fourier: Times,
    bini: Times,
}

impl Case {
    fn run(alpha: f64, mass: f64, is_quick: bool) -> Result<Self> {
        let (often, seldom, dense_bits): (&[u32], &[u32], _) = match is_quick {
            true => (&[14, 20, BITS], &[10], 20),
            false => (
                &[10, 12, 14, 16, 18, 19, 20, 21, 22, 24, 26, BITS],
                &[10, 16, 22, BITS],
                DENSE_BITS,
            ),
        };
        let system = |bits| System::new(alpha, mass, 10.0, bits);
        let dense = |most: u32,
                     invert: fn(
            &LowerToeplitz<f64>,
        ) -> qvolt::toeplitz::Result<LowerToeplitz<f64>>| {
            Times::of(often.iter().copied().filter(|&bits| bits <= most), |bits| {
                let matrix = LowerToeplitz::new(system(bits)?.dense_column())?;
                Ok(time(|| invert(&matrix)).unwrap_or(f64::NAN))
            })
        };
        let compressed = |sizes: &[u32], settings: Inversion<'_, f64>, is_bini: bool| {
            Times::of(sizes.iter().copied(), |bits| {
                let column = system(bits)?.column()?;
                let invert = || match is_bini {
                    true => column.toeplitz_inverse_bini(&settings),
                    false => column.toeplitz_inverse(&settings),
                };
                Ok(time(invert).unwrap_or(f64::NAN))
            })
        };
        Ok(Self {
            dense: dense(dense_bits, LowerToeplitz::inverse)?,
            // Its transforms have twice the length.
            dense_bini: dense(dense_bits.min(DENSE_BITS - 1), |matrix| {
                matrix.inverse_bini(Bini::modified())
            })?,
            convolving: compressed(often, Inversion::new(TOL), false)?,
            by_fourier: compressed(
                seldom,
                Inversion::new(FOURIER_TOL).max_rank(MAX_RANK).by_fourier(),
                false,
            )?,
            bini: compressed(often, Inversion::new(FOURIER_TOL).max_rank(MAX_RANK), true)?,
        })
    }
}

pub fn inversion(study: &mut Study) -> Result<()> {
    let (mut panels, mut cases) = (Vec::new(), Vec::new());
    for alpha in [0.2, 0.8] {
        for mass in [-1e-5, -1.0, -1e5] {
            let case = Case::run(alpha, mass, study.effort.is_quick)?;
            let mut series = Vec::from(case.dense.extrapolated("dense D&C", 1));
            series.extend(case.dense_bini.extrapolated("dense Bini", 1));
            series.extend([
                case.convolving.series("QTT D&C"),
                case.by_fourier.series("QTT D&C by FFT"),
                case.bini.series("QTT Bini"),
            ]);
            let mass_text = units::real(mass);
            panels.push(seconds_panel(
                format!("{}, m = {mass_text}", order(alpha)),
                series,
            ));
            let (alpha, m) = (format!("alpha={alpha}"), format!("m={mass_text}"));
            let crossover = f64::from(
                case.convolving
                    .crossover(&case.dense, 1)
                    .unwrap_or(BITS + 1),
            );
            study.settle(
                &[&alpha, &m, "crossover_log2_n"],
                Computed::value(crossover).within(0.1),
            );
            study.settle(
                &[&alpha, &m, "cost_exponent"],
                Computed::value(case.convolving.growth()).within(0.25),
            );
            cases.push((mass, case));
        }
    }
    study.draw(
        "fig5-inversion",
        Chart::new("Fig. 5: time to invert the matrix", note("n·log n"), panels),
    );
    judge(study, &cases);
    Ok(())
}

fn judge(study: &mut Study, cases: &[(f64, Case)]) {
    let all = || cases.iter().map(|(_, case)| case);
    let extremes = |values: Vec<f64>| {
        (values.into_iter()).fold((f64::NAN, f64::NAN), |(low, high), x| {
            (low.min(x), high.max(x))
        })
    };
    let exact = Vec::from_iter(all().map(|case| case.convolving.crossover(&case.dense, 1)));
    let approximate = Vec::from_iter(all().map(|case| case.bini.crossover(&case.dense_bini, 1)));
    study.claim(
        "QTT divide and conquer overtakes the dense one by about n = 2^20.",
        exact.iter().all(|bits| bits.is_some_and(|bits| bits <= 22)),
        format!(
            "on this machine it is ahead from {}; Bini's method in QTT from {}",
            range(&exact),
            range(&approximate)
        ),
    );
    let (low, high) = extremes(all().map(|case| case.convolving.growth()).collect());
    study.claim(
        "The cost is sublinear in n.",
        high < 7.0,
        format!(
            "from 2^14 to 2^28 it grows like log(n)^k with k at most {high:.1}; √n would have k = 7"
        ),
    );
    study.claim(
        "In some cases it grows like log² n.",
        low < 2.5,
        format!("the least k is {low:.1}, by the clock of this machine"),
    );
    let ratio = |case: &Case| {
        let (bits, seconds) = case.by_fourier.last();
        seconds
            / case
                .convolving
                .0
                .iter()
                .find(|run| run.0 >= bits)
                .map_or(f64::NAN, |run| run.1)
    };
    let (low, high) = extremes(all().map(ratio).collect());
    study.claim(
        "Divide and conquer is faster by the direct QTT convolution than through Fourier transforms.",
        low > 1.0,
        format!("by {low:.0} to {high:.0} times"),
    );
    let lead = |(_, case): &(f64, Case)| case.convolving.last().1 / case.bini.last().1;
    let (low, high) = extremes(
        cases
            .iter()
            .filter(|(mass, _)| mass.abs() < 1.0)
            .map(lead)
            .collect(),
    );
    study.claim(
        "For a small mass, Bini's method in QTT is the fastest.",
        low > 1.0,
        format!("at m = −1e-5 and n = 2^28, divide and conquer takes {low:.2} to {high:.2} of its time here"),
    );
    let refused = |times: &Times| times.0.iter().filter(|run| run.1.is_nan()).count();
    let refused: usize = all()
        .flat_map(|case| {
            [
                &case.dense,
                &case.dense_bini,
                &case.convolving,
                &case.by_fourier,
                &case.bini,
            ]
        })
        .map(refused)
        .sum();
    if refused > 0 {
        study.findings.push(format!(
            "Fig. 5 has a gap at each of {refused} runs in which the library's check refused the inverse, or its rank passed {MAX_RANK}. The two QTT methods with Fourier transforms ran at a tolerance of {FOURIER_TOL:e}."
        ));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_crossing_counts_and_may_be_extrapolated() {
        let dense = Times(vec![(10, 1.0), (12, 4.0)]);
        let crossover = |times: [f64; 3]| {
            Times([10, 12, 14].into_iter().zip(times).collect()).crossover(&dense, 0)
        };
        assert_eq!(crossover([2.0, 3.0, 4.0]), Some(12));
        assert_eq!(crossover([0.5, 5.0, 15.0]), Some(14));
        assert_eq!(crossover([0.5, 0.5, 17.0]), None);
    }
}
