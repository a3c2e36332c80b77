//! Convolution of a sequence that arrives one sample at a time.
//!
//! The strictly lower Toeplitz matrix is cut into diagonal triangles, and each triangle into a few
//! rows of square blocks and smaller triangles (Hairer, Lubich and Schlichte, 1985). The blocks of
//! one size are summed as spectra, so a sample meets one forward transform at each level, and one
//! inverse for each kernel.

use std::f64::consts::FRAC_PI_2;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;
use rustfft::Fft;

use crate::convolver::forward_fft;
use crate::{Error, Result, memory};

/// The side of the triangles that are summed directly.
pub(crate) const TRIANGLE: usize = 32;
/// Blocks along the side of a triangle. Twice as many are allowed in the largest.
const RADIX: u128 = 16;
/// Points of a spectrum that are multiplied at a time, so that their sum stays in the cache.
const TILE: usize = 512;
/// Blocks from this size on have left the cache, and take long enough to share among threads.
const SHARED: usize = 1 << 16;

static AVOIDS_GLOBAL_POOL: AtomicBool = AtomicBool::new(false);

/// Keeps a convolution on its thread, unless that is in a pool. It is for a process that may fork:
/// the child would wait for ever for the threads of the global pool.
pub fn avoid_global_pool() {
    AVOIDS_GLOBAL_POOL.store(true, Ordering::Relaxed);
}

fn is_shared(size: usize) -> bool {
    size >= SHARED
        && (rayon::current_thread_index().is_some() || !AVOIDS_GLOBAL_POOL.load(Ordering::Relaxed))
}

/// The sums `s_n = Σ_{j<n} w_{n−j}·x_j`, each ready before `x_n` is known, as a time stepper needs.
///
/// Every channel is convolved with every kernel. `n` samples take `O(n log² n)` time and `O(n)`
/// memory, all set aside by [`Self::new`].
///
/// The error of `s_n` is a few roundings of `max|x_j|·Σ|w_k|`, where `k` runs to `2n` and not to `n`.
/// So weights that grow exponentially swamp the early sums: divide `w_k` and `x_k` by that growth.
///
/// ```
/// use qvolt_toeplitz::OnlineConvolution;
///
/// // With every weight 1 and x_n = 1 + s_n, the samples double.
/// let mut convolution = OnlineConvolution::new(40, 1, 1, |_, _, weights| weights.fill(1.0))?;
/// let mut sum = [0.0];
/// for _ in 0..40 {
///     convolution.push(&[1.0 + sum[0]], &mut sum)?;
/// }
/// assert!((sum[0] / (2f64.powi(40) - 1.0) - 1.0).abs() < 1e-14);
/// # Ok::<(), qvolt_toeplitz::Error>(())
/// ```
pub struct OnlineConvolution {
    capacity: usize,
    count: usize,
    channels: usize,
    /// For each kernel, `TRIANGLE + 1` zeros and then its first weights.
    near: Vec<[f64; 2 * TRIANGLE]>,
    /// The sums so far for the current triangle, by kernel and then channel.
    current: Vec<[f64; TRIANGLE]>,
    /// The samples of the current largest block, by channel.
    samples: Vec<f64>,
    largest_block: usize,
    levels: Vec<Level>,
    /// A spectrum for each kernel, and the transform's own scratch space.
    work: Vec<Complex64>,
    scratch: Vec<Complex64>,
    arch: Arch,
}

/// The square blocks of one size.
///
/// A block's product is a real convolution of period `2·size`, folded into `size` complex points by
/// reading `x^size` as `i`. The wanted half comes out as the imaginary parts.
struct Level {
    size: usize,
    /// How many blocks stand in the longest row.
    width: usize,
    fft: Arc<dyn Fft<f64>>,
    /// `i^(j/size)`.
    twist: Vec<Complex64>,
    /// Spectra by kernel, and then by distance from the diagonal.
    kernels: Vec<Complex64>,
    /// Spectra by channel, and then by position in the enclosing triangle.
    inputs: Vec<Complex64>,
    /// What this level and the larger ones add to the current block, by kernel and then channel.
    pending: Vec<f64>,
}

/// The size and width of each level, for sums up to `s_capacity`.
fn shapes(capacity: u64) -> Vec<(u128, u128)> {
    let (mut shapes, mut size) = (Vec::new(), TRIANGLE as u128);
    while size <= capacity.into() {
        let width = u128::from(capacity) / size;
        if width <= 2 * RADIX {
            shapes.push((size, width));
            break;
        }
        // The largest transforms are the slowest, so they keep a long row.
        let radix = (width.div_ceil(2 * RADIX).next_power_of_two()).clamp(4, RADIX);
        shapes.push((size, radix - 1));
        size *= radix;
    }
    shapes
}

impl OnlineConvolution {
    /// An upper bound on the memory that [`Self::new`] takes.
    pub fn workspace_bytes(capacity: u64, channels: usize, kernels: usize) -> u128 {
        let (channels, kernels) = (channels as u128, kernels as u128);
        let pairs = channels.saturating_mul(kernels).min(1 << 50);
        let (channels, kernels) = (channels.min(1 << 50), kernels.min(1 << 50));
        let level = |(size, width): (u128, u128)| {
            size * (2 * width * (channels + kernels) + pairs + channels + 2 * kernels + 14)
        };
        let levels: u128 = shapes(capacity).into_iter().map(level).sum();
        8 * (levels + TRIANGLE as u128 * (pairs + channels + 2 * kernels)) + (1 << 16)
    }

    /// Room for `capacity` samples in each channel. `fill(kernel, lag, weights)` writes that
    /// kernel's weights from `w_lag` on; only lags from 1 to `capacity` are asked for.
    ///
    /// # Errors
    /// [`Error::Empty`] with no channel or no kernel, [`Error::NotFinite`] for such a weight, and
    /// [`Error::OutOfMemory`].
    pub fn new(
        capacity: usize,
        channels: usize,
        kernels: usize,
        mut fill: impl FnMut(usize, usize, &mut [f64]),
    ) -> Result<Self> {
        if channels == 0 || kernels == 0 {
            return Err(Error::Empty);
        }
        memory::ensure_room(Self::workspace_bytes(capacity as u64, channels, kernels))?;
        let mut read = |kernel, first: usize, weights: &mut [f64]| {
            let skipped = usize::from(first == 0);
            let end = (capacity + 1).saturating_sub(first).min(weights.len());
            weights[..skipped].fill(0.0);
            weights[end..].fill(0.0);
            if skipped < end {
                fill(kernel, first + skipped, &mut weights[skipped..end]);
            }
            let bad = weights.iter().position(|weight| !weight.is_finite());
            bad.map_or(Ok(()), |offset| {
                let (name, index) = ("kernel", first + offset);
                Err(Error::NotFinite { name, index })
            })
        };
        let mut near = vec![[0.0; 2 * TRIANGLE]; kernels];
        for (kernel, weights) in near.iter_mut().enumerate() {
            read(kernel, 0, &mut weights[TRIANGLE..])?;
        }
        let (mut levels, mut scratch) = (Vec::new(), Vec::new());
        for (size, width) in shapes(capacity as u64) {
            let fft = forward_fft(size as usize);
            scratch = memory::zeros((2 * fft.get_inplace_scratch_len()).max(scratch.len()))?;
            let mut level = Level::new(fft, width as usize, channels, kernels)?;
            level.load_kernels(&mut read, &mut scratch)?;
            levels.push(level);
        }
        let largest_block = levels.last().map_or(TRIANGLE, |level| level.size);
        Ok(Self {
            capacity,
            count: 0,
            channels,
            near,
            current: vec![[0.0; TRIANGLE]; channels * kernels],
            samples: memory::zeros(channels * largest_block)?,
            largest_block,
            levels,
            work: memory::zeros(kernels * largest_block)?,
            scratch,
            arch: Arch::new(),
        })
    }

    /// Takes `x_n` for every channel, and writes `s_(n+1)` to `sums[kernel·channels + channel]`.
    /// A sample that is not finite spoils the later sums of its channel.
    ///
    /// # Errors
    /// [`Error::LengthMismatch`] if a slice has the wrong length or the capacity is used up.
    #[inline]
    pub fn push(&mut self, samples: &[f64], sums: &mut [f64]) -> Result<()> {
        let mismatch = |name, expected, found| {
            Err(Error::LengthMismatch {
                name,
                expected,
                found,
            })
        };
        if samples.len() != self.channels {
            return mismatch("slice of samples", self.channels, samples.len());
        } else if sums.len() != self.current.len() {
            return mismatch("slice of sums", self.current.len(), sums.len());
        } else if self.count == self.capacity {
            return mismatch("sequence", self.capacity, self.count + 1);
        }
        let slot = self.count & (self.largest_block - 1);
        for (channel, &sample) in samples.iter().enumerate() {
            self.samples[channel * self.largest_block + slot] = sample;
        }
        self.count += 1;
        let row = self.count % TRIANGLE;
        if row == 0 {
            self.open_triangle();
        } else {
            self.arch.dispatch(Column {
                near: &self.near,
                current: &mut self.current,
                samples,
                column: row - 1,
            });
        }
        for (sum, current) in sums.iter_mut().zip(&self.current) {
            *sum = current[row];
        }
        Ok(())
    }

    /// Brings every level whose block has just ended to its next block, the largest first.
    fn open_triangle(&mut self) {
        let (count, channels) = (self.count, self.channels);
        for index in (0..self.levels.len()).rev() {
            let (level, larger) = self.levels[index..].split_at_mut(1);
            let (level, size) = (&mut level[0], self.largest_block);
            if count & (level.size - 1) != 0 {
                continue;
            }
            let row = match larger.first() {
                Some(larger) => level.inherit(larger, count % larger.size),
                None => {
                    level.pending.fill(0.0);
                    count / level.size
                }
            };
            for channel in (0..channels).filter(|_| row > 0) {
                let block = &self.samples[channel * size + (count - level.size) % size..];
                level.load_input(channel, row - 1, block, &mut self.scratch);
                let work = &mut self.work[..self.near.len() * level.size];
                let multiply = |(piece, work)| {
                    let offset = piece * SHARED;
                    self.arch.dispatch(RowProduct {
                        level,
                        channel,
                        row,
                        offset,
                        work,
                    });
                };
                if !is_shared(level.size) {
                    multiply((0, &mut *work));
                } else {
                    work.par_chunks_mut(SHARED).enumerate().for_each(multiply);
                }
                transform(&*level.fft, work, &mut self.scratch);
                level.add_products(channel, channels, work);
            }
        }
        let pending = self.levels[0].pending.as_chunks().0;
        self.current.copy_from_slice(pending);
    }
}

/// Transforms each spectrum in place. `scratch` has room for two transforms at once.
fn transform(fft: &dyn Fft<f64>, spectra: &mut [Complex64], scratch: &mut [Complex64]) {
    let half = spectra.len() / fft.len() / 2 * fft.len();
    if !is_shared(fft.len()) || half == 0 {
        return fft.process_with_scratch(spectra, scratch);
    }
    let (spectra, scratch) = (
        spectra.split_at_mut(half),
        scratch.split_at_mut(scratch.len() / 2),
    );
    rayon::join(
        || fft.process_with_scratch(spectra.0, scratch.0),
        || fft.process_with_scratch(spectra.1, scratch.1),
    );
}

impl Level {
    fn new(fft: Arc<dyn Fft<f64>>, width: usize, channels: usize, kernels: usize) -> Result<Self> {
        let size = fft.len();
        let root = |j: usize| Complex64::cis(FRAC_PI_2 * j as f64 / size as f64);
        let fine: [Complex64; TRIANGLE] = std::array::from_fn(root);
        let mut twist = memory::zeros(size)?;
        for (index, run) in twist.as_chunks_mut().0.iter_mut().enumerate() {
            let coarse = root(index * TRIANGLE);
            *run = fine.map(|fine| fine * coarse);
        }
        Ok(Self {
            size,
            width,
            fft,
            twist,
            kernels: memory::zeros(kernels * width * size)?,
            inputs: memory::zeros(channels * width * size)?,
            pending: memory::zeros(kernels * channels * size)?,
        })
    }

    fn load_kernels(
        &mut self,
        read: &mut impl FnMut(usize, usize, &mut [f64]) -> Result<()>,
        scratch: &mut [Complex64],
    ) -> Result<()> {
        let (size, gain) = (self.size, (self.size as f64).recip());
        let (mut low, mut high) = (vec![0.0; size], vec![0.0; size]);
        for (kernel, spectra) in self.kernels.chunks_mut(self.width * size).enumerate() {
            read(kernel, 0, &mut high)?;
            for (spectrum, distance) in spectra.chunks_mut(size).zip(1..) {
                std::mem::swap(&mut low, &mut high);
                read(kernel, distance * size, &mut high)?;
                let folded = low.iter().zip(&high).zip(&self.twist);
                for (point, ((&low, &high), twist)) in spectrum.iter_mut().zip(folded) {
                    *point = Complex64::new(low * gain, high * gain) * twist;
                }
            }
        }
        transform(&*self.fft, &mut self.kernels, scratch);
        Ok(())
    }

    /// Starts the block at `offset` in the larger level's block, and returns its row there.
    fn inherit(&mut self, larger: &Self, offset: usize) -> usize {
        let sources = larger.pending.chunks_exact(larger.size);
        for (pending, source) in self.pending.chunks_exact_mut(self.size).zip(sources) {
            pending.copy_from_slice(&source[offset..offset + self.size]);
        }
        offset / self.size
    }

    fn load_input(&mut self, channel: usize, at: usize, block: &[f64], scratch: &mut [Complex64]) {
        let spectrum = &mut self.inputs[(channel * self.width + at) * self.size..][..self.size];
        for ((point, sample), twist) in spectrum.iter_mut().zip(block).zip(&self.twist) {
            *point = twist * sample;
        }
        self.fft.process_with_scratch(spectrum, scratch);
    }

    /// Adds the products, given as forward transforms of their conjugated spectra.
    fn add_products(&mut self, channel: usize, channels: usize, products: &[Complex64]) {
        for (kernel, product) in products.chunks_exact(self.size).enumerate() {
            let pending = &mut self.pending[(kernel * channels + channel) * self.size..];
            for ((sum, point), twist) in pending.iter_mut().zip(product).zip(&self.twist) {
                *sum -= (point * twist).im;
            }
        }
    }
}

/// Adds one column of the current triangle. The zeros above the diagonal keep every store aligned.
struct Column<'a> {
    near: &'a [[f64; 2 * TRIANGLE]],
    current: &'a mut [[f64; TRIANGLE]],
    samples: &'a [f64],
    column: usize,
}

impl WithSimd for Column<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let mut current = self.current.iter_mut();
        for near in self.near {
            let weights = S::as_simd_f64s(&near[TRIANGLE - self.column..][..TRIANGLE]).0;
            for (&sample, sums) in self.samples.iter().zip(&mut current) {
                let sample = simd.splat_f64s(sample);
                for (sum, &weight) in S::as_mut_simd_f64s(sums).0.iter_mut().zip(weights) {
                    *sum = simd.mul_add_e_f64s(weight, sample, *sum);
                }
            }
        }
    }
}

/// The conjugated spectra of one row of blocks times one channel, for each kernel.
struct RowProduct<'a> {
    level: &'a Level,
    channel: usize,
    row: usize,
    /// Where `work` starts among the products: it holds them all, or a piece of one.
    offset: usize,
    work: &'a mut [Complex64],
}

impl WithSimd for RowProduct<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Level { size, width, .. } = *self.level;
        let (tile, len) = (TILE.min(size), self.work.len().min(size));
        for at in (0..len).step_by(tile) {
            let start = self.offset % size + at;
            for (kernel, product) in (self.offset / size..).zip(self.work.chunks_exact_mut(len)) {
                product[at..at + tile].fill(Complex64::ZERO);
                let sums = S::as_mut_simd_c64s(&mut product[at..at + tile]).0;
                for column in 0..self.row {
                    let input = (self.channel * width + column) * size + start;
                    let weight = (kernel * width + self.row - 1 - column) * size + start;
                    let inputs = S::as_simd_c64s(&self.level.inputs[input..][..tile]).0;
                    let weights = S::as_simd_c64s(&self.level.kernels[weight..][..tile]).0;
                    for ((sum, &input), &weight) in sums.iter_mut().zip(inputs).zip(weights) {
                        *sum = simd.mul_add_e_c64s(input, weight, *sum);
                    }
                }
                for sum in sums {
                    *sum = simd.conj_c64s(*sum);
                }
            }
        }
    }
}

impl fmt::Debug for OnlineConvolution {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("OnlineConvolution")
            .field("capacity", &self.capacity)
            .field("count", &self.count)
            .finish_non_exhaustive()
    }
}
