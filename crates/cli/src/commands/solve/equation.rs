//! The kind of linear equation that the flags describe.

use std::path::{Path, PathBuf};

use qvolt_fde_linear::{
    Complex64, Equation, Forcing, Grid, MultiTermProblem, Problem, SystemProblem,
};
use serde_json::Value;

use super::matrix;
use crate::failure::{Result, refuse};
use crate::numbers::{Number, complex, initial_derivative, of_missing_derivatives, real};
use crate::output::units;
use crate::table::{Decimal, Table};
use crate::view::{About, orders};

#[derive(clap::Args)]
pub struct EquationArgs {
    /// The order, between 0 and 2; a system may have one for each equation. With --coefficients, the
    /// order of each term, from 0 to 10
    #[arg(long, value_name = "A,..", value_delimiter = ',', value_parser = real)]
    #[arg(required = true, allow_hyphen_values = true)]
    alpha: Vec<f64>,
    /// The coefficient of y, real or complex, such as -1 or -1+2i; a negative one gives decay
    #[arg(long, value_name = "M", default_value = "0", value_parser = complex)]
    #[arg(allow_hyphen_values = true)]
    mass: Number,
    /// The matrix A of a system D^alpha y = A*y + forcing, by rows: '-1,1;0,-1'
    #[arg(long, value_name = "ROW;..", allow_hyphen_values = true)]
    #[arg(conflicts_with = "mass")]
    matrix: Vec<String>,
    /// That matrix as a table; `-` is standard input
    #[arg(long, value_name = "FILE", conflicts_with_all = ["mass", "matrix"])]
    matrix_file: Option<PathBuf>,
    /// A factor c for each order, which makes the left-hand side the sum of c*D^alpha y
    #[arg(long, value_name = "C,..", value_delimiter = ',', value_parser = real)]
    #[arg(allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["matrix", "matrix_file", "tempering"])]
    coefficients: Vec<f64>,
    /// Take the tempered derivative exp(-L*t) D^alpha (exp(L*t) y)
    #[arg(long, value_name = "L", value_parser = real, allow_hyphen_values = true)]
    tempering: Option<f64>,
    /// The value of each unknown at t = 0, real or complex [default: 0]
    #[arg(long, value_name = "Y,..", value_delimiter = ',', value_parser = complex)]
    #[arg(allow_hyphen_values = true)]
    y0: Vec<Number>,
    /// Their first derivatives at t = 0, for orders above 1; give 0 for the other unknowns
    #[arg(long, value_name = "Y,..", value_delimiter = ',', value_parser = complex)]
    #[arg(allow_hyphen_values = true)]
    dy0: Vec<Number>,
    /// The derivative of order K at t = 0, for a term of an order above K; repeat the flag for more
    #[arg(long, value_name = "K=Y", value_parser = initial_derivative)]
    #[arg(requires = "coefficients")]
    initial_derivative: Vec<(usize, Vec<f64>)>,
}

/// A checked equation that still lacks its grid and its forcing.
pub struct Form<'a> {
    args: &'a EquationArgs,
    /// The mass is a matrix of one entry.
    matrix: Vec<Vec<Complex64>>,
    is_complex: bool,
    /// `y` and its derivatives at t = 0, each with a value for every unknown.
    initial: Vec<Vec<Complex64>>,
    pub warning: Option<String>,
}

impl EquationArgs {
    pub fn matrix_file(&self) -> Option<&Path> {
        self.matrix_file.as_deref()
    }

    fn is_system(&self) -> bool {
        self.matrix_file.is_some() || !self.matrix.is_empty()
    }

    fn is_multi_term(&self) -> bool {
        !self.coefficients.is_empty()
    }

    fn terms(&self) -> impl Iterator<Item = (f64, f64)> {
        (self.coefficients.iter().copied()).zip(self.alpha.iter().copied())
    }

    pub fn form(&self, decimal: Option<Decimal>) -> Result<Form<'_>> {
        let mut is_complex = self.y0.iter().chain(&self.dy0).any(|y| y.is_complex);
        let mut value = |number: Number| {
            is_complex |= number.is_complex;
            number.value
        };
        let matrix: Vec<Vec<_>> = match self.matrix_file() {
            Some(path) => (Table::open(path, decimal, true)?.into_matrix()?.into_iter())
                .map(|row| row.into_iter().map(Complex64::from).collect())
                .collect(),
            None if self.matrix.is_empty() => vec![vec![value(self.mass)]],
            None => (matrix::parse(&self.matrix)?.into_iter())
                .map(|row| row.into_iter().map(&mut value).collect())
                .collect(),
        };
        self.check_counts(matrix.len())?;
        if let Some(alpha) = (self.alpha.iter()).find(|&&a| a >= 2.0 && !self.is_multi_term()) {
            let is_plain = !(self.is_system() || is_complex || self.tempering.is_some());
            let remedy = match is_plain {
                true => "add --coefficients 1, which allows orders up to 10",
                false => "use qvolt ode, or --coefficients for one real, untempered equation",
            };
            refuse!("--alpha is {alpha:?}, but it must be strictly between 0 and 2; {remedy}");
        }
        if is_complex && self.is_multi_term() {
            refuse!("--coefficients does not go with complex numbers; make --mass and --y0 real");
        }
        let (initial, warning) = self.initial(matrix.len())?;
        Ok(Form {
            args: self,
            initial,
            warning,
            matrix,
            is_complex,
        })
    }

    fn check_counts(&self, dim: usize) -> Result<()> {
        let values = |count: usize| units::counted(count as u64, "value");
        let (orders, factors) = (self.alpha.len(), self.coefficients.len());
        if self.is_multi_term() && orders != factors {
            refuse!(
                "--alpha has {}, but --coefficients has {factors}; give one of each for every term",
                values(orders),
            );
        }
        let orders = (orders > 1 && !self.is_multi_term()).then_some(("--alpha", orders));
        let higher =
            (self.initial_derivative.iter()).map(|(_, y)| ("--initial-derivative", y.len()));
        let mut counts = (orders.into_iter())
            .chain([("--y0", self.y0.len()), ("--dy0", self.dy0.len())])
            .chain(higher);
        match counts.find(|(_, count)| ![0, dim].contains(count)) {
            None => Ok(()),
            Some((flag, count)) if self.is_system() => refuse!(
                "{flag} has {}, but the matrix has {}; give one value for each",
                values(count),
                units::counted(dim as u64, "row"),
            ),
            Some(("--alpha", count)) => refuse!(
                "--alpha has {count} values; give one, with a decimal point, or add --matrix for a \
                 system or --coefficients for a multi-term equation"
            ),
            Some((flag, count)) => {
                refuse!("{flag} has {count} values, but there is one unknown; give one")
            }
        }
    }

    /// The highest order that does not cancel.
    fn top_order(&self) -> f64 {
        let is_kept = |&order: &f64| {
            let alike = self.terms().filter(|term| term.1 == order);
            !self.is_multi_term() || alike.map(|term| term.0).sum::<f64>() != 0.0
        };
        self.alpha
            .iter()
            .copied()
            .filter(is_kept)
            .fold(0.0, f64::max)
    }

    /// The initial data, and a warning if some were left out.
    fn initial(&self, dim: usize) -> Result<(Vec<Vec<Complex64>>, Option<String>)> {
        let top = self.top_order();
        // The library refuses an order as high as this bound.
        let mut initial = vec![None; top.clamp(1.0, 100.0).ceil() as usize];
        let values = |numbers: &[Number]| numbers.iter().map(|y| y.value).collect::<Vec<_>>();
        let higher = self.initial_derivative.iter().map(|(order, values)| {
            let flag = format!("--initial-derivative {order}");
            (*order, flag, values.iter().map(Complex64::from).collect())
        });
        let given = [
            (0, "--y0".to_owned(), values(&self.y0)),
            (1, "--dy0".to_owned(), values(&self.dy0)),
        ];
        for (order, flag, values) in given.into_iter().chain(higher) {
            match initial.get_mut(order) {
                _ if values.is_empty() => {}
                Some(Some(_)) => refuse!("{flag} gives a derivative a second time; give it once"),
                Some(place) => *place = Some(values),
                None if values.iter().all(|&y| y == Complex64::ZERO) => {}
                None => refuse!("an equation of order {top} does not take {flag}; leave it out"),
            }
        }
        let warning = of_missing_derivatives(&initial);
        let or_zero = |values: Option<_>| values.unwrap_or(vec![Complex64::ZERO; dim]);
        Ok((initial.into_iter().map(or_zero).collect(), warning))
    }
}

impl Form<'_> {
    /// How many real unknowns stand for one of the equation.
    fn parts(&self) -> usize {
        1 + usize::from(self.is_complex)
    }

    /// A forcing for each equation, or one for each real and imaginary part.
    pub fn forcing_counts(&self) -> [usize; 2] {
        [self.matrix.len(), self.parts() * self.matrix.len()]
    }

    pub fn equation(&self, grid: Grid, mut forcings: Vec<Forcing>) -> Box<dyn Equation> {
        let (args, t_end, steps) = (self.args, grid.t_end(), grid.steps());
        let (mass, tempering) = (self.matrix[0][0].re, args.tempering.unwrap_or(0.0));
        let initial: Vec<_> = self.initial.iter().map(|y| y[0].re).collect();
        if args.is_multi_term() {
            let add = |sum: MultiTermProblem, (factor, order)| sum.term(factor, order);
            let sum = args.terms().fold(MultiTermProblem::new(t_end, steps), add);
            let problem = sum.term(-mass, 0.0).initial(&initial);
            Box::new(problem.forcing(forcings.remove(0)))
        } else if args.is_system() || self.is_complex {
            Box::new(self.system(grid, forcings).tempering(tempering))
        } else {
            let problem = Problem::new(args.alpha[0], t_end, steps)
                .mass(mass)
                .y0(initial[0])
                .dy0(initial.get(1).copied().unwrap_or(0.0))
                .tempering(tempering);
            Box::new(problem.forcing(forcings.remove(0)))
        }
    }

    /// A complex unknown becomes its real and its imaginary part.
    fn system(&self, grid: Grid, mut forcings: Vec<Forcing>) -> SystemProblem {
        let (parts, alpha) = (self.parts(), &self.args.alpha);
        let split = |values: &[Complex64]| -> Vec<f64> {
            let halves = |z: &Complex64| [z.re, z.im].into_iter().take(parts);
            values.iter().flat_map(halves).collect()
        };
        let real_rows = |row: &Vec<Complex64>| {
            let turned = |turn: Complex64| Vec::from_iter(row.iter().map(|a| a.conj() * turn));
            let rows = [Complex64::ONE, Complex64::I].map(|turn| split(&turned(turn)));
            rows.into_iter().take(parts)
        };
        let matrix: Vec<_> = self.matrix.iter().flat_map(real_rows).collect();
        let order = |row: usize| alpha[(row / parts).min(alpha.len() - 1)];
        if forcings.len() < matrix.len() {
            let with_zero = |real| [real, Forcing::constant(0.0)];
            forcings = forcings.into_iter().flat_map(with_zero).collect();
        }
        let problem = SystemProblem::new(alpha[0], grid.t_end(), grid.steps(), &matrix)
            .alpha(&Vec::from_iter((0..matrix.len()).map(order)))
            .y0(&split(&self.initial[0]))
            .forcing(&forcings);
        match self.initial.get(1) {
            Some(slopes) => problem.dy0(&split(slopes)),
            None => problem,
        }
    }

    /// The names of the columns, where they are not the library's.
    pub fn names(&self) -> Option<Vec<String>> {
        let dim = self.matrix.len();
        let parts = |k: usize| {
            let number = if dim > 1 {
                k.to_string()
            } else {
                String::new()
            };
            ["re", "im"].map(|part| format!("y{number}_{part}"))
        };
        self.is_complex.then(|| (1..=dim).flat_map(parts).collect())
    }

    /// The description of an equation that its solution cannot give.
    pub fn about(&self) -> Option<About> {
        let args = self.args;
        let list =
            |values: &[f64]| Vec::from_iter(values.iter().map(|&x| units::real(x))).join(", ");
        let number = |z: &Complex64| match self.is_complex {
            true => Value::from([z.re, z.im]),
            false => z.re.into(),
        };
        let mut title = format!("α = {}", list(&args.alpha));
        let mut fields = vec![("alpha", orders(&args.alpha))];
        if args.is_multi_term() {
            title += &format!("; c = {}", list(&args.coefficients));
            fields.push(("coefficients", args.coefficients.clone().into()));
        }
        if args.is_system() {
            title += &format!("; {}", units::counted(self.matrix.len() as u64, "equation"));
            let row = |row: &Vec<_>| Value::from_iter(row.iter().map(number));
            fields.push(("matrix", self.matrix.iter().map(row).collect()));
        } else {
            title += &format!("; m = {}", units::complex(args.mass.value));
            fields.push(("mass", number(&args.mass.value)));
        }
        if let Some(tempering) = args.tempering {
            title += &format!("; λ = {}", units::real(tempering));
            fields.push(("tempering", tempering.into()));
        }
        let is_special = args.is_multi_term() || args.is_system() || args.tempering.is_some();
        (is_special || self.is_complex).then_some(About {
            title: Some(title),
            fields,
        })
    }
}
