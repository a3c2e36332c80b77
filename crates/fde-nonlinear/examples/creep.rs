//! Creep of two viscoelastic solids under a constant stress, over 16 decades of time in 2000 steps.

use qvolt_fde_nonlinear::diffusive::{Modes, Solver, Stepping, Stream};
use qvolt_fde_nonlinear::{Problem, Result};
use qvolt_special::mittag_leffler;

const ALPHA: f64 = 0.3;
const END: f64 = 1e9;

fn mesh() -> impl Iterator<Item = f64> {
    (0..=2000).map(|n| END * 10f64.powf(-16.0 * f64::from(2000 - n) / 2000.0))
}

/// The strain that relaxes from `start` to `end`.
fn exact(start: f64, end: f64, rate: f64, t: f64) -> f64 {
    end + (start - end) * mittag_leffler(ALPHA, 1.0, -rate * t.powf(ALPHA)).unwrap_or(f64::NAN)
}

/// `100·D^α ε + 10·ε = 1`, as an equation. Returns the time, the strain and the exact strain.
fn kelvin_voigt(modes: Modes) -> Result<Vec<[f64; 3]>> {
    let problem = Problem::scalar(ALPHA, 0.0, END, |_t, strain| (1.0 - 10.0 * strain) / 100.0);
    let mut solver = Solver::new(&problem, &[modes], Stepping::Exponential)?;
    let step = |t| Ok([t, solver.step_to(t)?[0], exact(0.0, 0.1, 0.1, t)]);
    mesh().map(step).collect()
}

/// `σ + 2·D^α σ = 10·ε + 100·D^α ε` with `σ = 1`, as a material law that a larger code would call.
fn zener(modes: &Modes) -> Result<Vec<[f64; 3]>> {
    // The load meets the instantaneous stiffness, and has no derivative after that.
    let (mut strain, mut time) = (2.0 / 100.0, 0.0);
    let mut memory = Stream::new(modes, Stepping::Exponential);
    let step = |t: f64| {
        let (offset, slope) = memory.preview(t - time)?;
        let increment = (1.0 - 10.0 * strain - 100.0 * offset) / (10.0 + 100.0 * slope);
        memory.push(t - time, increment)?;
        (strain, time) = (strain + increment, t);
        Ok([t, strain, exact(0.02, 0.1, 0.1, t)])
    };
    mesh().map(step).collect()
}

fn main() -> Result<()> {
    let modes = Modes::to_tolerance(ALPHA, 1e-9..=END, 1e-8)?;
    println!("solid,t,strain,exact");
    for (solid, rows) in [
        ("zener", zener(&modes)?),
        ("kelvin-voigt", kelvin_voigt(modes)?),
    ] {
        for [t, strain, exact] in rows.into_iter().skip(200).step_by(200) {
            println!("{solid},{t:e},{strain},{exact}");
            assert!((strain - exact).abs() < 1e-5);
        }
    }
    Ok(())
}

#[test]
fn both_solids_follow_their_closed_forms() -> Result<()> {
    main()
}
