//! Numbers of 32 digits, each an unevaluated sum of two doubles (Dekker, 1971).

use std::f64::consts;
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_complex::Complex64;

/// The relative error of one of the functions here.
pub(crate) const WIDE_EPSILON: f64 = 1e-31;
pub(crate) const TAU: Wide = Wide {
    high: consts::TAU,
    low: 2.449_293_598_294_706_4e-16,
};
const LN_2: Wide = Wide {
    high: consts::LN_2,
    low: 2.319_046_813_846_299_6e-17,
};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wide {
    /// The nearest double.
    pub high: f64,
    pub low: f64,
}

impl Wide {
    fn exact_sum(a: f64, b: f64) -> Self {
        let high = a + b;
        let from_b = high - a;
        Self {
            high,
            low: (a - (high - from_b)) + (b - from_b),
        }
    }

    /// The exact sum, given that `|large| ≥ |small|`.
    fn ordered_sum(large: f64, small: f64) -> Self {
        let high = large + small;
        Self {
            high,
            low: small - (high - large),
        }
    }

    fn times_power_of_two(self, exponent: i32) -> Self {
        Self {
            high: libm::scalbn(self.high, exponent),
            low: libm::scalbn(self.low, exponent),
        }
    }

    /// The nearest multiple of `period`, as a count, and what is left.
    fn reduce(self, period: Self) -> (f64, Self) {
        let count = (self.high / period.high).round();
        (count, self - period * count)
    }
}

impl From<f64> for Wide {
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Neg for Wide {
    type Output = Self;
    fn neg(self) -> Self {
        Self {
            high: -self.high,
            low: -self.low,
        }
    }
}

impl<T: Into<Wide>> Add<T> for Wide {
    type Output = Self;
    fn add(self, other: T) -> Self {
        let other = other.into();
        let highs = Self::exact_sum(self.high, other.high);
        let lows = Self::exact_sum(self.low, other.low);
        let sum = Self::ordered_sum(highs.high, highs.low + lows.high);
        Self::ordered_sum(sum.high, sum.low + lows.low)
    }
}

impl<T: Into<Wide>> Sub<T> for Wide {
    type Output = Self;
    fn sub(self, other: T) -> Self {
        self.add(-other.into())
    }
}

impl<T: Into<Wide>> Mul<T> for Wide {
    type Output = Self;
    fn mul(self, other: T) -> Self {
        let other = other.into();
        let high = self.high * other.high;
        let rounding = self.high.mul_add(other.high, -high);
        Self::ordered_sum(
            high,
            rounding + (self.high * other.low + self.low * other.high),
        )
    }
}

impl<T: Into<Wide>> Div<T> for Wide {
    type Output = Self;
    fn div(self, other: T) -> Self {
        let other = other.into();
        let first = self.high / other.high;
        Self::ordered_sum(first, (self - other * first).high / other.high)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WideComplex {
    pub re: Wide,
    pub im: Wide,
}

impl WideComplex {
    pub fn new(re: impl Into<Wide>, im: impl Into<Wide>) -> Self {
        Self {
            re: re.into(),
            im: im.into(),
        }
    }

    pub fn rounded(self) -> Complex64 {
        Complex64::new(self.re.high, self.im.high)
    }

    pub fn over(self, divisor: f64) -> Self {
        Self::new(self.re / divisor, self.im / divisor)
    }

    fn times_power_of_two(self, exponent: i32) -> Self {
        Self::new(
            self.re.times_power_of_two(exponent),
            self.im.times_power_of_two(exponent),
        )
    }

    pub fn recip(self) -> Self {
        let shift = -libm::frexp(self.rounded().l1_norm()).1;
        let Self { re, im } = self.times_power_of_two(shift);
        let square = re * re + im * im;
        Self::new(re / square, -im / square).times_power_of_two(shift)
    }

    pub fn exp(self) -> Self {
        const HALVINGS: i32 = 6;
        const TERMS: u8 = 15;
        if self.re.high < -750.0 {
            return Self::default();
        }
        let (doublings, re) = self.re.reduce(LN_2);
        // Twice, since a count beyond 2^53 is itself rounded.
        let im = self.im.reduce(TAU).1.reduce(TAU).1;
        let small = Self::new(re, im).times_power_of_two(-HALVINGS);
        let mut less_one = Self::default();
        for k in (1..=TERMS).rev() {
            less_one = small.over(f64::from(k)) * (less_one + 1.0);
        }
        for _ in 0..HALVINGS {
            less_one = less_one * (less_one + 2.0);
        }
        (less_one + 1.0).times_power_of_two(doublings as i32)
    }

    /// The principal logarithm, by a correction of the double one.
    pub fn ln(self) -> Self {
        let exponent = libm::frexp(self.re.high.abs().max(self.im.high.abs())).1;
        let scaled = self.times_power_of_two(-exponent);
        let guess = scaled.rounded().ln();
        let miss = scaled * Self::from(-guess).exp() + -1.0;
        miss + guess + -0.5 * miss.rounded().powi(2) + LN_2 * f64::from(exponent)
    }
}

impl From<Complex64> for WideComplex {
    fn from(z: Complex64) -> Self {
        Self::new(z.re, z.im)
    }
}

impl<T: Into<Wide>> From<T> for WideComplex {
    fn from(re: T) -> Self {
        Self::new(re, 0.0)
    }
}

impl<T: Into<WideComplex>> Add<T> for WideComplex {
    type Output = Self;
    fn add(self, other: T) -> Self {
        let other = other.into();
        Self::new(self.re + other.re, self.im + other.im)
    }
}

impl<T: Into<WideComplex>> Mul<T> for WideComplex {
    type Output = Self;
    fn mul(self, other: T) -> Self {
        let Self { re, im } = other.into();
        Self::new(self.re * re - self.im * im, self.re * im + self.im * re)
    }
}

#[cfg(test)]
mod tests {
    use super::{Wide, WideComplex};

    #[test]
    fn the_functions_keep_thirty_digits() {
        let e = Wide::from(std::f64::consts::E) + 1.445_646_891_729_250_2e-16;
        assert!((WideComplex::from(1.0).exp().re - e).high.abs() < 1e-30);
        for (re, im) in [(0.3, -2.0), (-7.0, 1e-3), (1.0, 1e-9), (-40.0, -90.0)] {
            let z = WideComplex::new(re, im);
            let miss = (z.ln().exp() * z.recip() + -1.0).rounded().norm();
            assert!(miss < 1e-30, "at {re}, {im}: {miss:e}");
        }
    }
}
