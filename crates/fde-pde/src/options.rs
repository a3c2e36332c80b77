//! How to solve.

use std::fmt;
use std::ops::ControlFlow;
use std::str::FromStr;
use std::sync::Arc;

use crate::{Error, Hybrid, Nonpolynomial, Result};

/// A discretisation with `M` intervals of length `h` in space, and `N` steps in time.
///
/// The methods for advection use the L1 formula in space and the Crank-Nicolson rule in time (Javidi
/// and Saedshoar Heris, 2023), with an error of `O(h^(2−α) + N⁻²)` for a smooth solution. Those for
/// diffusion use central differences, with an error of `O(h²)` in space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Method {
    /// Advection on every point, through the inverse of a Toeplitz matrix: `O(M log M)` a step.
    Uniform,
    /// The same scheme by forward substitution, in `O(M²)` a step: the reference.
    Direct,
    /// Advection whose sums skip distant points, so that the kernel `r^(−α)` changes by at most
    /// [`Thinning::mesh_tol`] between two that are kept. **It converges only if the tolerance shrinks like `h`**, which
    /// is the default, and then a step still costs `O(M²)`.
    EqualHeight(Thinning),
    /// The same, with at most that much area under the kernel between two points.
    EqualArea(Thinning),
    /// Diffusion through a sine transform, for a separable forcing. A mode is one solve of
    /// [`qvolt_fde_linear`], by the product trapezoidal rule in `O(log N)` time and memory. Many modes
    /// are interpolated from `O(log M)` such solves for the initial values and for each term.
    Sine,
    /// Diffusion by the method of lines with hybrid collocation (Ferrás, Ford, Morgado and Rebelo,
    /// 2020), in `O(MN²)` time. It keeps its order in time on a solution that starts like `t^α`.
    Hybrid(Hybrid),
    /// The same with that paper's baseline, on equal steps.
    Nonpolynomial(Nonpolynomial),
}

/// The parameters of [`Method::EqualHeight`] and [`Method::EqualArea`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Thinning {
    pub(crate) mesh_tol: Option<f64>,
}

impl Thinning {
    /// The defaults.
    pub const fn new() -> Self {
        Self { mesh_tol: None }
    }

    /// The change of the kernel, or the area under it, between two points. The default is `h`.
    #[must_use]
    pub fn mesh_tol(mut self, tol: f64) -> Self {
        self.mesh_tol = Some(tol);
        self
    }
}

impl Method {
    /// Every method, with its default parameters.
    pub const ALL: &[Self] = &[
        Self::Sine,
        Self::Hybrid(Hybrid::new()),
        Self::Nonpolynomial(Nonpolynomial::new()),
        Self::Uniform,
        Self::Direct,
        Self::EqualHeight(Thinning::new()),
        Self::EqualArea(Thinning::new()),
    ];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::Direct => "direct",
            Self::EqualHeight(_) => "equal-height",
            Self::EqualArea(_) => "equal-area",
            Self::Sine => "sine",
            Self::Hybrid(_) => "hybrid",
            Self::Nonpolynomial(_) => "nonpolynomial",
        }
    }

    pub(crate) fn refuse_if(self, is_refused: bool, reason: &str, alternative: Self) -> Result<()> {
        if !is_refused {
            return Ok(());
        }
        Err(Error::Unsuitable {
            method: self,
            reason: reason.to_owned(),
            alternative,
        })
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
        let found = Self::ALL.iter().find(|method| method.name() == name);
        found.copied().ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|method| method.name()).collect();
            Error::invalid("method", name, format_args!("one of {}", names.join(", ")))
        })
    }
}

/// The grid, the method and its parameters.
#[derive(Clone)]
pub struct Options {
    pub(crate) intervals: usize,
    pub(crate) steps: u64,
    pub(crate) method: Option<Method>,
    pub(crate) tol: Option<f64>,
    pub(crate) kept_times: Option<Vec<f64>>,
    progress: Option<Arc<dyn Fn(f64) -> ControlFlow<()> + Send + Sync>>,
}

impl Options {
    /// This many equal intervals in space, and steps in time.
    pub fn new(intervals: usize, steps: u64) -> Self {
        Self {
            intervals,
            steps,
            method: None,
            tol: None,
            kept_times: None,
            progress: None,
        }
    }

    /// Chooses the method. The default is [`Method::Uniform`] for advection. For diffusion it is
    /// [`Method::Sine`] where that can take the problem, and [`Method::Hybrid`] otherwise.
    #[must_use]
    pub fn method(mut self, method: Method) -> Self {
        self.method = Some(method);
        self
    }

    /// Sets the tolerance of [`Method::Sine`], relative to the sum of the largest values of the modes.
    /// The default is `1e-10`. It does not cover the error of the discretisation.
    #[must_use]
    pub fn tol(mut self, tol: f64) -> Self {
        self.tol = Some(tol);
        self
    }

    /// Promises to read the solution only at these times and at both ends. Advection then keeps the
    /// steps next to them, instead of `8·(M + 1)` bytes for every step.
    #[must_use]
    pub fn output_times(mut self, times: &[f64]) -> Self {
        self.kept_times = Some(times.to_vec());
        self
    }

    /// Reports the fraction done. `Break` cancels the solve.
    #[must_use]
    pub fn progress(
        mut self,
        progress: impl Fn(f64) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.progress = Some(Arc::new(progress));
        self
    }

    pub(crate) fn reach(&self, fraction: f64) -> Result<()> {
        match &self.progress {
            Some(progress) if progress(fraction).is_break() => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Options")
            .field("intervals", &self.intervals)
            .field("steps", &self.steps)
            .field("method", &self.method)
            .field("tol", &self.tol)
            .finish_non_exhaustive()
    }
}
