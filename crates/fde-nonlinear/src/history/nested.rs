//! The sum on a mesh that coarsens with the lag.
//!
//! Between two nodes of the mesh the samples are read off a straight line, so each weight there is
//! shared out between those nodes. For the trapezoidal rule this gives exactly the weights of its
//! coarse panels, and it serves every other kernel too.

use super::{Engine, Kernel, Remainder, Stream};

#[derive(Clone, Copy)]
pub(super) struct Mesh {
    pub ratio: usize,
    pub window: usize,
    pub remainder: Remainder,
}

impl Mesh {
    /// The lags of the nodes, up to the first at or beyond `steps`.
    fn nodes(self, steps: usize) -> Vec<usize> {
        let (mut lag, mut stride, mut nodes) = (0, 1usize, Vec::new());
        while lag <= steps {
            if lag
                >= stride
                    .saturating_mul(self.ratio)
                    .saturating_mul(self.window)
            {
                stride *= self.ratio;
            }
            lag += stride;
            nodes.push(lag);
        }
        nodes
    }
}

/// One kernel on the mesh.
struct Coarse {
    lag: Stream,
    end: Stream,
    /// The weights of the nodes reached. The last lacks its own weight and the open panel's share.
    nodes: Vec<f64>,
    /// The own weight of the last node, as an inner sample and as the oldest.
    last_lag: f64,
    last_end: f64,
    /// The weights inside the open panel, with their sum and their first moment.
    open: Vec<f64>,
    mass: f64,
    moment: f64,
}

pub(super) struct Nested {
    remainder: Remainder,
    lags: Vec<usize>,
    kernels: Vec<Coarse>,
    /// Every sample, by time and then channel.
    samples: Vec<f64>,
}

impl Nested {
    pub fn new(kernels: Vec<Kernel>, channels: usize, steps: usize, mesh: Mesh) -> Self {
        let lags = mesh.nodes(steps);
        let widest = lags.windows(2).map(|pair| pair[1] - pair[0]).max();
        let coarse = |kernel: Kernel| Coarse {
            lag: Stream::new(kernel.lag, 1, steps as u64),
            end: Stream::new(kernel.end, 1, steps as u64),
            nodes: Vec::with_capacity(lags.len()),
            last_lag: 0.0,
            last_end: 0.0,
            open: Vec::with_capacity(widest.unwrap_or(1).min(steps)),
            mass: 0.0,
            moment: 0.0,
        };
        Self {
            remainder: mesh.remainder,
            kernels: kernels.into_iter().map(coarse).collect(),
            lags,
            samples: Vec::with_capacity(steps * channels),
        }
    }
}

impl Coarse {
    /// The weights that the open panel gives to its near and far ends, if it ends at the next lag.
    fn shares(&self) -> (f64, f64) {
        let far = self.moment / (self.open.len() + 1) as f64;
        (self.last_lag + self.mass - far, far)
    }

    fn close_panel(&mut self, lag: f64, end: f64) {
        let (near, far) = self.shares();
        if let Some(last) = self.nodes.last_mut() {
            *last += near;
        }
        self.nodes.push(far);
        self.open.clear();
        (self.last_lag, self.last_end, self.mass, self.moment) = (lag, end, 0.0, 0.0);
    }
}

impl Engine for Nested {
    fn push(&mut self, samples: &[f64], sums: &mut [f64]) {
        let channels = samples.len();
        self.samples.extend_from_slice(samples);
        let count = self.samples.len() / channels;
        for (kernel, sums) in self.kernels.iter_mut().zip(sums.chunks_exact_mut(channels)) {
            let (lag, end) = (kernel.lag.take(), kernel.end.take());
            let is_node = self.lags[kernel.nodes.len()] == count;
            if is_node {
                kernel.close_panel(lag, end);
            }
            let last = self.lags[kernel.nodes.len() - 1];
            for (channel, sum) in sums.iter_mut().enumerate() {
                let at = |lag: usize| self.samples[(count - lag) * channels + channel];
                let oldest = match self.remainder {
                    _ if is_node => end * at(last),
                    Remainder::Drop => kernel.last_end * at(last),
                    Remainder::Panel => {
                        let (near, far) = kernel.shares();
                        near * at(last) + (far + end) * at(count)
                    }
                    Remainder::Steps => {
                        let inner = kernel.open.iter().zip(last + 1..);
                        let inner: f64 = inner.map(|(weight, lag)| weight * at(lag)).sum();
                        kernel.last_lag * at(last) + inner + end * at(count)
                    }
                };
                let nodes = kernel.nodes.iter().zip(&self.lags);
                *sum = nodes.fold(oldest, |sum, (weight, &lag)| sum + weight * at(lag));
            }
            if !is_node {
                kernel.open.push(lag);
                kernel.mass += lag;
                kernel.moment += kernel.open.len() as f64 * lag;
            }
        }
    }
}
