//! Weights that are computed a run at a time, so that no table need be as long as the grid.

use std::sync::Arc;

use qvolt_fde_linear::Weights;

/// Weights computed at a time.
const RUN: usize = 512;

/// A sequence of weights, indexed from 1.
#[derive(Clone)]
pub(crate) struct Sequence(Arc<Fill>);

type Fill = dyn Fn(u64, &mut [f64]) + Send + Sync;

impl Sequence {
    /// From a function that writes the weights from a given index on.
    pub fn new(fill: impl Fn(u64, &mut [f64]) + Send + Sync + 'static) -> Self {
        Self(Arc::new(fill))
    }

    pub fn zero() -> Self {
        Self::new(|_, values| values.fill(0.0))
    }

    /// From a formula that is smooth at large indices.
    pub fn smooth(weight: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self::new(move |first, values| Weights::fill_with(&weight, first, values))
    }

    /// The weights of `even` at even indices, and of `odd` at the others.
    pub fn by_parity(even: Self, odd: Self) -> Self {
        even.merge(
            odd,
            0,
            |index, even, odd| if index % 2 == 0 { even } else { odd },
        )
    }

    /// `w_(k+1) − w_k`. The rounding errors of these differences cancel when they are summed.
    pub fn differences(self) -> Self {
        self.clone().merge(self, 1, |_, here, next| next - here)
    }

    fn merge(
        self,
        other: Self,
        shift: u64,
        combine: impl Fn(u64, f64, f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self::new(move |first, values| {
            let mut others = [0.0; RUN];
            for (run, first) in values.chunks_mut(RUN).zip((first..).step_by(RUN)) {
                self.fill(first, run);
                other.fill(first + shift, &mut others[..run.len()]);
                for ((value, &other), index) in run.iter_mut().zip(&others).zip(first..) {
                    *value = combine(index, *value, other);
                }
            }
        })
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self::new(move |first, values| {
            self.fill(first, values);
            values.iter_mut().for_each(|value| *value *= factor);
        })
    }

    pub fn fill(&self, first: u64, values: &mut [f64]) {
        (self.0)(first, values);
    }

    /// The first `count` weights.
    pub fn table(&self, count: usize) -> Vec<f64> {
        let mut values = vec![0.0; count];
        self.fill(1, &mut values);
        values
    }
}

/// Reads a sequence in order.
pub(crate) struct Stream {
    sequence: Sequence,
    run: Vec<f64>,
    read: usize,
    next_run: u64,
}

impl Stream {
    /// For the indices from `first` to about `last`.
    pub fn new(sequence: Sequence, first: u64, last: u64) -> Self {
        let length = last.clamp(1, RUN as u64) as usize;
        Self {
            sequence,
            run: vec![0.0; length],
            read: length,
            next_run: first,
        }
    }

    #[inline]
    pub fn take(&mut self) -> f64 {
        if self.read == self.run.len() {
            self.sequence.fill(self.next_run, &mut self.run);
            (self.read, self.next_run) = (0, self.next_run + self.run.len() as u64);
        }
        self.read += 1;
        self.run[self.read - 1]
    }
}

/// The sum `s_n = Σ_{k=1..n−1} lag_k·x_(n−k) + end_n·x_0`.
#[derive(Clone)]
pub(crate) struct Kernel {
    pub lag: Sequence,
    /// The weight of the oldest sample, which has a step on one side only.
    pub end: Sequence,
    pub tail: Tail,
}

/// What a fixed memory does with the samples beyond its window.
#[derive(Clone, Copy)]
pub(crate) enum Tail {
    /// They keep the last weight, as the kernel of an integral decays too slowly to be cut.
    Frozen,
    /// They are dropped.
    Dropped,
    /// They are dropped, and the last weight makes all of them sum to 1, so that the derivative of a
    /// constant stays zero.
    Balanced,
}

impl Kernel {
    /// The kernel of an integral.
    pub fn new(lag: Sequence, end: Sequence) -> Self {
        let tail = Tail::Frozen;
        Self { lag, end, tail }
    }

    /// The kernel of an integral that weighs the oldest sample like the others.
    pub fn uniform(lag: Sequence) -> Self {
        Self::new(lag.clone(), lag)
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self {
            lag: self.lag.scaled(factor),
            end: self.end.scaled(factor),
            tail: self.tail,
        }
    }
}
