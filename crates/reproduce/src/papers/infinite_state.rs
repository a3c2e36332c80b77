//! 13: the reformulated infinite state scheme.

use qvolt::nonlinear::diffusive::{Drive, Modes, PanelRule, Stepping};
use rayon::prelude::*;

use super::diffusive::{errors, power, stepping, steps_in};
use crate::Result;
use crate::chart::*;
use crate::models::largest;
use crate::paper::paper;
use crate::reference::Row;
use crate::study::Study;
use crate::verdict::Computed;

paper!(
    "13-viscoelastic-diethelm-2021.csv",
    "Diethelm (2021): the infinite state scheme for viscoelasticity",
    Some(recipe),
    [variants]
);

/// The errors of a variant such as `trapezoidal-mod1`.
fn errors_of(variant: &str, modes: &Modes, power: f64, h: f64, steps: u32) -> Result<Vec<Point>> {
    let stepping = stepping(variant);
    let is_euler = stepping == Stepping::BackwardEuler;
    let drive = match (variant.rsplit('-').next(), is_euler) {
        (Some("mod1"), true) | (Some("mod2"), false) => Drive::Increments,
        (Some("mod1" | "mod2"), _) => Drive::CentralDifferences,
        _ => Drive::Slopes,
    };
    // Backward Euler's central difference reads one sample past the end.
    let mut errors = errors(
        modes,
        (stepping, drive),
        power,
        h,
        steps + u32::from(is_euler),
    )?;
    errors.truncate(steps as usize);
    Ok(errors)
}

fn at_end(errors: &[Point]) -> f64 {
    errors.last().map_or(f64::NAN, |point| point.1)
}

fn recipe(row: &Row) -> Result<Computed> {
    let rule = match row.method.contains("gauss") {
        true => PanelRule::Gauss,
        false => PanelRule::ClenshawCurtis,
    };
    let modes =
        Modes::infinite_state(row.number("alpha")?, rule, row.count("J")?, row.count("K")?)?;
    let h = row.number("h")?;
    let errors = errors_of(
        &row.method,
        &modes,
        power(row)?,
        h,
        steps_in(row.number("T")?, h)?,
    )?;
    Ok(Computed::measure(at_end(&errors)))
}

fn variants(study: &mut Study) -> Result<()> {
    let modes = Modes::infinite_state(0.4, PanelRule::Gauss, 25, 10)?;
    let counts = [30, 100, 300, 1000, 3000, 10_000, 30_000];
    let counts = &counts[..study.full_or_quick(7, 5)];
    let (mut panels, mut orders, mut gap) = (Vec::new(), Vec::new(), (0.0, 0.0));
    for (first, power) in [(1, 1.6), (2, 0.6)] {
        for (figure, variant) in (first..).step_by(2).zip(["original", "mod1", "mod2"]) {
            let mut series = Vec::new();
            for (name, steps_by) in [("Euler", "euler"), ("trapezoidal", "trapezoidal")] {
                // That rule reads y′(0), which is infinite here.
                if power < 1.0 && (variant, steps_by) == ("original", "trapezoidal") {
                    continue;
                }
                let both = |&steps: &u32| {
                    let errors = errors_of(
                        &format!("{steps_by}-{variant}"),
                        &modes,
                        power,
                        3.0 / f64::from(steps),
                        steps,
                    )?;
                    Ok((
                        (f64::from(steps), at_end(&errors)),
                        (f64::from(steps), largest(&errors)),
                    ))
                };
                let (ends, maxima): (Vec<_>, Vec<_>) = counts
                    .par_iter()
                    .map(both)
                    .collect::<Result<Vec<_>>>()?
                    .into_iter()
                    .unzip();
                match (figure, steps_by) {
                    (1 | 2, "euler") => orders.push(-slope(ends[3], ends[4])),
                    (1, _) => gap = (ends[2].1, maxima[2].1),
                    _ => {}
                }
                series.extend([measured(name, ends), curve(Style::Dashed, name, maxima)]);
            }
            panels.push(panel(
                format!("{figure}: t^{power}, {variant}"),
                Axis::decades("steps"),
                Axis::decades("error"),
                series,
            ));
        }
    }
    let note = "Solid: the error at t = 3. Dashed: the largest error. J = 25, K = 10.";
    study.draw(
        "fig1-6-errors",
        Chart::new("Figs. 1 to 6: the error of D^0.4 y on [0, 3]", note, panels),
    );
    study.claim(
        "The errors shown are the largest over the interval.",
        gap.1 < 2.0 * gap.0,
        format!("for trapezoidal steps of 0.01 Table 2 has the error at t = 3, {:.2e}; the largest is {:.2e}", gap.0, gap.1),
    );
    study.claim(
        "Backward Euler steps give order 1, on t^0.6 too.",
        orders.iter().all(|&order| order > 0.9),
        format!(
            "at t = 3 the order is {:.2} on t^1.6, and {:.2} on t^0.6",
            orders[0], orders[1]
        ),
    );
    Ok(())
}
