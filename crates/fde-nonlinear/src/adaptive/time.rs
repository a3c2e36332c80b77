//! Times with twice the digits of an `f64`.
//!
//! After a jump in `f` the solution moves like `(t − t*)^α`, which for `α = 0.1` is 3% within one
//! rounding unit of `t*`. Steps must be far shorter than that unit.

/// The sum of `rounded` and a `rest` of at most half its last place.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Time {
    pub rounded: f64,
    pub rest: f64,
}

impl From<f64> for Time {
    fn from(rounded: f64) -> Self {
        Self { rounded, rest: 0.0 }
    }
}

impl Time {
    /// Knuth's error-free sum.
    #[inline]
    fn sum(a: f64, b: f64) -> Self {
        let rounded = a + b;
        let part = rounded - a;
        let rest = (a - (rounded - part)) + (b - part);
        Self { rounded, rest }
    }

    #[inline]
    pub fn plus(self, length: f64) -> Self {
        let sum = Self::sum(self.rounded, length);
        Self::sum(sum.rounded, sum.rest + self.rest)
    }

    #[inline]
    pub fn since(self, earlier: Self) -> f64 {
        (self.rounded - earlier.rounded) + (self.rest - earlier.rest)
    }

    /// The last `f64` that is not later.
    pub fn floor(self) -> f64 {
        if self.rest < 0.0 {
            self.rounded.next_down()
        } else {
            self.rounded
        }
    }
}
