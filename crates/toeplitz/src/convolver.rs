//! Wrapped convolutions in a reusable workspace.

use std::marker::PhantomData;

use num_complex::Complex64;
use rustfft::FftPlanner;

use crate::scalar::parts;
use crate::{Result, Scalar, memory};

pub(crate) struct Convolver<T> {
    kernel: Vec<Complex64>,
    work: Vec<Complex64>,
    len: usize,
    scalar: PhantomData<T>,
}

fn fast_len(len: u128) -> u128 {
    let unit = (len.next_power_of_two() / 8).max(1);
    len.next_multiple_of(unit)
}

impl<T: Scalar> Convolver<T> {
    pub(crate) fn bytes(size: u64) -> u128 {
        5 * 16 * fast_len(size.into())
    }

    pub(crate) fn new(size: usize) -> Result<Self> {
        let len = fast_len(size as u128) as usize;
        let _ = parts::<T>();
        Ok(Self {
            kernel: memory::zeros(len)?,
            work: memory::zeros(len)?,
            len,
            scalar: PhantomData,
        })
    }

    fn load(&mut self, entries: &[T]) {
        let work = &mut self.work[..self.len];
        work.fill(Complex64::ZERO);
        work.iter_mut()
            .zip(entries)
            .for_each(|(z, &x)| *z = x.into());
        FftPlanner::new().plan_fft_forward(self.len).process(work);
    }

    pub(crate) fn set_kernel(&mut self, period: usize, entries: &[T]) {
        self.len = fast_len(period as u128) as usize;
        self.load(entries);
        std::mem::swap(&mut self.kernel, &mut self.work);
    }

    fn multiply(&mut self) {
        let work = &mut self.work[..self.len];
        work.iter_mut()
            .zip(&self.kernel)
            .for_each(|(z, k)| *z *= k / self.len as f64);
        FftPlanner::new().plan_fft_inverse(self.len).process(work);
    }

    pub(crate) fn convolve(&mut self, entries: &[T]) {
        self.load(entries);
        self.multiply();
    }

    pub(crate) fn convolve_and_keep(&mut self, entries: &[T]) {
        self.load(entries);
        std::mem::swap(&mut self.kernel, &mut self.work);
        self.multiply();
    }

    pub(crate) fn read(
        &mut self,
        start: usize,
        target: &mut [T],
        merge: impl Fn(usize, T, T) -> T + Sync,
    ) {
        for (k, (x, &z)) in target.iter_mut().zip(&self.work[start..]).enumerate() {
            *x = merge(k, *x, T::nearest(z));
        }
    }
}
