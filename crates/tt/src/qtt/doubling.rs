//! One step of divide and conquer: from the inverse of a leading block to that of twice the size.

use qvolt_toeplitz::LowerToeplitz;

use super::{Inversion, Qtt, Span};
use crate::compress::{Compressor, Plain, Product, Rounded, Source, UpperHalf};
use crate::train::Core;
use crate::{Entrywise, Frobenius, Result, Scalar};

/// The first `2^START_BITS` entries come from forward substitution.
const START_BITS: u32 = 6;
/// Each rounding is this much finer than the next, whose rank would otherwise go on its errors.
const HEADROOM: f64 = 4.0;
/// Summation by parts takes over once the entries of the inverse cancel by this factor.
const CANCELLATION: f64 = 8.0;

/// The inverse of a leading block, and what one doubling hands to the next.
pub(super) struct Doubling<'a, T> {
    column: &'a Qtt<T>,
    settings: &'a Inversion<'a, T>,
    tol: Entrywise,
    compressor: Compressor<T>,
    pub inverse: Qtt<T>,
    /// The second half of `inverse` at its own, lower ranks.
    last_block: Qtt<T>,
    /// The last `C·B·e₀`, whose ranks predict the next one's.
    coupling: Qtt<T>,
    diagonal: f64,
    /// An upper estimate of the sum of the moduli of `inverse` off the diagonal.
    mass: f64,
}

impl<'a, T: Scalar> Doubling<'a, T> {
    pub fn start(column: &'a Qtt<T>, settings: &'a Inversion<'a, T>) -> Result<Self> {
        let (tol, bits) = (settings.tolerance()?, column.bits().min(START_BITS));
        let leading = LowerToeplitz::new(column.resize(bits)?.to_vec()?)?;
        let values = leading.inverse_by_substitution()?.into_column();
        let mass = values[1..].iter().map(|x| x.modulus()).sum();
        let inverse = uncompressed(&values).round(Entrywise {
            per_block: tol.relative * mass,
            ..tol
        })?;
        let last_block = inverse.segment(bits.max(2) - 1, u64::from(bits > 1))?;
        let (diagonal, compressor, coupling) =
            (values[0].modulus(), Compressor::new(), last_block.clone());
        Ok(Self {
            column,
            settings,
            tol,
            compressor,
            inverse,
            last_block,
            coupling,
            diagonal,
            mass,
        })
    }

    pub fn double(&mut self) -> Result<()> {
        let (bits, length) = (self.inverse.bits(), self.inverse.size() as f64);
        let ranks = ranks_one_level_up(&self.coupling);
        let Rounded {
            vector: coupling,
            size,
        } = self.convolve(&self.couplings()?, bits, self.finer(2), &ranks)?;

        // Where the product cancels, the errors of its operands do not.
        let inherited = (self.diagonal + self.mass) * size;
        let tol = self
            .finer(1)
            .or_absolute(self.tol.relative / HEADROOM * inherited.max(self.mass / length));
        let ranks = ranks_one_level_up(&self.last_block);
        let block = self.convolve(
            &[[self.inverse.clone(), coupling.clone()]],
            bits,
            tol,
            &ranks,
        )?;
        self.mass += block.size * length;
        self.last_block = block.vector.scale(-T::one())?;
        self.coupling = coupling;

        let halves = [self.inverse.as_half(0)?, self.last_block.as_half(1)?];
        let [lower, upper] = halves.each_ref().map(|half| Plain(half.cores()));
        let tol = Entrywise {
            per_block: self.tol.relative * self.mass,
            ..self.tol
        };
        let ranks = ranks_one_level_up(&self.inverse);
        self.inverse = self
            .compressor
            .round(&[&lower, &upper], &tol, &|level| ranks[level])?
            .vector;
        Ok(())
    }

    /// Pairs whose convolutions have `C·B·e₀` as the second half of their sum.
    fn couplings(&self) -> Result<Vec<[Qtt<T>; 2]>> {
        let bits = self.inverse.bits();
        let column = self.column.resize(bits + 1)?;
        let Some(differences) = self.settings.differences else {
            return Ok(vec![[column, self.inverse.as_half(0)?]]);
        };
        // The first half of the inverse meets only the smooth part of the column, and is summed by
        // parts. The boundary term is a spike at the start of the second half.
        let sums = self.inverse.resize(bits - 1)?.cumulative_sum()?;
        let total = sums.entry(sums.size() - 1)?;
        if self.diagonal + self.mass <= CANCELLATION * total.modulus() {
            return Ok(vec![[column, self.inverse.as_half(0)?]]);
        }
        let second_half = self
            .last_block
            .add(&Qtt::spike(bits - 1, 0, total)?)?
            .as_half(1)?;
        Ok(vec![
            [differences.resize(bits + 1)?, sums.resize(bits + 1)?],
            [column, second_half.as_half(0)?],
        ])
    }

    /// The last `2^bits` entries of the sum of the causal convolutions of some pairs, which have
    /// that length or twice that.
    fn convolve(
        &mut self,
        pairs: &[[Qtt<T>; 2]],
        bits: u32,
        mut tol: Entrywise,
        ranks: &[usize],
    ) -> Result<Rounded<T>> {
        let mut transformed = Vec::new();
        let mut sources: Vec<Box<dyn Source<T>>> = Vec::new();
        if self.settings.by_fourier {
            for [a, b] in pairs {
                let (product, error) = convolve_by_fourier(a, b, tol)?;
                tol.absolute = tol.absolute.max(error);
                transformed.push(product.segment(bits, u64::from(a.bits() > bits))?);
            }
            sources.extend(
                transformed
                    .iter()
                    .map(|product| Box::new(Plain(product.cores())) as _),
            );
        } else {
            for [a, b] in pairs {
                let product = Product::convolution(a.cores(), b.cores(), false);
                sources.push(if a.bits() > bits {
                    Box::new(UpperHalf(product))
                } else {
                    Box::new(product)
                });
            }
        }
        let terms: Vec<&dyn Source<T>> = sources.iter().map(AsRef::as_ref).collect();
        self.compressor.round(&terms, &tol, &|level| ranks[level])
    }

    /// The tolerance of a product that is `steps` roundings away from the inverse.
    fn finer(&self, steps: i32) -> Entrywise {
        Entrywise::relative(self.tol.relative / HEADROOM.powi(steps)).max_rank(self.tol.max_rank)
    }
}

/// A causal convolution and the size of its errors. The first entries stay out of the transforms,
/// where they would set the threshold for the rest.
fn convolve_by_fourier<T: Scalar>(a: &Qtt<T>, b: &Qtt<T>, tol: Entrywise) -> Result<(Qtt<T>, f64)> {
    let (a_tail, b_tail) = (a.restrict(1..), b.restrict(1..));
    let frobenius = Frobenius::relative(tol.relative).max_rank(tol.max_rank);
    let tails = a_tail.convolve_by_fourier(&b_tail, Span::Causal, frobenius)?;
    let error = tol.relative.max(1e-13) * tails.norm()? / (tails.size() as f64).sqrt();
    Ok((
        tails
            .add(&b.scale(a.entry(0)?)?)?
            .add(&a_tail.scale(b.entry(0)?)?)?,
        error,
    ))
}

/// A short vector, exactly, at full rank.
fn uncompressed<T: Scalar>(values: &[T]) -> Qtt<T> {
    let identity = |level: u32| {
        let left = 1 << level;
        Core::from_fn(left, 2, 2 * left, |a, i, b| {
            T::from(f64::from(a + left * i == b))
        })
    };
    Qtt::closed(
        &[T::one()],
        (0..values.len().ilog2()).map(identity).collect(),
        values,
    )
}

/// Guesses the ranks of a vector of twice the length.
fn ranks_one_level_up<T: Scalar>(vector: &Qtt<T>) -> Vec<usize> {
    [1].into_iter()
        .chain(vector.cores().iter().map(|core| core.left + 1))
        .collect()
}
