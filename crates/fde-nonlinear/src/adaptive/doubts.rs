//! What a pass notices that a second one would repeat, and so could not expose.

use super::step::Collocation;

/// The first time of each.
#[derive(Default)]
pub(super) struct Doubts {
    /// A rest on an equilibrium that repels.
    poised: Option<f64>,
    /// A reset that a fractional term of a multi-term equation should feel, or that sets one.
    unfelt: Option<f64>,
}

impl Doubts {
    pub fn note_step(&mut self, t: f64, step: &Collocation) {
        if step.is_poised() {
            self.poised.get_or_insert(t);
        }
    }

    /// Notes a reset to `state`, whose components after the first are derivatives of orders `terms`.
    pub fn note_reset(&mut self, t: f64, step: &Collocation, state: &[f64], terms: &[f64]) {
        let is_unfelt = |(c, &order): (usize, &f64)| {
            (state[c] - step.y[c]).abs() > 10.0 * step.tolerances[c]
                && terms
                    .iter()
                    .any(|&term| term >= order && term.fract() != 0.0)
        };
        if [0.0].iter().chain(terms).enumerate().any(is_unfelt) {
            self.unfelt.get_or_insert(t);
        }
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let poised = self.poised.map(|t| {
            format!(
                "the tolerance may be missed from t = {t:?} on, where the solution rests within \
                 rounding of an equilibrium that repels it; shorten the interval, or solve for the \
                 logarithm of the distance"
            )
        });
        let unfelt = self.unfelt.map(|t| {
            format!(
                "the reset at t = {t:?} does not reach the other fractional derivatives in the \
                 equation, so what follows is not the response to a kick; for that, add a narrow \
                 pulse to the right-hand side, with breakpoints"
            )
        });
        poised.into_iter().chain(unfelt)
    }
}
