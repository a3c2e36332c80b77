//! Coefficients of generating functions with poles anywhere, as QTT vectors.
//!
//! For the dyadic block that begins at `J`, the plane of `s` is tiled with squares of side about
//! `1/J`. Those near the cut or a pole are marked, and the coefficients are an integral around the
//! marked region. It keeps half a side away from every singularity and ends where `exp(s·J)` has
//! died, so a few hundred nodes serve however stiff or oscillatory the problem is.
//!
//! The integral around a pole at height `ω` is `exp(iωk)` times a function that is smooth on the
//! block. That *envelope* is interpolated, and the *carrier* is a train of rank 1.

use std::collections::BTreeSet;
use std::f64::consts::PI;
use std::sync::LazyLock;

use num_complex::Complex64;
use qvolt_special::GaussRule;
use qvolt_tt::{Entrywise, Qtt};

use super::poles::{NEAR_ORIGIN, Patch};
use crate::check::worse;
use crate::symbol::{Block, DEGREES, chebyshev_points};
use crate::{Error, Result};

/// The entries before this one come from substitution.
pub(super) const FIRST_BLOCK: u64 = 64;
/// The contour ends at `Re s = −DEPTH/J`.
pub(super) const DEPTH: f64 = 40.0;
/// An edge this many sides from a carrier still has a smooth envelope.
const BANDWIDTH: f64 = 4.0;
/// The most squares that one block may mark.
const MOST_SQUARES: f64 = 1e5;

/// Edges further left weigh less, and take fewer nodes.
static RULES: LazyLock<[GaussRule; 3]> = LazyLock::new(|| {
    [24, 16, 8]
        .map(|points| GaussRule::jacobi(points, 0.0, 0.0).expect("the arguments are in range"))
});

/// The part of every sequence that belongs to one carrier.
struct Band {
    frequency: f64,
    /// For each block that has a part in it, its level and each sequence's envelope.
    blocks: Vec<(u32, Vec<Block<Complex64>>)>,
}

/// Several real sequences, from [`FIRST_BLOCK`] on.
pub(super) struct Tails {
    bands: Vec<Band>,
    bits: u32,
}

impl Tails {
    /// The coefficients of `functions`, whose cut and `poles` lie `shift` left of where they are given.
    pub fn new(
        bits: u32,
        (poles, shift): (&[Patch], f64),
        functions: &dyn Fn(Complex64) -> Vec<Complex64>,
        reach: &dyn Fn(f64) -> Result<()>,
    ) -> Result<Self> {
        let near = NEAR_ORIGIN * f64::from(1 - bits as i32).exp2();
        let cut = Patch::new([f64::MIN, near], [0.0, near]);
        let moved = |patch: &Patch| Patch {
            low: patch.low - shift,
            high: patch.high - shift,
        };
        let singularities: Vec<Patch> = [cut].iter().chain(poles).map(moved).collect();
        let frequencies = [0.0]
            .into_iter()
            .chain(poles.iter().map(|pole| pole.centre().im));
        let mut tails = Self {
            bands: frequencies
                .map(|frequency| Band {
                    frequency,
                    blocks: Vec::new(),
                })
                .collect(),
            bits,
        };
        for level in FIRST_BLOCK.ilog2()..bits {
            reach(f64::from(level) / f64::from(bits))?;
            tails.integrate(level, &singularities, functions)?;
        }
        Ok(tails)
    }

    fn integrate(
        &mut self,
        level: u32,
        singularities: &[Patch],
        functions: &dyn Fn(Complex64) -> Vec<Complex64>,
    ) -> Result<()> {
        let start = f64::from(level).exp2();
        // Whole rows fill the strip up to Im s = π, where the functions are real again.
        let rows = (PI * start).round();
        let (side, times) = (PI / rows, chebyshev_points().map(|x| x * start));
        // The nodes of an edge that runs right or up, each with its weight at each time.
        let nodes = [Complex64::from(side), Complex64::new(0.0, side)].map(|along| {
            RULES.each_ref().map(|rule| {
                let node = |(&x, &weight): (&f64, &f64)| {
                    let offset = along * (x + 1.0) / 2.0;
                    (
                        offset,
                        times.map(|time| along * weight / 2.0 * (offset * time).exp()),
                    )
                };
                rule.nodes()
                    .iter()
                    .zip(rule.weights())
                    .map(node)
                    .collect::<Vec<_>>()
            })
        });

        let mut sums: Vec<Vec<[Complex64; DEGREES]>> = Vec::new();
        for edge in boundary(&mark(singularities, side, rows)?, rows as i64) {
            let corner = Complex64::new(edge.column as f64, edge.row as f64) * side;
            let is_near = |band: &Band| (band.frequency - corner.im).abs() <= BANDWIDTH * side;
            let band = self.bands.iter().position(is_near).unwrap_or_else(|| {
                self.bands.push(Band {
                    frequency: corner.im,
                    blocks: Vec::new(),
                });
                self.bands.len() - 1
            });
            sums.resize(self.bands.len(), Vec::new());
            // With its mirror image the edge adds the real part of this multiple of its integral.
            let from_carrier = corner - Complex64::new(0.0, self.bands[band].frequency);
            let factors = times
                .map(|time| (from_carrier * time).exp() * Complex64::new(0.0, -edge.sign / PI));
            let rule = usize::from(edge.column < -12) + usize::from(edge.column < -26);
            for (offset, weights) in &nodes[usize::from(edge.runs_up)][rule] {
                let values = functions(corner + offset);
                let weights: [Complex64; DEGREES] =
                    std::array::from_fn(|i| weights[i] * factors[i]);
                sums[band].resize(values.len(), [Complex64::ZERO; DEGREES]);
                for (sum, value) in sums[band].iter_mut().zip(values) {
                    sum.iter_mut()
                        .zip(&weights)
                        .for_each(|(x, weight)| *x += weight * value);
                }
            }
        }
        for (band, sums) in self
            .bands
            .iter_mut()
            .zip(sums)
            .filter(|(_, sums)| !sums.is_empty())
        {
            if !sums.iter().flatten().all(|x| x.is_finite()) {
                return Err(Error::Overflow);
            }
            band.blocks.push((
                level,
                sums.iter()
                    .map(|values| Block::through(start, values))
                    .collect(),
            ));
        }
        Ok(())
    }

    fn envelopes(
        &self,
        sequence: usize,
        level: u32,
    ) -> impl Iterator<Item = (f64, &Block<Complex64>)> {
        self.bands.iter().filter_map(move |band| {
            let (_, envelopes) = band.blocks.iter().find(|block| block.0 == level)?;
            Some((band.frequency, &envelopes[sequence]))
        })
    }

    /// For each block, its first index and the mismatch there with the block before, or with
    /// `first`. Each has a contour of its own, so a pole that the search missed would show.
    pub fn seams(&self, sequence: usize, first: f64) -> Vec<(f64, f64)> {
        let value = |level, k: f64| -> f64 {
            let parts = self.envelopes(sequence, level);
            parts
                .map(|(frequency, envelope)| (envelope.at(k) * Complex64::cis(frequency * k)).re)
                .sum()
        };
        let seam = |level: u32| {
            let start = f64::from(level).exp2();
            let before = if 1 << level == FIRST_BLOCK {
                first
            } else {
                value(level - 1, start)
            };
            (start, worse(0.0, (value(level, start) - before).abs()))
        };
        (FIRST_BLOCK.ilog2()..self.bits).map(seam).collect()
    }

    /// The sum of a sequence's bands and of `head`.
    pub fn train(&self, sequence: usize, head: Qtt<f64>, tol: Entrywise) -> Result<Qtt<f64>> {
        let mut sum = head;
        for band in self.bands.iter().filter(|band| !band.blocks.is_empty()) {
            let mut envelopes = [None; u64::BITS as usize];
            band.blocks
                .iter()
                .for_each(|(level, blocks)| envelopes[*level as usize] = Some(&blocks[sequence]));
            let envelope = |k: f64| {
                // The last entry of the vector can round up to its length.
                let level = (k as u64).max(1).ilog2().min(self.bits - 1);
                envelopes[level as usize].map_or(Complex64::ZERO, |block| block.at(k))
            };
            let part = if band.frequency == 0.0 {
                Qtt::interpolate(self.bits, |k| envelope(k).re, tol)?
            } else {
                let carrier = Complex64::new(0.0, band.frequency);
                Qtt::interpolate(self.bits, envelope, tol)?
                    .times_exponential(carrier)?
                    .real_part()
            };
            sum = sum.add(&part)?.round(tol)?;
        }
        Ok(sum)
    }
}

/// The column and the row of each square within half a side of a singularity.
fn mark(singularities: &[Patch], side: f64, rows: f64) -> Result<BTreeSet<(i64, i64)>> {
    let mut marked = BTreeSet::new();
    for Patch { low, high } in singularities {
        let span = |low: f64, high: f64, least: f64, most: f64| {
            (low / side - 0.5).floor().max(least) as i64
                ..=(high / side + 0.5).floor().min(most) as i64
        };
        let (columns, rows) = (
            span(low.re, high.re, -DEPTH, f64::MAX),
            span(low.im, high.im, 0.0, rows - 1.0),
        );
        if columns.is_empty() {
            continue;
        }
        let extent = |range: &std::ops::RangeInclusive<i64>| {
            *range.end() as f64 - *range.start() as f64 + 1.0
        };
        if extent(&columns) * extent(&rows) > MOST_SQUARES {
            return Err(Error::Breakdown(
                "rounding blurs a mode of the equation too much to follow it for so long".into(),
            ));
        }
        marked.extend(columns.flat_map(|column| rows.clone().map(move |row| (column, row))));
    }
    Ok(marked)
}

/// A side of a square, from the corner at `column` and `row`.
struct Edge {
    column: i64,
    row: i64,
    runs_up: bool,
    /// −1 if the contour runs the other way.
    sign: f64,
}

/// The anticlockwise boundary of the marked squares, but for the lines on which it adds nothing.
fn boundary(marked: &BTreeSet<(i64, i64)>, rows: i64) -> Vec<Edge> {
    let mut edges = Vec::new();
    for &(column, row) in marked {
        let sides = [
            (row > 0, (column, row - 1), (column, row), false, 1.0),
            (true, (column + 1, row), (column + 1, row), true, 1.0),
            (
                row + 1 < rows,
                (column, row + 1),
                (column, row + 1),
                false,
                -1.0,
            ),
            (
                column as f64 > -DEPTH,
                (column - 1, row),
                (column, row),
                true,
                -1.0,
            ),
        ];
        for (counts, neighbour, (column, row), runs_up, sign) in sides {
            if counts && !marked.contains(&neighbour) {
                edges.push(Edge {
                    column,
                    row,
                    runs_up,
                    sign,
                });
            }
        }
    }
    edges
}
