//! Systems and multi-term equations, as a caller states them.

use num_complex::Complex64;

use super::{Coupled, Equations};
use crate::equation::{Checked, Discretise};
use crate::{Equation, Error, Forcing, Grid, Problem, Result};

/// Higher orders leave too few digits in double precision.
const HIGHEST_ORDER: f64 = 10.0;
/// The search for the modes costs the fifth power of this.
const MOST_COMPONENTS: usize = 64;

/// `D^α y = A·y + f(t)` on `[0, t_end]` for a constant matrix `A`, with Caputo's derivative of an
/// order in `(0, 2)` for each component.
///
/// The matrix may be non-normal or defective: it is never diagonalised. For `d` components the
/// dense solve costs `O(d²·n·log n)` and the compressed one `O(d³·log n)` for each forcing. The
/// tolerance is relative to the largest component.
///
/// ```
/// use qvolt_fde_linear::{Options, SystemProblem, solve};
///
/// // y₁′ = y₂ and y₂′ = −y₁.
/// let matrix = [[0.0, 1.0], [-1.0, 0.0]];
/// let problem = SystemProblem::new(1.0, 3.0, 1 << 30, &matrix).y0(&[0.0, 1.0]);
/// let solution = solve(&problem, &Options::new())?;
/// assert!((solution.components()[1].at_time(3.0)? - 3.0_f64.cos()).abs() < 1e-10);
/// # Ok::<(), qvolt_fde_linear::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SystemProblem {
    orders: Vec<f64>,
    t_end: f64,
    steps: u64,
    matrix: Vec<Vec<f64>>,
    y0: Vec<f64>,
    dy0: Vec<f64>,
    forcings: Vec<Forcing>,
    tempering: f64,
}

impl SystemProblem {
    /// The system with this matrix, given by rows, on `steps` equal steps. The initial values and
    /// the forcings start as zero.
    pub fn new(alpha: f64, t_end: f64, steps: u64, matrix: &[impl AsRef<[f64]>]) -> Self {
        let dim = matrix.len();
        Self {
            orders: vec![alpha; dim],
            t_end,
            steps,
            matrix: matrix.iter().map(|row| row.as_ref().to_vec()).collect(),
            y0: vec![0.0; dim],
            dy0: vec![0.0; dim],
            forcings: vec![Forcing::constant(0.0); dim],
            tempering: 0.0,
        }
    }

    /// `D^α y = mass·y + f` for a complex mass. The components are the real and the imaginary part.
    pub fn complex(alpha: f64, t_end: f64, steps: u64, mass: Complex64) -> Self {
        Self::new(
            alpha,
            t_end,
            steps,
            &[[mass.re, -mass.im], [mass.im, mass.re]],
        )
    }

    /// Sets an order for each component.
    #[must_use]
    pub fn alpha(self, alpha: &[f64]) -> Self {
        Self {
            orders: alpha.to_vec(),
            ..self
        }
    }

    /// Sets `y(0)`.
    #[must_use]
    pub fn y0(self, y0: &[f64]) -> Self {
        Self {
            y0: y0.to_vec(),
            ..self
        }
    }

    /// Sets `y′(0)`. It must be zero for a component whose order is 1 or less.
    #[must_use]
    pub fn dy0(self, dy0: &[f64]) -> Self {
        Self {
            dy0: dy0.to_vec(),
            ..self
        }
    }

    /// Sets `f`, component by component.
    #[must_use]
    pub fn forcing(self, forcings: &[Forcing]) -> Self {
        Self {
            forcings: forcings.to_vec(),
            ..self
        }
    }

    /// Tempers every derivative, as [`Problem::tempering`] does.
    #[must_use]
    pub fn tempering(self, tempering: f64) -> Self {
        Self { tempering, ..self }
    }

    fn equations(&self, matrix_name: &'static str) -> Result<Equations> {
        let (dim, lambda) = (self.matrix.len(), self.tempering);
        let rows = format_args!("from 1 to {MOST_COMPONENTS}");
        Error::require(
            (1..=MOST_COMPONENTS).contains(&dim),
            "the number of rows of the matrix",
            dim,
            rows,
        )?;
        let lengths = [
            ("the number of orders", self.orders.len()),
            ("the length of y0", self.y0.len()),
            ("the length of dy0", self.dy0.len()),
            ("the number of forcings", self.forcings.len()),
        ];
        let row_lengths = self
            .matrix
            .iter()
            .map(|row| ("the length of a row of the matrix", row.len()));
        for (name, length) in row_lengths.chain(lengths) {
            Error::require(
                length == dim,
                name,
                length,
                format_args!("{dim}, the number of rows of the matrix"),
            )?;
        }
        for (&alpha, &slope) in self.orders.iter().zip(&self.dy0) {
            Error::require(
                alpha > 0.0 && alpha < 2.0,
                "alpha",
                alpha,
                "strictly between 0 and 2",
            )?;
            Error::require(
                alpha > 1.0 || slope == 0.0,
                "dy0",
                slope,
                "0 for an order of 1 or less",
            )?;
        }
        let grid = Grid::new(self.t_end, self.steps)?;
        require_finite(matrix_name, self.matrix.iter().flatten())?;
        require_finite("y0", &self.y0)?;
        require_finite("dy0", &self.dy0)?;
        Error::require(
            lambda >= 0.0 && (lambda * self.t_end).is_finite(),
            "tempering",
            lambda,
            "finite and not negative",
        )?;

        let mut equations = Equations::new(grid, self.y0.clone(), lambda);
        for (row, (entries, &alpha)) in self.matrix.iter().zip(&self.orders).enumerate() {
            for (column, &entry) in entries.iter().enumerate() {
                equations.couple(row, column, alpha, entry)?;
            }
            if alpha > 1.0 {
                equations.power(row, 1.0, lambda.mul_add(self.y0[row], self.dy0[row]))?;
            }
            let at_start = entries.iter().zip(&self.y0).map(|(a, y)| a * y).sum();
            equations.drive(row, alpha, at_start, 1.0, &self.forcings[row])?;
        }
        Ok(equations)
    }
}

/// A scalar problem as a system of one.
pub(crate) fn system_of_one(problem: &Problem) -> Result<Coupled> {
    let system = SystemProblem::new(
        problem.alpha,
        problem.t_end,
        problem.steps,
        &[[problem.mass]],
    )
    .y0(&[problem.y0])
    .dy0(&[problem.dy0])
    .forcing(std::slice::from_ref(&problem.forcing))
    .tempering(problem.tempering);
    let order_and_mass = Some((problem.alpha, problem.mass));
    Equations {
        order_and_mass,
        ..system.equations("mass")?
    }
    .analyse()
}

impl Equation for SystemProblem {}

impl Discretise for SystemProblem {
    fn discretise(&self) -> Result<Checked> {
        Ok(Checked(Box::new(
            self.equations("an entry of the matrix")?.analyse()?,
        )))
    }
}

/// `Σ c_i·D^(α_i) y = f(t)` on `[0, t_end]`, with Caputo's derivatives of any orders from 0 to 10.
///
/// The equation is integrated as often as its highest order says, which makes it one Toeplitz
/// system whatever the orders are. It costs about as much as a [`Problem`] of order above 1.
///
/// ```
/// use qvolt_fde_linear::{Forcing, MultiTermProblem, Options, solve};
///
/// // Bagley and Torvik's equation y″ + D^1.5 y + y = 1 + t is solved by 1 + t.
/// let problem = MultiTermProblem::new(5.0, 1 << 30)
///     .term(1.0, 2.0)
///     .term(1.0, 1.5)
///     .term(1.0, 0.0)
///     .initial(&[1.0, 1.0])
///     .forcing(Forcing::function(|t| 1.0 + t));
/// assert!((solve(&problem, &Options::new())?.at_time(5.0)? - 6.0).abs() < 1e-9);
/// # Ok::<(), qvolt_fde_linear::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MultiTermProblem {
    t_end: f64,
    steps: u64,
    terms: Vec<(f64, f64)>,
    initial: Option<Vec<f64>>,
    forcing: Forcing,
}

impl MultiTermProblem {
    /// An equation with no terms yet, on `steps` equal steps. The initial values and the forcing
    /// start as zero.
    pub fn new(t_end: f64, steps: u64) -> Self {
        Self {
            t_end,
            steps,
            terms: Vec::new(),
            initial: None,
            forcing: Forcing::constant(0.0),
        }
    }

    /// Adds `coefficient·D^order y` to the left-hand side. Order 0 is `y` itself.
    #[must_use]
    pub fn term(mut self, coefficient: f64, order: f64) -> Self {
        self.terms.push((coefficient, order));
        self
    }

    /// Sets `y(0), y′(0), …`: as many values as the highest order, rounded up.
    #[must_use]
    pub fn initial(self, initial: &[f64]) -> Self {
        Self {
            initial: Some(initial.to_vec()),
            ..self
        }
    }

    /// Sets `f`.
    #[must_use]
    pub fn forcing(self, forcing: Forcing) -> Self {
        Self { forcing, ..self }
    }

    /// The terms by falling order, one for each order that does not cancel.
    fn collected_terms(&self) -> Result<Vec<(f64, f64)>> {
        require_finite("a coefficient", self.terms.iter().map(|term| &term.0))?;
        for &(_, order) in &self.terms {
            Error::require(
                (0.0..=HIGHEST_ORDER).contains(&order),
                "an order",
                order,
                format_args!("from 0 to {HIGHEST_ORDER}"),
            )?;
        }
        let mut terms = self.terms.clone();
        terms.sort_by(|a, b| b.1.total_cmp(&a.1));
        let sums = terms
            .chunk_by(|a, b| a.1 == b.1)
            .map(|alike| (alike.iter().map(|term| term.0).sum(), alike[0].1));
        Ok(sums
            .filter(|&(coefficient, _)| coefficient != 0.0)
            .collect())
    }
}

impl Equation for MultiTermProblem {}

impl Discretise for MultiTermProblem {
    fn discretise(&self) -> Result<Checked> {
        let terms = self.collected_terms()?;
        let (leading, top) = terms.first().copied().unwrap_or_default();
        Error::require(
            top > 0.0,
            "the highest order",
            top,
            "positive, with a coefficient other than 0",
        )?;
        let count = top.ceil() as usize;
        let initial = self.initial.clone().unwrap_or(vec![0.0; count]);
        let expected = format_args!("{count} for order {top}: y and its whole derivatives");
        Error::require(
            initial.len() == count,
            "the number of initial values",
            initial.len(),
            expected,
        )?;
        require_finite("an initial value", &initial)?;

        let mut equations =
            Equations::new(Grid::new(self.t_end, self.steps)?, vec![initial[0]], 0.0);
        let mut at_start = 0.0;
        for &(coefficient, order) in &terms {
            let ratio = coefficient / leading;
            if order < top {
                equations.couple(0, 0, top - order, -ratio)?;
            }
            if order == 0.0 {
                at_start = -ratio * initial[0];
            }
            // Caputo's derivative leaves out the Taylor polynomial.
            for (degree, value) in initial
                .iter()
                .enumerate()
                .take(order.ceil() as usize)
                .skip(1)
            {
                equations.power(0, top - order + degree as f64, ratio * value)?;
            }
        }
        equations.drive(0, top, at_start, leading.recip(), &self.forcing)?;
        Ok(Checked(Box::new(equations.analyse()?)))
    }
}

fn require_finite<'a>(name: &'static str, values: impl IntoIterator<Item = &'a f64>) -> Result<()> {
    values
        .into_iter()
        .try_for_each(|value| Error::require(value.is_finite(), name, value, "finite"))
}
