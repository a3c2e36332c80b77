//! Trains of functions that are smooth away from index 0.

use std::f64::consts::PI;

use super::Qtt;
use crate::compress::{Children, NOISE, Segments, Swept, row_norm, sweep};
use crate::matrix::Matrix;
use crate::{Entrywise, Error, Result, Scalar};

/// Enough for 16 digits of any power of `x` on `[1, 2]`.
const NODES: usize = 24;

impl<T: Scalar> Qtt<T> {
    /// The vector `f(k)`, for a function that is smooth on each dyadic block `[2^t, 2^(t+1))`.
    ///
    /// Segments are known by their values at 24 Chebyshev nodes (after Lindsey, 2023), so there is
    /// no search, and `f` is called about `48·d·r` times, between the integers too. It may be
    /// singular at 0 or to the left of it, as kernels are; `f(0)` itself must be finite. The first
    /// entry is held apart from the rest, whatever the tolerance.
    ///
    /// # Errors
    /// If `f` is not finite at a node, or not smooth enough on a block for the tolerance.
    pub fn interpolate(bits: u32, f: impl Fn(f64) -> T, tol: Entrywise) -> Result<Self> {
        let levels = Self::check_bits(bits)?;
        let tol = Entrywise {
            graded: true,
            ..tol.check()?
        };
        let angles = std::array::from_fn(|i| PI * (i as f64 + 0.5) / NODES as f64);
        let mut nodes = AtNodes {
            f: &f,
            tol,
            places: angles.map(|angle| (angle / 2.0).sin().powi(2)),
            tails: [1, 2].map(|back| angles.map(|angle| ((NODES - back) as f64 * angle).cos())),
            starts: vec![0],
        };
        match sweep(&mut nodes, levels, &tol)? {
            Swept::Done(cores, _) => Ok(Self::new(cores)),
            Swept::Undersampled(_) => unreachable!("the nodes determine a segment"),
        }
    }
}

struct AtNodes<'a, T> {
    f: &'a dyn Fn(f64) -> T,
    tol: Entrywise,
    /// The nodes on `[0, 1]`.
    places: [f64; NODES],
    /// The last two Chebyshev polynomials at the nodes.
    tails: [[f64; NODES]; 2],
    starts: Vec<u64>,
}

impl<T: Scalar> AtNodes<'_, T> {
    fn check_smooth(&self, level: usize, features: &Matrix<T>, block: usize) -> Result<()> {
        let coefficient = |tail: &[f64; NODES]| {
            let sum: T = tail
                .iter()
                .enumerate()
                .map(|(j, &t)| features[(block, j)] * t)
                .sum();
            2.0 * sum.modulus() / (NODES as f64).sqrt()
        };
        let size = row_norm(features, block);
        let allowed = self.tol.allowed(level, size).max(16.0 * NOISE * size);
        if self.tails.iter().all(|tail| coefficient(tail) <= allowed) {
            return Ok(());
        }
        Err(Error::InvalidParameter(format!(
            "the function is not smooth enough between 2^{level} and 2^{} to be interpolated to \
             the tolerance; use cross approximation",
            level + 1
        )))
    }
}

impl<T: Scalar> Segments<T> for AtNodes<'_, T> {
    fn split(&mut self, level: usize) -> Result<Children<T>> {
        let (kept, length) = (self.starts.len(), 1u64 << level);
        self.starts.extend_from_within(..);
        self.starts[kept..]
            .iter_mut()
            .for_each(|start| *start += length);

        let offsets: Vec<f64> = if length <= NODES as u64 {
            (0..length).map(|k| k as f64).collect()
        } else {
            self.places
                .iter()
                .map(|x| x * (length - 1) as f64)
                .collect()
        };
        let mut features = Matrix::zeros(2 * kept, offsets.len());
        let scale = (offsets.len() as f64).sqrt().recip();
        // The head is only needed once it has shrunk to the first entry.
        for (row, &start) in self.starts.iter().enumerate().skip(usize::from(level > 0)) {
            for (j, offset) in offsets.iter().enumerate() {
                let x = start as f64 + offset;
                let value = (self.f)(x);
                if !value.modulus().is_finite() {
                    return Err(Error::InvalidParameter(format!(
                        "the function is {value:?} at {x}"
                    )));
                }
                features[(row, j)] = value * scale;
            }
        }
        if offsets.len() == NODES {
            self.check_smooth(level, &features, kept)?;
        }
        let noise = (0..2 * kept)
            .map(|row| NOISE * row_norm(&features, row))
            .collect();
        Ok(Children {
            features,
            noise,
            complete: true,
        })
    }

    fn keep(&mut self, rows: &[usize]) {
        self.starts = rows.iter().map(|&row| self.starts[row]).collect();
    }
}
