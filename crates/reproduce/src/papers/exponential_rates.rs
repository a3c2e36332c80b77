//! 14: the diffusive representation with exponential rates.

use qvolt::nonlinear::diffusive::{Drive, Modes, Solver, Stepping};

use super::diffusive::{errors, power, stepping, steps_in};
use crate::Result;
use crate::chart::*;
use crate::models::{derivative_of_power, largest, relaxation};
use crate::paper::paper;
use crate::reference::Row;
use crate::study::Study;
use crate::verdict::Computed;

paper!(
    "14-diffusive-diethelm-2022.csv",
    "Diethelm (2022): a new diffusive representation",
    Some(recipe),
    [convergence]
);

/// The relative error of `D^α t`, for which an exponential step is exact.
fn quadrature_error(modes: &Modes, t: f64) -> Result<f64> {
    let errors = errors(modes, (Stepping::Exponential, Drive::Increments), 1.0, t, 1)?;
    Ok(largest(&errors) / derivative_of_power(modes.alpha(), 1.0, t))
}

fn recipe(row: &Row) -> Result<Computed> {
    let modes = Modes::diethelm(row.number("alpha")?, row.count("K")?)?;
    if row.method == "quadrature-only" {
        return Ok(Computed::measure(quadrature_error(&modes, row.number("t")?)?).noise(1e-14));
    }
    let (t_end, stepping) = (row.number("T")?, stepping(&row.method));
    let h = t_end / row.number("N")?;
    let steps = steps_in(t_end, h)?;
    if row.problem != "relaxation" {
        let errors = errors(&modes, (stepping, Drive::Slopes), power(row)?, h, steps)?;
        return Ok(Computed::measure(largest(&errors)));
    }
    let (model, grading) = (relaxation(modes.alpha(), -1.0, t_end), row.number("mu")?);
    let mut solver = Solver::new(&model.problem, &[modes], stepping)?;
    for n in 1..=steps {
        solver.step_to(t_end * (f64::from(n) / f64::from(steps)).powf(grading))?;
    }
    Ok(Computed::measure(
        (solver.y()[0] - (model.exact)(t_end)).abs(),
    ))
}

fn convergence(study: &mut Study) -> Result<()> {
    let mut by_nodes = Vec::new();
    for alpha in [0.1, 0.5, 0.9, 0.99] {
        let point = |count: usize| {
            Ok((
                count as f64,
                quadrature_error(&Modes::diethelm(alpha, count)?, 1.0)?,
            ))
        };
        by_nodes.push(measured(
            order(alpha),
            [5, 10, 20, 40, 80, 160]
                .into_iter()
                .map(point)
                .collect::<Result<Vec<_>>>()?,
        ));
    }
    let (modes, mut by_steps) = (Modes::diethelm(0.4, 160)?, Vec::new());
    for (name, stepping) in [
        ("backward Euler", Stepping::BackwardEuler),
        ("trapezoidal", Stepping::Trapezoidal),
    ] {
        let point = |steps: u32| {
            let errors = errors(
                &modes,
                (stepping, Drive::Slopes),
                3.0,
                f64::from(steps).recip(),
                steps,
            )?;
            Ok((f64::from(steps), largest(&errors)))
        };
        by_steps.push(measured(
            name,
            [16, 32, 64, 128, 256, 512]
                .into_iter()
                .map(point)
                .collect::<Result<Vec<_>>>()?,
        ));
    }
    let order =
        |series: &Series, from: usize, to: usize| -slope(series.points[from], series.points[to]);
    let (euler, trapezoidal) = (order(&by_steps[0], 3, 5), order(&by_steps[1], 3, 5));
    study.claim(
        "For a smooth function the steps have orders 1 and 2.",
        (euler - 1.0).abs() < 0.1 && (trapezoidal - 2.0).abs() < 0.1,
        format!("{euler:.2} and {trapezoidal:.2} on t³"),
    );
    let (early, late) = (order(&by_nodes[1], 1, 3), order(&by_nodes[1], 3, 5));
    study.claim(
        "The error of the quadrature falls faster than any power of K.",
        late > early,
        format!(
            "at α = 0.5 the exponent rises from {early:.1} to {late:.1}; but at 0.99, 160 nodes still leave {:.1e}",
            by_nodes[3].points[5].1
        ),
    );
    let panels = vec![
        panel(
            "the quadrature alone: D^α t",
            doublings("nodes K"),
            Axis::decades("relative error at t = 1"),
            by_nodes,
        ),
        panel(
            "the steps: D^0.4 t³, K = 160",
            doublings("steps"),
            Axis::decades("largest error"),
            by_steps,
        ),
    ];
    study.draw(
        "convergence",
        Chart::new(
            "Convergence in the nodes and in the steps",
            "The paper has no examples.",
            panels,
        ),
    );
    Ok(())
}
