//! 19: collocation with Euler polynomials.

use qvolt::nonlinear::collocation::{EulerPolynomial, Expansion, Points};
use qvolt::nonlinear::{Method, Problem};

use crate::Result;
use crate::chart::*;
use crate::models::*;
use crate::paper::paper;
use crate::reference::{Row, unknown};
use crate::study::Study;
use crate::verdict::Computed;

paper!(
    "19-euler-polynomials-azodi-2019.csv",
    "Azodi (2019): Euler polynomials",
    Some(recipe),
    [first_example, second_example, third_example]
);

struct Example {
    problem: Problem,
    rhs: fn(f64, &[f64]) -> Vec<f64>,
    /// NaN where it is not known.
    exact: fn(f64) -> Vec<f64>,
}

impl Example {
    fn new(
        alpha: &[f64],
        y0: &[f64],
        rhs: fn(f64, &[f64]) -> Vec<f64>,
        exact: fn(f64) -> Vec<f64>,
    ) -> Self {
        let problem = Problem::system(alpha, y0, 1.0, move |t, y, out| {
            out.copy_from_slice(&rhs(t, y))
        });
        Self {
            problem,
            rhs,
            exact,
        }
    }

    fn first() -> Self {
        let rhs = |_, y: &[f64]| vec![y[0] + y[1] * y[1], y[0] + 5.0 * y[1]];
        let mut example = Self::new(&[1.3, 2.4], &[0.0, 0.0], rhs, |_| vec![f64::NAN; 2]);
        example.problem = (example.problem.dy0(&[1.0, 1.0])).initial_derivative(2, &[0.0, 1.0]);
        example
    }

    /// Its exact solution is that for `alpha` = 1.
    fn second(alpha: f64) -> Self {
        let rhs = |_, y: &[f64]| vec![y[0], 2.0 * y[0] * y[0], 3.0 * y[0] * y[1]];
        Self::new(&[alpha], &[1.0, 1.0, 0.0], rhs, |t| {
            vec![t.exp(), (2.0 * t).exp(), (3.0 * t).exp_m1()]
        })
    }

    fn third() -> Self {
        let rhs = |t: f64, y: &[f64]| {
            let slope = |alpha, sign: f64| {
                derivative_of_power(alpha, 4.0, t) + sign * derivative_of_power(alpha, 1.0, t)
            };
            let defect = t.powi(8) - t * t - y[0] * y[1];
            vec![slope(0.4, -1.0) + defect, slope(0.6, 1.0) + defect]
        };
        Self::new(&[0.4, 0.6], &[0.0, 0.0], rhs, |t| {
            vec![t.powi(4) - t, t.powi(4) + t]
        })
    }

    fn fit(&self, parameters: EulerPolynomial, degree: u64) -> Result<Expansion> {
        Ok(Expansion::new(
            &self.problem,
            &with(Method::EulerPolynomial(parameters), degree),
        )?)
    }

    /// A quantity of component `c` at a time.
    fn at(&self, fitted: &Expansion, quantity: Quantity, c: usize, t: f64) -> Result<f64> {
        let y = fitted.at_time(t)?;
        let value = *y.get(c).ok_or("the system has no such component")?;
        Ok(match quantity {
            Quantity::Value => value,
            Quantity::Error => (value - (self.exact)(t)[c]).abs(),
            Quantity::Residual => (fitted.derivative_at(t)?[c] - (self.rhs)(t, &y)[c]).abs(),
        })
    }

    fn curve(
        &self,
        fitted: &Expansion,
        quantity: Quantity,
        c: usize,
        intervals: u32,
    ) -> Result<Vec<Point>> {
        let times = (0..=intervals).map(|k| f64::from(k) / f64::from(intervals));
        times
            .map(|t| Ok((t, self.at(fitted, quantity, c, t)?)))
            .collect()
    }

    /// A panel for each component, with a curve for each degree.
    fn by_degree(&self, quantity: Quantity, degrees: &[u64], heading: &str) -> Result<Vec<Panel>> {
        let fits: Vec<_> = degrees
            .iter()
            .map(|&degree| self.fit(equispaced(), degree))
            .collect::<Result<_>>()?;
        let component = |c| {
            // The curve passes between the nodes, at which a residual is zero.
            let series = degrees.iter().zip(&fits).map(|(degree, fitted)| {
                Ok(line(
                    format!("M = {degree}"),
                    self.curve(fitted, quantity, c, 199)?.drain(1..199),
                ))
            });
            let y = match quantity {
                Quantity::Value => Axis::linear(NAMES[c]),
                Quantity::Error => Axis::decades(&format!("error in {}", NAMES[c])),
                Quantity::Residual => Axis::decades(&format!("residual of {}", NAMES[c])),
            };
            Ok(panel(
                heading,
                Axis::tight("t"),
                y,
                series.collect::<Result<_>>()?,
            ))
        };
        (0..self.problem.dim()).map(component).collect()
    }
}

const NAMES: [&str; 3] = ["y₁", "y₂", "y₃"];

#[derive(Clone, Copy)]
enum Quantity {
    Value,
    Error,
    Residual,
}

fn equispaced() -> EulerPolynomial {
    EulerPolynomial::new().points(Points::Equispaced)
}

fn recipe(row: &Row) -> Result<Computed> {
    let example = match &*row.problem {
        "example-5.1" => Example::first(),
        "example-5.2" => Example::second(row.number("alpha")?),
        "example-5.3" => Example::third(),
        other => return unknown(other),
    };
    let points = match row.text("nodes") {
        Some("gauss") => Points::Gauss,
        Some("(i+1)/(M+1)") => Points::EquispacedRight,
        _ => Points::Equispaced,
    };
    let is_projected = row.method_among(&[
        ("euler-exact-integral", false),
        ("euler-projected-matrix", true),
    ])?;
    let fitted = example.fit(
        EulerPolynomial::new()
            .points(points)
            .projected(is_projected),
        row.count("M")?,
    )?;
    let (name, number) = row.quantity.rsplit_once('y').unwrap_or_default();
    let c = number.parse::<usize>()?.wrapping_sub(1);
    let quantity = match name {
        // The paper's own iteration stopped in the sixth digit.
        "" => {
            return Ok(Computed::value(example.at(
                &fitted,
                Quantity::Value,
                c,
                row.number("t")?,
            )?)
            .within(5e-6));
        }
        "max_residual_" => Quantity::Residual,
        "max_abs_error_" => Quantity::Error,
        _ => return unknown(&row.quantity),
    };
    Ok(Computed::measure(largest(
        &example.curve(&fitted, quantity, c, 50)?,
    )))
}

fn first_example(study: &mut Study) -> Result<()> {
    let example = Example::first();
    let mut panels = example.by_degree(Quantity::Value, &[4], "solution")?;
    panels.extend(example.by_degree(Quantity::Residual, &[4, 8, 12], "residual")?);
    study.draw(
        "fig1-2-example1",
        Chart::new("Figs. 1 and 2: Example 5.1", "", panels),
    );
    let y = |method| study.value(&["example-5.1", method, "M=4", "t=0.1", "y1"]);
    let (integral, projected) = (y("euler-exact-integral")?, y("euler-projected-matrix")?);
    study.claim(
        "The tables come from the operational matrix.",
        (projected - integral).abs() < 1e-5,
        format!("Table 1 has the y₁(0.1) of exact integration, {integral:.6}; the matrix gives {projected:.6}"),
    );
    Ok(())
}

fn second_example(study: &mut Study) -> Result<()> {
    let whole = Example::second(1.0);
    let mut panels = Vec::new();
    for (c, name) in NAMES.into_iter().enumerate() {
        let mut series = Vec::new();
        for alpha in [0.75, 0.85, 0.95, 1.0] {
            let example = Example::second(alpha);
            series.push(line(
                order(alpha),
                example.curve(&example.fit(equispaced(), 6)?, Quantity::Value, c, 100)?,
            ));
        }
        series.push(guide("exact, α = 1", graph(1.0, |t| (whole.exact)(t)[c])));
        panels.push(panel("", Axis::tight("t"), Axis::linear(name), series));
    }
    study.draw(
        "fig3-example2",
        Chart::new("Fig. 3: Example 5.2", "M = 6", panels),
    );

    let mut panels = whole.by_degree(Quantity::Error, &[4, 8, 12], "")?;
    let mut series = Vec::new();
    for (c, name) in NAMES.into_iter().enumerate() {
        let point = |degree: u64| {
            Ok((
                degree as f64,
                largest(&whole.curve(&whole.fit(equispaced(), degree)?, Quantity::Error, c, 50)?),
            ))
        };
        series.push(measured(
            name,
            (2..=14).map(point).collect::<Result<Vec<_>>>()?,
        ));
    }
    let (low, high) = (series[2].points[4].1, series[2].points[10].1);
    panels.push(panel(
        "",
        Axis::linear("degree M"),
        Axis::decades("largest error"),
        series,
    ));
    study.draw(
        "fig4-5-errors",
        Chart::new("Figs. 4 and 5: the errors on Example 5.2", "α = 1", panels),
    );
    study.claim(
        "The error falls faster than any power of M, where the solution is smooth.",
        high < low / 1e4,
        format!("on Example 5.2 at α = 1, from {low:.1e} at M = 6 to {high:.1e} at 12"),
    );

    let mut panels = Vec::new();
    for alpha in [0.75, 0.95] {
        panels.extend(Example::second(alpha).by_degree(
            Quantity::Residual,
            &[4, 8, 12],
            &order(alpha),
        )?);
    }
    study.draw(
        "fig6-7-residuals",
        Chart::new("Figs. 6 and 7: the residuals on Example 5.2", "", panels),
    );
    Ok(())
}

fn third_example(study: &mut Study) -> Result<()> {
    let example = Example::third();
    study.draw(
        "fig8-example3",
        Chart::new(
            "Fig. 8: the errors on Example 5.3",
            "",
            example.by_degree(Quantity::Error, &[4, 10], "")?,
        ),
    );
    let error = |degree| study.value(&["euler-exact-integral", degree, "max_abs_error_y2"]);
    let exponent = slope((4.0, error("M=4")?), (10.0, error("M=10")?));
    study.findings.push(format!(
        "The error bound needs a smooth D^α y, which no fractional example has. On Example 5.3 the error falls only like M^{exponent:.1}."
    ));
    Ok(())
}
