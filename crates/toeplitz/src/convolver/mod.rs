//! Wrapped convolutions in a reusable workspace.
//!
//! Complex vectors are multiplied as polynomials modulo x^M − i. Real vectors of period 2M fold
//! into the same ring with x^M read as i, which makes their product the one modulo x^(2M) + 1: a
//! real transform with no pass to untangle it (the right-angle convolution of Crandall and Fagin,
//! 1994). Callers pick a period at which the wrapped terms miss the entries that they read.
//!
//! The M points form a matrix, transformed by columns and then by rows, each in the cache (Bailey,
//! 1990). A pointwise product needs no particular order, so nothing is transposed.

mod columns;
mod rows;
mod transform;
mod workers;

use std::marker::PhantomData;
use std::sync::Arc;

use num_complex::Complex64;

use self::rows::Row;
pub(crate) use self::transform::forward_fft;
use self::transform::{Transform, fast_points, largest_row_and_tile, row_count};
use self::workers::{ALIGNMENT_SLACK, Scratch, aligned, worker_count};
use crate::scalar::parts;
use crate::{Result, Scalar, memory};

/// The vector `entries − less`, where `less` is empty or as long as `entries`.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a, T> {
    pub(crate) entries: &'a [T],
    pub(crate) less: &'a [T],
}

impl<'a, T> Source<'a, T> {
    fn of(entries: &'a [T]) -> Self {
        Self { entries, less: &[] }
    }
}

/// Two buffers: the transform of a kernel, and the latest result.
pub(crate) struct Convolver<T> {
    memory: Vec<Complex64>,
    workers: Vec<Scratch>,
    transform: Arc<Transform>,
    /// Where the kernel and the result start in `memory`.
    kernel_at: usize,
    result_at: usize,
    /// The kernel's rows are transformed at its first use, which saves a pass over memory.
    kernel_is_ready: bool,
    gain: f64,
    scalar: PhantomData<T>,
}

impl<T: Scalar> Convolver<T> {
    fn points(period: u128) -> u128 {
        fast_points((period * parts::<T>() as u128).div_ceil(2))
    }

    /// An upper bound on the memory for periods up to `period`, shared tables included.
    pub(crate) fn bytes(period: u64) -> u128 {
        let points = 2 * Self::points(period.into());
        let workers = worker_count(usize::try_from(points).unwrap_or(usize::MAX)) as u128;
        let (row, tile) = largest_row_and_tile(points);
        let strips = 4 * (columns::STRIPS_PER_WORKER as u128 + 1) * (row_count(points) + 1);
        let tables = 32 * row;
        (points + workers * (tile + 2 * row + strips) + tables) * size_of::<Complex64>() as u128
    }

    /// A workspace for periods up to `period`, whose [`bytes`](Self::bytes) fit in a `usize`.
    pub(crate) fn new(period: usize) -> Result<Self> {
        let points = 2 * Self::points(period as u128) as usize;
        Ok(Self {
            memory: memory::zeros(points + ALIGNMENT_SLACK)?,
            workers: (0..worker_count(points))
                .map(|_| Scratch::default())
                .collect(),
            transform: Transform::shared(fast_points(1) as usize),
            kernel_at: 0,
            result_at: 0,
            kernel_is_ready: false,
            gain: 1.0,
            scalar: PhantomData,
        })
    }

    /// Runs `work` with transforms that give the same results but for their rounding errors.
    pub(crate) fn with_other_rounding<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let usual = std::mem::replace(&mut self.gain, 0.9);
        let result = work(self);
        self.gain = usual;
        result
    }

    /// Sets the kernel, and a period of at least `period`.
    pub(crate) fn set_kernel(&mut self, period: usize, kernel: &[T]) {
        self.set_kernel_from(period, Source::of(kernel));
    }

    pub(crate) fn set_kernel_from(&mut self, period: usize, kernel: Source<T>) {
        self.transform = Transform::shared(Self::points(period as u128) as usize);
        (self.kernel_at, self.result_at) = (0, self.transform.points());
        self.load(self.kernel_at, kernel);
        self.kernel_is_ready = false;
    }

    /// Makes the result the convolution of the kernel and `operand`.
    pub(crate) fn convolve(&mut self, operand: &[T]) {
        self.convolve_from(Source::of(operand));
    }

    pub(crate) fn convolve_from(&mut self, operand: Source<T>) {
        self.load(self.result_at, operand);
        self.multiply_rows(!self.kernel_is_ready, true);
    }

    /// Likewise, and `operand` becomes the kernel.
    pub(crate) fn convolve_and_keep(&mut self, operand: &[T]) {
        self.load(self.result_at, Source::of(operand));
        std::mem::swap(&mut self.kernel_at, &mut self.result_at);
        self.multiply_rows(true, !self.kernel_is_ready);
    }

    /// Makes the result the vector whose transform is that of `operand` with `map` applied, a run
    /// of values at a time. It takes both buffers, so `period` may be twice the usual limit.
    pub(crate) fn map_spectrum(
        &mut self,
        period: usize,
        operand: &[T],
        map: impl Fn(&mut [Complex64]) + Sync,
    ) {
        self.set_kernel(period, operand);
        self.result_at = self.kernel_at;
        let (transform, workers, memory) = self.split();
        let rows = memory[..transform.points()].chunks_exact_mut(transform.row_len);
        workers::run(workers, rows.enumerate(), |(index, points), scratch| {
            let mut row = Row::new(transform, index, scratch);
            row.forward(points, 1.0);
            map(points);
            points.iter_mut().for_each(|point| *point = point.conj());
            row.backward(points, (transform.points() as f64).recip());
        });
    }

    /// Sets `target[k]` to `merge(k, target[k], result[start + k])`.
    pub(crate) fn read(
        &mut self,
        start: usize,
        target: &mut [T],
        merge: impl Fn(usize, T, T) -> T + Sync,
    ) {
        let at = self.result_at;
        let (transform, workers, memory) = self.split();
        columns::backward(transform, workers, &memory[at..], start, target, merge);
    }

    fn load(&mut self, at: usize, source: Source<T>) {
        let (transform, workers, memory) = self.split();
        let buffer = &mut memory[at..at + transform.points()];
        columns::forward(transform, workers, source, buffer);
    }

    /// The row pass of a convolution. The flags tell which buffers still lack their row transforms.
    fn multiply_rows(&mut self, transform_kernel: bool, transform_result: bool) {
        let (points, kernel_is_first) = (self.transform.points(), self.kernel_at == 0);
        // Sharing the factor 1/M between both operands keeps their product in range.
        let gain = self.gain / (1usize << (points.ilog2() / 2)) as f64;
        let back_gain = (gain * gain * points as f64).recip();
        let (transform, workers, memory) = self.split();
        let (mut kernel, mut result) = memory[..2 * points].split_at_mut(points);
        if !kernel_is_first {
            std::mem::swap(&mut kernel, &mut result);
        }
        let len = transform.row_len;
        let rows = kernel
            .chunks_exact_mut(len)
            .zip(result.chunks_exact_mut(len));
        workers::run(
            workers,
            rows.enumerate(),
            |(index, (kernel, result)), scratch| {
                let mut row = Row::new(transform, index, scratch);
                if transform_kernel {
                    row.forward(kernel, gain);
                }
                if transform_result {
                    row.forward(result, gain);
                }
                rows::multiply_and_conjugate(result, kernel);
                row.backward(result, back_gain);
            },
        );
        self.kernel_is_ready = true;
    }

    /// The current transform, the workers that it can use, and both buffers.
    fn split(&mut self) -> (&Transform, &mut [Scratch], &mut [Complex64]) {
        let count = worker_count(self.transform.points()).min(self.workers.len());
        (
            &self.transform,
            &mut self.workers[..count],
            aligned(&mut self.memory),
        )
    }
}
