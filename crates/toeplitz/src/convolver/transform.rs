//! The shape and tables of a transform, made once for each size.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_2;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

/// Rows up to this length are transformed inside the second-level cache.
const CACHED_ROW: u128 = 4096;
/// Points in a tile of columns, likewise.
const CACHED_TILE: u128 = 4096;
/// A narrower tile would use too little of each stretch of memory that it touches.
const NARROWEST_TILE: u128 = 64;

/// Plans a plain transform. Called from generic code, the planner would be compiled again in every
/// crate that uses that code.
#[inline(never)]
pub(crate) fn forward_fft(len: usize) -> Arc<dyn Fft<f64>> {
    FftPlanner::new().plan_fft_forward(len)
}

/// The least supported number of points from `needed` up: 8, 9, 10, 12 or 14 times a power of two.
pub(super) fn fast_points(needed: u128) -> u128 {
    let unit = needed.max(128).next_power_of_two() / 16;
    let multiple = needed.div_ceil(unit).max(8);
    unit * (multiple + u128::from(multiple > 10) * (multiple % 2))
}

/// The number of rows, a power of four. Very large transforms outgrow the cache in both directions.
pub(super) fn row_count(points: u128) -> u128 {
    let mut rows = 1;
    while points > rows * longest_row(rows) {
        rows *= 4;
    }
    rows
}

/// Upper bounds on the points in a row and in a tile, for transforms up to this size.
pub(super) fn largest_row_and_tile(points: u128) -> (u128, u128) {
    let rows = row_count(points);
    let tile = CACHED_TILE.max(NARROWEST_TILE * rows);
    (longest_row(rows).min(points), tile.min(points))
}

fn longest_row(rows: u128) -> u128 {
    CACHED_ROW.max(8 * rows)
}

/// One radix-4 step over a block of rows, with the factors w, w² and w³ of its last three quarters.
pub(super) struct Butterfly {
    pub(super) rows: Range<usize>,
    pub(super) factors: [Complex64; 3],
}

/// Evaluation of a polynomial at the M roots of x^M = i, with its coefficients laid out in rows.
pub(super) struct Transform {
    pub(super) rows: usize,
    pub(super) row_len: usize,
    pub(super) tile_width: usize,
    /// The column pass, depth first so that small blocks stay in the first-level cache.
    pub(super) butterflies: Vec<Butterfly>,
    /// After it, a row holds the remainder modulo x^C − t^C, where t is the root with this index.
    pub(super) row_roots: Vec<usize>,
    pub(super) row_fft: Arc<dyn Fft<f64>>,
    fine_bits: u32,
    fine_roots: Vec<Complex64>,
    coarse_roots: Vec<Complex64>,
}

impl Transform {
    /// The transform of this many points. Its tables hold O(√M) numbers, so the process keeps them.
    pub(super) fn shared(points: usize) -> Arc<Self> {
        static CACHE: Mutex<BTreeMap<usize, Arc<Transform>>> = Mutex::new(BTreeMap::new());
        let mut transforms = CACHE.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = transforms.entry(points);
        Arc::clone(entry.or_insert_with(|| Arc::new(Self::new(points))))
    }

    fn new(points: usize) -> Self {
        let rows = row_count(points as u128) as usize;
        let row_len = points / rows;
        let fine_bits = (4 * points).ilog2() / 2;
        let table = |end: usize, step: usize| {
            let indices = (0..end).step_by(step);
            indices.map(|k| quarter_turns(k, points)).collect()
        };
        let mut transform = Self {
            rows,
            row_len,
            tile_width: (CACHED_TILE as usize / rows).clamp(NARROWEST_TILE as usize, row_len),
            butterflies: Vec::new(),
            row_roots: Vec::new(),
            row_fft: forward_fft(row_len),
            fine_bits,
            fine_roots: table(1 << fine_bits, 1),
            coarse_roots: table(4 * points, 1 << fine_bits),
        };
        transform.split(0..rows, 1);
        transform
    }

    /// Factors y^L − w⁴ into the four y^(L/4) − w·i^q, for a block of L rows and y = x^C.
    fn split(&mut self, rows: Range<usize>, root: usize) {
        let (start, quarter) = (rows.start, rows.len() / 4);
        if quarter == 0 {
            return self.row_roots.push(root);
        }
        let factors = [1, 2, 3].map(|power| quarter_turns(power * root * quarter, self.rows));
        self.butterflies.push(Butterfly { rows, factors });
        for q in 0..4 {
            let child = start + q * quarter;
            self.split(child..child + quarter, root + q * self.rows / quarter);
        }
    }

    pub(super) fn points(&self) -> usize {
        self.rows * self.row_len
    }

    /// exp(2πi·`index` / 4M), for an index below 4M.
    #[inline(always)]
    pub(super) fn root(&self, index: usize) -> Complex64 {
        let fine = index & ((1 << self.fine_bits) - 1);
        self.coarse_roots[index >> self.fine_bits] * self.fine_roots[fine]
    }
}

/// i to the power `numerator / denominator`. The angle is reduced in integers to keep its digits.
fn quarter_turns(numerator: usize, denominator: usize) -> Complex64 {
    let whole = (numerator + denominator / 2) / denominator;
    let rest = numerator as f64 - (whole * denominator) as f64;
    Complex64::cis(FRAC_PI_2 * rest / denominator as f64) * Complex64::I.powu(whole as u32 % 4)
}
