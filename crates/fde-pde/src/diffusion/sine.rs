//! The discrete sine transform of the interior points, which diagonalises central differences.

use std::sync::Arc;

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

pub(super) struct SineTransform(Arc<dyn Fft<f64>>);

impl SineTransform {
    pub fn new(intervals: usize) -> Self {
        Self(FftPlanner::new().plan_fft_forward(2 * intervals))
    }

    /// `u_i = Σ_k c_k·sin(πik/M)` for `i, k = 1..M−1`.
    pub fn values(&self, amplitudes: &[f64]) -> Vec<f64> {
        self.apply(amplitudes, 1.0)
    }

    /// The inverse of [`Self::values`].
    pub fn amplitudes(&self, values: &[f64]) -> Vec<f64> {
        self.apply(values, 2.0 / (values.len() + 1) as f64)
    }

    fn apply(&self, input: &[f64], scale: f64) -> Vec<f64> {
        let mut buffer = vec![Complex64::ZERO; self.0.len()];
        (buffer[1..].iter_mut().zip(input)).for_each(|(entry, value)| entry.re = -scale * value);
        self.0.process(&mut buffer);
        buffer[1..=input.len()].iter().map(|sum| sum.im).collect()
    }
}
