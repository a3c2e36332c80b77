//! The speed, memory and error of large fields, each beside its baseline in the same run.
//!
//! The dense scalar solve is timed at 2^24 steps and scaled by the number of steps, which favours it.
//! With `QVOLT_BENCH_FULL=1` it runs at 2^28, in about 11 GiB.

use std::error::Error;
use std::f64::consts::PI;
use std::time::Instant;

use peak_alloc::PeakAlloc;
use qvolt_fde_linear as linear;
use qvolt_fde_nonlinear::{self as nonlinear, collocation};
use qvolt_fde_pde::{Hybrid, Method, Options, Problem, solve};
use qvolt_special::mittag_leffler;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

type Outcome = Result<(), Box<dyn Error>>;

fn advection() -> Outcome {
    let problem = Problem::advection(0.5, 1.0, 1.0, 1.0).initial(|x| (x * (1.0 - x)).powi(2));
    let per_step = |method, steps: u64| {
        let options = Options::new(1 << 16, steps)
            .method(method)
            .output_times(&[]);
        solve(&problem, &options).map(|solution| solution.report().seconds / steps as f64)
    };
    let (fast, direct) = (
        per_step(Method::Uniform, 256)?,
        per_step(Method::Direct, 3)?,
    );
    let [fast_ms, direct_ms] = [fast, direct].map(|seconds| 1e3 * seconds);
    println!(
        "advection, 2^16 intervals: {fast_ms:.2} ms a step; direct {direct_ms:.0} ms, {:.0} times",
        direct / fast
    );
    Ok(())
}

fn diffusion() -> Outcome {
    const INTERVALS: usize = 256;
    let is_full = std::env::var_os("QVOLT_BENCH_FULL").is_some();
    let bits = if is_full { 28 } else { 24 };
    let scalar = linear::Problem::new(0.5, 1.0, 1 << bits)
        .mass(-PI * PI)
        .y0(1.0);
    let dense = linear::solve(&scalar, &linear::Options::new().method(linear::Method::Fft))?;
    let baseline = dense.report().seconds * f64::from(1 << (28 - bits));
    drop(dense);
    let how = if is_full {
        "measured"
    } else {
        "extrapolated from 2^24"
    };
    println!("one dense scalar solve of 2^28 steps: {baseline:.1} s, {how}");

    // Both shapes excite every mode.
    let (initial, shape) = (|x: f64| x * x * (1.0 - x), |x: f64| x.exp());
    for strength in [0.0, 1.0] {
        let problem = Problem::diffusion(0.5, 1.0, 1.0, 1.0).initial(initial);
        let problem = problem.separable_forcing(move |x| strength * shape(x), |t| t.powf(0.75));
        HEAP.reset_peak_usage();
        let solution = solve(&problem, &Options::new(INTERVALS, 1 << 28))?;
        let (report, mib, began) = (solution.report(), HEAP.peak_usage_as_mb(), Instant::now());
        let mut errors = solution.profile(1.0)?;
        let reading = 1e3 * began.elapsed().as_secs_f64();
        let (points, h) = (solution.points(), 1.0 / INTERVALS as f64);
        for wave in (1..INTERVALS).map(|k| PI * k as f64) {
            let part = |f: fn(f64) -> f64| {
                2.0 * h * points.iter().map(|&x| f(x) * (wave * x).sin()).sum::<f64>()
            };
            let e = |beta| mittag_leffler(0.5, beta, -(2.0 * (wave * h / 2.0).sin() / h).powi(2));
            let amplitude =
                part(initial) * e(1.0)? + strength * part(shape) * libm::tgamma(1.75) * e(2.25)?;
            (errors.iter_mut().zip(points))
                .for_each(|(error, x)| *error -= amplitude * (wave * x).sin());
        }
        println!(
            "diffusion, 255 × 2^28, forcing {strength}·exp(x)·t^0.75: {:.2} s, {:.3} of that; {mib:.0} MiB; \
             error {:.1e} at T; a profile in {reading:.2} ms",
            report.seconds,
            report.seconds / baseline,
            errors.iter().fold(0.0, |max, error| error.abs().max(max)),
        );
    }

    let problem = Problem::diffusion(0.5, 1.0, 1.0, 1.0).initial(initial);
    let wide = solve(&problem, &Options::new(1 << 16, 1 << 40))?;
    println!(
        "diffusion, 65535 × 2^40, unforced: {:.2} s",
        wide.report().seconds
    );
    let lines = solve(
        &problem,
        &Options::new(INTERVALS, 256).method(Method::Hybrid(Hybrid::new())),
    )?;
    let off =
        lines.at(0.5, 1.0)? - solve(&problem, &Options::new(INTERVALS, 1 << 40))?.at(0.5, 1.0)?;
    println!(
        "diffusion by hybrid, 255 × 256, unforced: {:.2} s, off by {:.1e}",
        lines.report().seconds,
        off.abs()
    );
    Ok(())
}

/// The methods in time alone, on `D^0.5 y = −y` up to `t = 1`.
fn relaxation() -> Outcome {
    use nonlinear::Method::*;
    let problem = nonlinear::Problem::scalar(0.5, 1.0, 1.0, |_, y| -y);
    for (method, steps) in [
        (Hybrid(collocation::Hybrid::new()), 256),
        (Hybrid(collocation::Hybrid::new().order(8)), 128),
        (Nonpolynomial(Default::default()), 256),
        (Chebyshev(Default::default()), 1 << 16),
        (ChebyshevFull(Default::default()), 1 << 16),
        (EulerPolynomial(Default::default()), 64),
        (Kernelized(Default::default()), 256),
        (Spline, 1 << 16),
    ] {
        let options = nonlinear::Options::new().method(method).steps(steps);
        let solution = nonlinear::solve(&problem, &options)?;
        let error = (solution.last()[0] - mittag_leffler(0.5, 1.0, -1.0)?).abs();
        println!(
            "{method}, {steps} steps: {:.1} ms, error {error:.1e} at T",
            1e3 * solution.report().seconds
        );
    }
    Ok(())
}

fn main() -> Outcome {
    advection()?;
    diffusion()?;
    relaxation()
}
