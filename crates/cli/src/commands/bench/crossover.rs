//! Where a compressed method overtakes `fft`.

use qvolt_fde_linear::Method;

use super::sweep::{Status, Sweep, family};

/// The point where two lines of the log-log plot cross for the last time.
pub struct Crossover {
    pub method: Method,
    pub steps: f64,
    pub seconds: f64,
    /// Whether it rests on an extrapolated time.
    pub is_extrapolated: bool,
}

impl Crossover {
    /// `power` writes the number of steps, given its binary logarithm.
    pub fn describe(&self, power: fn(f64) -> String) -> String {
        let caveat = if self.is_extrapolated {
            " (extrapolated)"
        } else {
            ""
        };
        format!(
            "{} overtakes fft near {}{caveat}",
            self.method,
            power(self.steps.log2())
        )
    }
}

/// The times of `fft` and of another method at one size.
struct Pair {
    steps: f64,
    dense: f64,
    other: f64,
    is_extrapolated: bool,
}

pub fn crossovers(sweep: &Sweep) -> impl Iterator<Item = Crossover> {
    let is_compressed = |&method: &Method| !matches!(family(method), Method::Fft | Method::Auto);
    (sweep.methods().into_iter().filter(is_compressed)).filter_map(|method| {
        let rows = sweep.rows_of(Method::Fft).zip(sweep.rows_of(method));
        let pairs = rows.filter_map(|(dense, other)| {
            Some(Pair {
                steps: dense.steps as f64,
                dense: dense.seconds?,
                other: other.seconds?,
                is_extrapolated: dense.status == Status::Extrapolated,
            })
        });
        last_crossing(method, &pairs.collect::<Vec<_>>())
    })
}

fn last_crossing(method: Method, pairs: &[Pair]) -> Option<Crossover> {
    let behind = pairs.iter().rposition(|pair| pair.other >= pair.dense)?;
    let (before, after) = (&pairs[behind], pairs.get(behind + 1)?);
    let lag = |pair: &Pair| (pair.other / pair.dense).ln();
    let share = lag(before) / (lag(before) - lag(after));
    let between = |from: f64, to: f64| from * (to / from).powf(share);
    Some(Crossover {
        method,
        steps: between(before.steps, after.steps),
        seconds: between(before.dense, after.dense),
        is_extrapolated: after.is_extrapolated,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Against a dense time equal to the steps 1, 4, 16 and 64, the last extrapolated.
    fn crossing(times: [f64; 4]) -> Option<(f64, bool)> {
        let pair = |(steps, other)| Pair {
            steps,
            dense: steps,
            other,
            is_extrapolated: steps > 16.0,
        };
        let pairs = Vec::from_iter([1.0, 4.0, 16.0, 64.0].into_iter().zip(times).map(pair));
        let found = last_crossing(Method::Qtt, &pairs)?;
        assert!((found.seconds - found.steps).abs() < 1e-12);
        Some(((found.steps * 1e9).round() / 1e9, found.is_extrapolated))
    }

    #[test]
    fn the_last_crossing_counts() {
        assert_eq!(crossing([10.0; 4]), Some((10.0, false)));
        assert_eq!(crossing([3.0, 3.0, 20.0, 20.0]), Some((20.0, true)));
        assert_eq!(crossing([0.5; 4]), None);
        assert_eq!(crossing([2.0, 2.0, 2.0, 99.0]), None);
    }
}
