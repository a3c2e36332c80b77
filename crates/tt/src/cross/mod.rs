//! Cross approximation: a train from a few entries of a tensor that is given as a function.

mod oracle;
mod panels;
mod rounds;
mod scan;
mod tensor;
mod vector;

use oracle::{Batch, Oracle};
use rounds::approximate;
use scan::Scan;
use tensor::Lattice;
use vector::Line;

use crate::{Entrywise, Error, Qtt, Result, Scalar, TensorTrain};

/// Adaptive cross approximation, TT-ACA (after Savostyanov and Oseledets, 2011).
///
/// A sweep samples a few fibres and picks among them by a rank-revealing factorisation, so a pivot
/// is never singular and a rank never exceeds what the bond can hold. A global search then looks
/// for errors and makes them pivots of the next sweep. A train is returned only when it passes that
/// search and a last check on fresh points; anything else is an error that says why it stopped.
///
/// The function is called on batches, and never twice at one index. A sweep takes `O(d·n·r²)`
/// values for `d` modes of size `n`.
///
/// ```
/// use qvolt_tt::{Cross, Entrywise};
///
/// let cross = Cross::new(Entrywise::graded(1e-11));
/// let found = cross.vector(1 << 40, |indices, values| {
///     for (value, &k) in values.iter_mut().zip(indices) {
///         *value = (k as f64 + 1.0).powf(-0.5);
///     }
/// })?;
/// assert!((found.train.entry(999_999_999_999)? / 1e-6 - 1.0).abs() < 1e-11);
/// # Ok::<(), qvolt_tt::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Cross {
    tol: Entrywise,
    budget: u64,
    seed: u64,
    breakpoints: Vec<u64>,
    pivots: Vec<Vec<usize>>,
}

/// Why a cross approximation was accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// Every point checked meets the tolerance.
    Tolerance,
    /// The tolerance is below the function's own rounding noise, and the errors are of that size.
    /// `sin(2000·t)` at `t = 10`, for one, is only good to about `10⁻¹¹`.
    Noise,
}

/// A train that passed its checks, and what they measured.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Approximation<Train, Index> {
    /// The result.
    pub train: Train,
    /// Why it was accepted.
    pub stop: Stop,
    /// At how many indices the function was evaluated.
    pub evaluations: u64,
    /// The largest absolute error on the points checked.
    pub max_error: f64,
    /// An estimate of the mean absolute error.
    pub mean_error: f64,
    /// The hints and the features that the search found.
    pub pivots: Vec<Index>,
}

impl Cross {
    /// A cross approximation to this tolerance and its rank limit.
    pub fn new(tol: Entrywise) -> Self {
        Self {
            tol,
            budget: 1 << 23,
            seed: 0,
            breakpoints: Vec::new(),
            pivots: Vec::new(),
        }
    }

    /// Gives up with [`Error::Budget`] rather than evaluate more entries. The default is `2^23`.
    #[must_use]
    pub fn budget(self, budget: u64) -> Self {
        Self { budget, ..self }
    }

    /// Chooses other random samples. The same seed gives the same result.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// For a vector: indices at or next to which it jumps, kinks or peaks. The search looks around
    /// each at every scale, so a feature there is found however narrow it is.
    #[must_use]
    pub fn breakpoints(self, breakpoints: impl IntoIterator<Item = u64>) -> Self {
        let mut breakpoints: Vec<u64> = breakpoints.into_iter().collect();
        breakpoints.sort_unstable();
        breakpoints.dedup();
        Self {
            breakpoints,
            ..self
        }
    }

    /// For a tensor: indices of entries that matter, such as one in each peak.
    #[must_use]
    pub fn pivots(self, pivots: impl IntoIterator<Item = Vec<usize>>) -> Self {
        Self {
            pivots: pivots.into_iter().collect(),
            ..self
        }
    }

    /// The QTT vector of `len` values of a function, padded with zeros to a power of two.
    ///
    /// The search samples the vector with gaps of at most `len/19000`, and homes in on whatever is
    /// not smooth. So every jump and kink is found, and so is any pulse that exceeds the tolerance
    /// over a stretch that long. Narrower pulses need [`Self::breakpoints`].
    ///
    /// # Errors
    /// [`Error::NotFinite`] with the index, [`Error::RankLimit`], [`Error::Budget`] or
    /// [`Error::Stalled`].
    pub fn vector<T: Scalar>(
        &self,
        len: u64,
        mut f: impl FnMut(&[u64], &mut [T]),
    ) -> Result<Approximation<Qtt<T>, u64>> {
        self.line(len, &mut f, None)
    }

    /// The QTT vector of these samples, padded with zeros to a power of two.
    ///
    /// As [`Self::vector`], but the last check reads every sample, so nothing is missed. That
    /// costs `O(r)` a sample.
    pub fn samples<T: Scalar>(&self, samples: &[T]) -> Result<Approximation<Qtt<T>, u64>> {
        if let Some(index) = samples.iter().position(|x| !x.modulus().is_finite()) {
            return Err(Error::NotFinite {
                index: vec![index as u64],
            });
        }
        let mut look_up = |indices: &[u64], values: &mut [T]| {
            values
                .iter_mut()
                .zip(indices)
                .for_each(|(value, &k)| *value = samples[k as usize]);
        };
        self.line(samples.len() as u64, &mut look_up, Some(samples))
    }

    fn line<T: Scalar>(
        &self,
        len: u64,
        f: Batch<'_, u64, T>,
        samples: Option<&[T]>,
    ) -> Result<Approximation<Qtt<T>, u64>> {
        let tol = self.tol.check()?;
        if len == 0 || !self.pivots.is_empty() || self.breakpoints.last().is_some_and(|&b| b >= len)
        {
            return Err(Error::InvalidParameter(format!(
                "a vector needs at least one entry, and its hints must be breakpoints below its length, {len}"
            )));
        }
        let bits = Qtt::<T>::check_bits((len - 1).max(1).ilog2() + 1)?;
        let mut oracle = Oracle::new(f, Some(len), self.budget);
        let scan = Scan::new(&mut oracle, bits, len, &self.breakpoints, tol)?;
        let around = |&index: &u64| [index.saturating_sub(1), index, index + 1];
        let mut pivots: Vec<u64> = self
            .breakpoints
            .iter()
            .chain([&len])
            .flat_map(around)
            .collect();
        pivots.extend(&scan.features);
        pivots.retain(|&index| index >> bits == 0);

        let mut line = Line {
            bits,
            len,
            scan,
            samples,
        };
        let Approximation {
            train,
            stop,
            evaluations,
            max_error,
            mean_error,
            mut pivots,
        } = approximate(&mut line, &mut oracle, pivots, self.seed)?;
        pivots.retain(|&index| index < len);
        Ok(Approximation {
            train: Qtt::from_train(train)?,
            stop,
            evaluations,
            max_error,
            mean_error,
            pivots,
        })
    }

    /// The train of a tensor with the given mode sizes.
    ///
    /// The search takes random entries and climbs from them along fibres to the largest error. It
    /// finds a peak whose flanks differ from the rest on one such fibre; give [`Self::pivots`] for
    /// any other.
    ///
    /// # Errors
    /// As [`Self::vector`], and [`Error::NothingFound`] if every entry seen is zero. A graded
    /// tolerance has no meaning here and is refused.
    pub fn tensor<T: Scalar>(
        &self,
        modes: &[usize],
        mut f: impl FnMut(&[Vec<usize>], &mut [T]),
    ) -> Result<Approximation<TensorTrain<T>, Vec<usize>>> {
        let tol = self.tol.check()?;
        let inside = |point: &Vec<usize>| {
            point.len() == modes.len() && point.iter().zip(modes).all(|(i, n)| i < n)
        };
        if modes.is_empty() || modes.contains(&0) || !self.pivots.iter().all(inside) {
            return Err(Error::InvalidParameter(format!(
                "a tensor needs modes of size 1 or more and pivots inside them, but the modes are {modes:?}"
            )));
        }
        if tol.graded || !self.breakpoints.is_empty() {
            return Err(Error::InvalidParameter(
                "graded tolerances and breakpoints are for vectors; use a relative tolerance and pivots".into(),
            ));
        }
        let mut oracle = Oracle::new(&mut f, None, self.budget);
        let mut lattice = Lattice {
            modes: modes.to_vec(),
            tol,
            size: 0.0,
            hints: self.pivots.clone(),
        };
        lattice.values(&mut oracle, &self.pivots)?;
        let found = approximate(&mut lattice, &mut oracle, self.pivots.clone(), self.seed)?;
        let all = modes
            .iter()
            .fold(1u64, |product, &mode| product.saturating_mul(mode as u64));
        if lattice.size == 0.0 && found.evaluations < all {
            return Err(Error::NothingFound {
                evaluations: found.evaluations,
            });
        }
        Ok(found)
    }
}
