//! Divide-and-conquer inversion of a lower triangular Toeplitz matrix.

use std::ops::ControlFlow;

use qvolt_toeplitz::LowerToeplitz;

use super::Qtt;
use crate::compress::{Compressor, Plain, Product, Rounded, Source, UpperHalf};
use crate::train::Core;
use crate::{Entrywise, Error, Result, Scalar};

/// The first `2^START_BITS` entries come from forward substitution.
const START_BITS: u32 = 6;
/// Each rounding is this much finer than the next, whose rank would otherwise go on its errors.
const HEADROOM: f64 = 4.0;
/// Summation by parts takes over once the entries of the inverse cancel by this factor.
const CANCELLATION: f64 = 8.0;

/// Settings for [`Qtt::toeplitz_inverse`].
#[derive(Clone, Copy)]
pub struct Inversion<'a, T> {
    tol: f64,
    max_rank: usize,
    differences: Option<&'a Qtt<T>>,
    progress: Option<&'a dyn Fn(f64) -> ControlFlow<()>>,
}

impl<'a, T: Scalar> Inversion<'a, T> {
    /// Rounds each dyadic block of the inverse to `tol` of its own entries, or until its errors sum
    /// to `tol` of the sum of the moduli off the diagonal. That is the norm that counts when the
    /// inverse is applied to a bounded vector.
    pub fn new(tol: f64) -> Self {
        Self {
            tol,
            max_rank: Entrywise::relative(tol).max_rank,
            differences: None,
            progress: None,
        }
    }

    /// Gives up with [`Error::RankLimit`] beyond this rank. The default is 256.
    #[must_use]
    pub fn max_rank(self, max_rank: usize) -> Self {
        Self { max_rank, ..self }
    }

    /// Supplies `a(k) − a(k−1)` for a smooth column `a`, to graded relative accuracy. Entries 0 and
    /// 1 are not used.
    ///
    /// If the column decays slowly and its sum is `κ` times its first entry, the entries of the
    /// inverse nearly sum to zero, and the product with them loses `log₁₀ κ` digits. With the
    /// differences that product is summed by parts, and loses none.
    #[must_use]
    pub fn differences(self, differences: &'a Qtt<T>) -> Self {
        Self {
            differences: Some(differences),
            ..self
        }
    }

    /// Reports the fraction done after each doubling; `Break` ends in [`Error::Cancelled`].
    #[must_use]
    pub fn progress(self, progress: &'a dyn Fn(f64) -> ControlFlow<()>) -> Self {
        Self {
            progress: Some(progress),
            ..self
        }
    }
}

impl<T: Scalar> Qtt<T> {
    /// The first column of the inverse of the lower triangular Toeplitz matrix with this first
    /// column (Roberts, Savostyanov and Tyrtyshnikov, 2014, Algorithm 1).
    ///
    /// The inverse `B` of the leading half gives the second half of the column as `−B·C·B·e₀`,
    /// where `C` is the block below the diagonal. Costs `O(d²·r⁴)`. The column should be accurate
    /// on each dyadic block, as [`Entrywise::graded`] makes it.
    ///
    /// # Errors
    /// If the diagonal is zero, the inverse overflows or exceeds the rank limit, or the caller
    /// cancels.
    pub fn toeplitz_inverse(&self, settings: &Inversion<'_, T>) -> Result<Self> {
        let tol = Entrywise::graded(settings.tol)
            .max_rank(settings.max_rank)
            .check()?;
        settings
            .differences
            .map_or(Ok(()), |differences| self.check_same_size(differences))?;
        let mut doubling = Doubling::start(self, settings.differences, tol)?;
        while doubling.inverse.bits() < self.bits() {
            doubling.double()?;
            let done = (f64::from(doubling.inverse.bits()) / f64::from(self.bits())).powi(2);
            if settings
                .progress
                .is_some_and(|progress| progress(done).is_break())
            {
                return Err(Error::Cancelled);
            }
        }
        Ok(doubling.inverse)
    }

    /// A short vector, exactly, at full rank.
    pub(crate) fn uncompressed(values: &[T]) -> Self {
        let identity = |level: u32| {
            let left = 1 << level;
            Core::from_fn(left, 2, 2 * left, |a, i, b| {
                T::from(f64::from(a + left * i == b))
            })
        };
        Self::closed(
            &[T::one()],
            (0..values.len().ilog2()).map(identity).collect(),
            values,
        )
    }
}

/// The inverse of a leading block, and what one doubling hands to the next.
struct Doubling<'a, T> {
    column: &'a Qtt<T>,
    differences: Option<&'a Qtt<T>>,
    tol: Entrywise,
    compressor: Compressor<T>,
    inverse: Qtt<T>,
    /// The second half of `inverse` at its own, lower ranks.
    last_block: Qtt<T>,
    /// The last `C·B·e₀`, whose ranks predict the next one's.
    coupling: Qtt<T>,
    diagonal: f64,
    /// An upper estimate of the sum of the moduli of `inverse` off the diagonal.
    mass: f64,
}

impl<'a, T: Scalar> Doubling<'a, T> {
    fn start(column: &'a Qtt<T>, differences: Option<&'a Qtt<T>>, tol: Entrywise) -> Result<Self> {
        let bits = column.bits().min(START_BITS);
        let leading = LowerToeplitz::new(column.segment(bits, 0)?.to_vec()?)?;
        let values = leading.inverse_by_substitution()?.into_column();
        let mass = values[1..].iter().map(|x| x.modulus()).sum();
        let inverse = Qtt::uncompressed(&values).round(Entrywise {
            per_block: tol.relative * mass,
            ..tol
        })?;
        let last_block = inverse.segment(bits.max(2) - 1, u64::from(bits > 1))?;
        let (diagonal, compressor, coupling) =
            (values[0].modulus(), Compressor::new(), last_block.clone());
        Ok(Self {
            column,
            differences,
            tol,
            compressor,
            inverse,
            last_block,
            coupling,
            diagonal,
            mass,
        })
    }

    fn double(&mut self) -> Result<()> {
        let length = self.inverse.size() as f64;
        let Rounded {
            vector: coupling,
            size,
        } = self.couple()?;

        // Where the product cancels, the errors of its operands do not.
        let inherited = (self.diagonal + self.mass) * size;
        let tol = self
            .finer(1)
            .or_absolute(self.tol.relative / HEADROOM * inherited.max(self.mass / length));
        let product = Product::convolution(self.inverse.cores(), coupling.cores(), false);
        let block =
            self.compressor
                .round(&[&product], &tol, &ranks_one_level_up(&self.last_block))?;
        self.mass += block.size * length;
        self.last_block = block.vector.scale(-T::one())?;
        self.coupling = coupling;

        let halves = [self.inverse.as_half(0)?, self.last_block.as_half(1)?];
        let [lower, upper] = halves.each_ref().map(|half| Plain(half.cores()));
        let tol = Entrywise {
            per_block: self.tol.relative * self.mass,
            ..self.tol
        };
        let guess = ranks_one_level_up(&self.inverse);
        let joined = self.compressor.round(&[&lower, &upper], &tol, &guess)?;
        drop(guess);
        self.inverse = joined.vector;
        Ok(())
    }

    /// `C·B·e₀`: the second half of the column's convolution with the inverse so far.
    fn couple(&mut self) -> Result<Rounded<T>> {
        let bits = self.inverse.bits();
        let column = self.column.segment(bits + 1, 0)?;
        let total = self.inverse.sum()?.modulus();
        let cancels = self.diagonal + self.mass > CANCELLATION * total;
        let pairs = match self.differences {
            Some(differences) if cancels => {
                // The first half of the inverse meets only the smooth part of the column, and is
                // summed by parts. The boundary term is a spike at the start of the second half.
                let sums = self.inverse.segment(bits - 1, 0)?.cumulative_sum()?;
                let boundary = Qtt::spike(bits - 1, 0, sums.entry(sums.size() - 1)?)?;
                let second_half = self.last_block.add(&boundary)?.as_half(1)?;
                vec![
                    (differences.segment(bits + 1, 0)?, sums.resize(bits + 1)?),
                    (column, second_half.as_half(0)?),
                ]
            }
            _ => vec![(column, self.inverse.as_half(0)?)],
        };
        let products: Vec<_> = pairs
            .iter()
            .map(|(a, b)| UpperHalf(Product::convolution(a.cores(), b.cores(), false)))
            .collect();
        let terms: Vec<&dyn Source<T>> = products.iter().map(|product| product as _).collect();
        let tol = self.finer(2);
        self.compressor
            .round(&terms, &tol, &ranks_one_level_up(&self.coupling))
    }

    /// The tolerance of a product that is `steps` roundings away from the inverse.
    fn finer(&self, steps: i32) -> Entrywise {
        Entrywise::relative(self.tol.relative / HEADROOM.powi(steps)).max_rank(self.tol.max_rank)
    }
}

/// Guesses the ranks of a vector of twice the length.
fn ranks_one_level_up<T: Scalar>(vector: &Qtt<T>) -> impl Fn(usize) -> usize {
    |level| vector.cores()[level.saturating_sub(1)].left + 1
}
