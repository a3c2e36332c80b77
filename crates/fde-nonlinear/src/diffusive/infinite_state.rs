//! The reformulated infinite state scheme.

use std::f64::consts::{FRAC_PI_2, PI};

use qvolt_special::GaussRule;

use super::modes::{Mode, Modes, check_count, density, fraction};
use crate::interpolation::lagrange;
use crate::{Error, Result};

/// The quadrature on each panel of [`Modes::infinite_state`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PanelRule {
    /// Gauss-Legendre.
    #[default]
    Gauss,
    /// Clenshaw-Curtis, with the weight function `λ^α` on the panels that start below 1. It gains
    /// nothing over Gauss.
    ClenshawCurtis,
}

impl Modes {
    /// The reformulated infinite state scheme of Hinze, Schmidt and Leine (2019), as in Diethelm
    /// (2021). With `ω² = (2−α)/α` and `u = y − y₀`,
    ///
    /// ```text
    /// D^α y = sin(πα/2)·ω^(α−1)·y′ + cos(πα/2)·ω^α·u − ∫ κ(λ)·(y′ − λz + ω²Z) dλ,
    /// κ = (sin πα/π)·λ^α/(λ² + ω²),    z′ = y′ − λz,    Z′ = u − λZ.
    /// ```
    ///
    /// The integral has `nodes` points on each of `panels` panels, whose ends are 0 and then
    /// geometric from 1e-5 to 1e5. The paper takes 10 and 25, which leave 1e-9 at `α = 0.1` and
    /// 2e-6 at 0.82. Keep a panel to about one decade. [`Drive`](super::Drive) has its variants.
    ///
    /// # Errors
    /// Unless `0 < α < 1`, with 2 to 100 nodes and 2 to 1000 panels.
    pub fn infinite_state(
        alpha: f64,
        rule: PanelRule,
        nodes: usize,
        panels: usize,
    ) -> Result<Self> {
        let q = fraction(alpha)?;
        Error::require(alpha < 1.0, "alpha", alpha, "below 1 for this rule")?;
        Error::require((2..=100).contains(&nodes), "nodes", nodes, "from 2 to 100")?;
        check_count("panels", panels, 2)?;
        let gauss = |points, power| GaussRule::jacobi(points, 0.0, power).expect("the rule exists");
        let (plain, fine, singular) = (gauss(nodes, 0.0), gauss(128, 0.0), gauss(nodes, q));
        let angle = |j: usize| PI * j as f64 / (nodes - 1) as f64;
        let extrema: Vec<f64> = (0..nodes).map(|j| -angle(j).cos()).collect();
        let edge = |k: usize| match k {
            0 => 0.0,
            _ => 10f64.powf(10.0 * (k - 1) as f64 / (panels - 1) as f64 - 5.0),
        };
        let square = (2.0 - q) / q;
        let mut modes = Self::new(alpha, []);
        modes.dashpot = (FRAC_PI_2 * q).sin() * square.powf(0.5 * (q - 1.0));
        modes.spring = (FRAC_PI_2 * q).cos() * square.powf(0.5 * q);
        for (k, j) in (0..panels * nodes).map(|index| (index / nodes, index % nodes)) {
            let (low, half) = (edge(k), 0.5 * (edge(k + 1) - edge(k)));
            let at = |x: f64| low + half * (1.0 + x);
            let basis = |x| lagrange(|i| extrema[i], nodes, j, x);
            // The node, and its weight for the weight function λ^α.
            let (x, weight) = match rule {
                PanelRule::Gauss => (
                    plain.nodes()[j],
                    plain.weights()[j] * at(plain.nodes()[j]).powf(q),
                ),
                _ if k == 0 => (extrema[j], half.powf(q) * singular.integrate(basis)),
                _ if low < 1.0 => (extrema[j], fine.integrate(|x| at(x).powf(q) * basis(x))),
                _ => (extrema[j], plain.integrate(basis) * at(extrema[j]).powf(q)),
            };
            let rate = at(x);
            let weight = half * weight * density(q) / (rate * rate + square);
            modes.dashpot -= weight;
            modes.modes.push(Mode {
                inertia: 1.0,
                damping: rate,
                weight: weight * rate,
                level_weight: -square * weight,
            });
        }
        Ok(modes)
    }
}
