//! Rounding to an entrywise tolerance, of trains and of products that are never formed.

mod interpolative;
mod product;
mod sketch;
mod source;
mod sweep;
mod tolerance;

pub(crate) use interpolative::{largest, norm, orthonormalise, row_norm};
pub(crate) use product::Product;
use sketch::Sketch;
use source::row;
pub(crate) use source::{Plain, Source, UpperHalf, entries, gather, states};
pub(crate) use sweep::{Children, OVERSAMPLING, Segments, Swept, sweep};
pub use tolerance::Entrywise;

use crate::linalg::LANES;
use crate::linalg::scaling::magnitude;
use crate::matrix::Matrix;
use crate::train::Core;
use crate::{Qtt, Result, Scalar};

/// Rounding noise, relative to the sum of the sizes of the terms of a segment.
pub(crate) const NOISE: f64 = 4.0 * f64::EPSILON;

/// Rounds sums of sources, and keeps its random projections from one to the next.
pub(crate) struct Compressor<T> {
    sketch: Sketch<T>,
}

/// A rounded vector, with the root mean square of its entries.
pub(crate) struct Rounded<T> {
    pub vector: Qtt<T>,
    pub size: f64,
}

impl<T: Scalar> Compressor<T> {
    pub fn new() -> Self {
        Self {
            sketch: Sketch::new(),
        }
    }

    /// Rounds the sum of `terms`. A poor guess of the rank at each level only costs time.
    pub fn round(
        &mut self,
        terms: &[&dyn Source<T>],
        tol: &Entrywise,
        guess: &dyn Fn(usize) -> usize,
    ) -> Result<Rounded<T>> {
        let levels = terms[0].levels();
        let mut wanted: Vec<usize> = (0..levels).map(|s| guess(s) + OVERSAMPLING).collect();
        loop {
            let widths = nested_widths(&wanted);
            let terms = terms
                .iter()
                .map(|&source| self.sketched(source, &widths))
                .collect();
            match sweep(&mut SketchedSum { terms, kept: 1 }, levels, tol)? {
                Swept::Done(cores, size) => {
                    return Ok(Rounded {
                        vector: Qtt::new(cores),
                        size,
                    });
                }
                Swept::Undersampled(level) => {
                    let wider = widths[level] + (widths[level] / 2).min(tol.max_rank);
                    wanted[..=level]
                        .iter_mut()
                        .for_each(|width| *width = wider.max(*width));
                }
            }
        }
    }

    fn sketched<'a>(&mut self, source: &'a dyn Source<T>, widths: &[usize]) -> Sketched<'a, T> {
        let mut features = vec![row(source.base())];
        for (level, &width) in widths[1..].iter().enumerate() {
            let halves = source.ascend(level, &features[level]);
            features.push(self.sketch.join(level, halves, width));
        }
        let children = [row(source.root()), row(Vec::new())];
        Sketched {
            source,
            features,
            states: children[0].clone(),
            children,
        }
    }
}

/// Rounds one sum, whose ranks are guessed to be about those of the trains it is made of.
pub(crate) fn round<T: Scalar>(
    terms: &[&dyn Source<T>],
    tol: Entrywise,
    operands: &[&[Core<T>]],
) -> Result<Qtt<T>> {
    let tol = tol.check()?;
    let guess = |level: usize| {
        let largest = operands
            .iter()
            .map(|cores| cores[level].left)
            .max()
            .unwrap_or(1);
        (largest + 2 * (operands.len() - 1)).min(tol.max_rank)
    };
    Ok(Compressor::new().round(terms, &tol, &guess)?.vector)
}

/// Widths that start at 1, never shrink, at most double, and fill whole SIMD registers.
fn nested_widths(wanted: &[usize]) -> Vec<usize> {
    let mut widths = vec![1];
    for (below, width) in wanted[1..].iter().enumerate() {
        widths.push(
            width
                .next_multiple_of(LANES)
                .clamp(widths[below], 2 * widths[below]),
        );
    }
    widths
}

/// One term of a sum during a sweep.
struct Sketched<'a, T> {
    source: &'a dyn Source<T>,
    /// The features of the basis of each level still to come.
    features: Vec<Matrix<T>>,
    states: Matrix<T>,
    children: [Matrix<T>; 2],
}

struct SketchedSum<'a, T> {
    terms: Vec<Sketched<'a, T>>,
    kept: usize,
}

impl<T: Scalar> Segments<T> for SketchedSum<'_, T> {
    fn split(&mut self, level: usize) -> Result<Children<T>> {
        let (kept, width) = (self.kept, self.terms[0].features[level].rows);
        let mut features = Matrix::zeros(width, 2 * kept);
        let mut noise = vec![0.0; 2 * kept];
        for term in &mut self.terms {
            term.children = term.source.descend(level, &term.states);
            let basis = &term.features[level];
            let sizes: Vec<f64> = basis
                .data
                .chunks_exact(width)
                .map(|column| NOISE * norm(column))
                .collect();
            let halves = features
                .data
                .chunks_exact_mut(width * kept)
                .zip(noise.chunks_exact_mut(kept));
            for ((half, noise), states) in halves.zip(&term.children) {
                T::add_product(half, basis.view(), states.top(kept).t());
                for (column, size) in states.data.chunks_exact(states.rows).zip(&sizes) {
                    noise
                        .iter_mut()
                        .zip(column)
                        .for_each(|(sum, &x)| *sum += magnitude(x) * size);
                }
            }
        }
        let features = Matrix::from_fn(2 * kept, width, |i, j| features[(j, i)]);
        Ok(Children {
            features,
            noise,
            complete: width as u64 == 1 << level,
        })
    }

    fn keep(&mut self, rows: &[usize]) {
        for term in &mut self.terms {
            term.states = gather(&term.children, self.kept, rows);
        }
        self.kept = rows.len();
    }
}
