//! 02: the fractional Adams method, and Richardson extrapolation.

use qvolt::nonlinear::stability::Region;
use qvolt::nonlinear::{Method, Problem, Reduction, Richardson};

use crate::Result;
use crate::chart::*;
use crate::models::*;
use crate::paper::paper;
use crate::reference::{Row, unknown};
use crate::study::Study;
use crate::verdict::Computed;

paper!(
    "02-adams-pece-diethelm-2002.csv",
    "Diethelm, Ford and Freed (2002): the fractional Adams method",
    Some(recipe),
    [tables, claims]
);

/// `y″ + D^1.5 y + y = g`.
fn bagley_torvik(initial: f64, g: fn(f64) -> f64, exact: fn(f64) -> f64) -> Model {
    let f = move |t, y: &[f64]| g(t) - y[0] - y[1];
    Model::new(
        Problem::multi_term(&[1.5, 2.0], &[initial; 2], 1.0, f),
        exact,
    )
}

fn recipe(row: &Row) -> Result<Computed> {
    let model = match &*row.problem {
        "nonlinear-power" => nonlinear_power(row.number("alpha")?),
        "relaxation" => relaxation(row.number("alpha")?, -1.0, row.number("T")?),
        "bagley-torvik-linear" => bagley_torvik(1.0, |t| 1.0 + t, |t| 1.0 + t),
        "bagley-torvik-quadratic" => bagley_torvik(
            0.0,
            |t| 2.0 + derivative_of_power(1.5, 2.0, t) + t * t,
            |t| t * t,
        ),
        other => return unknown(other),
    };
    match &*row.method {
        "pece" => model.measure_by(row, Method::Pece),
        "pece-multiterm" => {
            let corrections = row.count("M")?;
            model.measure(row, |steps| {
                (with(Method::Pece, steps).corrections(corrections))
                    .reduction(Reduction::Commensurate)
            })
        }
        "pece-richardson" => {
            let level: u8 = row.count("level")?;
            let richardson = match row.text("last_exponent") {
                Some("4") => Richardson::with_exponents(&[1.25, 2.0, 2.25, 4.0]),
                _ => Richardson::published(level.into()),
            };
            model.measure(row, |steps| {
                with(Method::Pece, steps.unbounded_shr(level.into())).richardson(richardson.clone())
            })
        }
        other => unknown(other),
    }
}

fn tables(study: &mut Study) -> Result<()> {
    let is_in =
        |row: &Row, tables: [&str; 2]| tables.contains(&&*row.table) && row.quantity != "eoc";
    let panels = study.errors_against(("n", "steps"), "error at t = 1", |row| {
        let name = row
            .text("level")
            .map_or("PECE".into(), |level| format!("level {level}"));
        is_in(row, ["1", "2"]).then_some((order_of(row)?, name))
    });
    let title = "Tables 1 and 2: Richardson extrapolation on the nonlinear equation";
    study.draw(
        "tables1-2-extrapolation",
        Chart::new(title, PUBLISHED, panels),
    );
    let panels = study.errors_against(("n", "steps"), "error at t = 1", |row| {
        is_in(row, ["3", "4"]).then_some((format!("Table {}", row.table), order_of(row)?))
    });
    study.draw(
        "tables3-4-relaxation",
        Chart::new("Tables 3 and 4: PECE on D^α y = −y", PUBLISHED, panels),
    );
    Ok(())
}

fn claims(study: &mut Study) -> Result<()> {
    let order = |alpha, corrections| {
        nonlinear_power(alpha).order(1280, |steps| {
            with(Method::Pece, steps).corrections(corrections)
        })
    };
    let (low, high, corrected) = (order(0.25, 1)?, order(1.25, 1)?, order(0.25, 8)?);
    study.claim(
        "The order is min(2, 1 + α).",
        (low - 1.25).abs() < 0.1 && (high - 2.0).abs() < 0.1,
        format!("{low:.2} at α = 0.25, and {high:.2} at 1.25"),
    );
    study.claim(
        "More corrections leave the order as it is.",
        (corrected - low).abs() < 0.1,
        format!("at α = 0.25, eight corrections raise it from {low:.2} to {corrected:.2}"),
    );
    let extrapolated = |steps| with(Method::Pece, steps).richardson(Richardson::published(4));
    let reached = relaxation(0.3, -1.0, 1.0).order(80, extrapolated)?;
    study.claim(
        "The error expands in h², h⁴, … and h^(1+α), h^(2+α), …",
        reached > 3.5,
        format!("on D^0.3 y = −y, four levels should give order 4, and give {reached:.2}"),
    );
    let limit = Region::new(Method::Pece, 0.1)?
        .real_limit()
        .unwrap_or(f64::NEG_INFINITY);
    study.findings.push(format!(
        "The method is explicit. On D^0.1 y = −10y it is stable only for h < {:.1e}.",
        (limit / -10.0).powi(10)
    ));
    Ok(())
}
