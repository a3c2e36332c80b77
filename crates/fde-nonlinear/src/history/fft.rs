//! The exact sum by blocked FFTs.

use qvolt_toeplitz::OnlineConvolution;

use super::{Engine, Kernel, Stream};
use crate::{Error, Result};

pub(super) struct Blocked {
    /// Of the samples after the first, which has weights of its own.
    convolution: OnlineConvolution,
    ends: Vec<Stream>,
    first: Vec<f64>,
    is_empty: bool,
}

impl Blocked {
    pub fn new(kernels: Vec<Kernel>, channels: usize, steps: usize) -> Result<Self> {
        let fill = |kernel: usize, lag: usize, weights: &mut [f64]| {
            kernels[kernel].lag.fill(lag as u64, weights);
        };
        let convolution = OnlineConvolution::new(steps - 1, channels, kernels.len(), fill);
        let convolution = convolution.map_err(|error| match error {
            qvolt_toeplitz::Error::OutOfMemory {
                needed, available, ..
            } => Error::OutOfMemory { needed, available },
            _ => Error::invalid("steps", steps, "few enough for the weights to be finite"),
        })?;
        let end = |kernel: Kernel| Stream::new(kernel.end, 1, steps as u64);
        Ok(Self {
            convolution,
            ends: kernels.into_iter().map(end).collect(),
            first: vec![0.0; channels],
            is_empty: true,
        })
    }
}

impl Engine for Blocked {
    fn push(&mut self, samples: &[f64], sums: &mut [f64]) {
        if self.is_empty {
            self.is_empty = false;
            self.first.copy_from_slice(samples);
            sums.fill(0.0);
        } else {
            let pushed = self.convolution.push(samples, sums);
            pushed.expect("the memory counts its samples");
        }
        let mut sums = sums.iter_mut();
        for end in &mut self.ends {
            let weight = end.take();
            for (first, sum) in self.first.iter().zip(&mut sums) {
                *sum += weight * first;
            }
        }
    }
}
