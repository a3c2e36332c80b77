//! A solution's curve as plain numbers, for the Python package to pickle.

use crate::adaptive::Dense;
use crate::solution::Between;
use crate::solve::WIDEST_STENCIL;
use crate::{Method, Report, Solution};

impl Solution {
    /// All that [`Self::at_time`] reads. Pickles hold it, so a new layout needs a new version of them.
    #[doc(hidden)]
    pub fn pack_curve(&self) -> [Vec<f64>; 6] {
        let (dense, rule) = match self.between {
            Between::Dense(ref dense) => (dense.pack(), Vec::new()),
            Between::Interpolated {
                stencil,
                first_is_apart,
            } => (Vec::new(), vec![stencil as f64, f64::from(first_is_apart)]),
            Between::Nothing => Default::default(),
        };
        let jump = self.report.state_after_jump.clone().unwrap_or_default();
        let [times, values, alpha] = [&self.times, &self.values, &self.alpha].map(Vec::clone);
        [times, values, alpha, jump, dense, rule]
    }

    /// The reverse of [`Self::pack_curve`], with no crossings and an empty report.
    #[doc(hidden)]
    pub fn unpack_curve(method: Method, parts: [Vec<f64>; 6]) -> Option<Self> {
        let [times, values, alpha, jump, dense, rule] = parts;
        let dim = alpha.len();
        let fits = values.len() == times.len() * dim && [0, dim].contains(&jump.len());
        if !fits || values.is_empty() || !times.is_sorted() {
            return None;
        }
        let between = match rule[..] {
            [stencil, apart] => Between::Interpolated {
                stencil: (stencil as usize).clamp(1, WIDEST_STENCIL),
                first_is_apart: apart != 0.0,
            },
            _ if dense.is_empty() => Between::Nothing,
            _ => Between::Dense(Dense::unpack(times[0], dim, &dense)?),
        };
        Some(Self {
            times,
            values,
            alpha,
            between,
            crossings: Vec::new(),
            report: Report {
                state_after_jump: (!jump.is_empty()).then_some(jump),
                ..Report::new(method, dim)
            },
        })
    }
}
