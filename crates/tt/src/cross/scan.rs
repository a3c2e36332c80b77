//! A survey of a long vector that does not depend on any train.
//!
//! The vector is cut into panels and sampled at Chebyshev nodes. A panel that no polynomial fits is
//! halved, again and again, which homes in on jumps, kinks and pulses. The samples then serve as
//! the points on which every train is checked.

use std::f64::consts::PI;

use super::oracle::Oracle;
use super::rounds::Verdict;
use crate::compress::{NOISE, Plain, Source, gather, largest, norm, orthonormalise, states};
use crate::matrix::Matrix;
use crate::train::Core;
use crate::{Entrywise, Result, Scalar};

const NODES: usize = 32;
/// The number of polynomials fitted to a panel.
const FITTED: usize = 16;
/// At least `2^PANEL_BITS` panels cover the vector. The widest gap between nodes is 1/20 of a panel.
const PANEL_BITS: u32 = 10;
/// The most panels of one size that are halved, apart from those with a breakpoint.
const MOST_HALVED: usize = 256;
/// The most features that become pivots from the start.
const MOST_FEATURES: usize = 48;
/// Anything larger than this fraction of the function is not called noise.
const LOUDEST_NOISE: f64 = 1e-9;

/// The panels of one size.
struct Layer<T> {
    level: usize,
    offsets: Vec<u64>,
    numbers: Vec<u64>,
    /// One column for each panel.
    values: Matrix<T>,
    /// Whether each panel was left whole.
    is_leaf: Vec<bool>,
}

pub(super) struct Scan<T> {
    layers: Vec<Layer<T>>,
    tol: Entrywise,
    len: u64,
    /// The start and the noise of each leaf, in order.
    leaves: Vec<(u64, f64)>,
    /// The largest modulus in each dyadic block.
    sizes: [f64; 65],
    /// The largest noise in each dyadic block.
    noises: [f64; 65],
    /// The root mean square of the vector.
    size: f64,
    /// Where the vector is roughest.
    pub features: Vec<u64>,
}

/// The number of the dyadic block that holds `index`.
fn block(index: u64) -> usize {
    (u64::BITS - index.leading_zeros()) as usize
}

/// `count` distinct offsets in `0..2^level` that crowd towards both ends and include them.
/// `jitter` moves each by a fraction of the gap to the next.
pub(super) fn chebyshev_offsets(
    level: usize,
    count: usize,
    mut jitter: impl FnMut() -> f64,
) -> Vec<u64> {
    let last = (1u64 << level) - 1;
    if last < count as u64 {
        return (0..=last).collect();
    }
    let room = last - (count as u64 - 1);
    let offset = |i: usize| {
        let place = if i == 0 || i == count - 1 {
            i as f64
        } else {
            i as f64 + jitter()
        };
        let x = (PI / 2.0 * place / (count - 1) as f64).sin().powi(2);
        i as u64
            + if i == count - 1 {
                room
            } else {
                ((x * room as f64) as u64).min(room)
            }
    };
    (0..count).map(offset).collect()
}

/// What is left of each column after the best polynomial fit.
fn misfits<T: Scalar>(offsets: &[u64], values: &Matrix<T>) -> Matrix<T> {
    let span = offsets[offsets.len() - 1] as f64;
    let mut basis = Matrix::zeros(offsets.len(), FITTED);
    for (i, &offset) in offsets.iter().enumerate() {
        let x = 2.0 * offset as f64 / span - 1.0;
        let (mut previous, mut current) = (x, 1.0);
        for j in 0..FITTED {
            basis[(i, j)] = current;
            (previous, current) = (current, 2.0 * x * current - previous);
        }
    }
    orthonormalise(&mut basis);
    let basis = Matrix::from_fn(basis.rows, FITTED, |i, j| T::from(basis[(i, j)]));
    let mut coefficients = basis.view().t().times(values.view());
    coefficients.data.iter_mut().for_each(|x| *x = -*x);
    let mut misfits = values.clone();
    T::add_product(&mut misfits.data, basis.view(), coefficients.view());
    misfits
}

/// How much a panel's values change when the index is off by a rounding error. A function of
/// `t = k·h` cannot be more accurate than that. The median slope ignores a jump.
fn abscissa_noise<T: Scalar>(start: u64, offsets: &[u64], values: &[T]) -> f64 {
    let mut slopes = [0.0; NODES];
    let slopes = &mut slopes[..offsets.len() - 1];
    for ((slope, x), y) in slopes
        .iter_mut()
        .zip(offsets.windows(2))
        .zip(values.windows(2))
    {
        *slope = (y[1] - y[0]).modulus() / (x[1] - x[0]) as f64;
    }
    let median = *slopes
        .select_nth_unstable_by(slopes.len() / 2, f64::total_cmp)
        .1;
    2.0 * f64::EPSILON * (start + offsets[offsets.len() - 1]) as f64 * median
}

fn worst<T: Scalar>(values: &[T]) -> (usize, f64) {
    let mut moduli = [0.0; NODES];
    moduli
        .iter_mut()
        .zip(values)
        .for_each(|(modulus, x)| *modulus = x.modulus());
    largest(&moduli)
}

impl<T: Scalar> Scan<T> {
    pub fn new(
        oracle: &mut Oracle<'_, u64, T>,
        bits: usize,
        len: u64,
        breakpoints: &[u64],
        tol: Entrywise,
    ) -> Result<Self> {
        let finest = bits.min(NODES.ilog2() as usize);
        let coarsest = finest.max(len.ilog2().saturating_sub(PANEL_BITS) as usize);
        let (sizes, noises) = ([0.0; 65], [0.0; 65]);
        let mut scan = Self {
            layers: Vec::new(),
            tol,
            len,
            leaves: Vec::new(),
            sizes,
            noises,
            size: 0.0,
            features: Vec::new(),
        };
        let mut numbers: Vec<u64> = (0..1 << (bits - coarsest)).collect();
        // The worst node of each panel that was halved last, with its misfit.
        let mut halved: Vec<(u64, f64)> = Vec::new();
        let (mut features, mut abandoned) = (Vec::new(), Vec::new());

        for level in (finest..=coarsest).rev() {
            if numbers.is_empty() {
                break;
            }
            let mut layer = scan.sample(oracle, level, numbers)?;
            let misfits = (level > finest).then(|| misfits(&layer.offsets, &layer.values));
            let (mut rough, mut noises) = (Vec::new(), Vec::new());
            for (p, &number) in layer.numbers.iter().enumerate() {
                let (start, values) = (number << level, layer.values.col(p));
                let last = start + ((1 << level) - 1);
                let noise = abscissa_noise(start, &layer.offsets, values)
                    .min(LOUDEST_NOISE * scan.sizes[block(last)]);
                noises.push(noise);
                let Some(misfits) = &misfits else { continue };
                let (node, misfit) = worst(misfits.col(p));
                let hinted = breakpoints
                    .get(breakpoints.partition_point(|&b| b < start))
                    .is_some_and(|&b| b <= last + 1);
                if hinted
                    || misfit
                        > scan
                            .allowed(last)
                            .max(4.0 * (noise + NOISE * worst(values).1))
                {
                    rough.push((p, start + layer.offsets[node], misfit, hinted));
                }
            }
            rough.sort_by(|a, b| b.3.cmp(&a.3).then(b.2.total_cmp(&a.2)));
            let hinted = rough.iter().filter(|panel| panel.3).count();
            let left_rough = rough.drain(rough.len().min(hinted + MOST_HALVED)..);
            abandoned.extend(left_rough.map(|panel| layer.numbers[panel.0] << level));
            rough.sort_by_key(|panel| panel.0);
            rough
                .iter()
                .for_each(|panel| layer.is_leaf[panel.0] = false);

            let ends_here = |(index, _): &(u64, f64)| {
                !rough
                    .iter()
                    .any(|panel| panel.1 >> (level + 1) == index >> (level + 1))
            };
            features.extend(halved.into_iter().filter(ends_here));
            halved = rough.iter().map(|panel| (panel.1, panel.2)).collect();
            numbers = rough
                .iter()
                .flat_map(|panel| [0, 1].map(|half| 2 * layer.numbers[panel.0] + half))
                .collect();
            let leaves = (0..noises.len()).filter(|&p| layer.is_leaf[p]);
            scan.leaves
                .extend(leaves.map(|p| (layer.numbers[p] << level, noises[p])));
            scan.layers.push(layer);
        }

        features.sort_by(|a, b| b.1.total_cmp(&a.1));
        scan.features = features
            .iter()
            .take(MOST_FEATURES)
            .map(|feature| feature.0)
            .collect();
        scan.settle_noise(&abandoned, bits);
        Ok(scan)
    }

    fn sample(
        &mut self,
        oracle: &mut Oracle<'_, u64, T>,
        level: usize,
        numbers: Vec<u64>,
    ) -> Result<Layer<T>> {
        // The jitter keeps a period that divides the panel from looking like a constant.
        let mut phase: f64 = 0.0;
        let offsets = chebyshev_offsets(level, NODES, || {
            phase = (phase + 0.618_033_988_749_895).fract();
            0.01 * phase
        });
        let (rows, cols) = (offsets.len(), numbers.len());
        let points = (0..rows * cols).map(|k| (numbers[k / rows] << level) + offsets[k % rows]);
        let values = Matrix::new(rows, cols, oracle.values(points.clone())?);
        for (index, value) in points.zip(&values.data) {
            let size = &mut self.sizes[block(index)];
            *size = size.max(value.modulus());
        }
        let share = ((level as f64).exp2() / rows as f64 / self.len as f64).sqrt();
        self.size = self.size.max(share * norm(&values.data));
        Ok(Layer {
            level,
            offsets,
            is_leaf: vec![true; cols],
            numbers,
            values,
        })
    }

    /// Panels that were left rough hide their slopes, so they take the largest noise of the rest.
    fn settle_noise(&mut self, abandoned: &[u64], bits: usize) {
        self.leaves.sort_by_key(|leaf| leaf.0);
        let loudest = self.leaves.iter().map(|leaf| leaf.1).fold(0.0, f64::max);
        for start in abandoned {
            let place = self.leaves.partition_point(|leaf| leaf.0 < *start);
            self.leaves[place].1 = loudest;
        }
        for b in 0..=bits {
            let noise = if b == 0 {
                0.0
            } else {
                self.noise(b - 1, 1 << (b - 1))
            };
            self.noises[b] = noise + NOISE * self.sizes[b];
        }
        if !self.tol.graded {
            self.noises = [largest(&self.noises).1; 65];
        }
    }

    /// The largest noise on a segment.
    pub fn noise(&self, level: usize, start: u64) -> f64 {
        let first = self.leaves.partition_point(|leaf| leaf.0 <= start) - 1;
        let inside = self.leaves[first..]
            .iter()
            .take_while(|leaf| leaf.0 >> level <= start >> level);
        inside.map(|leaf| leaf.1).fold(0.0, f64::max)
    }

    /// The tolerance, with the size of the whole vector put in: a sweep's few samples can miss it.
    pub fn tolerance(&self) -> Entrywise {
        if self.tol.graded {
            return self.tol;
        }
        Entrywise {
            relative: 0.0,
            absolute: self.allowed(0),
            ..self.tol
        }
    }

    fn allowed(&self, index: u64) -> f64 {
        self.tol.allowed(
            0,
            if self.tol.graded {
                self.sizes[block(index)]
            } else {
                self.size
            },
        )
    }

    /// Judges the error at one index.
    pub fn record(&self, verdict: &mut Verdict<u64>, index: u64, error: f64) {
        verdict.record(index, error, self.allowed(index), self.noises[block(index)]);
    }

    /// Compares a train with every sample, and records the worst of each panel.
    pub fn check(&self, cores: &[Core<T>]) -> Verdict<u64> {
        let (mut verdict, train) = (Verdict::new(), Plain(cores));
        for layer in &self.layers {
            let nodes = layer.offsets.len();
            let mut basis = Matrix::new(nodes, 1, vec![-T::one(); nodes]);
            for level in 0..layer.level {
                let half = |(i, offset): (usize, &u64)| i + nodes * (offset >> level & 1) as usize;
                let rows: Vec<usize> = layer.offsets.iter().enumerate().map(half).collect();
                basis = gather(&train.ascend(level, &basis), nodes, &rows);
            }
            let mut errors = layer.values.clone();
            let states = states(&train, layer.level, &layer.numbers);
            T::add_product(
                &mut errors.data,
                basis.top(nodes),
                states.top(layer.numbers.len()).t(),
            );
            for (p, &number) in layer.numbers.iter().enumerate() {
                let (start, errors) = (number << layer.level, errors.col(p));
                // Only the first panel spans several dyadic blocks.
                for node in if number == 0 {
                    0..nodes
                } else {
                    worst(errors).0..worst(errors).0 + 1
                } {
                    self.record(
                        &mut verdict,
                        start + layer.offsets[node],
                        errors[node].modulus(),
                    );
                }
                if layer.is_leaf[p] {
                    let share = (layer.level as f64).exp2() / nodes as f64 / self.len as f64;
                    verdict.mean_error += share * errors.iter().map(|x| x.modulus()).sum::<f64>();
                }
            }
        }
        verdict
    }
}
