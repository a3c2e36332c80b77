//! 05: predictor-correctors of orders 2 and 3.

use qvolt::nonlinear::Method;

use crate::Result;
use crate::chart::*;
use crate::models::*;
use crate::paper::paper;
use crate::reference::{Row, unknown};
use crate::study::Study;
use crate::verdict::Computed;

paper!(
    "05-high-order-pc-nguyen-jang.csv",
    "Nguyen and Jang (2017): predictor-correctors of orders 2 and 3",
    Some(recipe),
    [solutions, tables]
);

const METHODS: [(&str, Method); 3] = [
    ("ABM", Method::Pece),
    ("MF-PCL", Method::Pc2),
    ("MF-PCQ", Method::Pc3),
];

fn recipe(row: &Row) -> Result<Computed> {
    let alpha = row.number("alpha")?;
    let model = match &*row.problem {
        "example1" => nonlinear_power(alpha),
        "example2" => powers(alpha, [(1.0, 3.0 + alpha)], 1, 1.0),
        "example3" => riccati(alpha),
        "example4" => parabola(alpha, 1.0),
        other => return unknown(other),
    };
    model.measure_by(row, row.method_among(&METHODS)?)
}

fn solutions(study: &mut Study) -> Result<()> {
    let mut panels = Vec::new();
    for alpha in [0.25, 1.25] {
        let model = nonlinear_power(alpha);
        let mut series = vec![model.exact_curve(1.0)];
        for &(name, method) in &METHODS[..2] {
            series.push(measured(name, model.values(&with(method, 20))?));
        }
        panels.push(panel(
            order(alpha),
            Axis::linear("t"),
            Axis::linear("y"),
            series,
        ));
    }
    study.draw(
        "fig1-solutions",
        Chart::new("Fig. 1: Example 1 on 20 steps", "", panels),
    );
    Ok(())
}

fn tables(study: &mut Study) -> Result<()> {
    for (name, title, methods) in [
        (
            "tables1-3-errors",
            "Tables 1 to 3: Adams and MF-PCL",
            &["ABM", "MF-PCL"][..],
        ),
        ("tables4-6-errors", "Tables 4 to 6: MF-PCQ", &["MF-PCQ"]),
    ] {
        let mut panels = Vec::new();
        for method in methods {
            panels.extend(study.errors_against(("n", "steps"), "L² error", |row| {
                let is_shown = row.method == *method && row.quantity == "l2_error";
                is_shown.then_some((format!("{method}, Table {}", row.table), order_of(row)?))
            }));
        }
        study.draw(name, Chart::new(title, PUBLISHED, panels));
    }
    let orders = |model: Model| -> Result<_> {
        let order = |method| model.order(1280, |steps| with(method, steps));
        Ok((order(Method::Pc2)?, order(Method::Pc3)?))
    };
    let (smooth, rough) = (orders(riccati(0.25))?, orders(relaxation(0.5, -1.0, 1.0))?);
    study.claim(
        "With a smooth f(t, y(t)), the orders are at least 2 and 3 for a small α too.",
        smooth.0 > 1.95 && smooth.1 > 2.95,
        format!(
            "{:.2} and {:.2} on Example 3 at α = 0.25",
            smooth.0, smooth.1
        ),
    );
    study.findings.push(format!(
        "Few problems are that smooth. On D^0.5 y = −y the orders at t = 1 are {:.2} and {:.2}.",
        rough.0, rough.1
    ));
    Ok(())
}
