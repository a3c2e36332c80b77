//! How to solve.

use std::fmt;
use std::ops::{ControlFlow, Range};
use std::str::FromStr;
use std::sync::Arc;

use crate::{Error, Result};

/// The tolerance of the exact methods unless the caller sets one.
const DEFAULT_TOL: f64 = 1e-10;

/// The way the Toeplitz system is solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// [`Self::Fft`] for few steps and [`Self::QttSymbol`] for many, whichever was measured to be
    /// the faster. If it cannot deliver, [`Self::Qtt`] and the other one are tried.
    #[default]
    Auto,
    /// Dense divide and conquer: `O(n log n)` time and `O(n)` memory, for any forcing.
    Fft,
    /// The dense modified Bini method. It is approximate: with no tolerance it delivers what it
    /// can, and with one it refines the inverse by Newton's iteration.
    FftBini,
    /// Divide and conquer in the QTT format: `O(log² n)` time, for a forcing that compresses.
    Qtt,
    /// The modified Bini method in the QTT format. It is approximate, like [`Self::FftBini`].
    QttBini,
    /// Reads the inverse off its generating function, by contour integrals and one residue:
    /// `O(log n)` time, for a forcing that compresses.
    ///
    /// An unforced decaying solution also keeps its *relative* accuracy down the whole tail, except
    /// next to a change of sign. That is limited by rounding to about `1e-14/(1 − α)`.
    QttSymbol,
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] = &[
        Self::Auto,
        Self::Fft,
        Self::FftBini,
        Self::Qtt,
        Self::QttBini,
        Self::QttSymbol,
    ];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Fft => "fft",
            Self::FftBini => "fft-bini",
            Self::Qtt => "qtt",
            Self::QttBini => "qtt-bini",
            Self::QttSymbol => "qtt-symbol",
        }
    }

    pub(crate) fn is_dense(self) -> bool {
        matches!(self, Self::Fft | Self::FftBini)
    }

    pub(crate) fn is_bini(self) -> bool {
        matches!(self, Self::FftBini | Self::QttBini)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|method| method.name() == name)
            .ok_or_else(|| {
                let names: Vec<_> = Self::ALL.iter().map(|method| method.name()).collect();
                let expected = format!("one of {}", names.join(", "));
                Error::InvalidParameter {
                    name: "method",
                    value: format!("{name:?}"),
                    expected,
                }
            })
    }
}

/// The method and its limits.
#[derive(Clone)]
pub struct Options {
    pub(crate) method: Method,
    pub(crate) tol: Option<f64>,
    pub(crate) max_rank: usize,
    progress: Option<Arc<dyn Fn(f64) -> ControlFlow<()> + Send + Sync>>,
}

impl Options {
    /// [`Method::Auto`] with a tolerance of `1e-10`.
    pub fn new() -> Self {
        Self {
            method: Method::Auto,
            tol: None,
            max_rank: 256,
            progress: None,
        }
    }

    /// Chooses the method.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Asks for `|y − exact discrete y| ≤ tol·max|y|` at every index. Double precision allows about
    /// `1e-13`; a solve that misses the tolerance is an error.
    #[must_use]
    pub fn tol(self, tol: f64) -> Self {
        Self {
            tol: Some(tol),
            ..self
        }
    }

    /// Limits the ranks of the QTT methods. The default is 256.
    #[must_use]
    pub fn max_rank(self, max_rank: usize) -> Self {
        Self { max_rank, ..self }
    }

    /// Reports the fraction done, which starts again if the solver does. `Break` cancels the solve.
    #[must_use]
    pub fn progress(
        self,
        progress: impl Fn(f64) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        Self {
            progress: Some(Arc::new(progress)),
            ..self
        }
    }

    /// The same without the progress callback.
    pub(crate) fn silent(&self) -> Self {
        Self {
            progress: None,
            ..*self
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        if let Some(tol) = self.tol {
            Error::require(tol > 0.0 && tol < 1.0, "tol", tol, "between 0 and 1")?;
        }
        Error::require(self.max_rank > 0, "max_rank", self.max_rank, "at least 1")
    }

    /// The tolerance that the result must meet, if any.
    pub(crate) fn required_tol(&self) -> Option<f64> {
        self.tol.or((!self.method.is_bini()).then_some(DEFAULT_TOL))
    }

    /// The tolerance that the work aims at.
    pub(crate) fn working_tol(&self) -> f64 {
        self.tol.unwrap_or(DEFAULT_TOL)
    }

    /// The progress callback for a stage that takes this part of the solve.
    pub(crate) fn stage(&self, part: Range<f64>) -> impl Fn(f64) -> ControlFlow<()> {
        move |done| match &self.progress {
            Some(progress) => progress(part.start + done * (part.end - part.start)),
            None => ControlFlow::Continue(()),
        }
    }

    /// Reports progress between stages.
    pub(crate) fn reach(&self, done: f64) -> Result<()> {
        if self.stage(0.0..1.0)(done).is_break() {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = out.debug_struct("Options");
        fields
            .field("method", &self.method)
            .field("tol", &self.tol)
            .field("max_rank", &self.max_rank);
        fields.finish_non_exhaustive()
    }
}
