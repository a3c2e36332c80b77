//! 16: Chebyshev collocation with a quadratic history.

use qvolt::nonlinear::Method;
use qvolt::nonlinear::collocation::Chebyshev;

use crate::Result;
use crate::chart::*;
use crate::models::*;
use crate::paper::paper;
use crate::reference::{Row, unknown};
use crate::study::Study;
use crate::verdict::Computed;

paper!(
    "16-chebyshev-collocation-bu.csv",
    "Bu (2022): Chebyshev collocation",
    Some(recipe),
    [errors_in_time, tables]
);

/// The terms of `f` reach 40, and round accordingly.
const NOISE: f64 = 1e-14;

fn chebyshev(degree: usize) -> Method {
    Method::Chebyshev(Chebyshev::new().degree(degree))
}

fn recipe(row: &Row) -> Result<Computed> {
    let (alpha, method) = (row.number("alpha")?, chebyshev(row.count("degree")?));
    let model = match &*row.problem {
        "linear-4.1" => square(alpha, 1.0),
        "nonlinear-4.2" => riccati(alpha),
        "nonlinear-4.3" => nonlinear_power(alpha),
        other => return unknown(other),
    };
    let noise = match &*row.quantity {
        "eoc" => 2.0 * NOISE / model.end_error(&with(method, row.count("n")?))?.abs(),
        _ => NOISE,
    };
    Ok(model.measure_by(row, method)?.noise(noise))
}

fn errors_in_time(study: &mut Study) -> Result<()> {
    const ORDERS: [f64; 3] = [0.25, 0.5, 0.75];
    let errors = |name: String, model: &Model, method, steps| -> Result<Series> {
        Ok(measured(
            name,
            moduli(model.errors(&with(method, steps))?).skip(1),
        ))
    };
    let in_time = |heading: String, series: Result<Vec<Series>>| -> Result<Panel> {
        Ok(panel(
            heading,
            Axis::linear("t"),
            Axis::decades("error"),
            series?,
        ))
    };
    let by_order = ORDERS.map(|alpha| errors(order(alpha), &square(alpha, 1.0), chebyshev(4), 10));
    let by_method = [("collocation", chebyshev(4)), ("Adams", Method::Pece)]
        .map(|(name, method)| errors(name.into(), &nonlinear_power(0.75), method, 40));
    let panels = vec![
        in_time(
            "1: problem 4.1, 10 steps".into(),
            by_order.into_iter().collect(),
        )?,
        in_time(
            "4: problem 4.3, α = 0.75, 40 steps".into(),
            by_method.into_iter().collect(),
        )?,
    ];
    study.draw(
        "fig1-4-errors",
        Chart::new("Figs. 1 and 4: the error at degree 4", "", panels),
    );
    let by_degree = |alpha: f64| {
        let series = [2, 4, 6].map(|degree| {
            errors(
                format!("degree {degree}"),
                &riccati(alpha),
                chebyshev(degree),
                5,
            )
        });
        in_time(order(alpha), series.into_iter().collect())
    };
    let panels = ORDERS.into_iter().map(by_degree).collect::<Result<_>>()?;
    study.draw(
        "fig3-degrees",
        Chart::new("Fig. 3: problem 4.2 on five steps", "", panels),
    );
    Ok(())
}

fn tables(study: &mut Study) -> Result<()> {
    let panels = study.errors_against(("n", "steps"), "error at t = 1", |row| {
        let is_shown = row.published.is_some() && row.quantity != "eoc";
        is_shown.then_some((
            format!("Table {}, {}", row.table, row.problem),
            order_of(row)?,
        ))
    });
    study.draw(
        "fig2-5-orders",
        Chart::new(
            "The tables, and Figs. 2 and 5: error against steps",
            PUBLISHED,
            panels,
        ),
    );
    let order = |model: Model| model.order(160, |steps| with(chebyshev(2), steps));
    let nonlinear = order(riccati(0.5))?;
    study.claim(
        "On the nonlinear problems the order is 3 + α.",
        (nonlinear - 3.5).abs() < 0.15,
        format!("{nonlinear:.2} at α = 0.5"),
    );
    let linear = [
        order(square(0.5, 1.0))?,
        order(powers(0.5, [(1.0, 4.5)], 1, 1.0))?,
        order(relaxation(0.5, -1.0, 1.0))?,
    ];
    study.claim(
        "On linear problems the order is 3 − α.",
        linear.iter().all(|order| (order - 2.5).abs() < 0.25),
        format!(
            "it depends on smoothness alone: at α = 0.5, linear problems give {:.2} for y = t², {:.2} for t^4.5, and {:.2} for relaxation",
            linear[0], linear[1], linear[2]
        ),
    );
    Ok(())
}
