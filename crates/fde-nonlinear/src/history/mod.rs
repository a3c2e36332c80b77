//! The sums over the past, behind one interface that every convolution method shares.

mod exponential;
mod fft;
mod kernel;
mod nested;
mod window;

pub(crate) use self::kernel::{Kernel, Sequence, Stream, Tail};
pub(crate) use self::window::dot;
use crate::system::System;
use crate::{Error, Result};

/// A transform of the weights of order `α` loses a factor `2^α` against their sums.
const HIGHEST_FFT_ORDER: f64 = 12.0;

/// How a method sums its past. `n` is the number of steps.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum History {
    /// The exact sum by blocked FFTs, in `O(n log² n)` time and `O(n)` memory. Above the order 12
    /// the weights grow too steeply for that, and [`Self::Direct`] stands in.
    #[default]
    Fft,
    /// The same sum term by term, in `O(n²)` time: the reference.
    Direct,
    /// See [`Self::exponential`].
    #[non_exhaustive]
    Exponential {
        /// The relative error of each weight.
        tol: f64,
    },
    /// See [`Self::nested`].
    #[non_exhaustive]
    Nested {
        /// The factor by which the mesh coarsens.
        ratio: usize,
        /// The length of the first level, in steps.
        window: usize,
        /// What becomes of the oldest part.
        remainder: Remainder,
    },
    /// See [`Self::fixed`].
    #[non_exhaustive]
    Fixed {
        /// The steps that are remembered.
        window: usize,
    },
}

/// What a nested mesh does with the part next to the start that is shorter than one coarse step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Remainder {
    /// One shorter panel, the most accurate of the three in trials.
    #[default]
    Panel,
    /// Every step of it, as in Roberts, Savostyanov and Tyrtyshnikov (2014).
    Steps,
    /// Nothing, as in Deng (2007).
    Drop,
}

impl History {
    /// The latest steps term by term, and all older ones through a sum of exponentials. That is
    /// fitted to the method's weights and verified before the run, to the relative error `tol`, from
    /// 1e-14 to 0.01.
    ///
    /// It takes `O(n·log n·log(1/tol))` time and a few kilobytes for each equation. With
    /// [`Options::output_times`](crate::Options::output_times) the whole run does.
    pub fn exponential(tol: f64) -> Self {
        Self::Exponential { tol }
    }

    /// The nested mesh of Ford and Simpson (2001): every step up to the lag `ratio·window`, and from
    /// the lag `ratio^i·window` on, linear interpolation over `ratio^i` steps.
    ///
    /// It takes `O(n·window·log n)` time and `O(n)` memory. **It is approximate**, and at a fixed
    /// `window` its error does not fall with the step.
    pub fn nested(ratio: usize, window: usize, remainder: Remainder) -> Self {
        Self::Nested {
            ratio,
            window,
            remainder,
        }
    }

    /// A memory of `window` steps (Deng, 2007). Beyond it the kernel of an integral keeps its last
    /// value, and that of a derivative is cut off.
    ///
    /// It takes `O(n·window)` time and `O(window)` memory. **It changes the equation**: the error
    /// grows with time at any step size, and algebraic decay turns exponential.
    pub fn fixed(window: usize) -> Self {
        Self::Fixed { window }
    }

    pub(crate) fn check(self) -> Result<()> {
        if let Self::Exponential { tol } = self {
            Error::require(
                (1e-14..=0.01).contains(&tol),
                "history_tol",
                tol,
                "from 1e-14 to 0.01",
            )?;
        }
        if let Self::Nested { ratio, .. } = self {
            Error::require(ratio >= 2, "ratio", ratio, "at least 2")?;
        }
        if let Self::Nested { window, .. } | Self::Fixed { window } = self {
            Error::require(window >= 2, "window", window, "at least 2 steps")?;
        }
        Ok(())
    }

    pub(crate) fn warning(self, steps: u64) -> Option<String> {
        let defect = match self {
            Self::Nested { ratio, window, .. } if steps > ratio.saturating_mul(window) as u64 => {
                "the nested mesh adds an error that does not fall with the step"
            }
            Self::Fixed { window } if steps > window as u64 => {
                "a fixed memory adds an error that grows with time, whatever the step"
            }
            _ => return None,
        };
        Some(format!("{defect}; the fft history is exact"))
    }
}

/// Convolves the components of one order with that order's kernels.
trait Engine: Send {
    /// Takes `x_n`, for `n = 0, 1, …`, and writes `s_(n+1)` by kernel and then component.
    fn push(&mut self, samples: &[f64], sums: &mut [f64]);
}

struct Group {
    engine: Box<dyn Engine>,
    components: Vec<usize>,
    samples: Vec<f64>,
    sums: Vec<f64>,
}

/// The sums of [`Kernel`]s over a sequence of vectors, for the step after the last one pushed.
pub(crate) struct Memory {
    groups: Vec<Group>,
    dim: usize,
    /// By kernel and then component.
    sums: Vec<f64>,
    /// Samples that a step will still need.
    remaining: u64,
}

impl Memory {
    /// `kernels` has, for each distinct order of the system, the same number of kernels.
    pub fn new(system: &mut System, history: History, kernels: Vec<Vec<Kernel>>) -> Result<Self> {
        let (dim, steps, count) = (system.dim(), system.grid.steps(), kernels[0].len());
        let is_steep = system
            .equations
            .alpha
            .iter()
            .any(|&alpha| alpha > HIGHEST_FFT_ORDER);
        let history = match history {
            History::Fft if is_steep => History::Direct,
            other => other,
        };
        let mut members = vec![Vec::new(); kernels.len()];
        for (component, &group) in system.group.iter().enumerate() {
            members[group].push(component);
        }
        for channels in members.iter().map(Vec::len) {
            let doubles = |lags: u64| 8 * u128::from(lags) * (2 * channels + 3 * count) as u128;
            system.claim(match history {
                History::Fft => {
                    qvolt_toeplitz::OnlineConvolution::workspace_bytes(steps, channels, count)
                }
                History::Direct | History::Nested { .. } => doubles(steps),
                History::Exponential { .. } => exponential::Exponential::bytes(channels, count),
                History::Fixed { window } => doubles(steps.min(window as u64)),
            })?;
        }
        let mut groups = Vec::new();
        for (components, kernels) in members.into_iter().zip(kernels) {
            let (channels, steps) = (components.len(), steps as usize);
            let engine: Box<dyn Engine> = match history {
                History::Fft => Box::new(fft::Blocked::new(kernels, channels, steps)?),
                History::Exponential { tol } => Box::new(exponential::Exponential::new(
                    kernels,
                    channels,
                    steps as u64,
                    tol,
                )?),
                History::Direct => Box::new(window::Window::new(kernels, channels, steps)),
                History::Fixed { window } => {
                    Box::new(window::Window::new(kernels, channels, window.min(steps)))
                }
                History::Nested {
                    ratio,
                    window,
                    remainder,
                } => {
                    let mesh = nested::Mesh {
                        ratio,
                        window,
                        remainder,
                    };
                    Box::new(nested::Nested::new(kernels, channels, steps, mesh))
                }
            };
            groups.push(Group {
                engine,
                components,
                samples: vec![0.0; channels],
                sums: vec![0.0; channels * count],
            });
        }
        Ok(Self {
            groups,
            dim,
            sums: vec![0.0; dim * count],
            remaining: steps,
        })
    }

    #[inline]
    pub fn push(&mut self, samples: &[f64]) {
        if self.remaining == 0 {
            return;
        }
        self.remaining -= 1;
        if let [group] = &mut self.groups[..] {
            return group.engine.push(samples, &mut self.sums);
        }
        for group in &mut self.groups {
            for (sample, &component) in group.samples.iter_mut().zip(&group.components) {
                *sample = samples[component];
            }
            group.engine.push(&group.samples, &mut group.sums);
            let (mut sums, mut offset) = (group.sums.iter(), 0);
            while offset < self.sums.len() {
                for (&component, &sum) in group.components.iter().zip(&mut sums) {
                    self.sums[offset + component] = sum;
                }
                offset += self.dim;
            }
        }
    }

    /// One kernel's sum for each component. It is zero before the first sample.
    #[inline]
    pub fn sums(&self, kernel: usize) -> &[f64] {
        &self.sums[kernel * self.dim..][..self.dim]
    }
}
