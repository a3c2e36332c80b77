//! States that have come to rest within rounding of an equilibrium.
//!
//! What was left of their distance is lost, and if the equilibrium later repels, every pass misses
//! that alike. So every other pass shakes them by a few last places.

use super::{Collocation, LAST, ROUNDING};
use crate::adaptive::scatter;

/// A state is at rest once it has not moved for this share of the interval.
const PATIENCE: f64 = 1e-4;
/// A step damps a disturbance that should grow by more than the exponential of this.
const UNSEEN_GROWTH: f64 = 15.0;

/// What a pass does about states at rest.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::adaptive) enum Shaking {
    On,
    Off,
    /// It would take them out of the domain of `f`.
    Impossible,
}

#[derive(Default)]
pub(super) struct Rest {
    /// One that starts on an equilibrium is exactly there.
    has_moved: bool,
    duration: f64,
    steps: usize,
}

impl Rest {
    /// Notes a step over this share of the interval, on a state whose terms have this size.
    pub fn note(&mut self, share: f64, change: f64, size: f64) {
        if change.abs() > ROUNDING * size {
            (self.has_moved, self.duration) = (true, 0.0);
        } else if self.has_moved {
            (self.duration, self.steps) = (self.duration + share, self.steps + 1);
        }
    }

    fn is_reached(&self) -> bool {
        self.duration > PATIENCE
    }
}

impl Collocation {
    /// Adds rounding errors to the components at rest, which differ from step to step.
    pub(super) fn shake(&mut self) {
        for (component, &y) in self.components.iter_mut().zip(&self.y) {
            if component.rest.is_reached() {
                let error = 3.0 * f64::EPSILON * component.size(y) * scatter(component.rest.steps);
                component.known = component.known.map(|known| known + error);
            }
        }
    }

    /// Whether a component rests where it is repelled too fast for a shake to show.
    pub fn is_poised(&self) -> bool {
        let dim = self.y.len();
        let unseen = match self.shaking {
            Shaking::Impossible => 0.0,
            _ => UNSEEN_GROWTH,
        };
        (0..dim).any(|c| {
            let (integral, entry) = (self.linear.integral(c), |i, j| {
                self.linear.gradient(LAST, i)[j]
            });
            let rate: f64 = entry(c, c);
            // The diagonal is a rate of growth only where it stands alone in its row or its column.
            let is_alone = |other: &dyn Fn(usize) -> f64| {
                (0..dim).all(|e| e == c || other(e).abs() < 1e-6 * rate)
            };
            self.components[c].rest.is_reached()
                && rate * integral.scale > unseen.powf(integral.alpha)
                && (is_alone(&|e| entry(c, e)) || is_alone(&|e| entry(e, c)))
        })
    }
}
