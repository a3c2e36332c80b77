//! The direct sum over the latest samples: all of them, or a fixed memory.

use super::{Engine, Kernel, Tail};

struct Table {
    lag: Vec<f64>,
    end: Vec<f64>,
    /// Once the window is full: the weights of the sample at its edge, of the samples between that
    /// and the first, and of the first.
    beyond: [f64; 3],
}

pub(super) struct Window {
    tables: Vec<Table>,
    window: usize,
    count: usize,
    /// For each channel a ring, newest first, written twice so that it can be read in one piece.
    rings: Vec<f64>,
    first: Vec<f64>,
    /// The sums of the samples that left the window, without the first.
    forgotten: Vec<f64>,
}

/// A dot product in interleaved partial sums, which the compiler maps to vector registers.
#[inline(always)]
pub(crate) fn dot(weights: &[f64], samples: &[f64]) -> f64 {
    let ((weights, rest), (samples, other)) = (weights.as_chunks::<8>(), samples.as_chunks::<8>());
    let mut lanes = [0.0; 8];
    for (weights, samples) in weights.iter().zip(samples) {
        lanes = std::array::from_fn(|lane| lanes[lane] + weights[lane] * samples[lane]);
    }
    let [a, b, c, d] = std::array::from_fn(|lane| lanes[lane] + lanes[lane + 4]);
    let mut sum = (a + c) + (b + d);
    for (weight, sample) in rest.iter().zip(other) {
        sum += weight * sample;
    }
    sum
}

impl Window {
    pub fn new(kernels: Vec<Kernel>, channels: usize, window: usize) -> Self {
        let table = |kernel: Kernel| {
            let (lag, end) = (kernel.lag.table(window), kernel.end.table(window));
            let edge = window - 1;
            let beyond = match kernel.tail {
                Tail::Frozen => [lag[edge], lag[edge], end[edge]],
                Tail::Dropped => [end[edge], 0.0, 0.0],
                Tail::Balanced => [1.0 - lag[..edge].iter().sum::<f64>(), 0.0, 0.0],
            };
            Table { lag, end, beyond }
        };
        Self {
            tables: kernels.into_iter().map(table).collect(),
            window,
            count: 0,
            rings: vec![0.0; 2 * window * channels],
            first: vec![0.0; channels],
            forgotten: vec![0.0; channels],
        }
    }
}

impl Engine for Window {
    fn push(&mut self, samples: &[f64], sums: &mut [f64]) {
        let window = self.window;
        if self.count == 0 {
            self.first.copy_from_slice(samples);
        }
        let newest = window - 1 - self.count % window;
        self.count += 1;
        let edge = self.count.min(window) - 1;
        for (channel, ring) in self.rings.chunks_exact_mut(2 * window).enumerate() {
            if self.count > window + 1 {
                self.forgotten[channel] += ring[newest];
            }
            (ring[newest], ring[newest + window]) = (samples[channel], samples[channel]);
            let (past, first) = (&ring[newest..], self.first[channel]);
            for (kernel, table) in self.tables.iter().enumerate() {
                let oldest = if self.count <= window {
                    table.end[edge] * first
                } else {
                    dot(&table.beyond, &[past[edge], self.forgotten[channel], first])
                };
                sums[kernel * samples.len() + channel] =
                    dot(&table.lag[..edge], &past[..edge]) + oldest;
            }
        }
    }
}
