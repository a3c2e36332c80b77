//! 11: the methods of Yuan and Agrawal and of Chatterjee, and creep.

use qvolt::nonlinear::Problem;
use qvolt::nonlinear::diffusive::{Drive, Modes, Solver, Stepping};

use super::diffusive::{errors, modes, power, stepping, steps_in};
use crate::Result;
use crate::chart::*;
use crate::models::{e, largest, max_abs};
use crate::paper::paper;
use crate::reference::Row;
use crate::study::Study;
use crate::verdict::Computed;

paper!(
    "11-nonclassical-diethelm-2008.csv",
    "Diethelm (2008): the methods of Yuan and Agrawal and of Chatterjee",
    Some(recipe),
    [derivatives, nodes, creep]
);

/// Steps from `first` on, each `ratio` times the last.
fn mesh(steps: u16, first: f64, ratio: f64) -> Vec<f64> {
    let time = |n| first * (ratio.powi(i32::from(n)) - 1.0) / (ratio - 1.0);
    (1..=steps).map(time).collect()
}

/// `100·D^0.3 x + 10x = 1`, at every tenth time.
fn creep_by(modes: Modes, stepping: Stepping, mesh: &[f64]) -> Result<Vec<Point>> {
    let t_end = mesh.last().copied().unwrap_or(0.0);
    let problem = Problem::scalar(0.3, 0.0, t_end, |_, x| (1.0 - 10.0 * x) / 100.0);
    let mut solver = Solver::new(&problem, &[modes], stepping)?;
    let states: Vec<_> = mesh
        .iter()
        .map(|&t| Ok((t, solver.step_to(t)?[0])))
        .collect::<Result<_>>()?;
    Ok(states.into_iter().skip(9).step_by(10).collect())
}

fn exact_creep(t: f64) -> f64 {
    0.1 * (1.0 - e(0.3, 1.0, -0.1 * t.powf(0.3)))
}

fn creep_error(states: &[Point]) -> f64 {
    max_abs(states.iter().map(|&(t, x)| x - exact_creep(t)))
}

fn recipe(row: &Row) -> Result<Computed> {
    let modes = || modes(&row.method, row.number("alpha")?, row.count("n")?);
    let stepping = stepping(&row.method);
    if row.problem != "kelvin-voigt-creep" {
        let h = row.number("h")?;
        let errors = errors(
            &modes()?,
            (stepping, Drive::Slopes),
            power(row)?,
            h,
            steps_in(row.number("T")?, h)?,
        )?;
        return Ok(Computed::measure(largest(&errors)));
    }
    let mesh = mesh(row.count("steps")?, row.number("h1")?, row.number("ratio")?);
    Ok(Computed::measure(match &*row.quantity {
        "final_time" => max_abs(mesh),
        _ => creep_error(&creep_by(modes()?, stepping, &mesh)?),
    }))
}

fn derivatives(study: &mut Study) -> Result<()> {
    let mut panels = Vec::new();
    for steps in [10, 100] {
        for (heading, method, counts) in [
            ("1: Laguerre", "ya-laguerre", &[8, 16, 32][..]),
            ("2: Jacobi", "ya-jacobi", &[8, 16]),
            ("4: Galerkin", "ya-galerkin", &[9, 15]),
        ] {
            let (h, mut series) = (f64::from(steps).recip(), Vec::new());
            for &count in counts {
                let scheme = (Stepping::Trapezoidal, Drive::Slopes);
                series.push(line(
                    format!("n = {count}"),
                    errors(&modes(method, 0.6, count)?, scheme, 3.0, h, steps)?,
                ));
            }
            panels.push(panel(
                format!("{heading}, h = {h}"),
                Axis::tight("t"),
                Axis::decades("error"),
                series,
            ));
        }
    }
    study.draw(
        "fig1-2-4-errors",
        Chart::new(
            "Figs. 1, 2 and 4: the error of D^0.6 t³",
            "n modes, with trapezoidal steps",
            panels,
        ),
    );
    let error = |method, count| study.value(&[method, "alpha=0.6", count, "h=0.01"]);
    let (laguerre, jacobi) = (
        error("ya-laguerre-trapezoidal", "n=16")?,
        error("ya-jacobi-trapezoidal", "n=16")?,
    );
    let galerkin = error("ya-galerkin-trapezoidal", "n=15")?;
    study.claim(
        "Gauss-Jacobi nodes are far more accurate than Gauss-Laguerre nodes, and Galerkin's method lies between.",
        jacobi < galerkin && galerkin < laguerre && jacobi < laguerre / 100.0,
        format!("with 15 or 16 modes and h = 0.01, the errors are {jacobi:.1e}, {laguerre:.1e} and {galerkin:.1e}"),
    );
    Ok(())
}

fn nodes(study: &mut Study) -> Result<()> {
    let mut series = Vec::new();
    for (name, method) in [
        ("Gauss-Laguerre", "ya-laguerre"),
        ("Gauss-Jacobi", "ya-jacobi"),
    ] {
        let modes = modes(method, 0.6, 8)?;
        series.push(curve(
            Style::Dots,
            name,
            modes.terms().map(|(rate, weight)| (rate.sqrt(), weight)),
        ));
    }
    let panel = panel(
        "",
        Axis::decades("node, the square root of the rate"),
        Axis::decades("weight of the mode"),
        series,
    );
    study.draw(
        "fig3-nodes",
        Chart::new(
            "Fig. 3: the nodes and weights of eight modes",
            "α = 0.6",
            vec![panel],
        ),
    );
    Ok(())
}

fn creep(study: &mut Study) -> Result<()> {
    let mesh = mesh(5000, 1e-4, 1.005);
    let centre = (mesh[0] * mesh[4999]).sqrt();
    let (mut panels, mut errors) = (Vec::new(), Vec::new());
    for (heading, method, scale) in [
        ("5: Laguerre", "ya-laguerre", 1.0),
        ("6: Jacobi", "ya-jacobi", 1.0),
        ("Jacobi, rescaled in time", "ya-jacobi", centre),
    ] {
        let mut series = Vec::new();
        for count in [2, 7, 15] {
            let modes = modes(method, 0.3, count)?.time_scale(scale)?;
            series.push(line(
                format!("n = {count}"),
                creep_by(modes, Stepping::Trapezoidal, &mesh)?,
            ));
        }
        errors.push(creep_error(&series[2].points));
        series.push(guide(
            "exact",
            mesh[9..].iter().step_by(50).map(|&t| (t, exact_creep(t))),
        ));
        panels.push(panel(
            heading,
            Axis::decades("t"),
            Axis::linear("x"),
            series,
        ));
    }
    study.draw(
        "fig5-6-creep",
        Chart::new(
            "Figs. 5 and 6: creep of a Kelvin-Voigt body",
            "100·D^0.3 x + 10x = 1, with n modes",
            panels,
        ),
    );
    study.claim(
        "The modified method follows the creep better than the original.",
        errors[1] < errors[0],
        format!(
            "with 15 modes the largest errors are {:.1e} and {:.1e}, of a final 0.1; a time scale of {centre:.0}, which the paper lacks, gives {:.1e}",
            errors[1], errors[0], errors[2]
        ),
    );
    Ok(())
}
