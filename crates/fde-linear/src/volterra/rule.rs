//! The product trapezoidal rule, as a lower triangular Toeplitz system `a ∗ y = b`.
//!
//! Entry `k` of a vector belongs to grid index `k + 1`. With the [`Moments`] of the steps,
//!
//! `a_p = δ_p − near_p − far_(p−1)` and `b_k = g_(k+1) + far_k·y₀`.
//!
//! The first kind has no `δ`, and `−g` for `g`.

use super::kernel::{Factor, refusal};
use super::quadrature::{Moments, Quadrature};
use super::{Kind, VolterraProblem, attainable_tol, compressed, dense};
use crate::attempt::{Attempt, Outcome};
use crate::equation::{Discrete, unsuitable};
use crate::forcing::Form;
use crate::function::Values;
use crate::solve::may_give_way;
use crate::{Error, Forcing, Grid, GridFunction, Method, Result};

/// The steps up to which the dense solve is the faster, as measured.
const CROSSOVER: u64 = 600_000;
/// The leading entries of the inverse by which the rule's stability is judged.
const WATCHED: u64 = 128;

pub(super) struct Rule {
    pub grid: Grid,
    pub forcing: Forcing,
    pub quadrature: Quadrature,
    /// The coefficient of `y` outside the integral.
    pub identity: f64,
    /// The factor of `g` in `b`.
    pub sign: f64,
    pub y0: f64,
    /// See [`VolterraProblem::magnification`].
    pub magnification: f64,
    is_unstable: bool,
    /// What is wrong with the first steps, if anything.
    poor_start: Option<&'static str>,
    kernel_doubt: Option<String>,
}

impl Rule {
    pub fn new(equation: &VolterraProblem) -> Result<Self> {
        let VolterraProblem {
            kind, kernel, rhs, ..
        } = equation;
        let grid = Grid::new(equation.t_end, equation.steps)?;
        let (kernel, kernel_doubt) = kernel.on(grid)?;
        rhs.check(&grid)?;
        let (identity, sign) = match kind {
            Kind::First => (0.0, -1.0),
            Kind::Second => (1.0, 1.0),
        };
        let mut rule = Self {
            grid,
            forcing: rhs.clone(),
            quadrature: Quadrature::new(kernel, grid, identity)?,
            identity,
            sign,
            y0: rhs.at(&grid, 0)?,
            magnification: equation.magnification(),
            is_unstable: false,
            poor_start: None,
            kernel_doubt,
        };
        let first = rule.quadrature.moments(0)?;
        if *kind == Kind::First {
            rule.require_abel()?;
            rule.extrapolate_start(first)?;
        } else if first.near > 1.0 {
            rule.poor_start = Some(
                "the grid cannot follow the growth, and the result does not approximate the \
                 equation; use more steps",
            );
        } else if first.far < -1.0 && rule.y0 != 0.0 {
            rule.poor_start = Some(
                "the grid does not resolve the initial layer, and the first steps overshoot; use \
                 more steps",
            );
        }
        Error::require(
            (identity - first.near).abs() > 8.0 * f64::EPSILON * identity && rule.y0.is_finite(),
            "steps",
            grid.steps(),
            "another number: this one makes the system singular",
        )?;
        rule.is_unstable = rule.outruns_the_grid()?;
        Ok(rule)
    }

    fn require_abel(&self) -> Result<()> {
        if !self.quadrature.kernel.exponent().is_some_and(|b| b > 0.0) {
            return Err(refusal(
                "without a power singularity at t = 0".into(),
                "like t^(−β) with 0 < β < 1 for the first kind; differentiate an equation with a \
                 smooth kernel to get one of the second kind",
            ));
        }
        let mut size = 0.0;
        for index in self.grid.sample_indices(20) {
            size = self.forcing.at(&self.grid, index)?.abs().max(size);
        }
        Error::require(
            self.y0.abs() <= 4.0 * f64::EPSILON * size,
            "the right-hand side at t = 0",
            self.y0,
            "0 for the first kind, or the solution is unbounded there",
        )
    }

    /// Finds `y₀` from the first two rows, with `y` as one straight line over both steps.
    fn extrapolate_start(&mut self, first: Moments) -> Result<()> {
        let (g1, mass1) = (self.forcing.at(&self.grid, 1)?, first.near + first.far);
        self.y0 = g1 / mass1;
        if self.grid.steps() == 1 {
            return Ok(());
        }
        let (g2, second) = (self.forcing.at(&self.grid, 2)?, self.quadrature.moments(1)?);
        let mass2 = mass1 + second.near + second.far;
        // Each row gives a mean of `y`, which is its value at the kernel's centre of mass.
        let means = [g1 / mass1, g2 / mass2];
        let centres = [
            first.near / mass1,
            (mass1 + first.near + second.near) / mass2,
        ];
        self.y0 -= (means[1] - means[0]) / (centres[1] - centres[0]) * centres[0];
        if means[0].abs() > 1.05 * means[1].abs() {
            self.poor_start = Some(
                "y is unbounded at t = 0 or falls too fast for the grid, so its first values are \
                 inaccurate; compare with more steps",
            );
        }
        Ok(())
    }

    /// Whether the inverse has a mode that grows, and does so or changes sign from step to step.
    fn outruns_the_grid(&self) -> Result<bool> {
        let mut column = vec![0.0; self.grid.steps().min(WATCHED) as usize];
        self.fill(0, &mut column, None)?;
        let mut inverse = vec![1.0_f64];
        while inverse.len() < column.len() && inverse[inverse.len() - 1].abs() < 1e100 {
            let terms = column[1..].iter().zip(inverse.iter().rev());
            inverse.push(-terms.map(|(a, x)| a * x).sum::<f64>() / column[0]);
        }
        let (early, late) = inverse.split_at(inverse.len().div_ceil(2));
        let largest = |part: &[f64]| part.iter().fold(0.0, |size, x| x.abs().max(size));
        let growth = (largest(late) / largest(early)).ln();
        let sign_changes = late.windows(2).filter(|x| x[0] * x[1] < 0.0).count();
        let rings = growth > 0.5 && 2 * sign_changes >= late.len();
        Ok(growth > late.len() as f64 || rings || has_negative_root(&column))
    }

    /// Entry `p` of `a`.
    pub fn column_at(&self, p: u64) -> Result<f64> {
        let mut entry = [0.0];
        self.fill(p, &mut entry, None)?;
        Ok(entry[0])
    }

    /// Writes the entries of `a` from `start` on, and adds `far·y₀` to those of `rhs`.
    pub fn fill(&self, start: u64, column: &mut [f64], mut rhs: Option<&mut [f64]>) -> Result<()> {
        let steps = start.saturating_sub(1)..start + column.len() as u64;
        let quadrature = self.quadrature.read_ahead(steps);
        let mut carried = match start {
            0 => self.identity,
            _ => -quadrature.moments(start - 1)?.far,
        };
        for (i, entry) in column.iter_mut().enumerate() {
            let Moments { near, far } = quadrature.moments(start + i as u64)?;
            (*entry, carried) = (carried - near, -far);
            if let Some(rhs) = &mut rhs {
                rhs[i] += far * self.y0;
            }
        }
        Ok(())
    }

    /// The error that the rounding of the data leaves in `y`, which no residual shows. The
    /// arguments are `‖a⁻¹‖₁`, `max|b|` and `max|y|`.
    pub fn rounding_error(&self, inverse_mass: f64, rhs: f64, y: f64) -> f64 {
        2.0 * f64::EPSILON * (y + inverse_mass * (rhs + self.identity * y))
    }

    pub fn has_sampled_kernel(&self) -> bool {
        matches!(self.quadrature.kernel.factor, Factor::Samples(_))
    }

    /// The solution with these values after `y₀`.
    pub fn solution(&self, values: Values) -> Vec<GridFunction> {
        vec![GridFunction {
            grid: self.grid,
            y0: self.y0,
            values,
        }]
    }
}

/// Whether the symbol `Σ a_p·z^p` changes sign between 0 and −1. Then a mode alternates and grows,
/// however slowly. The alternating series is summed by Euler's means of its last partial sums.
fn has_negative_root(column: &[f64]) -> bool {
    const MEANS: usize = 32;
    if column.len() < 2 * MEANS {
        return false;
    }
    let terms = column.iter().zip([1.0, -1.0].into_iter().cycle());
    let sums = terms.scan(0.0, |sum, (a, sign)| {
        *sum += sign * a / column[0];
        Some(*sum)
    });
    let mut sums: Vec<f64> = sums.skip(column.len() - MEANS).collect();
    while sums.len() > 2 {
        sums = sums.windows(2).map(|x| x[0].midpoint(x[1])).collect();
    }
    // The last two means differ by about their error.
    sums[0] < -1e-12 - 100.0 * (sums[0] - sums[1]).abs()
}

/// `error/size`, which is zero if there is no error.
pub(super) fn relative(error: f64, size: f64) -> f64 {
    if error == 0.0 { 0.0 } else { error / size }
}

impl Discrete for Rule {
    fn candidates(&self, asked: Method) -> Result<Vec<Method>> {
        // Compressing samples reads each of them several times.
        let has_samples = self.has_sampled_kernel() || matches!(self.forcing.0, Form::Samples(_));
        let crossover = if has_samples { 4 } else { 1 } * CROSSOVER;
        match asked {
            Method::Auto if self.grid.steps() <= crossover => Ok(vec![Method::Fft, Method::Qtt]),
            Method::Auto => Ok(vec![Method::Qtt, Method::Fft]),
            Method::Fft | Method::Qtt => Ok(vec![asked]),
            _ => Err(unsuitable(
                asked,
                "auto, fft or qtt for a Volterra equation",
            )),
        }
    }

    fn warnings(&self) -> Vec<String> {
        let unstable = self.is_unstable.then_some(
            "the rule is unstable at this step, or cannot follow the growth, and the result does \
             not approximate the equation; use more steps",
        );
        let of_rule = unstable.or(self.poor_start).map(String::from);
        self.kernel_doubt.iter().cloned().chain(of_rule).collect()
    }

    fn attainable_tol(&self) -> Option<f64> {
        (self.identity == 0.0).then(|| attainable_tol(self.magnification))
    }

    fn error_floor(&self) -> f64 {
        4.0 * f64::EPSILON
    }

    fn attempt(&self, attempt: Attempt<'_, ()>) -> Result<Outcome> {
        let outcome = if attempt.method.is_dense() {
            dense::solve(self, attempt.options)
        } else {
            compressed::solve(&attempt.on(self))
        };
        let has_failed = match &outcome {
            Ok(outcome) => outcome.quality.error_estimate > attempt.options.working_tol(),
            Err(error) => matches!(error, Error::Overflow) || may_give_way(error),
        };
        Error::require(
            !(has_failed && self.is_unstable),
            "steps",
            self.grid.steps(),
            "larger: at this step the rule is unstable or cannot follow the growth",
        )?;
        outcome
    }
}
