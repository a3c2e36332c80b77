//! Richardson extrapolation over grids that double.

use crate::exponents::{SAME, smallest_sums};
use crate::grid::Grid;
use crate::solution::Between;
use crate::solve::{Kept, WIDEST_STENCIL, run};
use crate::system::{System, all_finite};
use crate::{Error, History, Method, Options, Result, Solution};

const MAX_LEVELS: usize = 20;

/// Extrapolation from runs with `n, 2n, …, 2^levels·n` steps to the grid of `n` steps.
///
/// Each level removes one power `h^e` from the error: `R ← (2^e·R_fine − R_coarse)/(2^e − 1)`
/// (Diethelm, Ford and Freed, 2002). It costs twice the finest run. The expansion holds at a fixed
/// time, so the first few points gain little, and on a coarse grid it can do harm.
#[derive(Clone, Debug, PartialEq)]
pub struct Richardson(Exponents);

#[derive(Clone, Debug, PartialEq)]
enum Exponents {
    Complete(usize),
    Published(usize),
    Given(Vec<f64>),
}

impl Richardson {
    /// With the exponents `2, 4, …` and `j + lα` for `j, l ≥ 1`, which suit the methods that have the
    /// trapezoidal corrector.
    pub fn new(levels: usize) -> Self {
        Self(Exponents::Complete(levels))
    }

    /// With the paper's exponents `2, 4, …` and `j + α`. For `α < 1` they are incomplete, and the
    /// order stalls at `1 + 2α`.
    pub fn published(levels: usize) -> Self {
        Self(Exponents::Published(levels))
    }

    /// With these exponents, one for each level, for any method.
    pub fn with_exponents(exponents: &[f64]) -> Self {
        Self(Exponents::Given(exponents.to_vec()))
    }

    fn exponents(&self, method: Method, orders: &[f64]) -> Result<Vec<f64>> {
        let levels = match &self.0 {
            Exponents::Complete(levels) | Exponents::Published(levels) => *levels,
            Exponents::Given(exponents) => exponents.len(),
        };
        let expected = format_args!("from 1 to {MAX_LEVELS} levels");
        Error::require(
            (1..=MAX_LEVELS).contains(&levels),
            "richardson",
            levels,
            expected,
        )?;
        let shifts = match &self.0 {
            Exponents::Complete(_) => smallest_sums(orders, levels),
            Exponents::Published(_) => smallest_sums(&[], levels),
            Exponents::Given(exponents) => {
                let is_valid = exponents.iter().all(|e| (0.01..=100.0).contains(e));
                Error::require(
                    is_valid,
                    "richardson",
                    exponents,
                    "exponents from 0.01 to 100",
                )?;
                return Ok(exponents.clone());
            }
        };
        let is_known = matches!(method, Method::Pece | Method::PeceFapi | Method::Trapezoid);
        let reason = "has no known exponents for Richardson extrapolation, unless you give them";
        method.refuse_if(!is_known, reason, Method::Pece)?;
        let mut exponents: Vec<f64> = (1..=levels).map(|k| 2.0 * k as f64).collect();
        for alpha in orders {
            exponents.extend(shifts.iter().map(|shift| 1.0 + alpha + shift));
        }
        exponents.sort_by(f64::total_cmp);
        exponents.dedup_by(|a, b| (*a - *b).abs() < SAME);
        exponents.truncate(levels);
        Ok(exponents)
    }

    pub(crate) fn solve(&self, coarse: &System, options: &Options) -> Result<Solution> {
        let (method, grid) = (coarse.report.method, coarse.grid);
        let exponents = self.exponents(method, &coarse.orders)?;
        let is_valid =
            matches!(options.history, History::Fft | History::Direct) && grid.lead() == 0;
        let expected = "left out with a split or an approximate history";
        Error::require(is_valid, "richardson", format_args!("set"), expected)?;

        // The finest run goes first, so that one too large for memory is refused before any work.
        let levels = exponents.len();
        let total = f64::from(2u32 << levels) - 1.0;
        let table = 8 * (u128::from(grid.steps()) + 1) * (coarse.dim() as u128 + 1);
        let run_level = |level: usize| {
            let steps = grid.steps().saturating_mul(1 << level);
            let grid = Grid::even(grid.t_start, grid.origin, grid.t_end, steps)?;
            let equations = coarse.equations.clone();
            let mut system = System::new(equations, coarse.derivative, grid, method, options)?;
            system.claim(table * level as u128)?;
            let remaining = |level: usize| (f64::from(1u32 << level) - 1.0) / total;
            let part = 1.0 - remaining(level + 1)..1.0 - remaining(level);
            run(system, options, Kept::Every(1 << level), part)
        };
        let mut best = run_level(levels)?;
        let mut rows = vec![std::mem::take(&mut best.values)];
        for level in (0..levels).rev() {
            let Solution { values, report, .. } = run_level(level)?;
            best.report.seconds += report.seconds;
            best.report.work.add(report.work);
            let is_new = |warning: &String| !best.report.warnings.contains(warning);
            let warnings: Vec<_> = report.warnings.into_iter().filter(is_new).take(1).collect();
            best.report.warnings.extend(warnings);
            rows.push(values);
        }

        let last = rows[0].len() - best.dim();
        for exponent in exponents {
            let gain = (exponent.exp2() - 1.0).recip();
            let changes = rows[0][last..].iter().zip(&rows[1][last..]);
            let relative = changes.map(|(fine, coarse)| (fine - coarse).abs() / (1.0 + fine.abs()));
            let largest = relative.fold(0.0, f64::max);
            best.report.error_estimate = Some(gain * largest);
            for level in 1..rows.len() {
                let (finer, coarser) = rows.split_at_mut(level);
                for (fine, coarse) in finer[level - 1].iter_mut().zip(&coarser[0]) {
                    *fine += gain * (*fine - coarse);
                }
            }
            rows.pop();
        }
        best.values = rows.swap_remove(0);
        let expected = "left out where the extrapolated values overflow";
        Error::require(
            all_finite(&best.values),
            "richardson",
            format_args!("set"),
            expected,
        )?;
        best.between = Between::Interpolated {
            stencil: WIDEST_STENCIL,
            first_is_apart: false,
        };
        Ok(best)
    }
}
