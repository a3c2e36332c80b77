//! 06: the Jacobi predictor-corrector.

use qvolt::nonlinear::Method;
use qvolt::special::GaussRule;

use crate::Result;
use crate::chart::*;
use crate::models::*;
use crate::paper::paper;
use crate::reference::{Row, unknown};
use crate::study::Study;
use crate::verdict::Computed;

paper!(
    "06-jacobi-pc-zhao-deng.csv",
    "Zhao and Deng (2012): the Jacobi predictor-corrector",
    Some(recipe),
    [tables, long_relaxation]
);

fn recipe(row: &Row) -> Result<Computed> {
    let (alpha, nodes) = (
        row.number("alpha")?,
        usize::from(row.count::<u16>("JN")?) + 1,
    );
    let model = match &*row.problem {
        "polynomial" => powers(alpha, [(1.0, 8.0), (3.0, 7.0)], 1, row.number("T")?),
        "relaxation" => relaxation(alpha, -1.0, row.number("T")?),
        "quadrature" => {
            let rule = GaussRule::jacobi_lobatto(nodes, alpha - 1.0, 0.0)?;
            let values = if row.quantity == "node" {
                rule.nodes()
            } else {
                rule.weights()
            };
            let value = values
                .get(row.count::<usize>("j")?)
                .ok_or("the rule has no such node")?;
            return Ok(Computed::value(*value)
                .within(1e-12)
                .noise(1e-12 * value.abs()));
        }
        other => return unknown(other),
    };
    let mut options = with(Method::Jacobi, 1)
        .stencil(row.count("IN")?)
        .nodes(nodes);
    if row.has("T0") {
        options = options.split(row.number("T0")?, usize::from(row.count::<u16>("JN0")?) + 1);
    }
    let (computed, size) = (
        model.measure(row, |steps| options.clone().steps(steps))?,
        (model.exact)(row.number("T")?),
    );
    Ok(computed.noise(2.5e-14 * size.abs()))
}

fn tables(study: &mut Study) -> Result<()> {
    for (name, title, tables) in [
        (
            "tables5.1-5.4-errors",
            "Tables 5.1 to 5.4: the solution t⁸ + 3t⁷",
            &["5.1", "5.2", "5.3", "5.4"][..],
        ),
        (
            "tables5.6-5.7-errors",
            "Tables 5.6 and 5.7: D^α x = −x, split at t = 0.1",
            &["5.6", "5.7"],
        ),
    ] {
        let panels = study.errors_against(("n", "steps"), "largest error", |row| {
            let heading = format!("stencil of {}", row.text("IN")?);
            (tables.contains(&&*row.table))
                .then_some((heading, format!("α={}", row.text("alpha")?)))
        });
        study.draw(name, Chart::new(title, PUBLISHED, panels));
    }
    let error = |steps| study.value(&["5.2", "alpha=0.5", steps]);
    let smooth = (error("n=160")? / error("n=2560")?).log2() / 4.0;
    study.claim(
        "The order is the size of the stencil.",
        (smooth - 3.0).abs() < 0.3,
        format!("{smooth:.2} for a stencil of 3 on the polynomial problem at α = 0.5"),
    );
    let model = relaxation(0.5, -1.0, 1.0);
    let error = |steps| model.end_error(&model.exact_start(with(Method::Jacobi, steps)));
    let (coarse, fine) = (error(640)?.abs(), error(2560)?.abs());
    study.claim(
        "With a fixed number of nodes the method converges, at a cost of O(N).",
        fine < coarse / 2.0,
        format!(
            "on D^0.5 x = −x the error at t = 1 is {coarse:.1e} on 640 steps and {fine:.1e} on 2560"
        ),
    );
    Ok(())
}

fn long_relaxation(study: &mut Study) -> Result<()> {
    let mut panels = Vec::new();
    for alpha in [0.2, 0.5] {
        let (model, mut series) = (relaxation(alpha, -1.0, 50.0), Vec::new());
        for stencil in [2, 3] {
            let options = with(Method::Jacobi, 499).stencil(stencil).split(0.1, 53);
            let errors = model
                .errors(&model.exact_start(options))?
                .split_off(stencil + 1);
            let relative = errors
                .into_iter()
                .map(|(t, error)| (t, (error / (model.exact)(t)).abs()));
            series.push(line(format!("stencil of {stencil}"), relative));
        }
        panels.extend([
            panel(
                order(alpha),
                Axis::tight("t"),
                Axis::linear("x"),
                vec![model.exact_curve(50.0)],
            ),
            panel(
                order(alpha),
                Axis::tight("t"),
                Axis::decades("relative error"),
                series,
            ),
        ]);
    }
    study.draw(
        "fig5-relaxation",
        Chart::new(
            "Figs. 5.1 and 5.2: D^α x = −x",
            "h = 0.1, split at t = 0.1",
            panels,
        ),
    );
    Ok(())
}
