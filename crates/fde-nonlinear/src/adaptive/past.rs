//! The integral over the finished steps, as a sum of exponentials.
//!
//! Step lengths and rates lie on one geometric lattice. Their products then do too, and one table
//! serves every step and every order. Times are in units of the whole interval.

use std::f64::consts::LN_2;
use std::sync::LazyLock;

use qvolt_fde_linear::ExponentialSum;

use super::radau::{RADAU, STAGES, Stages, apply, dot};
use crate::system::vectorized;

/// Between the logarithms of neighbouring rates. The kernel is then right to 2e-14.
pub(super) const SPACING: f64 = 0.4 * LN_2;
const SLOW_MODES: usize = 8;
/// `exp(−FADED)` is below rounding.
const FADED: f64 = 34.0;
/// The table starts this far down the lattice, where `exp(−rate·step)` rounds to 1.
const TABLE_DEPTH: usize = 136;

/// A step length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Length {
    /// As a share of the interval.
    pub share: f64,
    /// Its place on the lattice, if it has one.
    level: Option<usize>,
}

impl Length {
    /// The longest on the lattice that is at most `share`.
    pub fn below(share: f64) -> Self {
        let level = (-share.ln() / SPACING - 1e-9).ceil().max(0.0);
        Self {
            share: (-SPACING * level).exp(),
            level: Some(level as usize),
        }
    }

    pub fn exactly(share: f64) -> Self {
        Self { share, level: None }
    }

    /// The modes that have not faded by the first stage.
    fn modes(self) -> usize {
        let level = self.level.or(Self::below(self.share).level);
        level.unwrap_or(0) + TABLE.len() - TABLE_DEPTH + SLOW_MODES
    }
}

/// What a step does to a mode, where `x` is the rate times the step.
struct Response {
    /// `exp(−x·node)`.
    decay: Stages,
    /// `∫ exp(−x·(1−s))·P_k(s) ds` over the unit step.
    gain: Stages,
}

static TABLE: LazyLock<Vec<Response>> = LazyLock::new(|| {
    let product = |row: usize| {
        ExponentialSum::SLOW_RATE * (SPACING * (row as f64 - TABLE_DEPTH as f64)).exp()
    };
    let products = (0..).map(product);
    let products = products.take_while(|x| x * RADAU.nodes[0] < FADED);
    products.map(Response::new).collect()
});

impl Response {
    fn new(x: f64) -> Self {
        Self {
            decay: RADAU.nodes.map(|node| (-x * node).exp()),
            gain: gains(x),
        }
    }
}

/// `exp(−z)·i_k(z)` at `z = x/2`, with the modified spherical Bessel functions `i_k`.
fn gains(x: f64) -> Stages {
    let (z, mut gains) = (0.5 * x, [0.0; STAGES]);
    let odd = |k: usize| (2 * k + 1) as f64;
    if z > 30.0 {
        (gains[0], gains[1]) = (x.recip(), (1.0 - z.recip()) / x);
        for k in 1..STAGES - 1 {
            gains[k + 1] = gains[k - 1] - odd(k) / z * gains[k];
        }
        return gains;
    }
    // Here only the downward recurrence is stable. It runs on i_k over its leading term.
    let series = |k: usize| {
        let (mut sum, mut term, mut n) = (1.0, 1.0, 0);
        while term > 1e-17 * sum {
            n += 1;
            term *= 0.5 * z * z / (n as f64 * odd(k + n));
            sum += term;
        }
        sum
    };
    (gains[STAGES - 2], gains[STAGES - 1]) = (series(STAGES - 2), series(STAGES - 1));
    for k in (1..STAGES - 1).rev() {
        gains[k - 1] = gains[k] + z * z / (odd(k) * odd(k + 1)) * gains[k + 1];
    }
    let mut leading = (-z).exp();
    for (k, gain) in gains.iter_mut().enumerate() {
        *gain *= leading;
        leading *= z / odd(k + 1);
    }
    gains
}

/// The modes of one order.
struct Kernel {
    lattice: ExponentialSum,
    /// The interval to the power of the order.
    unit: f64,
    /// As many as any step has needed. Order 1 has a single mode.
    weights: Vec<f64>,
    is_constant: bool,
}

struct Channel {
    kernel: usize,
    /// `∫ exp(−rate·(t−s))·f(s) ds` for each mode that is up to date.
    states: Vec<f64>,
    /// The Legendre coefficients of `f` on the last step.
    last: Stages,
}

pub(super) struct Past {
    kernels: Vec<Kernel>,
    channels: Vec<Channel>,
    last_share: f64,
    length: Length,
    /// By mode, for a step off the lattice.
    own_table: Vec<Response>,
}

/// How many modes are so slow that a step of this length only adds to them, and the response of each
/// of the others.
#[inline]
fn responses(length: Length, own: &[Response]) -> (usize, &[Response]) {
    let Some(level) = length.level else {
        return (length.modes() - own.len(), own);
    };
    let slow = (level + SLOW_MODES).saturating_sub(TABLE_DEPTH).max(1);
    (slow, &TABLE[slow + TABLE_DEPTH - SLOW_MODES - level..])
}

impl Past {
    /// `orders` lie in `(0, 1]`, and `groups` has the index of each component's order.
    pub fn new(orders: impl Iterator<Item = f64>, groups: &[usize], span: f64) -> Self {
        let kernel = |order: f64| Kernel {
            lattice: ExponentialSum::new(1.0 - order, order, SPACING, SLOW_MODES),
            unit: span.powf(order),
            weights: Vec::new(),
            is_constant: order == 1.0,
        };
        let channel = |&kernel: &usize| Channel {
            kernel,
            states: Vec::new(),
            last: [0.0; STAGES],
        };
        Self {
            kernels: orders.map(kernel).collect(),
            channels: groups.iter().map(channel).collect(),
            last_share: 0.0,
            length: Length::exactly(0.0),
            own_table: Vec::new(),
        }
    }

    /// Writes the integral of the past at the stages of a step of this length.
    pub fn integrals(&mut self, length: Length, out: &mut [Stages]) {
        self.length = length;
        let modes = length.modes();
        for kernel in &mut self.kernels {
            let count = if kernel.is_constant { 1 } else { modes };
            let missing = kernel.weights.len()..count;
            let weights = missing.map(|mode| kernel.unit * kernel.lattice.weight(mode));
            kernel.weights.extend(weights);
        }
        if length.level.is_none() {
            let lattice = &self.kernels[0].lattice;
            let response = |mode| Response::new(lattice.rate(mode) * length.share);
            self.own_table.clear();
            let is_needed = self.kernels.iter().any(|kernel| !kernel.is_constant);
            let first = if is_needed {
                modes.saturating_sub(TABLE.len())
            } else {
                modes
            };
            self.own_table.extend((first..modes).map(response));
        }
        for (channel, out) in self.channels.iter_mut().zip(out) {
            let kernel = &self.kernels[channel.kernel];
            let count = kernel.weights.len().min(modes);
            // A mode too fast for the last step remembers nothing older than that step.
            for mode in channel.states.len()..count {
                channel.states.push(match self.last_share {
                    0.0 => 0.0,
                    share => share * dot(&gains(kernel.lattice.rate(mode) * share), &channel.last),
                });
            }
            let (slow, table) = responses(length, &self.own_table);
            let (states, weights) = (&channel.states[..count], &kernel.weights[..count]);
            *out = vectorized(
                #[inline(always)]
                || {
                    let slow = slow.min(count);
                    let mut sum = [crate::history::dot(&states[..slow], &weights[..slow]); STAGES];
                    let modes = states[slow..].iter().zip(&weights[slow..]);
                    for ((state, weight), response) in modes.zip(table) {
                        for (sum, decay) in sum.iter_mut().zip(response.decay) {
                            *sum += state * weight * decay;
                        }
                    }
                    sum
                },
            );
        }
    }

    /// Takes in the step of the last [`Self::integrals`], on which `f` had these values.
    pub fn advance(&mut self, slopes: &[Stages]) {
        let (share, count) = (self.length.share, self.length.modes());
        self.last_share = share;
        for (channel, slopes) in self.channels.iter_mut().zip(slopes) {
            channel.last = apply([0.0; STAGES], 1.0, &RADAU.analysis, slopes);
            let source = channel.last.map(|coefficient| share * coefficient);
            channel.states.truncate(count);
            let (slow, table) = responses(self.length, &self.own_table);
            let slow = slow.min(channel.states.len());
            let (sums, states) = channel.states.split_at_mut(slow);
            sums.iter_mut().for_each(|sum| *sum += source[0]);
            vectorized(
                #[inline(always)]
                || {
                    for (state, response) in states.iter_mut().zip(table) {
                        *state = *state * response.decay[STAGES - 1] + dot(&response.gain, &source);
                    }
                },
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_past_of_a_constant_is_a_difference_of_powers() {
        for order in [0.001, 0.1, 0.5, 0.9, 0.999_999, 1.0] {
            let mut past = Past::new([order].into_iter(), &[0], 1.0);
            let (mut t, mut out) = (0.0, [[0.0; STAGES]]);
            for (index, share) in [1e-40, 1e-9, 0.3, 1e-25, 1e-3, 0.2, 0.4].iter().enumerate() {
                let length = [Length::below, Length::exactly][index % 2](*share);
                past.integrals(length, &mut out);
                for (node, value) in RADAU.nodes.iter().zip(out[0]) {
                    let (lag, unit) = (node * length.share, libm::tgamma(order + 1.0));
                    let whole = (t + lag).powf(order) / unit;
                    let error = value - (whole - lag.powf(order) / unit);
                    assert!(error.abs() <= 3e-14 * whole, "{order} {index}: {error:e}");
                }
                past.advance(&[[1.0; STAGES]]);
                t += length.share;
            }
        }
    }
}
