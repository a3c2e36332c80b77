//! Judges a computed value against the published one, and against the separate recomputation.

use crate::Result;
use crate::reference::{Printed, Row};

/// A recipe's result, and how closely it can be compared.
#[derive(Clone, Copy)]
pub struct Computed {
    value: f64,
    /// The relative distance from a published value that still counts as agreement.
    share: f64,
    /// Likewise for the recomputation. Without it, every digit of that must agree.
    recomputed_share: Option<f64>,
    noise: f64,
    /// Why it may be further from the recomputation, and by how much at most.
    excuse: Option<(&'static str, f64)>,
}

impl Computed {
    /// A value of a solution: it must have the printed digits.
    pub fn value(value: f64) -> Self {
        Self {
            value,
            share: 0.0,
            recomputed_share: None,
            noise: 0.0,
            excuse: None,
        }
    }

    pub fn count(value: f64) -> Self {
        Self {
            recomputed_share: Some(0.0),
            ..Self::value(value)
        }
    }

    /// An error, an order or the like, which authors cut off as often as they round.
    pub fn measure(value: f64) -> Self {
        Self {
            share: 0.02,
            recomputed_share: Some(1e-3),
            ..Self::value(value)
        }
    }

    pub fn within(self, share: f64) -> Self {
        Self { share, ..self }
    }

    /// Sets the absolute rounding noise.
    pub fn noise(self, noise: f64) -> Self {
        Self { noise, ..self }
    }

    pub fn excused(self, reason: &'static str, distance: f64) -> Self {
        let excuse = Some((reason, distance));
        Self { excuse, ..self }
    }

    fn verdict(&self, published: Option<&Printed>) -> Verdict {
        let Some(published) = published else {
            return Verdict::NoPublishedValue;
        };
        let (excess, size) = (self.value - published.value, published.value.abs());
        // A value half way between two printed ones may have been rounded to either.
        let allowed = (self.share * size).max(published.rounding * (1.0 + 1e-9));
        match excess.abs() {
            _ if published.is_upper_bound && excess <= 0.0 => Verdict::Reproduces,
            _ if published.is_upper_bound => Verdict::Differs,
            _ if size.max(self.value.abs()) < self.noise => Verdict::RoundingLevel,
            distance if distance <= allowed => Verdict::Reproduces,
            distance if distance <= self.noise => Verdict::RoundingLevel,
            _ => Verdict::Differs,
        }
    }

    fn standing(&self, recomputed: &Printed) -> Standing {
        let size = recomputed.value.abs();
        let allowed = match self.recomputed_share {
            Some(share) => share * size,
            // Trailing zeros are not written, but there are at least six digits.
            None => (2.0 * recomputed.rounding).min(1e-5 * size),
        };
        let distance = (self.value - recomputed.value).abs();
        match self.excuse {
            _ if distance <= allowed + self.noise => Standing::Expected,
            Some((reason, most)) if distance <= most => Standing::Excused(reason),
            _ => Standing::Failed(format!("the recomputed value is {}", recomputed.text)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Reproduces,
    RoundingLevel,
    Differs,
    NoPublishedValue,
    NotComputed,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Reproduces => "reproduces",
            Self::RoundingLevel => "rounding-level",
            Self::Differs => "differs",
            Self::NoPublishedValue => "no-published-value",
            Self::NotComputed => "not-computed",
        }
    }
}

/// Whether the outcome is the one that the reference file expects.
#[derive(Debug, PartialEq)]
pub enum Standing {
    Expected,
    Excused(&'static str),
    Failed(String),
}

pub struct Outcome {
    pub row: Row,
    /// NaN if there is none.
    pub value: f64,
    pub verdict: Verdict,
    pub standing: Standing,
}

impl Outcome {
    pub fn new(row: Row, computed: Result<Computed>) -> Self {
        let (value, verdict, mut standing) = match computed {
            Ok(Computed {
                value,
                excuse: Some((reason, f64::INFINITY)),
                ..
            }) if value.is_nan() && !row.should_reproduce => {
                (value, Verdict::Differs, Standing::Excused(reason))
            }
            Ok(computed) if computed.value.is_finite() => (
                computed.value,
                computed.verdict(row.published.as_ref()),
                (row.recomputed.as_ref()).map_or(Standing::Expected, |r| computed.standing(r)),
            ),
            other => {
                let cause = other.map_or_else(|error| error.to_string(), |_| "not finite".into());
                (f64::NAN, Verdict::NotComputed, Standing::Failed(cause))
            }
        };
        let is_missed = !matches!(verdict, Verdict::Reproduces | Verdict::NotComputed);
        if row.should_reproduce && is_missed {
            let published = row.published.as_ref().map_or("", |printed| &printed.text);
            standing = Standing::Failed(format!("it should reproduce {published}"));
        }
        Self {
            row,
            value,
            verdict,
            standing,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The verdict, and whether the row fails.
    fn judge(values: &str, computed: Computed) -> (Verdict, bool) {
        let row = Row::parse(&format!("1,p,m,n=1,q,{values}")).unwrap();
        let outcome = Outcome::new(row, Ok(computed));
        (
            outcome.verdict,
            matches!(outcome.standing, Standing::Failed(_)),
        )
    }

    #[test]
    fn the_verdict_follows_the_numbers_and_not_the_status() {
        use Verdict::*;
        let (value, measure) = (Computed::value, Computed::measure);
        let cases = [
            ("1.3e-1,0.1256,differs", measure(0.1256), Reproduces, false),
            ("1.30e-1,0.1256,differs", measure(0.1256), Differs, false),
            ("1.30e-1,0.1256,reproduces", measure(0.1256), Differs, true),
            ("1.30E-1,0.129,reproduces", measure(0.130), Reproduces, true),
            ("-1.0,1.0,differs", measure(1.0), Differs, false),
            ("650,651,differs", value(651.0), Differs, false),
            (
                ",-2,no-published-value",
                value(-2.001),
                NoPublishedValue,
                true,
            ),
            (
                "5e-15,2e-15,differs",
                measure(9e-16).noise(1e-14),
                RoundingLevel,
                false,
            ),
            ("<=10,,reproduces", value(4.0), Reproduces, false),
            ("<=10,,reproduces", value(10.1), Differs, true),
            (
                ",3,differs",
                measure(3.2).excused("", 0.3),
                NoPublishedValue,
                false,
            ),
            (
                ",3,differs",
                measure(3.4).excused("", 0.3),
                NoPublishedValue,
                true,
            ),
            ("1.0,1.0,differs", measure(f64::NAN), NotComputed, true),
        ];
        for (values, computed, verdict, fails) in cases {
            assert_eq!(judge(values, computed), (verdict, fails), "{values}");
        }
    }
}
