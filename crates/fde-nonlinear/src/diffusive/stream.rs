//! Carries the states of a set of modes from step to step.

use super::modes::{Mode, Modes};
use crate::{Error, Result};

/// How a step of length `h` advances `z′ = g − λz`, given `G ≈ ∫ g` over the step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stepping {
    /// Exact for a constant `g`. This is the L1 scheme with a compressed kernel, of order `2 − q`.
    #[default]
    Exponential,
    /// `z ← (z + G)/(1 + hλ)`, of order 1.
    BackwardEuler,
    /// `z ← ((1 − hλ/2)·z + G)/(1 + hλ/2)`, of order 2. It does not damp fast modes, so it rings
    /// unless `g` starts from zero; one first step by another rule cures that.
    Trapezoidal,
}

/// Where [`Modes::differentiate`] takes `G` from, for the samples `v = y⁽ᵐ⁻¹⁾`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Drive {
    /// `v_n − v_(n−1)`. In Diethelm (2021) it is the first modification of backward Euler and the
    /// second of the trapezoidal rule.
    #[default]
    Increments,
    /// `h·v′_n` for backward Euler, and otherwise `h·(v′_n + v′_(n−1))/2`: the original schemes.
    Slopes,
    /// The same with central differences for `v′`, and increments where those do not exist: the
    /// other two modifications. It looks one step ahead.
    CentralDifferences,
}

/// One mode's states, and the factors of the last step length.
#[derive(Clone, Copy, Debug, Default)]
struct State {
    own: f64,
    level: f64,
    kept: f64,
    gain: f64,
    /// What the second state gains from the increment.
    ramp: f64,
}

/// The derivative of a signal, sample by sample, on any mesh. A step takes `O(modes)` time, and
/// nothing else is stored.
#[derive(Clone, Debug)]
pub struct Stream {
    modes: Modes,
    stepping: Stepping,
    states: Vec<State>,
    /// The length for which the factors hold.
    length: f64,
    /// The signal less its first value.
    level: f64,
    elapsed: f64,
}

impl Stream {
    /// A stream at the lower limit of the derivative.
    pub fn new(modes: &Modes, stepping: Stepping) -> Self {
        Self {
            states: vec![State::default(); modes.modes.len()],
            modes: modes.clone(),
            stepping,
            length: f64::NAN,
            level: 0.0,
            elapsed: 0.0,
        }
    }

    /// Takes later steps by another rule.
    pub fn set_stepping(&mut self, stepping: Stepping) {
        (self.stepping, self.length) = (stepping, f64::NAN);
    }

    /// Takes a step of length `h` over which `y⁽ᵐ⁻¹⁾` rises by `increment`, and returns `D^α y` at
    /// its end. For `α < 1` that is the increment of `y`.
    ///
    /// # Errors
    /// Unless the step is positive, both numbers are finite and the run stays within the modes'
    /// [times](Modes::to_tolerance). The stream is then unchanged. An overflow is an error too, and ends it.
    pub fn push(&mut self, h: f64, increment: f64) -> Result<f64> {
        self.prepare(h)?;
        Error::require(increment.is_finite(), "increment", increment, "finite")?;
        let derivative = self.advance(increment, increment, increment / h);
        let expected = "small enough for a finite derivative; scale the signal down";
        Error::require(derivative.is_finite(), "increment", increment, expected)?;
        Ok(derivative)
    }

    /// The `(offset, slope)` with which [`push(h, increment)`](Self::push) would return
    /// `offset + slope·increment`: all that an implicit step of any material law needs.
    ///
    /// # Errors
    /// Unless the step is positive and finite.
    pub fn preview(&mut self, h: f64) -> Result<(f64, f64)> {
        self.prepare(h)?;
        let Modes {
            dashpot, spring, ..
        } = self.modes;
        let (mut offset, mut slope) = (spring * self.level, spring + dashpot / h);
        for (mode, state) in self.modes.modes.iter().zip(&self.states) {
            let level = state.kept * state.level + state.gain * h * self.level;
            offset += mode.weight * state.kept * state.own + mode.level_weight * level;
            slope += mode.weight * state.gain + mode.level_weight * state.ramp;
        }
        Ok((offset, slope))
    }

    fn prepare(&mut self, h: f64) -> Result<()> {
        if h.is_finite() {
            self.modes.check_span(self.elapsed + h)?;
        }
        if h == self.length {
            return Ok(());
        }
        Error::require(
            h.is_normal() && h > 0.0,
            "the step",
            h,
            "positive and finite",
        )?;
        self.length = h;
        for (
            &Mode {
                inertia, damping, ..
            },
            state,
        ) in self.modes.modes.iter().zip(&mut self.states)
        {
            let loss = h * damping;
            let implicit = |share: f64| {
                let gain = (inertia + share * loss).recip();
                (
                    (inertia - (1.0 - share) * loss) * gain,
                    gain,
                    share * h * gain,
                )
            };
            (state.kept, state.gain, state.ramp) = match (self.stepping, loss / inertia) {
                (Stepping::BackwardEuler, _) => implicit(1.0),
                (Stepping::Trapezoidal, _) | (_, ..1e-8) => implicit(0.5),
                (Stepping::Exponential, x) => {
                    let lost = -(-x).exp_m1();
                    (1.0 - lost, lost / loss, (1.0 - lost / x) / damping)
                }
            };
        }
        Ok(())
    }

    /// `drive` is `G`, and `slope` is `y⁽ᵐ⁾` at the end of the step.
    fn advance(&mut self, increment: f64, drive: f64, slope: f64) -> f64 {
        let (area, mut sum) = (self.length * self.level, 0.0);
        self.level += increment;
        self.elapsed += self.length;
        for (mode, state) in self.modes.modes.iter().zip(&mut self.states) {
            state.own = state.kept * state.own + state.gain * drive;
            state.level = state.kept * state.level + state.gain * area + state.ramp * increment;
            sum += mode.weight * state.own + mode.level_weight * state.level;
        }
        sum + self.modes.dashpot * slope + self.modes.spring * self.level
    }
}

impl Modes {
    /// `D^α y` at each of the rising `times`, from the `values` of `y⁽ᵐ⁻¹⁾` there. The first is 0.
    ///
    /// `slopes` holds `y⁽ᵐ⁾`. [`Drive::Slopes`] needs it. The infinite state scheme also has a
    /// small term in the slope itself, for which a backward difference otherwise stands in.
    ///
    /// # Errors
    /// If the lengths differ, the times do not rise, or a number that is read is not finite.
    pub fn differentiate(
        &self,
        stepping: Stepping,
        drive: Drive,
        times: &[f64],
        values: &[f64],
        slopes: Option<&[f64]>,
    ) -> Result<Vec<f64>> {
        let count = times.len();
        for (name, given) in [("values", values), ("slopes", slopes.unwrap_or(values))] {
            let expected = format_args!("as many as the times ({count})");
            Error::require(
                given.len() == count,
                name,
                format_args!("{} numbers", given.len()),
                expected,
            )?;
        }
        let is_valid = slopes.is_some() || drive != Drive::Slopes;
        Error::require(
            is_valid,
            "slopes",
            format_args!("missing"),
            "given for this drive",
        )?;
        let slope_at = |n: usize| match drive {
            Drive::Increments => None,
            Drive::Slopes => slopes.map(|slopes| slopes[n]),
            Drive::CentralDifferences => (n > 0 && n + 1 < count)
                .then(|| (values[n + 1] - values[n - 1]) / (times[n + 1] - times[n - 1])),
        };
        let (mut stream, mut derivatives) = (Stream::new(self, stepping), vec![0.0; count]);
        for n in 1..count {
            let (h, increment) = (times[n] - times[n - 1], values[n] - values[n - 1]);
            stream.prepare(h)?;
            let mean = match stepping {
                Stepping::BackwardEuler => slope_at(n),
                _ => slope_at(n).zip(slope_at(n - 1)).map(|(a, b)| 0.5 * (a + b)),
            };
            let slope = slopes.map_or(increment / h, |slopes| slopes[n]);
            derivatives[n] = stream.advance(increment, mean.map_or(increment, |g| h * g), slope);
            let place = format_args!("not finite near t = {:?}", times[n]);
            Error::require(derivatives[n].is_finite(), "the signal", place, "finite")?;
        }
        Ok(derivatives)
    }
}
