//! Where a method is stable on `D^α y = λy`, in terms of `z = λ·h^α`.
//!
//! A method is stable at `z` if its solution tends to zero. That is so when its characteristic
//! function `Φ(ξ, z)` has no zero in `|ξ| ≤ 1` (Nwajeri, 2012). The exact solution decays for
//! `|arg z| > απ/2`. For a system this applies to each eigenvalue; for a nonlinear `f` it is a guide.
//!
//! ```
//! use qvolt_fde_nonlinear::stability::Region;
//! use qvolt_fde_nonlinear::{Complex64, Method};
//!
//! let region = Region::new(Method::Pece, 0.7)?;
//! assert!(region.contains(Complex64::new(-1.0, 0.5)));
//! assert!((region.real_limit().unwrap() + 1.54469).abs() < 1e-5);
//! # Ok::<(), qvolt_fde_nonlinear::Error>(())
//! ```

mod characteristic;
mod classical;
mod polynomial;
mod symbols;

use std::f64::consts::{PI, TAU};
use std::fmt;

use num_complex::Complex64;

use self::characteristic::Characteristic;
pub use self::classical::Classical;
use self::polynomial::Polynomial;
use crate::{Error, Method, Result};

/// Equal arcs of the half circle on which the point test starts.
const ARCS: usize = 128;
/// An arc over which `Φ` turns by more than this is halved, at most [`HALVINGS`] times.
const LARGEST_TURN: f64 = 0.5;
const HALVINGS: u32 = 48;
const MAX_POINTS: usize = 1_000_000;

/// The stability region of a method at one order.
///
/// The generating functions are summed in closed form, through polylogarithms: their series
/// converge too slowly to be cut.
pub struct Region {
    characteristic: Characteristic,
    /// `Φ` at angles from near 0 to π, crowded towards 0.
    samples: Vec<(f64, Polynomial)>,
}

impl Region {
    /// The region of `method`, with one correction if it is a predictor-corrector.
    ///
    /// # Errors
    /// Unless `0.05 ≤ alpha ≤ 2` and the method takes that order. The `jacobi` and `abc` methods
    /// have no region, as their stability depends on more than `z`, and that of the `simpson38`
    /// methods is not computed.
    pub fn new(method: Method, alpha: f64) -> Result<Self> {
        Error::require(
            (0.05..=2.0).contains(&alpha),
            "alpha",
            alpha,
            "from 0.05 to 2",
        )?;
        method.check_order(alpha)?;
        Ok(Self::of(characteristic::of(method, alpha)?, alpha))
    }

    /// The region of a textbook method for ordinary equations, for comparison.
    pub fn classical(method: Classical) -> Self {
        Self::of(method.characteristic(), 1.0)
    }

    fn of(characteristic: Characteristic, alpha: f64) -> Self {
        // Near ξ = 1 everything is a function of θ^α, which these angles take down to 1e-13.
        let first = PI / ARCS as f64;
        let near = (1..=78)
            .rev()
            .map(|k| first * 10f64.powf(-f64::from(k) / 6.0 / alpha.min(1.0)));
        let angles = near.chain((1..=ARCS).map(|k| k as f64 * first));
        Self {
            samples: angles.map(|theta| (theta, characteristic(theta))).collect(),
            characteristic,
        }
    }

    /// Whether the method is stable at `z`, by the winding number of `Φ` round the unit circle.
    /// Within rounding of the boundary, or within 1e-12 of 0, either answer can come.
    pub fn contains(&self, z: Complex64) -> bool {
        if !z.is_finite() || z == Complex64::ZERO {
            return false;
        }
        // Φ(conj ξ, z) is the conjugate of Φ(ξ, conj z), so both halves use the same samples.
        let turn = |z: Complex64| -> f64 {
            let mut points = self
                .samples
                .iter()
                .map(|(theta, phi)| (*theta, phi.direction(z)));
            let mut last = points.next().unwrap_or_default();
            points
                .map(|point| self.turn(z, std::mem::replace(&mut last, point), point, 0))
                .sum()
        };
        let upper = turn(z);
        let lower = if z.im == 0.0 { upper } else { turn(z.conj()) };
        let closing = {
            let first = &self.samples[0].1;
            (first.direction(z) * first.direction(z.conj())).arg()
        };
        ((upper + lower + closing) / TAU).abs() < 0.25
    }

    /// The change of `arg Φ` between two angles, given with the directions of `Φ` there.
    fn turn(&self, z: Complex64, from: (f64, Complex64), to: (f64, Complex64), depth: u32) -> f64 {
        let change = (to.1 * from.1.conj()).arg();
        if change.abs() <= LARGEST_TURN || change.is_nan() || depth == HALVINGS {
            return change;
        }
        let theta = from.0.sqrt() * to.0.sqrt();
        let middle = (theta, (self.characteristic)(theta).direction(z));
        self.turn(z, from, middle, depth + 1) + self.turn(z, middle, to, depth + 1)
    }

    /// The `z` for which `Φ(e^(iθ), z) = 0`: one for each branch of the boundary locus that is
    /// finite there. There are none at `θ = 0`.
    pub fn locus(&self, theta: f64) -> Vec<Complex64> {
        let theta = theta - TAU * (theta / TAU).round();
        if theta == 0.0 || theta.is_nan() {
            return Vec::new();
        }
        let roots = (self.characteristic)(theta.abs().min(PI)).roots();
        let mirror = |z: Complex64| if theta < 0.0 { z.conj() } else { z };
        roots.into_iter().map(mirror).collect()
    }

    /// The boundary locus, as curves of about `points` points each (from 16 to a million), crowded
    /// where it is sharp. Stability changes only across it, but parts of it can lie between two
    /// unstable areas. A curve breaks where it passes through infinity.
    pub fn boundary(&self, points: usize) -> Vec<Vec<Complex64>> {
        let half = points.clamp(16, MAX_POINTS) / 2;
        let near = self
            .samples
            .iter()
            .map(|sample| sample.0)
            .filter(|&theta| theta < PI / half as f64);
        let near: Vec<_> = near.collect();
        let near = near
            .iter()
            .copied()
            .step_by(near.len().div_ceil(half / 2).max(1));
        let upper: Vec<_> = near
            .chain((1..=half).map(|k| PI * (k as f64 / half as f64)))
            .collect();
        let lower = upper.iter().rev().skip(1).map(|theta| -theta);

        let (mut curves, mut open) = (Vec::new(), Vec::<Vec<Complex64>>::new());
        for theta in upper.iter().copied().chain(lower) {
            let mut roots = self.locus(theta);
            if roots.len() != open.len() {
                curves.append(&mut open);
                open.extend(roots.into_iter().map(|root| vec![root]));
                continue;
            }
            for curve in &mut open {
                let distance = |k: &usize| (roots[*k] - curve[curve.len() - 1]).norm();
                let nearest = (0..roots.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
                curve.extend(nearest.map(|k| roots.swap_remove(k)));
            }
        }
        curves.append(&mut open);
        curves.retain(|curve| curve.len() > 1);
        curves
    }

    /// The first negative `z` at which the method is unstable, or `None` if there is none down to
    /// −1e9. It is 0 for a method that is unstable from the start.
    pub fn real_limit(&self) -> Option<f64> {
        let is_stable = |z: f64| self.contains(z.into());
        let mut stable = 0.0;
        let mut candidates = (-150..=450).map(|k| -10f64.powf(f64::from(k) / 50.0));
        let mut unstable = candidates.find(|&z| {
            let is_stable = is_stable(z);
            stable = if is_stable { z } else { stable };
            !is_stable
        })?;
        if stable == 0.0 {
            return Some(0.0);
        }
        for _ in 0..44 {
            let middle = (stable + unstable) / 2.0;
            *(if is_stable(middle) {
                &mut stable
            } else {
                &mut unstable
            }) = middle;
        }
        Some(unstable)
    }
}

impl fmt::Debug for Region {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Region").finish_non_exhaustive()
    }
}
