//! A survey of a long vector that does not depend on any train.
//!
//! The vector is cut into panels and sampled at Chebyshev nodes. A panel that no polynomial fits is
//! halved, again and again, which homes in on jumps, kinks and pulses. The samples then serve as
//! the points on which every train is checked.
//!
//! A sweep must sample both sides of every jump. It would otherwise take two jumps that fall
//! between the same samples for one, and their difference could turn up in any smooth segment.

use super::oracle::Oracle;
use super::panels::{Layer, NODES, abscissa_noise, brackets, misfits, worst};
use super::rounds::Verdict;
use crate::compress::{NOISE, Plain, Source, gather, largest, norm, states};
use crate::matrix::Matrix;
use crate::train::Core;
use crate::{Entrywise, Result, Scalar};

/// At least `2^PANEL_BITS` panels cover the vector. The widest gap between nodes is 1/20 of a panel.
const PANEL_BITS: u32 = 10;
/// The most panels of one size that are halved, apart from those with a breakpoint.
const MOST_HALVED: usize = 4096;
/// With more rough panels than that, only so many of the roughest are followed from then on.
const MOST_FOLLOWED: usize = 256;
/// A rough panel holds a feature of its own if so many of its ancestors had a smooth sibling.
const ISOLATED: usize = 3;
/// The most other rough places that become pivots from the start.
const MOST_RIPPLES: usize = 48;
/// Anything larger than this fraction of the function is not called noise.
const LOUDEST_NOISE: f64 = 1e-9;

/// A panel that no polynomial fits.
struct Rough {
    /// Its place in its layer.
    place: usize,
    number: u64,
    worst_node: u64,
    misfit: f64,
    hinted: bool,
    /// How many of it and its ancestors had a smooth sibling.
    isolation: usize,
}

/// What halving some panels found.
struct Survey<T> {
    layers: Vec<Layer<T>>,
    /// The start and the noise of each leaf.
    leaves: Vec<(u64, f64)>,
    /// The entries on both sides of each isolated feature.
    features: Vec<u64>,
    /// The misfit and the worst node of each other panel whose halves were smooth.
    ripples: Vec<(f64, u64)>,
    /// The level and the start of each panel that was left rough, by falling level.
    abandoned: Vec<(usize, u64)>,
}

pub(super) struct Scan<T> {
    layers: Vec<Layer<T>>,
    tol: Entrywise,
    len: u64,
    /// The level of a panel whose entries are all sampled.
    finest: usize,
    /// If panels were left rough, a level at which the oscillation in them is smooth.
    resolving: Option<usize>,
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
            finest,
            resolving: None,
            leaves: Vec::new(),
            sizes,
            noises,
            size: 0.0,
            features: Vec::new(),
        };
        let numbers = (0..1 << (bits - coarsest)).collect();
        let mut survey = scan.survey(oracle, coarsest, numbers, breakpoints)?;
        survey.ripples.sort_by(|a, b| b.0.total_cmp(&a.0));
        let ripples = survey.ripples.iter().take(MOST_RIPPLES);
        survey.features.extend(ripples.map(|ripple| ripple.1));
        let resolving = survey
            .abandoned
            .last()
            .map(|panel| panel.0.saturating_sub(2));
        scan.resolving = resolving.filter(|&level| level > finest);
        (scan.layers, scan.leaves, scan.features) = (survey.layers, survey.leaves, survey.features);
        scan.settle_noise(&survey.abandoned, bits);
        Ok(scan)
    }

    /// The features that an oscillation hid from the scan. A sweep keeps the segments that hold
    /// them, and `kept` has the starts of those at each level.
    pub fn hidden_features(
        &mut self,
        oracle: &mut Oracle<'_, u64, T>,
        kept: &[Vec<u64>],
    ) -> Result<Vec<u64>> {
        let Some(level) = self.resolving else {
            return Ok(Vec::new());
        };
        let mut numbers: Vec<u64> = kept[level].iter().map(|start| start >> level).collect();
        numbers.sort_unstable();
        Ok(self.survey(oracle, level, numbers, &[])?.features)
    }

    /// Halves the rough ones among some panels until all are smooth or sampled in full.
    fn survey(
        &mut self,
        oracle: &mut Oracle<'_, u64, T>,
        coarsest: usize,
        mut numbers: Vec<u64>,
        breakpoints: &[u64],
    ) -> Result<Survey<T>> {
        let mut survey = Survey {
            layers: Vec::new(),
            leaves: Vec::new(),
            features: Vec::new(),
            ripples: Vec::new(),
            abandoned: Vec::new(),
        };
        // Panels `2i` and `2i + 1` of a layer are the halves of `parents[i]`.
        let mut parents: Vec<Rough> = Vec::new();
        for level in (self.finest..=coarsest).rev() {
            let mut layer = Layer::sample(oracle, level, numbers)?;
            let noises = self.measure(&layer);
            let mut rough = self.rough_panels(&layer, &noises, breakpoints);
            let mut is_rough = vec![false; layer.numbers.len() + 1];
            rough.iter().for_each(|panel| is_rough[panel.place] = true);
            for panel in &mut rough {
                let inherited = parents
                    .get(panel.place / 2)
                    .map_or(0, |parent| parent.isolation);
                panel.isolation = inherited + usize::from(!is_rough[panel.place ^ 1]);
            }

            let ended = |parent: &&Rough| {
                let place = layer
                    .numbers
                    .partition_point(|&number| number < 2 * parent.number);
                !is_rough[place] && !is_rough[place + 1]
            };
            for parent in parents.iter().filter(ended) {
                if parent.hinted || parent.isolation >= ISOLATED.min(coarsest - level) {
                    survey.features.extend(self.locate(parent, &layer));
                } else {
                    survey.ripples.push((parent.misfit, parent.worst_node));
                }
            }

            let most = if survey.abandoned.is_empty() {
                MOST_HALVED
            } else {
                MOST_FOLLOWED
            };
            let hinted = rough.iter().filter(|panel| panel.hinted).count();
            if rough.len() > hinted + most {
                rough.sort_by(|a, b| b.hinted.cmp(&a.hinted).then(b.misfit.total_cmp(&a.misfit)));
                let left_rough = rough.drain(hinted + MOST_FOLLOWED..);
                survey
                    .abandoned
                    .extend(left_rough.map(|panel| (level, panel.number << level)));
                rough.sort_by_key(|panel| panel.place);
            }
            rough
                .iter()
                .for_each(|panel| layer.is_leaf[panel.place] = false);
            let leaves = (0..noises.len()).filter(|&p| layer.is_leaf[p]);
            survey
                .leaves
                .extend(leaves.map(|p| (layer.numbers[p] << level, noises[p])));
            survey.layers.push(layer);
            if rough.is_empty() {
                break;
            }
            numbers = rough
                .iter()
                .flat_map(|panel| [0, 1].map(|half| 2 * panel.number + half))
                .collect();
            parents = rough;
        }
        Ok(survey)
    }

    /// Takes the sizes of a layer into account, and returns the noise of each panel.
    fn measure(&mut self, layer: &Layer<T>) -> Vec<f64> {
        let last = (1 << layer.level) - 1;
        let panels = || {
            let starts = layer.numbers.iter().map(|number| number << layer.level);
            starts.zip(layer.values.data.chunks_exact(layer.offsets.len()))
        };
        for (start, values) in panels() {
            for (offset, value) in layer.offsets.iter().zip(values) {
                let size = &mut self.sizes[block(start + offset)];
                *size = size.max(value.modulus());
            }
        }
        let share = (layer.level as f64).exp2() / layer.offsets.len() as f64 / self.len as f64;
        self.size = self.size.max(share.sqrt() * norm(&layer.values.data));
        let noise = |(start, values)| {
            abscissa_noise(start, &layer.offsets, values)
                .min(LOUDEST_NOISE * self.sizes[block(start + last)])
        };
        panels().map(noise).collect()
    }

    fn rough_panels(&self, layer: &Layer<T>, noises: &[f64], breakpoints: &[u64]) -> Vec<Rough> {
        if layer.level == self.finest {
            return Vec::new();
        }
        let misfits = misfits(&layer.offsets, &layer.values);
        let judge = |(place, &number): (usize, &u64)| {
            let (start, end) = (number << layer.level, (number + 1) << layer.level);
            let (node, misfit) = worst(misfits.col(place));
            let next = breakpoints.get(breakpoints.partition_point(|&b| b < start));
            let hinted = next.is_some_and(|&b| b <= end);
            let noise = noises[place] + NOISE * worst(layer.values.col(place)).1;
            (hinted || misfit > self.allowed(end - 1).max(4.0 * noise)).then_some(Rough {
                place,
                number,
                worst_node: start + layer.offsets[node],
                misfit,
                hinted,
                isolation: 0,
            })
        };
        layer.numbers.iter().enumerate().filter_map(judge).collect()
    }

    /// The entries that pin down the feature of a panel whose halves, in `layer`, are not halved.
    fn locate(&self, panel: &Rough, layer: &Layer<T>) -> Vec<u64> {
        let start = panel.number << (layer.level + 1);
        if layer.level > self.finest {
            // It has faded below the tolerance, or lies right between the halves.
            let middle = start + (1 << layer.level);
            return vec![panel.worst_node, middle - 1, middle];
        }
        let place = layer
            .numbers
            .partition_point(|&number| number < 2 * panel.number);
        let values = &layer.values.data[place * NODES..][..2 * NODES];
        let threshold = self
            .allowed(start + NODES as u64)
            .max(16.0 * NOISE * worst(&values[..NODES]).1);
        [brackets(start, values, threshold), vec![panel.worst_node]].concat()
    }

    /// Panels that were left rough hide their slopes, so they take the largest noise of the rest.
    fn settle_noise(&mut self, abandoned: &[(usize, u64)], bits: usize) {
        self.leaves.sort_by_key(|leaf| leaf.0);
        let loudest = self.leaves.iter().map(|leaf| leaf.1).fold(0.0, f64::max);
        for (_, start) in abandoned {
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
