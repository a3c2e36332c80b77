//! A fractionally damped oscillator with freeplay, integrated exactly between its switches.

mod flow;

use ndarray::{Array1, Array2, ArrayView2, s};
use qvolt_toeplitz::Lu;

use self::flow::{Flow, LEVELS};
use super::Modes;
use crate::{Error, Result};

/// A mode this many times faster than a step follows the velocity at once.
const INSTANT: f64 = 1e13;

/// A spring force `stiffness·g(x)`, where `g` is continuous with slope 1 outside a gap.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Freeplay {
    stiffness: f64,
    start: f64,
    width: f64,
    slope: f64,
    preload: f64,
}

impl Freeplay {
    /// With no force in the gap from `start` to `start + width`.
    pub fn new(stiffness: f64, start: f64, width: f64) -> Self {
        Self {
            stiffness,
            start,
            width,
            slope: 0.0,
            preload: 0.0,
        }
    }

    /// Sets the slope of `g` inside the gap.
    #[must_use]
    pub fn slope(self, slope: f64) -> Self {
        Self { slope, ..self }
    }

    /// Sets the value of `g` at the start of the gap.
    #[must_use]
    pub fn preload(self, preload: f64) -> Self {
        Self { preload, ..self }
    }

    /// The force below, in and above the gap, as a slope and a value at zero.
    fn lines(self) -> [(f64, f64); 3] {
        let below = self.preload - self.start;
        [
            (1.0, below),
            (self.slope, self.preload - self.slope * self.start),
            (1.0, below + self.width * (self.slope - 1.0)),
        ]
        .map(|(slope, value)| (self.stiffness * slope, self.stiffness * value))
    }
}

/// `M·x″ + C·D^α x + K·x + e₁·k·g(x₁) = a·sin ωt + b·cos ωt`, from `t = 0` (Liu, He, Liu, Chen and
/// Huang, 2016).
///
/// With the derivative as [`Modes`], the system is linear on each piece of `g`, and a step is a
/// product with a matrix exponential. All the error comes from the modes, so choose
/// [`Modes::to_tolerance`] or [`Modes::jacobi`]; the paper's Laguerre rule gives two digits.
///
/// With `D = dof·(modes + 2) + 3` states, the set-up takes `O(D³)` time and a step `O(D²)`, which
/// limits `D` to a few hundred. The paper's time `τ = ωt` is [`Modes::time_scale`] with `1/ω`.
///
/// ```
/// use ndarray::array;
/// use qvolt_fde_nonlinear::diffusive::{Freeplay, Modes, Oscillator, Representation};
///
/// let (one, zero) = (array![[1.0]], array![[0.0]]);
/// let spring = Freeplay::new(1.0, -1.0, 2.0).preload(1.0);
/// let oscillator = Oscillator::new(one.view(), one.view(), zero.view(), spring)
///     .forcing(1.0, &[5.0], &[0.0]);
/// let modes = Modes::jacobi(Representation::YuanAgrawal, 0.5, 30)?;
/// let motion = oscillator.solve(&modes, 10.0, 100)?;
/// assert!((motion.positions()[[100, 0]] - 1.464_723_92).abs() < 1e-8);
/// # Ok::<(), qvolt_fde_nonlinear::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Oscillator {
    /// `M`, `C` and `K`.
    matrices: [Array2<f64>; 3],
    freeplay: Freeplay,
    frequency: f64,
    /// `a`, `b`, `x(0)` and `x′(0)`.
    vectors: [Vec<f64>; 4],
}

/// The run of an [`Oscillator`].
#[derive(Clone, Debug, PartialEq)]
pub struct Motion {
    times: Vec<f64>,
    positions: Array2<f64>,
    velocities: Array2<f64>,
    switches: Vec<f64>,
}

impl Motion {
    /// The times, from 0 on.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// `x`, a row for each time.
    pub fn positions(&self) -> ArrayView2<'_, f64> {
        self.positions.view()
    }

    /// `x′`, a row for each time.
    pub fn velocities(&self) -> ArrayView2<'_, f64> {
        self.velocities.view()
    }

    /// The times at which `x₁` entered or left the gap.
    pub fn switches(&self) -> &[f64] {
        &self.switches
    }
}

impl Oscillator {
    /// An unforced oscillator, at rest at `x = 0`. The values are checked by [`Self::solve`].
    pub fn new(
        mass: ArrayView2<f64>,
        damping: ArrayView2<f64>,
        stiffness: ArrayView2<f64>,
        freeplay: Freeplay,
    ) -> Self {
        Self {
            vectors: [(); 4].map(|()| vec![0.0; mass.nrows()]),
            matrices: [mass.to_owned(), damping.to_owned(), stiffness.to_owned()],
            freeplay,
            frequency: 0.0,
        }
    }

    /// Sets `ω`, and the amplitudes of the sine and the cosine on each degree of freedom.
    #[must_use]
    pub fn forcing(mut self, frequency: f64, sine: &[f64], cosine: &[f64]) -> Self {
        (self.vectors[0], self.vectors[1]) = (sine.to_vec(), cosine.to_vec());
        Self { frequency, ..self }
    }

    /// Sets `x` and `x′` at the start.
    #[must_use]
    pub fn initial(mut self, position: &[f64], velocity: &[f64]) -> Self {
        (self.vectors[2], self.vectors[3]) = (position.to_vec(), velocity.to_vec());
        self
    }

    /// Checks the values, and returns `M⁻¹`.
    fn inverse_mass(&self) -> Result<Array2<f64>> {
        let dof = self.matrices[0].nrows();
        for (name, matrix) in ["mass", "damping", "stiffness"]
            .into_iter()
            .zip(&self.matrices)
        {
            let is_valid =
                dof > 0 && matrix.dim() == (dof, dof) && matrix.iter().all(|x| x.is_finite());
            let expected = "finite and square, with a row for each degree of freedom";
            Error::require(
                is_valid,
                name,
                format_args!("{:?} in size", matrix.dim()),
                expected,
            )?;
        }
        for (name, vector) in ["sine", "cosine", "position", "velocity"]
            .into_iter()
            .zip(&self.vectors)
        {
            let is_valid = vector.len() == dof && vector.iter().all(|x| x.is_finite());
            Error::require(is_valid, name, vector, format_args!("{dof} finite values"))?;
        }
        Error::require(
            self.frequency.is_finite(),
            "frequency",
            self.frequency,
            "finite",
        )?;
        let law = self.freeplay;
        let is_valid = law.width >= 0.0 && law.lines().iter().all(|(a, b)| (a + b).is_finite());
        Error::require(
            is_valid,
            "freeplay",
            law,
            "finite, with a width of 0 or more",
        )?;
        let singular = || Error::invalid("mass", format_args!("singular"), "invertible");
        let lu = Lu::of(dof, |i, j| self.matrices[0][[i, j]]).ok_or_else(singular)?;
        let columns: Vec<_> = (0..dof).map(|j| lu.inverse_column(j)).collect();
        Ok(Array2::from_shape_fn((dof, dof), |(i, j)| columns[j][i]))
    }

    /// The matrix `B` of `X′ = B·X` without the freeplay, for `X = (1, cos, sin, x, x′, modes)`.
    fn generator(&self, inverse: &Array2<f64>, modes: &Modes, step: f64) -> Array2<f64> {
        let dof = inverse.nrows();
        let (damping, stiffness) = (
            inverse.dot(&self.matrices[1]),
            inverse.dot(&self.matrices[2]),
        );
        let (x, v) = (3, 3 + dof);
        // Each state relaxes towards the velocity, or towards the displacement from the start.
        let mut states = Vec::new();
        let (mut dashpot, mut spring) = (modes.dashpot, modes.spring);
        for mode in &modes.modes {
            if mode.damping * step > INSTANT * mode.inertia {
                dashpot += mode.weight / mode.damping;
                spring += mode.level_weight / mode.damping;
            } else {
                states.extend([(mode, v, mode.weight), (mode, x, mode.level_weight)]);
            }
        }
        states.retain(|&(_, _, weight)| weight != 0.0);
        let size = v + dof * (1 + states.len());
        let mut matrix = Array2::zeros((size, size));
        (matrix[[1, 2]], matrix[[2, 1]]) = (-self.frequency, self.frequency);
        let [sine, cosine, start, _] = self.vectors.clone().map(Array1::from);
        let mut forces = matrix.slice_mut(s![v..v + dof, ..]);
        forces.column_mut(0).assign(&(damping.dot(&start) * spring));
        forces.column_mut(1).assign(&inverse.dot(&cosine));
        forces.column_mut(2).assign(&inverse.dot(&sine));
        forces
            .slice_mut(s![.., x..v])
            .assign(&(-stiffness - &damping * spring));
        forces
            .slice_mut(s![.., v..v + dof])
            .assign(&(&damping * -dashpot));
        (0..dof).for_each(|i| matrix[[x + i, v + i]] = 1.0);
        for (&(mode, source, weight), z) in states.iter().zip((v + dof..).step_by(dof)) {
            matrix
                .slice_mut(s![v..v + dof, z..z + dof])
                .assign(&(&damping * -weight));
            for i in 0..dof {
                matrix[[z + i, z + i]] = -mode.damping / mode.inertia;
                matrix[[z + i, source + i]] = mode.inertia.recip();
                matrix[[z + i, 0]] = if source == x {
                    -start[i] / mode.inertia
                } else {
                    0.0
                };
            }
        }
        matrix
    }

    /// The motion at `steps + 1` equally spaced times. Their spacing does not affect its accuracy.
    ///
    /// # Errors
    /// Bad input, modes of an order above 1, a run too large for memory, or a motion that
    /// overflows.
    pub fn solve(&self, modes: &Modes, t_end: f64, steps: usize) -> Result<Motion> {
        let inverse = self.inverse_mass()?;
        Error::require(modes.alpha < 1.0, "alpha", modes.alpha, "below 1")?;
        Error::require(
            t_end.is_normal() && t_end > 0.0,
            "t_end",
            t_end,
            "positive and finite",
        )?;
        modes.check_span(t_end)?;
        Error::require(steps > 0, "steps", steps, "at least 1")?;
        let (dof, step) = (inverse.nrows(), t_end / steps as f64);
        let size = (dof * (2 * modes.modes.len() + 2) + 3) as u128;
        let needed =
            8 * (3 * (LEVELS as u128 + 2) * size * size + steps as u128 * (2 * dof as u128 + 1));
        Error::require_memory(needed)?;

        // A step of one radian has at most one turning point, so no visit to a piece is missed.
        let norm = |matrix: Array2<f64>| flow::norm(&matrix);
        let law = self.freeplay;
        let stiffness = norm(inverse.dot(&self.matrices[2]))
            + norm(inverse.clone()) * law.stiffness.abs() * law.slope.abs().max(1.0);
        let damped = norm(inverse.dot(&self.matrices[1])).powf((2.0 - modes.alpha).recip());
        let parts = (step * (stiffness.sqrt() + damped).max(self.frequency.abs()))
            .ceil()
            .max(1.0);
        let expected = "at most 1e9 periods of the fastest vibration";
        Error::require(
            parts < 2.0 || parts * (steps as f64) < 6e9,
            "t_end",
            t_end,
            expected,
        )?;

        let linear = self.generator(&inverse, modes, step / parts);
        let generators = law.lines().map(|(slope, value)| {
            let mut matrix = linear.clone();
            for (i, compliance) in inverse.column(0).iter().enumerate() {
                matrix[[3 + dof + i, 3]] -= compliance * slope;
                matrix[[3 + dof + i, 0]] -= compliance * value;
            }
            matrix
        });
        let mut state = [&[1.0, 1.0, 0.0], &self.vectors[2][..], &self.vectors[3]].concat();
        state.resize(linear.nrows(), 0.0);
        let edges = [law.start, law.start + law.width];
        let mut flow = Flow::new(generators, step / parts, edges, [3, 3 + dof], state);
        let mut motion = Motion {
            times: (0..=steps)
                .map(|n| t_end * (n as f64 / steps as f64))
                .collect(),
            positions: Array2::zeros((steps + 1, dof)),
            velocities: Array2::zeros((steps + 1, dof)),
            switches: Vec::new(),
        };
        for (n, &t) in motion.times.iter().enumerate() {
            if !flow.state.iter().all(|x| x.is_finite()) {
                let expected = format_args!("before {t:?}, where the motion overflows");
                return Err(Error::invalid("t_end", t_end, expected));
            }
            motion
                .positions
                .row_mut(n)
                .assign(&flow.state.slice(s![3..3 + dof]));
            motion
                .velocities
                .row_mut(n)
                .assign(&flow.state.slice(s![3 + dof..3 + 2 * dof]));
            for part in (0..parts as u64).filter(|_| n < steps) {
                flow.advance(0, t + part as f64 * step / parts, &mut motion.switches);
            }
        }
        Ok(motion)
    }
}
