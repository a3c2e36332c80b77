//! A fractional integral over steps of any lengths, whose history is a sum of exponentials.
//!
//! Each mode of the kernel's [`ExponentialSum`] holds the past weighted by `e^(−λ·age)`.

use super::differences::Table;
use crate::ExponentialSum;
use crate::weights::over_gamma;

/// With these the kernel's relative error is about 1e-14.
const SPACING: f64 = 0.28;
const SLOW_MODES: usize = 8;
/// A mode forgets all that is older than this many time constants.
const FORGOTTEN: f64 = 38.0;
/// The terms of the series in `z = λ·h`, for `z < 1`.
const TERMS: usize = 18;
/// Modes that are advanced together, in vector registers.
const LANES: usize = 4;

type Lanes = [f64; LANES];

/// `1/i!`.
const OVER_FACTORIAL: [f64; 32] = {
    let (mut table, mut i) = ([1.0; 32], 1);
    while i < table.len() {
        table[i] = table[i - 1] / i as f64;
        i += 1;
    }
    table
};

#[derive(Default)]
struct Modes {
    /// `λ`, ascending, with the span as the unit of time.
    rates: Lanes,
    weights: Lanes,
    states: Lanes,
    /// What rounding took from each state. Slow modes sum millions of like terms.
    lost: Lanes,
}

pub(super) struct RunningIntegral {
    /// `1 − q`.
    decay: f64,
    span: f64,
    /// `span^(q−1)`.
    scale: f64,
    modes: Vec<Modes>,
    /// `1/Γ(q + i + 1)`, the integral of `s^i/i!` over a unit step.
    local: Table,
}

impl RunningIntegral {
    /// For the order `q`, given with `decay = 1 − q` since either may be tiny, and for steps from
    /// `least` up that sum to `span`.
    pub fn new(order: f64, decay: f64, least: f64, span: f64) -> Self {
        let sum = ExponentialSum::new(decay, order, SPACING, SLOW_MODES);
        let group = |group: usize| Modes {
            rates: std::array::from_fn(|lane| sum.rate(group * LANES + lane)),
            weights: std::array::from_fn(|lane| sum.weight(group * LANES + lane)),
            ..Modes::default()
        };
        let is_needed = |modes: &Modes| modes.rates[0] < FORGOTTEN * (span / least);
        Self {
            decay,
            span,
            scale: span.powf(-decay),
            modes: (0..).map(group).take_while(is_needed).collect(),
            local: std::array::from_fn(|i| over_gamma(order + i as f64 + 1.0)),
        }
    }

    /// The integral at the end of one more step of length `h`, on which the integrand is
    /// `1/h · Σ moments[i]·s^i/i!` for `s` from 0 to 1. The step after it has length `next`.
    pub fn advance(&mut self, h: f64, next: f64, moments: &[f64]) -> f64 {
        let (step, shorter) = (h / self.span, h.min(next) / self.span);
        // A mode gains Σ series[p]·(−z)^p.
        let mut series = [0.0; TERMS];
        for (i, moment) in moments.iter().enumerate() {
            for (term, factor) in series.iter_mut().zip(&OVER_FACTORIAL[i + 1..]) {
                *term += moment * factor;
            }
        }
        let mut history = [0.0; LANES];
        for modes in &mut self.modes {
            let z = modes.rates.map(|rate| rate * step);
            let past = match z[LANES - 1] {
                ..1e-4 => modes.advance_slowly::<4>(z, &series),
                ..0.03 => modes.advance_slowly::<8>(z, &series),
                ..1.0 => modes.advance_slowly::<TERMS>(z, &series),
                // The rest have forgotten the past, and will have forgotten this step.
                _ if modes.rates[0] * shorter > FORGOTTEN => break,
                _ => modes.advance_quickly(z, moments),
            };
            history = std::array::from_fn(|lane| history[lane] + modes.weights[lane] * past[lane]);
        }
        let local: f64 = moments.iter().zip(self.local).map(|(m, w)| m * w).sum();
        self.scale * history.iter().sum::<f64>() + h.powf(-self.decay) * local
    }
}

impl Modes {
    /// Adds a step by `N` terms of the series, and returns what is left of the past.
    #[inline(always)]
    fn advance_slowly<const N: usize>(&mut self, z: Lanes, series: &[f64; TERMS]) -> Lanes {
        let sum = |terms: &[f64]| {
            let horner = |sum: Lanes, term: &f64| std::array::from_fn(|l| term - z[l] * sum[l]);
            terms[..N - 1].iter().rfold([terms[N - 1]; LANES], horner)
        };
        let (gained, fading) = (sum(series), sum(&OVER_FACTORIAL[1..]));
        std::array::from_fn(|lane| {
            let state = self.states[lane];
            let faded = z[lane] * fading[lane] * state;
            let change = gained[lane] - faded + self.lost[lane];
            self.states[lane] = state + change;
            self.lost[lane] = change - (self.states[lane] - state);
            state - faded
        })
    }

    /// Likewise by the closed form, which cancels unless `z` is near 1 or above.
    fn advance_quickly(&mut self, z: Lanes, moments: &[f64]) -> Lanes {
        let kept = z.map(|z| if z > FORGOTTEN { 0.0 } else { (-z).exp() });
        let over_z = z.map(f64::recip);
        let past = std::array::from_fn(|lane| kept[lane] * self.states[lane]);
        (self.states, self.lost) = (past, [0.0; LANES]);
        // The integrals of e^(−z(1−s))·s^i/i!, each from the one before.
        let mut integrals = kept;
        for (moment, factor) in moments.iter().zip(OVER_FACTORIAL) {
            for lane in 0..LANES {
                integrals[lane] = (factor - integrals[lane]) * over_z[lane];
                self.states[lane] += moment * integrals[lane];
            }
        }
        past
    }
}
