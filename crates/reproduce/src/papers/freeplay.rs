//! 12: oscillators with freeplay.

use ndarray::{Array2, array};
use qvolt::nonlinear::diffusive::{Freeplay, Modes, Motion, Oscillator};
use rayon::prelude::*;

use super::diffusive::{modes, steps_in};
use crate::Result;
use crate::chart::*;
use crate::models::{envelope, largest};
use crate::paper::paper;
use crate::reference::{Row, unknown};
use crate::study::Study;
use crate::verdict::Computed;

paper!(
    "12-freeplay-liu-2016.csv",
    "Liu, He, Liu, Chen and Huang (2016): oscillators with freeplay",
    Some(recipe),
    [trajectories, response]
);

const ALPHA: f64 = 0.5;
/// The runs end at this `τ = ωt`.
const END: f64 = 100.0;
const STEPS: usize = 1000;

fn one_mass(force: f64, frequency: f64) -> Oscillator {
    let (one, zero) = (Array2::eye(1), Array2::zeros((1, 1)));
    let gap = Freeplay::new(1.0, -1.0, 2.0).preload(1.0);
    Oscillator::new(one.view(), one.view(), zero.view(), gap).forcing(frequency, &[force], &[0.0])
}

fn oscillator(name: &str) -> Result<Oscillator> {
    match name {
        "sdof" => Ok(one_mass(5.0, 1.0)),
        "two-dof" => {
            let (mass, stiffness) = (Array2::eye(2), array![[3.0, -2.0], [-2.0, 3.0]]);
            let gap = Freeplay::new(1.0, -1.0, 3.0).preload(1.0).slope(0.5);
            let free = Oscillator::new(mass.view(), (&mass * 0.6).view(), stiffness.view(), gap);
            Ok(free.forcing(1.0, &[0.0, 0.0], &[10.0, 0.0]))
        }
        other => unknown(other),
    }
}

fn path(motion: &Motion) -> Vec<Point> {
    (motion.times().iter().copied())
        .zip(motion.positions().column(0).to_vec())
        .collect()
}

/// The motion with 40 Gauss-Jacobi modes, which are good to about 1e-13.
fn converged(name: &str) -> Result<Motion> {
    Ok(oscillator(name)?.solve(&modes("pim-jacobi", ALPHA, 40)?, END, STEPS)?)
}

fn errors(name: &str, modes: &Modes, converged: &Motion) -> Result<Vec<Point>> {
    let found = path(&oscillator(name)?.solve(modes, END, STEPS)?);
    Ok(found
        .into_iter()
        .zip(path(converged))
        .map(|((t, x), (_, exact))| (t, x - exact))
        .collect())
}

/// Half the range of the second half of the run.
fn amplitude(modes: &Modes, force: f64, frequency: f64) -> Result<f64> {
    let modes = modes.clone().time_scale(frequency.recip())?;
    let late = path(&one_mass(force, frequency).solve(&modes, END / frequency, STEPS)?)
        .split_off(STEPS / 2);
    let most = |sign: f64| {
        late.iter()
            .map(|point| sign * point.1)
            .fold(f64::NEG_INFINITY, f64::max)
    };
    Ok((most(1.0) + most(-1.0)) / 2.0)
}

fn amplitudes(
    modes: &Modes,
    force: f64,
    frequencies: impl Iterator<Item = f64>,
) -> Result<Vec<Point>> {
    let point = |frequency| Ok((frequency, amplitude(modes, force, frequency)?));
    Vec::from_iter(frequencies)
        .into_par_iter()
        .map(point)
        .collect()
}

fn peak(curve: &[Point]) -> Point {
    (curve.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1))).unwrap_or((f64::NAN, f64::NAN))
}

fn recipe(row: &Row) -> Result<Computed> {
    let modes = modes(&row.method, row.number("alpha")?, row.count("n")?)?;
    match &*row.quantity {
        "x1" => {
            let t_end = row.number("tau")?;
            let steps = steps_in(t_end, row.number("dtau")?)? as usize;
            let motion = oscillator(&row.problem)?.solve(&modes, t_end, steps)?;
            Ok(Computed::value(motion.positions()[[steps, 0]]))
        }
        "max_abs_error_x1" => {
            let errors = errors(&row.problem, &modes, &converged(&row.problem)?)?;
            Ok(Computed::measure(largest(&errors)).noise(2e-12))
        }
        "resonance_frequency" => {
            let (force, step) = (row.number("f")?, row.number("omega_step")?);
            let rough = peak(&amplitudes(
                &modes,
                force,
                (5..=20).map(|k| f64::from(k) / 10.0),
            )?)
            .0;
            let near = (-7..=7).map(|k| rough + f64::from(k) * step);
            Ok(Computed::measure(peak(&amplitudes(&modes, force, near)?).0))
        }
        other => unknown(other),
    }
}

fn trajectories(study: &mut Study) -> Result<()> {
    for (name, stem, title) in [
        (
            "sdof",
            "fig3-5-one-mass",
            "Figs. 3 to 5: one mass with freeplay",
        ),
        (
            "two-dof",
            "fig8-9-two-masses",
            "Figs. 8 and 9: two masses with freeplay",
        ),
    ] {
        let motion = converged(name)?;
        let grey = |points| vec![Series::line(points).colour(None)];
        let phase = (motion.positions().column(0).to_vec().into_iter())
            .zip(motion.velocities().column(0).to_vec());
        let mut panels = vec![
            panel(
                "displacement",
                Axis::tight("τ"),
                Axis::linear("x₁"),
                grey(path(&motion)),
            ),
            panel(
                "phase plane",
                Axis::linear("x₁"),
                Axis::linear("x₁′"),
                grey(phase.collect()),
            ),
        ];
        let mut best = Vec::new();
        for (heading, method) in [
            ("Laguerre modes, as published", "pim-laguerre"),
            ("Jacobi modes", "pim-jacobi"),
        ] {
            let mut series = Vec::new();
            for count in [15, 20, 30] {
                let errors = errors(name, &modes(method, ALPHA, count)?, &motion)?;
                series.push(measured(format!("{count} modes"), envelope(&errors, 50)));
            }
            best.push(largest(&series[2].points) / largest(&path(&motion)));
            panels.push(panel(
                heading,
                Axis::tight("τ"),
                Axis::decades("error in x₁"),
                series,
            ));
        }
        let note = format!(
            "The spring changes its law {} times. Errors are the largest in each 5 units of τ.",
            motion.switches().len()
        );
        study.draw(stem, Chart::new(title, note, panels));
        if name == "sdof" {
            study.claim(
                "With 30 modes the error is about 1% of the amplitude.",
                (0.003..0.03).contains(&best[0]),
                format!(
                    "{:.1}% of max|x|; as many Gauss-Jacobi modes give {:.0e} of it",
                    100.0 * best[0],
                    best[1]
                ),
            );
        }
    }
    Ok(())
}

fn response(study: &mut Study) -> Result<()> {
    let (mut by_force, mut by_frequency) = (Vec::new(), Vec::new());
    let stride = study.full_or_quick(1, 4);
    for (name, method, count) in [
        ("30 Laguerre modes", "pim-laguerre", 30),
        ("15 Jacobi modes", "pim-jacobi", 15),
    ] {
        let modes = modes(method, ALPHA, count)?;
        let point = |force| Ok((force, amplitude(&modes, force, 1.0)?));
        by_force.push(measured(
            name,
            [2.0, 5.0, 10.0, 15.0, 20.0]
                .into_iter()
                .map(point)
                .collect::<Result<Vec<_>>>()?,
        ));
        let frequencies = (4..=60).step_by(stride).map(|k| f64::from(k) / 20.0);
        by_frequency.push(measured(name, amplitudes(&modes, 5.0, frequencies)?));
    }
    let forces = &by_force[0].points;
    let gains = [1, 3].map(|k| (forces[k + 1].1 - forces[k].1) / (forces[k + 1].0 - forces[k].0));
    study.claim(
        "The amplitude is linear in the force.",
        (gains[0] / gains[1] - 1.0).abs() < 0.05,
        format!(
            "its slope is {:.3} from 5 to 10, and {:.3} from 15 to 20",
            gains[0], gains[1]
        ),
    );
    let panels = vec![
        panel(
            "ω = 1",
            Axis::linear("force f"),
            Axis::linear("amplitude"),
            by_force,
        ),
        panel(
            "f = 5",
            Axis::linear("frequency ω"),
            Axis::linear("amplitude"),
            by_frequency,
        ),
    ];
    let note = "The amplitude is half the range of x from τ = 50 to 100.";
    study.draw(
        "fig6-7-response",
        Chart::new("Figs. 6 and 7: the response of one mass", note, panels),
    );
    Ok(())
}
