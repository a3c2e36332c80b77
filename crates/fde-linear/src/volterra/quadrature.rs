//! The integrals of the kernel over one step, against the two hat functions that cover it.
//!
//! Step `p` holds the lags `(p + θ)·h` with `0 ≤ θ ≤ 1`. Working in `θ` keeps the digits at any `p`.

use std::borrow::Cow;
use std::ops::{AddAssign, Range};
use std::sync::{Arc, LazyLock};

use qvolt_special::GaussRule;

use super::kernel::{Factor, Kernel, refusal};
use super::read_ahead::ReadAhead;
use crate::{Grid, Result};

/// The interval is cut into at least so many pieces, so that a coarse grid misses no pulse.
const LEAST_PIECES: u64 = 1 << 13;
/// The most halvings within one piece.
const MOST_HALVINGS: u32 = 1 << 12;
/// A polynomial that fits this well leaves only rounding in the integral, whose rule has twice
/// the degree.
const FIT: f64 = 1e-11;
/// The octaves towards lag 0 between two tests for convergence, and before the first.
const OCTAVES: (i32, i32) = (32, 64);
/// The nearest cut to a breakpoint, as a share of its lag.
const CLOSEST_CUT: f64 = 1e-13;
/// Lags below this are too close to underflow.
const SMALLEST_LAG: f64 = 1e-290;

static QUICK: LazyLock<Lobatto<5>> = LazyLock::new(Lobatto::new);
static THOROUGH: LazyLock<Lobatto<13>> = LazyLock::new(Lobatto::new);

/// `∫ k·(1 − θ) dt` and `∫ k·θ dt`: the weights of `y` at the smaller and the larger lag.
#[derive(Clone, Copy, Default)]
pub(super) struct Moments {
    pub near: f64,
    pub far: f64,
}

impl AddAssign for Moments {
    fn add_assign(&mut self, other: Self) {
        self.near += other.near;
        self.far += other.far;
    }
}

/// A rule on `[0, 1]`. It has both ends as nodes, so no jump can hide from it.
struct Lobatto<const N: usize> {
    nodes: [f64; N],
    weights: [f64; N],
    /// These give the two highest Legendre coefficients, the highest last.
    null_rules: [[f64; N]; 2],
}

impl<const N: usize> Lobatto<N> {
    fn new() -> Self {
        let rule = GaussRule::jacobi_lobatto(N, 0.0, 0.0).expect("the sizes are valid");
        let (nodes, weights) = (rule.nodes(), rule.weights());
        let legendre = |degree: usize, x: f64| {
            let next = |(low, high): (f64, f64), k: f64| {
                (high, ((2.0 * k + 1.0) * x * high - k * low) / (k + 1.0))
            };
            (0..degree).map(|k| k as f64).fold((0.0, 1.0), next).1
        };
        Self {
            nodes: std::array::from_fn(|i| nodes[i].midpoint(1.0)),
            weights: std::array::from_fn(|i| weights[i] / 2.0),
            null_rules: [N - 2, N - 1]
                .map(|degree| std::array::from_fn(|i| weights[i] * legendre(degree, nodes[i]))),
        }
    }
}

/// A kernel on a grid.
#[derive(Clone)]
pub(super) struct Quadrature {
    pub kernel: Kernel,
    grid: Grid,
    step: f64,
    /// How many pieces a step starts as.
    pieces: u64,
    /// The breakpoints and lags that close in on them, rising.
    cuts: Arc<[f64]>,
    /// An error in the integral over one octave of lags that does not matter.
    negligible: f64,
    first: Moments,
}

/// A pulse may vanish at its breakpoint, and lie between the nodes of the pieces on either side.
fn cuts(breakpoints: &[f64], piece: f64) -> Arc<[f64]> {
    let mut cuts = breakpoints.to_vec();
    for &lag in breakpoints.iter().filter(|&&lag| lag > 0.0) {
        let distances = std::iter::successors(Some(piece.min(lag) / 4.0), |far| Some(far / 4.0));
        let near = distances.take_while(|&distance| distance > CLOSEST_CUT * lag);
        cuts.extend(near.flat_map(|distance| [lag - distance, lag + distance]));
    }
    cuts.sort_by(f64::total_cmp);
    cuts.into()
}

impl Quadrature {
    /// `unit` is the size of what the weights will be added to.
    pub fn new(kernel: Kernel, grid: Grid, unit: f64) -> Result<Self> {
        let pieces = match kernel.factor {
            Factor::Function(_) => LEAST_PIECES.div_ceil(grid.steps()),
            Factor::Samples(_) => 1,
        };
        let mut quadrature = Self {
            cuts: cuts(&kernel.breakpoints, grid.step_size() / pieces as f64),
            kernel,
            grid,
            step: grid.step_size(),
            pieces,
            negligible: 4.0 * f64::EPSILON * unit,
            first: Moments::default(),
        };
        quadrature.first = quadrature.first_step()?;
        Ok(quadrature)
    }

    /// The moments of step `p`.
    #[inline]
    pub fn moments(&self, p: u64) -> Result<Moments> {
        match &self.kernel.factor {
            _ if p == 0 => Ok(self.first),
            Factor::Samples(values) if self.kernel.power == 0.0 => {
                let (left, right) = (values[p as usize], values[p as usize + 1]);
                let sixth = self.step / 6.0;
                Ok(Moments {
                    near: sixth * (2.0 * left + right),
                    far: sixth * (left + 2.0 * right),
                })
            }
            _ => self.integrate(p, 0.0..1.0),
        }
    }

    /// The same quadrature, after a few calls of a vectorized kernel have fetched what these steps
    /// need, unless they are rough.
    pub fn read_ahead(&self, steps: impl Iterator<Item = u64>) -> Cow<'_, Self> {
        let Some(batch) = &self.kernel.batch else {
            return Cow::Borrowed(self);
        };
        let mut ahead = self.clone();
        let store = ReadAhead::new(batch.clone());
        ahead.kernel.batch = Some(store.kernel());
        store.rehearse(steps.collect(), |p| _ = ahead.moments(p));
        Cow::Owned(ahead)
    }

    /// Sums octave after octave towards lag 0, and the rest as a geometric series, until the total
    /// settles. So a wrong or missing exponent costs time, not accuracy.
    fn first_step(&self) -> Result<Moments> {
        let (power, step) = (self.kernel.power, self.step);
        if let Factor::Samples(values) = &self.kernel.factor {
            let moment = |degree: f64| {
                let order = degree + 1.0 - power;
                (values[0] / order + values[1]) / (order + 1.0) * step.powf(1.0 - power)
            };
            let far = moment(1.0);
            let near = moment(0.0) - far;
            return Ok(Moments { near, far });
        }
        let diverges = || {
            refusal(
                "too singular at t = 0".into(),
                "integrable there: like t^(−β) times a smooth function, with β below 1",
            )
        };
        let exponent = self.kernel.exponent().unwrap_or(power);
        if exponent >= 1.0 {
            return Err(diverges());
        }
        let rest_per_octave = ((1.0 - exponent) * 2.0_f64.ln()).exp_m1().recip();
        let (mut sum, mut size, mut settled) = (Moments::default(), 0.0, f64::NAN);
        for octave in 1.. {
            let start = 0.5_f64.powi(octave);
            if start * step.min(1.0) < SMALLEST_LAG {
                break;
            }
            let part = self.integrate(0, start..2.0 * start)?;
            sum += part;
            size += part.near.abs();
            if octave % OCTAVES.0 == 0 && octave >= OCTAVES.1 {
                let near = sum.near + part.near * rest_per_octave;
                if (near - settled).abs() <= 1e-14 * size.max(near.abs()) {
                    return Ok(Moments { near, ..sum });
                }
                settled = near;
            }
        }
        Err(diverges())
    }

    /// The moments of a part of step `p`, which is cut evenly and at the breakpoints.
    fn integrate(&self, p: u64, part: Range<f64>) -> Result<Moments> {
        let all = &self.cuts;
        let place = |time: &f64| time / self.step - p as f64;
        let later = &all[all.partition_point(|time| place(time) <= part.start)..];
        let mut breakpoints = later.iter().map(place).peekable();
        let (mut sum, mut start) = (Moments::default(), part.start);
        while start < part.end {
            let mut end = part.end.min(start + (self.pieces as f64).recip());
            end = breakpoints.next_if(|&next| next <= end).unwrap_or(end);
            if end > start {
                sum += match self.apply(&QUICK, p, start..end)? {
                    Some(moments) => moments,
                    None => self.halve(p, start..end, &mut 0)?,
                };
            }
            start = end;
        }
        Ok(sum)
    }

    fn halve(&self, p: u64, part: Range<f64>, halvings: &mut u32) -> Result<Moments> {
        if let Some(moments) = self.apply(&THOROUGH, p, part.clone())? {
            return Ok(moments);
        }
        *halvings += 1;
        if *halvings > MOST_HALVINGS {
            return Err(refusal(
                format!("too rough near t = {:e}", self.lag(p, part.start)),
                "smooth between its jumps; avoid cancellation in its formula, use more steps, or \
                 give it as samples",
            ));
        }
        let middle = part.start.midpoint(part.end);
        let mut sum = self.halve(p, part.start..middle, halvings)?;
        sum += self.halve(p, middle..part.end, halvings)?;
        Ok(sum)
    }

    /// The moments by one rule, if a polynomial fits its values.
    fn apply<const N: usize>(
        &self,
        rule: &Lobatto<N>,
        p: u64,
        part: Range<f64>,
    ) -> Result<Option<Moments>> {
        let width = part.end - part.start;
        let places = rule.nodes.map(|node| part.start + node * width);
        let mut values = [0.0; N];
        match &self.kernel.batch {
            Some(batch) => batch(&places.map(|place| self.lag(p, place)), &mut values),
            None => values = places.map(|place| self.value(p, place)),
        }
        if let Some(i) = values.iter().position(|value| !value.is_finite()) {
            let expected = match p as f64 + places[i] {
                ..1e-6 => {
                    "finite however small t is; avoid cancellation, as -expm1(-t) does for 1-exp(-t)"
                }
                _ => "finite for 0 < t ≤ t_end",
            };
            let lag = self.lag(p, places[i]);
            return Err(refusal(format!("{} at t = {lag:?}", values[i]), expected));
        }
        let dot = |weights: &[f64; N]| (0..N).map(|i| weights[i] * values[i]).sum::<f64>();
        // By symmetry the highest coefficient alone could vanish.
        let misfit = dot(&rule.null_rules[1]).abs() + 1e-4 * dot(&rule.null_rules[0]).abs();
        let size = values.iter().fold(0.0, |size, value| value.abs().max(size));
        let (length, reach) = (width * self.step, p as f64 + part.end);
        if misfit > FIT * size && misfit * length * reach.max(1.0) > self.negligible {
            // What the rounding of the lags explains cannot be improved. That ends at a jump, too.
            let change = values
                .iter()
                .fold(0.0, |change, value| (value - values[0]).abs().max(change));
            if misfit * width > 2.0 * f64::EPSILON * reach * change {
                return Ok(None);
            }
            self.require_bounded(p, part.start, size, misfit)?;
        }
        let far = length * dot(&std::array::from_fn(|i| rule.weights[i] * places[i]));
        let near = length * dot(&rule.weights) - far;
        Ok(Some(Moments { near, far }))
    }

    /// Tells a jump from a pole, whose integral the rounding of the lags would cut short.
    fn require_bounded(&self, p: u64, place: f64, size: f64, misfit: f64) -> Result<()> {
        let Factor::Function(f) = &self.kernel.factor else {
            return Ok(());
        };
        let time = self.lag(p, place);
        let beside = |factor: f64| {
            let lag = (time * factor).min(self.grid.t_end());
            (f(lag) * lag.powf(-self.kernel.power)).abs()
        };
        if misfit < 1e-5 * size || size <= 8.0 * beside(1.0 - 1e-9).max(beside(1.0 + 1e-9)) {
            return Ok(());
        }
        Err(refusal(
            format!("unbounded near t = {time:?}"),
            "bounded away from t = 0",
        ))
    }

    #[inline]
    fn lag(&self, p: u64, place: f64) -> f64 {
        ((p as f64 + place) * self.step).min(self.grid.t_end())
    }

    #[inline]
    fn value(&self, p: u64, place: f64) -> f64 {
        let lag = self.lag(p, place);
        let factor = match &self.kernel.factor {
            Factor::Function(f) => f(lag),
            Factor::Samples(values) => {
                (1.0 - place) * values[p as usize] + place * values[p as usize + 1]
            }
        };
        match self.kernel.power {
            0.0 => factor,
            0.5 => factor / lag.sqrt(),
            power => factor * lag.powf(-power),
        }
    }
}
