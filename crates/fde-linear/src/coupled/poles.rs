//! Where the determinant of the symbol vanishes, by the argument principle.
//!
//! A rectangle with zeros in it is halved until it is small on the scale of the time for which its
//! modes live. Zeros are never told apart, so multiple ones need no care.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use num_complex::Complex64;

use super::Equations;
use super::contour::{DEPTH, FIRST_BLOCK};
use crate::symbol::REACH;

/// Rectangles reach this far past a line on which zeros are apt to lie.
const OVERLAP: f64 = 0.003;
/// A rectangle is cut off centre for the same reason.
const CUT: f64 = 0.4731;
/// Between two samples on an edge the logarithm may change by this much.
const LARGEST_CHANGE: f64 = 0.7;
/// The series reach this far from the origin.
const RADIUS: f64 = 3.6;
/// A faster growth in one step would need a diagonal that is singular to rounding.
const FASTEST: f64 = 40.0;
/// Zeros within this many reciprocals of the steps from the origin count as part of the cut.
pub(super) const NEAR_ORIGIN: f64 = 0.1;

/// A rectangle in the complex plane.
#[derive(Clone, Copy, Debug)]
pub(super) struct Patch {
    pub low: Complex64,
    pub high: Complex64,
}

impl Patch {
    pub fn new(re: [f64; 2], im: [f64; 2]) -> Self {
        Self {
            low: Complex64::new(re[0], im[0]),
            high: Complex64::new(re[1], im[1]),
        }
    }

    pub fn centre(&self) -> Complex64 {
        (self.low + self.high) / 2.0
    }

    fn corners(&self) -> [Complex64; 4] {
        [
            self.low,
            Complex64::new(self.high.re, self.low.im),
            self.high,
            Complex64::new(self.low.re, self.high.im),
        ]
    }

    fn halves(&self) -> [Self; 2] {
        let (size, mut first, mut second) = (self.high - self.low, *self, *self);
        if size.re > size.im {
            first.high.re = self.low.re + CUT * size.re;
            second.low.re = first.high.re;
        } else {
            first.high.im = self.low.im + CUT * size.im;
            second.low.im = first.high.im;
        }
        [first, second]
    }

    /// A rectangle around the exponential of this one.
    fn exp(&self) -> Self {
        let mut points = self.corners().to_vec();
        let axes = [0.0, FRAC_PI_2]
            .into_iter()
            .filter(|angle| (self.low.im..self.high.im).contains(angle));
        points.extend(axes.map(|angle| Complex64::new(self.high.re, angle)));
        let range = |part: fn(Complex64) -> f64| {
            let parts = points.iter().map(|point| part(point.exp()));
            parts.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], x| {
                [low.min(x), high.max(x)]
            })
        };
        Self::new(range(|s| s.re), range(|s| s.im))
    }
}

/// The zeros of the discrete symbol with `0 ≤ Im s ≤ π` whose modes outlive the first entries.
pub(super) fn discrete(equations: &Equations) -> Vec<Patch> {
    let symbol = |s| equations.log_determinant(|rule| rule.generating.at(s).lags + 1.0);
    let mut search = Search::new(equations, &symbol);
    search.polar(RADIUS.ln(), PI - OVERLAP);
    search.is_polar = false;
    search.run(Patch::new([REACH, FASTEST], [-OVERLAP, PI + OVERLAP]));
    // The rest repeat these.
    search.found.retain(|patch| patch.low.im <= PI);
    search.found
}

/// The growing modes of the equation itself, in units of the step.
pub(super) fn continuous(equations: &Equations) -> Vec<Patch> {
    let symbol = |s: Complex64| {
        equations.log_determinant(|rule| libm::tgamma(rule.order + 2.0) * s.powf(-rule.order))
    };
    let mut search = Search::new(equations, &symbol);
    search.polar(FASTEST, FRAC_PI_2 + OVERLAP);
    search.found
}

struct Search<'a> {
    log_determinant: &'a dyn Fn(Complex64) -> Complex64,
    /// Whether the rectangles are in `ln s`, where the symbol is nearly a sum of exponentials.
    is_polar: bool,
    /// The longest stretch of an edge that is sampled at its ends and its middle only.
    stride: f64,
    steps: f64,
    found: Vec<Patch>,
}

impl<'a> Search<'a> {
    fn new(equations: &Equations, log_determinant: &'a dyn Fn(Complex64) -> Complex64) -> Self {
        let top_order = |row: usize| {
            let terms = equations
                .couplings
                .iter()
                .filter(|(term, _)| term.row == row);
            terms
                .map(|(term, _)| equations.rules[term.rule].order)
                .fold(0.0, f64::max)
        };
        let degree: f64 = (0..equations.dim()).map(top_order).sum();
        Self {
            log_determinant,
            is_polar: true,
            stride: degree.max(2.0).recip(),
            steps: equations.grid.steps() as f64,
            found: Vec::new(),
        }
    }

    fn polar(&mut self, log_radius: f64, angle: f64) {
        self.run(Patch::new(
            [(NEAR_ORIGIN / self.steps).ln(), log_radius],
            [-OVERLAP, angle],
        ));
    }

    fn run(&mut self, whole: Patch) {
        // A zero on the very edge spoils the count, and a slightly smaller rectangle misses it.
        let shrunk = |times: u8| {
            let margin = Complex64::new(1.0, 1.0) * (f64::from(times) * OVERLAP / 8.0);
            Patch {
                low: whole.low + margin,
                high: whole.high - margin,
            }
        };
        if let Some((patch, count)) = (0..4)
            .map(shrunk)
            .find_map(|patch| Some((patch, self.count(&patch)?)))
        {
            self.narrow(patch, count);
        }
    }

    fn narrow(&mut self, patch: Patch, count: u32) {
        let around = if self.is_polar { patch.exp() } else { patch };
        if count == 0 || around.high.re < -DEPTH / FIRST_BLOCK as f64 {
            return;
        }
        let resolution = self.steps.recip().max(-around.high.re / DEPTH) / 8.0;
        if (around.high - around.low).norm() > resolution.max(1e-13 * around.high.norm()) {
            let halves = patch.halves();
            // Counts that disagree mean that rounding has blurred a multiple zero over the patch.
            if let [Some(first), Some(second)] = halves.map(|half| self.count(&half))
                && first + second == count
            {
                self.narrow(halves[0], first);
                return self.narrow(halves[1], second);
            }
        }
        self.found.push(around);
    }

    fn at(&self, point: Complex64) -> (Complex64, Complex64) {
        (
            point,
            (self.log_determinant)(if self.is_polar { point.exp() } else { point }),
        )
    }

    /// The number of zeros, unless the argument cannot be followed.
    fn count(&self, patch: &Patch) -> Option<u32> {
        let corners = patch.corners().map(|corner| self.at(corner));
        let edges = (0..4).map(|i| self.turn(corners[i], corners[(i + 1) % 4], 0));
        let turns = (edges.sum::<Option<f64>>()? / TAU).round();
        (turns >= 0.0).then_some(turns as u32)
    }

    /// The change of the argument along a line, whose ends come with their logarithms.
    fn turn(
        &self,
        from: (Complex64, Complex64),
        to: (Complex64, Complex64),
        depth: u8,
    ) -> Option<f64> {
        let middle = self.at((from.0 + to.0) / 2.0);
        let changes = [middle.1 - from.1, to.1 - middle.1]
            .map(|change| change - Complex64::new(0.0, TAU * (change.im / TAU).round()));
        if (to.0 - from.0).norm() > self.stride {
            return Some(self.turn(from, middle, 0)? + self.turn(middle, to, 0)?);
        }
        if changes.iter().all(|change| change.norm() < LARGEST_CHANGE) {
            return Some(changes[0].im + changes[1].im);
        }
        if depth == 30 {
            return None;
        }
        Some(self.turn(from, middle, depth + 1)? + self.turn(middle, to, depth + 1)?)
    }
}
