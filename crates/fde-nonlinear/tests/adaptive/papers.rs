//! Every row of the reference files of the diffusive representations.

use ndarray::{Array2, array};
use qvolt_fde_nonlinear::Problem;
use qvolt_fde_nonlinear::diffusive::*;

use crate::models::{derivative_of_power, max_abs, relaxation};
use crate::rows::{Row, check};

fn stepping(row: &Row) -> Stepping {
    match &row.method {
        name if name.contains("euler") => Stepping::BackwardEuler,
        name if name.contains("trapezoidal") => Stepping::Trapezoidal,
        _ => Stepping::Exponential,
    }
}

fn named_modes(row: &Row) -> Modes {
    let form = match row.method.starts_with("chatterjee") {
        true => Representation::Chatterjee,
        false => Representation::YuanAgrawal,
    };
    let (alpha, n) = (row.number("alpha"), row.count("n"));
    let modes = match row.method.split('-').nth(1).unwrap() {
        "laguerre" => Modes::laguerre(form, alpha, n),
        "generalised" => Modes::generalized_laguerre(alpha, n),
        "jacobi" => Modes::jacobi(form, alpha, n),
        "galerkin" => Modes::galerkin(form, alpha, n),
        _ => Modes::collocation(form, alpha, n),
    };
    modes.unwrap()
}

/// The errors of the derivative of the row's power of `t`, at the times `h, 2h, …`.
fn errors(row: &Row, modes: &Modes, drive: Drive, h: f64, steps: usize) -> Vec<f64> {
    let power = row
        .problem
        .split_once('^')
        .map_or(1.0, |(_, p)| p.parse().unwrap());
    let times: Vec<f64> = (0..=steps).map(|n| n as f64 * h).collect();
    let sample = |order| {
        times
            .iter()
            .map(|&t| derivative_of_power(order, power, t))
            .collect()
    };
    let alpha = modes.alpha();
    let [values, slopes, exact]: [Vec<f64>; 3] = [alpha.floor(), alpha.ceil(), alpha].map(sample);
    let found = modes.differentiate(stepping(row), drive, &times, &values, Some(&slopes));
    found
        .unwrap()
        .iter()
        .zip(exact)
        .skip(1)
        .map(|(a, b)| a - b)
        .collect()
}

fn creep_mesh() -> Vec<f64> {
    (1..=5000)
        .map(|n| 1e-4 * (1.005f64.powi(n) - 1.0) / 0.005)
        .collect()
}

#[test]
fn diethelm_2008() {
    let count = check("11-nonclassical-diethelm-2008", |row| {
        let mesh = creep_mesh();
        let value = if row.quantity == "final_time" {
            mesh[4999]
        } else if row.problem == "kelvin-voigt-creep" {
            let problem = Problem::scalar(0.3, 0.0, 2e9, |_, x| (1.0 - 10.0 * x) / 100.0);
            let mut solver = Solver::new(&problem, &[named_modes(row)], stepping(row)).unwrap();
            let states = mesh.iter().map(|&t| (t, solver.step_to(t).unwrap()[0]));
            let (states, decay) = (states.collect::<Vec<_>>(), relaxation(0.3, -0.1, 2e9).exact);
            max_abs(
                states[9..]
                    .iter()
                    .step_by(10)
                    .map(|&(t, x)| x - 0.1 * (1.0 - decay(t))),
            )
        } else {
            let h = row.number("h");
            max_abs(errors(
                row,
                &named_modes(row),
                Drive::Slopes,
                h,
                h.recip().round() as usize,
            ))
        };
        Some((value, 0.0))
    });
    assert_eq!(count, 58);
}

pub fn oscillator(name: &str, frequency: f64) -> Oscillator {
    if name == "sdof" {
        let (one, gap) = (Array2::eye(1), Freeplay::new(1.0, -1.0, 2.0).preload(1.0));
        let free = Oscillator::new(one.view(), one.view(), Array2::zeros((1, 1)).view(), gap);
        return free.forcing(frequency, &[5.0], &[0.0]);
    }
    let (mass, stiffness) = (Array2::eye(2), array![[3.0, -2.0], [-2.0, 3.0]]);
    let gap = Freeplay::new(1.0, -1.0, 3.0).preload(1.0).slope(0.5);
    let free = Oscillator::new(mass.view(), (&mass * 0.6).view(), stiffness.view(), gap);
    free.forcing(frequency, &[0.0, 0.0], &[10.0, 0.0])
}

#[test]
fn liu_2016() {
    let path = |name: &str, modes: &Modes, frequency: f64| {
        let modes = modes.clone().time_scale(frequency.recip()).unwrap();
        let motion = oscillator(name, frequency).solve(&modes, 100.0 / frequency, 1000);
        motion.unwrap().positions().column(0).to_vec()
    };
    let converged = Modes::jacobi(Representation::YuanAgrawal, 0.5, 60).unwrap();
    let references = ["sdof", "two-dof"].map(|name| path(name, &converged, 1.0));
    let count = check("12-freeplay-liu-2016", |row| {
        let (modes, reference) = (
            named_modes(row),
            &references[usize::from(row.problem != "sdof")],
        );
        let value = match &row.quantity[..] {
            "x1" => {
                let own = (modes != converged).then(|| path(&row.problem, &modes, 1.0));
                let x = own.as_ref().unwrap_or(reference)[10 * row.count("tau")];
                let recomputed: f64 = row.line.split(',').nth(6).unwrap().parse().unwrap();
                assert!((x - recomputed).abs() < 1e-8, "{}: {x}", row.line);
                x
            }
            "max_abs_error_x1" => max_abs(
                path(&row.problem, &modes, 1.0)
                    .iter()
                    .zip(reference)
                    .map(|(a, b)| a - b),
            ),
            _ => {
                let range = |frequency: f64| {
                    let mut late = path("sdof", &modes, frequency).split_off(500);
                    late.sort_by(f64::total_cmp);
                    (late[500] - late[0], frequency)
                };
                let ranges = (115..128).map(|k| range(f64::from(k) / 100.0));
                ranges.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1
            }
        };
        Some((value, 2e-12))
    });
    assert_eq!(count, 23);
}

#[test]
fn diethelm_2021() {
    let count = check("13-viscoelastic-diethelm-2021", |row| {
        let rule = [PanelRule::ClenshawCurtis, PanelRule::Gauss]
            [usize::from(row.method.contains("gauss"))];
        let modes = Modes::infinite_state(0.4, rule, row.count("J"), row.count("K")).unwrap();
        let (h, is_euler) = (row.number("h"), stepping(row) == Stepping::BackwardEuler);
        let drive = match (row.method.rsplit('-').next().unwrap(), is_euler) {
            ("mod1", true) | ("mod2", false) => Drive::Increments,
            ("mod1" | "mod2", _) => Drive::CentralDifferences,
            _ => Drive::Slopes,
        };
        // Backward Euler's central difference reads one sample past the end.
        let steps = (3.0 / h).round() as usize;
        Some((
            errors(row, &modes, drive, h, steps + usize::from(is_euler))[steps - 1].abs(),
            0.0,
        ))
    });
    assert_eq!(count, 42);
}

#[test]
fn diethelm_2022() {
    let count = check("14-diffusive-diethelm-2022", |row| {
        let modes = Modes::diethelm(row.number("alpha"), row.count("K")).unwrap();
        let value = if row.method == "quadrature-only" {
            errors(row, &modes, Drive::Increments, 1.0, 1)[0] * libm::tgamma(2.0 - modes.alpha())
        } else if row.problem == "relaxation" {
            let (model, steps) = (relaxation(0.5, -1.0, 1.0), row.number("N"));
            let mut solver = Solver::new(&model.problem, &[modes], stepping(row)).unwrap();
            for n in 1..=steps as u32 {
                solver
                    .step_to((f64::from(n) / steps).powf(row.number("mu")))
                    .unwrap();
            }
            solver.y()[0] - (model.exact)(1.0)
        } else {
            max_abs(errors(
                row,
                &modes,
                Drive::Slopes,
                row.number("N").recip(),
                row.count("N"),
            ))
        };
        Some((value.abs(), 0.0))
    });
    assert_eq!(count, 40);
}
