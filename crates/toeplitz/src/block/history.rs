//! What the past of one component adds to each equation.

use std::slice;

use crate::scalar::parts;
use crate::{Complex64, OnlineConvolution, Result, Scalar};

/// An online convolution whose channels are the real and imaginary parts of the component, and
/// whose kernels are those of its columns that do not vanish below the diagonal.
pub(super) struct History<T> {
    convolution: Option<OnlineConvolution>,
    /// For each kernel, its equation and whether it is an imaginary part.
    targets: Vec<(usize, bool)>,
    products: Vec<T>,
}

impl<T: Scalar> History<T> {
    /// An upper bound on the memory, for a component with this many columns.
    pub(super) fn bytes(size: u64, columns: usize) -> u128 {
        OnlineConvolution::workspace_bytes(size, parts::<T>(), columns.saturating_mul(parts::<T>()))
    }

    /// The history for these columns, one for each equation, of `size` entries or none.
    pub(super) fn new<'a>(size: usize, columns: impl Iterator<Item = &'a Vec<T>>) -> Result<Self> {
        let parts = parts::<T>();
        let (mut targets, mut kernels) = (Vec::new(), Vec::new());
        for (equation, column) in columns.enumerate().filter(|(_, a)| a.len() > 1) {
            let tail: &[f64] = bytemuck::cast_slice(&column[1..]);
            for part in 0..parts {
                if tail[part..].iter().step_by(parts).any(|&a| a != 0.0) {
                    targets.push((equation, part == 1));
                    kernels.push(&tail[part..]);
                }
            }
        }
        let fill = |kernel: usize, lag: usize, weights: &mut [f64]| {
            // The last push asks for one lag more than the matrix has, and its sums go unused.
            weights.fill(0.0);
            let entries = kernels[kernel].iter().step_by(parts).skip(lag - 1);
            weights.iter_mut().zip(entries).for_each(|(w, &a)| *w = a);
        };
        let convolution = (!kernels.is_empty())
            .then(|| OnlineConvolution::new(size, parts, kernels.len(), fill))
            .transpose()?;
        Ok(Self {
            convolution,
            products: vec![T::zero(); targets.len()],
            targets,
        })
    }

    /// Takes the component's next entry, and adds its share of the step after to each of `sums`.
    #[inline]
    pub(super) fn push(&mut self, entry: T, sums: &mut [T]) -> Result<()> {
        let Some(convolution) = &mut self.convolution else {
            return Ok(());
        };
        let samples = bytemuck::cast_slice(slice::from_ref(&entry));
        convolution.push(samples, bytemuck::cast_slice_mut(&mut self.products))?;
        for (&(equation, is_imaginary), &product) in self.targets.iter().zip(&self.products) {
            sums[equation] += if is_imaginary {
                product * T::nearest(Complex64::I)
            } else {
                product
            };
        }
        Ok(())
    }
}
