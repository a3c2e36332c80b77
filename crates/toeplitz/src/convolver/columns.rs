//! The passes down the columns, which also move data between the caller's vectors and the workspace.
//!
//! A tile of adjacent columns is gathered into the cache, and its columns are transformed side by
//! side in vector registers.

use std::ops::Range;

use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};

use super::Source;
use super::transform::Transform;
use super::workers::{self, Scratch};
use crate::Scalar;
use crate::scalar::parts;

/// Strips of columns for each worker: enough to even out their speeds.
pub(super) const STRIPS_PER_WORKER: usize = 4;

/// How many rows ahead a pass asks for memory. A stride of a power of two puts all rows in the same
/// few cache sets, so more would evict each other.
const ROWS_AHEAD: usize = 2;

/// Starts to load `entries[start..][..len]`, as far as they exist. The processor cannot foresee the
/// jump from one row to the next.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
fn prefetch<T>(entries: &[T], start: usize, len: usize) {
    #[cfg(target_arch = "x86_64")]
    for entry in entries
        .iter()
        .skip(start)
        .take(len)
        .step_by(64 / size_of::<T>())
    {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 processor has SSE, and a prefetch changes no memory.
        #[allow(unsafe_code)]
        unsafe {
            _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(entry).cast())
        };
    }
}

/// Adjacent entries of one row.
pub(super) struct Piece<'a, T> {
    row: usize,
    column: usize,
    entries: &'a mut [T],
}

#[inline(always)]
fn prefetch_piece<T>(pieces: &[Piece<T>], current: usize, columns: &Range<usize>) {
    if let Some(piece) = pieces.get(current + ROWS_AHEAD) {
        prefetch(
            piece.entries,
            columns.start.saturating_sub(piece.column),
            columns.len(),
        );
    }
}

/// A worker's task: some columns, and the pieces of the output that lie in them.
type Strip<'a, T> = (Range<usize>, Vec<Piece<'a, T>>);

/// Cuts `entries`, which begin at position `start` of the layout, into strips.
fn strips<'a, T>(
    transform: &Transform,
    workers: usize,
    start: usize,
    mut entries: &'a mut [T],
) -> Vec<Strip<'a, T>> {
    let row_len = transform.row_len;
    let width = (row_len / (STRIPS_PER_WORKER * workers))
        .max(1)
        .next_multiple_of(transform.tile_width);
    let rows = entries.len() / row_len + 2;
    let mut strips: Vec<Strip<T>> = ranges(0..row_len, width)
        .map(|columns| (columns, Vec::with_capacity(rows)))
        .collect();
    let (mut row, mut column) = (start / row_len, start % row_len);
    while !entries.is_empty() {
        let (columns, pieces) = &mut strips[column / width];
        let (piece, rest) = entries.split_at_mut((columns.end - column).min(entries.len()));
        pieces.push(Piece {
            row,
            column,
            entries: piece,
        });
        entries = rest;
        column = columns.end % row_len;
        row += usize::from(column == 0);
    }
    strips
}

fn ranges(whole: Range<usize>, width: usize) -> impl Iterator<Item = Range<usize>> {
    let end = whole.end;
    whole
        .step_by(width)
        .map(move |start| start..end.min(start + width))
}

/// Transforms the columns of `source`, padded with zeros, into `buffer`.
pub(super) fn forward<T: Scalar>(
    transform: &Transform,
    workers: &mut [Scratch],
    source: Source<T>,
    buffer: &mut [Complex64],
) {
    let strips = strips(transform, workers.len(), 0, buffer);
    workers::run(
        workers,
        strips.into_iter(),
        |(strip, mut pieces), scratch| {
            for columns in ranges(strip, transform.tile_width) {
                let width = columns.len();
                let tile = scratch.take(transform.rows * width);
                Arch::new().dispatch(
                    #[inline(always)]
                    || {
                        for (row, line) in tile.chunks_exact_mut(width).enumerate() {
                            let position = row * transform.row_len + columns.start;
                            let ahead = position + ROWS_AHEAD * transform.row_len;
                            prefetch(source.entries, ahead, width);
                            prefetch(source.entries, ahead + transform.points(), width);
                            gather(line, source.entries, position, transform.points());
                            if !source.less.is_empty() {
                                subtract(line, source.less, position, transform.points());
                            }
                        }
                    },
                );
                Arch::new().dispatch(Butterflies::<false> { transform, tile });
                for (row, line) in tile.chunks_exact(width).enumerate() {
                    prefetch_piece(&pieces, row, &columns);
                    let piece = &mut pieces[row];
                    piece.entries[columns.start - piece.column..][..width].copy_from_slice(line);
                }
            }
        },
    );
}

/// Fills `line` from `position` on. Entry j + M, which only a real source has, goes to the imaginary
/// part of point j.
#[inline(always)]
fn gather<T: Scalar>(line: &mut [Complex64], source: &[T], position: usize, points: usize) {
    let window =
        |start: usize| &source[start.min(source.len())..(start + line.len()).min(source.len())];
    let (low, high) = (window(position), window(position + points));
    for ((point, &re), &im) in line.iter_mut().zip(low).zip(high) {
        *point = Complex64::new(re.into().re, im.into().re);
    }
    for (point, &entry) in line[high.len()..].iter_mut().zip(&low[high.len()..]) {
        *point = entry.into();
    }
    line[low.len()..].fill(Complex64::ZERO);
}

/// Takes from `line` what [`gather`] would put there.
#[inline(always)]
fn subtract<T: Scalar>(line: &mut [Complex64], source: &[T], position: usize, points: usize) {
    let from = |start: usize| source.get(start..).unwrap_or_default();
    for (point, &entry) in line.iter_mut().zip(from(position)) {
        *point -= entry.into();
    }
    for (point, &entry) in line.iter_mut().zip(from(position + points)) {
        point.im -= entry.into().re;
    }
}

/// Undoes [`forward`], up to a factor, and sets `target[k]` to `merge(k, target[k], entry)` with
/// the entry at position `start + k`.
pub(super) fn backward<T: Scalar>(
    transform: &Transform,
    workers: &mut [Scratch],
    buffer: &[Complex64],
    start: usize,
    target: &mut [T],
    merge: impl Fn(usize, T, T) -> T + Sync,
) {
    let strips = strips(transform, workers.len(), start, target);
    let (rows, row_len) = (transform.rows, transform.row_len);
    workers::run(
        workers,
        strips.into_iter(),
        |(strip, mut pieces), scratch| {
            for columns in ranges(strip, transform.tile_width) {
                let width = columns.len();
                let tile = scratch.take(rows * width);
                for (row, line) in tile.chunks_exact_mut(width).enumerate() {
                    let position = row * row_len + columns.start;
                    prefetch(buffer, position + ROWS_AHEAD * row_len, width);
                    line.copy_from_slice(&buffer[position..][..width]);
                }
                Arch::new().dispatch(Butterflies::<true> { transform, tile });
                for place in 0..pieces.len() {
                    prefetch_piece(&pieces, place, &columns);
                    let piece = &mut pieces[place];
                    let first = piece.column.max(columns.start);
                    let end = (piece.column + piece.entries.len()).min(columns.end);
                    if first >= end {
                        continue;
                    }
                    let line = &tile[(piece.row & (rows - 1)) * width + first - columns.start..];
                    let entries = &mut piece.entries[first - piece.column..end - piece.column];
                    let index = piece.row * row_len + first - start;
                    if parts::<T>() == 1 && piece.row >= rows {
                        scatter(entries, line, index, |k, old, z| {
                            merge(k, old, T::from(z.im))
                        });
                    } else {
                        scatter(entries, line, index, |k, old, z| {
                            merge(k, old, T::nearest(z))
                        });
                    }
                }
            }
        },
    );
}

#[inline(always)]
fn scatter<T: Scalar>(
    entries: &mut [T],
    line: &[Complex64],
    index: usize,
    merge: impl Fn(usize, T, Complex64) -> T,
) {
    for (k, (entry, &point)) in entries.iter_mut().zip(line).enumerate() {
        *entry = merge(index + k, *entry, point);
    }
}

/// All the butterflies of one tile, whose width is a whole number of vectors.
struct Butterflies<'a, const BACKWARD: bool> {
    transform: &'a Transform,
    tile: &'a mut [Complex64],
}

impl<const BACKWARD: bool> WithSimd for Butterflies<'_, BACKWARD> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let tile = S::as_mut_simd_c64s(self.tile).0;
        let width = tile.len() / self.transform.rows;
        let mut butterflies = self.transform.butterflies.iter();
        while let Some(butterfly) = if BACKWARD {
            butterflies.next_back()
        } else {
            butterflies.next()
        } {
            let block = &mut tile[butterfly.rows.start * width..butterfly.rows.end * width];
            let quarter = block.len() / 4;
            let (low, high) = block.split_at_mut(2 * quarter);
            let ((x0, x1), (x2, x3)) = (low.split_at_mut(quarter), high.split_at_mut(quarter));
            let [w1, w2, w3] = butterfly.factors;
            let (w1, w2, w3) = (
                simd.splat_c64s(w1),
                simd.splat_c64s(w2),
                simd.splat_c64s(w3),
            );
            for (((x0, x1), x2), x3) in x0.iter_mut().zip(x1).zip(x2).zip(x3) {
                if BACKWARD {
                    let [y0, y3, y2, y1] = four_point(simd, [*x0, *x1, *x2, *x3]);
                    *x0 = y0;
                    *x1 = simd.conj_mul_e_c64s(w1, y1);
                    *x2 = simd.conj_mul_e_c64s(w2, y2);
                    *x3 = simd.conj_mul_e_c64s(w3, y3);
                } else {
                    let y1 = simd.mul_e_c64s(w1, *x1);
                    let y2 = simd.mul_e_c64s(w2, *x2);
                    let y3 = simd.mul_e_c64s(w3, *x3);
                    [*x0, *x1, *x2, *x3] = four_point(simd, [*x0, y1, y2, y3]);
                }
            }
        }
    }
}

/// The cubic with these coefficients at 1, i, −1 and −i.
#[inline(always)]
fn four_point<S: Simd>(simd: S, [x0, x1, x2, x3]: [S::c64s; 4]) -> [S::c64s; 4] {
    let (even_sum, even_difference) = (simd.add_c64s(x0, x2), simd.sub_c64s(x0, x2));
    let odd_sum = simd.add_c64s(x1, x3);
    let turned = simd.swap_re_im_c64s(simd.conj_c64s(simd.sub_c64s(x1, x3)));
    [
        simd.add_c64s(even_sum, odd_sum),
        simd.add_c64s(even_difference, turned),
        simd.sub_c64s(even_sum, odd_sum),
        simd.sub_c64s(even_difference, turned),
    ]
}
