//! The equation and its data, from formulas.

use qvolt_expr::{Formula, Scope};
use qvolt_fde_pde::{Boundary, Method, Problem};

use super::separate::separate;
use crate::failure::{Result, refuse};
use crate::forcing::{parse, with_params};
use crate::numbers::real;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Kind {
    /// D_t^alpha u = diffusivity * u_xx + forcing, with a Caputo derivative in time
    Diffusion,
    /// u_t = -speed * D_x^alpha u + forcing, with a Caputo derivative in space
    Advection,
}

#[derive(clap::Args)]
pub struct EquationArgs {
    /// The equation for u(x, t)
    #[arg(value_name = "EQUATION")]
    pub kind: Kind,
    /// The order of the derivative, between 0 and 1; diffusion also takes 1
    #[arg(long, value_parser = real, allow_hyphen_values = true)]
    pub alpha: f64,
    /// The coefficient of diffusion [default: 1]
    #[arg(long, value_name = "D", value_parser = real, allow_hyphen_values = true)]
    diffusivity: Option<f64>,
    /// The coefficient of advection [default: 1]
    #[arg(long, value_name = "C", value_parser = real, allow_hyphen_values = true)]
    speed: Option<f64>,
    /// x runs from 0 to this
    #[arg(long, value_name = "L", default_value = "1", value_parser = real)]
    #[arg(allow_hyphen_values = true)]
    pub length: f64,
    /// The last time
    #[arg(long, value_name = "T", value_parser = real, allow_hyphen_values = true)]
    pub t_end: f64,
    /// u(x, 0), as a formula in x
    #[arg(long, value_name = "FORMULA", default_value = "0")]
    #[arg(allow_hyphen_values = true)]
    initial: String,
    /// u(0, t), as a formula in t
    #[arg(long, value_name = "FORMULA", default_value = "0")]
    #[arg(allow_hyphen_values = true)]
    left: String,
    /// u(L, t), as a formula in t, for diffusion [default: 0]
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    right: Option<String>,
    /// A formula in x and t; the sine method needs a sum of products, such as 'x*sin(t) - t^2'
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    forcing: Option<String>,
    /// A constant for the formulas; repeat the flag for more
    #[arg(long, value_name = "NAME=VALUE")]
    param: Vec<String>,
    /// Times of narrow pulses in the forcing or the boundary values, for the sine method
    #[arg(long, value_name = "T,..", value_delimiter = ',', value_parser = real)]
    #[arg(allow_hyphen_values = true)]
    breakpoints: Vec<f64>,
}

fn function(formula: Formula) -> impl Fn(f64) -> f64 + Send + Sync + 'static {
    move |value| formula.eval(&[value])
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Diffusion => "diffusion",
            Self::Advection => "advection",
        }
    }
}

impl EquationArgs {
    pub fn coefficient(&self) -> f64 {
        self.diffusivity.or(self.speed).unwrap_or(1.0)
    }

    pub fn compile(&self, method: Option<Method>) -> Result<Problem> {
        let pose = match (self.kind, self.diffusivity, self.speed) {
            (Kind::Diffusion, _, None) => Problem::diffusion,
            (Kind::Advection, None, _) => Problem::advection,
            (Kind::Diffusion, ..) => refuse!("diffusion has no --speed; give --diffusivity"),
            (Kind::Advection, ..) => refuse!("advection has no --diffusivity; give --speed"),
        };
        let scope = |names: &[&str]| {
            let variables = names.iter().copied().fold(Scope::new(), Scope::variable);
            with_params(variables, &self.param)
        };
        let scopes = [scope(&["x"])?, scope(&["t"])?, scope(&["x", "t"])?];
        let [space, time, both] = &scopes;
        let mut shown = Vec::new();
        let mut boundary = |flag, text| {
            let formula = parse(flag, text, time)?;
            shown.extend(formula.breakpoints(0.0..self.t_end));
            Result::Ok(match formula.as_constant() {
                Some(value) => value.into(),
                None => Boundary::function(function(formula)),
            })
        };
        let mut problem = pose(self.alpha, self.coefficient(), self.length, self.t_end)
            .initial(function(parse("--initial", &self.initial, space)?))
            .left(boundary("--left", &self.left)?);
        if let Some(text) = &self.right {
            problem = problem.right(boundary("--right", text)?);
        }
        let mut is_sine =
            self.kind == Kind::Diffusion && method.is_none_or(|own| own == Method::Sine);
        if let Some(text) = &self.forcing {
            let whole = parse("--forcing", text, both)?;
            if let Some(terms) = separate(text, &scopes) {
                for [space, time] in terms {
                    shown.extend(time.breakpoints(0.0..self.t_end));
                    problem = problem.separable_forcing(function(space), function(time));
                }
            } else {
                problem = problem.forcing(move |x, t| whole.eval(&[x, t]));
                is_sine = false;
            }
        }
        // The other methods would warn that they make no use of them.
        shown.retain(|_| is_sine);
        Ok(problem.breakpoints(&[&shown[..], &self.breakpoints].concat()))
    }
}
