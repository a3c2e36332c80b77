//! The latest samples term by term, and the older ones through a sum of exponentials.
//!
//! The rates are those of a geometric lattice. Their weights are fitted to the method's own, and
//! verified at other lags. Even and odd lags are fitted apart, as some methods alternate.

use super::{Engine, Kernel, Sequence, Stream, Tail, dot};
use crate::system::{max_abs, vectorized};
use crate::{Error, Result};

/// The lags that are summed term by term, a power of 2: few, or enough for the parasitic roots of
/// BDF5 and BDF6 to fade.
const NEAR: [usize; 2] = [32, 256];
/// Up to this lag the weights of a derivative are made to have their exact sum.
const BALANCED_LAGS: u64 = 1 << 17;

struct Table {
    /// By falling lag.
    latest: Vec<f64>,
    /// For the lags `near + 1 + 2m`, and then for the lags `near + 2 + 2m`.
    far: [Vec<f64>; 2],
    end: Stream,
}

struct Channel {
    first: f64,
    /// The latest samples, oldest first, written twice so that they can be read in one piece.
    ring: Vec<f64>,
    /// The modes of every other sample, and of the rest.
    banks: [Vec<f64>; 2],
}

pub(super) struct Exponential {
    /// The share of each mode that two steps take away.
    losses: Vec<f64>,
    tables: Vec<Table>,
    channels: Vec<Channel>,
    count: usize,
}

/// Every number up to a few, and then `density` for each factor of e, up to `last`.
fn spread(last: u64, density: f64) -> Vec<u64> {
    let next = |&m: &u64| {
        // Denser again towards the end, where a fit is loosest.
        let stride = (m as f64).min(2.0 * ((last - m) as f64 * m as f64).sqrt()) / density;
        (m < last).then(|| last.min(m + 1 + stride as u64))
    };
    std::iter::successors(Some(0), next).collect()
}

/// Minimises `|columns·x − target|² + |1e-15·x|²` for columns scaled to unit length, by Householder's
/// reflections. The second term keeps nearly dependent columns from cancelling.
fn least_squares(mut columns: Vec<Vec<f64>>, mut target: Vec<f64>) -> Vec<f64> {
    let (rows, count) = (target.len(), columns.len());
    let norms: Vec<f64> = columns.iter().map(|c| dot(c, c).sqrt()).collect();
    for (j, column) in columns.iter_mut().enumerate() {
        column.iter_mut().for_each(|entry| *entry /= norms[j]);
        column.resize(rows + count, 0.0);
        column[rows + j] = 1e-15;
    }
    target.resize(rows + count, 0.0);
    for j in 0..count {
        let mut mirror = columns[j][j..].to_vec();
        mirror[0] += dot(&mirror, &mirror).sqrt().copysign(mirror[0]);
        let scale = 2.0 / dot(&mirror, &mirror);
        for column in columns[j..].iter_mut().chain([&mut target]) {
            let share = scale * dot(&mirror, &column[j..]);
            let entries = column[j..].iter_mut().zip(&mirror);
            entries.for_each(|(entry, mirror)| *entry -= share * mirror);
        }
    }
    for j in (0..count).rev() {
        target[j] /= columns[j][j];
        (0..j).for_each(|i| target[i] -= target[j] * columns[j][i]);
    }
    target.iter().zip(norms).map(|(x, norm)| x / norm).collect()
}

/// Fits the weights at the lags `first + 2m` for `m ≤ last`, and returns the fit with its largest
/// error. That is relative to the largest weight from the same lag on.
fn fit(lag: &Sequence, first: u64, last: u64, rates: &[f64]) -> (Vec<f64>, f64) {
    let sample = |density: f64| {
        let mut largest = 0.0;
        let point = |m: u64| {
            let mut pair = [0.0; 2];
            lag.fill(first + 2 * m, &mut pair);
            largest = pair[0].abs().max(pair[1].abs()).max(largest);
            (m as f64, pair[0], largest)
        };
        let points = spread(last, density).into_iter().rev();
        points.map(point).collect::<Vec<_>>()
    };
    // Weights that rounding alone keeps from zero are not worth fitting.
    let floor = 1e-20 / last.max(1) as f64 * max_abs(&lag.table(NEAR[0])) + 1e-140;
    let points = sample(12.0);
    let column = |rate: &f64| {
        let entry = |&(m, _, size): &(f64, f64, f64)| (-rate * m).exp() / (size + floor);
        points.iter().map(entry).collect()
    };
    let target = points.iter().map(|(_, w, size)| w / (size + floor));
    let weights = least_squares(rates.iter().map(column).collect(), target.collect());
    let error = |(m, weight, size): (f64, f64, f64)| {
        let decays: Vec<f64> = rates.iter().map(|rate| (-rate * m).exp()).collect();
        (dot(&weights, &decays) - weight).abs() / (size + floor)
    };
    let worst = sample(41.0).into_iter().map(error).max_by(f64::total_cmp);
    (weights, worst.unwrap_or(0.0))
}

impl Exponential {
    /// A bound on the memory.
    pub fn bytes(channels: usize, kernels: usize) -> u128 {
        16384 * (channels + kernels) as u128
    }

    pub fn new(kernels: Vec<Kernel>, channels: usize, steps: u64, tol: f64) -> Result<Self> {
        let (last, mut best) = (steps.max(4 * NEAR[1] as u64) / 2, f64::INFINITY);
        let efforts = NEAR.map(|near| [0.0, 3.0, 6.0, 10.0].map(|extra| (near, extra - tol.ln())));
        for &(near, digits) in efforts.as_flattened() {
            let spacing = std::f64::consts::PI.powi(2) / (digits + 2.0);
            let fastest = 2.0 * (digits + 4.0) / near as f64;
            let lattice = (0..).map(|j| fastest * (-spacing * f64::from(j)).exp());
            let slowest = (-0.1 * digits).exp() / last as f64;
            let rates: Vec<f64> = lattice.take_while(|&r| r > slowest).chain([0.0]).collect();
            let losses: Vec<f64> = rates.iter().map(|rate| -(-rate).exp_m1()).collect();
            let mut worst: f64 = 0.0;
            let table = |kernel: &Kernel| {
                let far = [1, 2].map(|parity| {
                    let (weights, error) = fit(&kernel.lag, near as u64 + parity, last, &rates);
                    worst = if error.is_nan() {
                        f64::INFINITY
                    } else {
                        worst.max(error)
                    };
                    weights
                });
                let mut latest = kernel.lag.table(near);
                if matches!(kernel.tail, Tail::Balanced) {
                    latest[near - 1] += imbalance(&kernel.lag, near, &far, &rates, last);
                }
                latest.reverse();
                let end = Stream::new(kernel.end.clone(), 1, steps);
                Table { latest, far, end }
            };
            let tables = kernels.iter().map(table).collect();
            best = best.min(worst);
            if worst <= tol {
                let channel = |_| Channel {
                    first: 0.0,
                    ring: vec![0.0; 2 * near],
                    banks: [0, 1].map(|_| vec![0.0; rates.len()]),
                };
                return Ok(Self {
                    channels: (0..channels).map(channel).collect(),
                    losses,
                    tables,
                    count: 0,
                });
            }
        }
        let expected = format_args!(
            "above {best:.1e}, the closest that exponentials come to this method's weights; or use \
             the fft history"
        );
        Err(Error::invalid("history_tol", tol, expected))
    }
}

/// What the fit takes from the sum of the nearer weights. A derivative's weights nearly cancel, so
/// that error would grow with the number of steps.
fn imbalance(lag: &Sequence, near: usize, far: &[Vec<f64>; 2], rates: &[f64], last: u64) -> f64 {
    let pairs = last.min(BALANCED_LAGS / 2);
    let series = |&rate: &f64| match rate {
        0.0 => pairs as f64,
        _ => (-rate * pairs as f64).exp_m1() / (-rate).exp_m1(),
    };
    let sums: Vec<f64> = rates.iter().map(series).collect();
    let weights = lag.table(near + 2 * pairs as usize);
    weights[near..].iter().rev().sum::<f64>() - dot(&far[0], &sums) - dot(&far[1], &sums)
}

impl Engine for Exponential {
    fn push(&mut self, samples: &[f64], sums: &mut [f64]) {
        vectorized(
            #[inline(always)]
            || self.advance(samples, sums),
        );
    }
}

impl Exponential {
    #[inline(always)]
    fn advance(&mut self, samples: &[f64], sums: &mut [f64]) {
        let near = self.tables[0].latest.len();
        let (slot, parity) = (self.count & (near - 1), self.count % 2);
        for (channel, &sample) in self.channels.iter_mut().zip(samples) {
            if self.count == 0 {
                channel.first = sample;
                continue;
            }
            let leaving = channel.ring[slot];
            (channel.ring[slot], channel.ring[slot + near]) = (sample, sample);
            for (state, loss) in channel.banks[parity].iter_mut().zip(&self.losses) {
                *state += leaving - loss * *state;
            }
        }
        self.count += 1;
        let mut sums = sums.iter_mut();
        for table in &mut self.tables {
            let end = table.end.take();
            for (channel, sum) in self.channels.iter().zip(&mut sums) {
                *sum = dot(&table.far[0], &channel.banks[parity])
                    + dot(&table.far[1], &channel.banks[1 - parity])
                    + end * channel.first
                    + dot(&table.latest, &channel.ring[slot + 1..][..near]);
            }
        }
    }
}
