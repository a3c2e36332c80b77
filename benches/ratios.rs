//! The linear solvers against one another, as ratios within one run: `ratios [dense] [auto]`.
//!
//! `dense` compares each kind of equation in QTT with one dense scalar solve of 2^28 steps. That
//! solve needs 10 GiB, so it is extrapolated from 2^24 unless `QVOLT_BENCH_FULL` is set.
//! `auto` compares that method with the best of the others.

use std::time::Instant;

use qvolt::linear::{
    Complex64, Equation, Forcing, Method, MultiTermProblem, Options, Problem, Result, Solution,
    SystemProblem, solve,
};

const STEPS: u64 = 1 << 28;

/// The best time of a solve that is repeated for 0.2 s, and its result.
fn time(equation: &dyn Equation, method: Method) -> Result<(f64, Solution)> {
    let (begin, mut best) = (Instant::now(), f64::INFINITY);
    loop {
        let start = Instant::now();
        let solution = solve(equation, &Options::new().method(method))?;
        best = best.min(start.elapsed().as_secs_f64());
        if begin.elapsed().as_secs_f64() > 0.2 {
            return Ok((best, solution));
        }
    }
}

fn relaxation(steps: u64) -> Problem {
    Problem::new(0.5, 10.0, steps).mass(-1.0).y0(1.0)
}

fn power() -> Forcing {
    Forcing::function(|t| t.powf(0.75))
}

/// The seconds of a dense solve at 2^28.
fn dense_time(name: &str, problem: impl Fn(u64) -> Problem) -> Result<f64> {
    if std::env::var_os("QVOLT_BENCH_FULL").is_none() {
        let seconds = time(&problem(STEPS / 16), Method::Fft)?.0 * 16.0 * 28.0 / 24.0;
        println!("fft, {name}: {seconds:.1} s, extrapolated from 2^24 as n log n");
        return Ok(seconds);
    }
    let (seconds, dense) = time(&problem(STEPS), Method::Fft)?;
    print!("fft, {name}: {seconds:.1} s");
    for method in [Method::Qtt, Method::QttSymbol] {
        let (compressed, mut gap) = (time(&problem(STEPS), method)?.1, 0.0_f64);
        for (ours, theirs) in compressed.chunks(1 << 20).zip(dense.chunks(1 << 20)) {
            let (ours, theirs) = (ours?.1, theirs?.1);
            gap = ours
                .iter()
                .zip(&theirs)
                .fold(gap, |gap, (a, b)| gap.max((a - b).abs()));
        }
        print!("; {method} differs by {:.0e}", gap / dense.report().max_abs);
    }
    println!();
    Ok(seconds)
}

fn coupled_kinds() -> Vec<(&'static str, Box<dyn Equation>)> {
    let push = || Forcing::function(|t| 8.0 * f64::from(t <= 1.0));
    let ringing = Problem::new(1.95, 60.0, STEPS).mass(-1.0).y0(1.0).dy0(-1.0);
    let complex = SystemProblem::complex(0.7, 10.0, STEPS, Complex64::new(-0.5, 2.0));
    let plate = MultiTermProblem::new(30.0, STEPS)
        .term(1.0, 2.0)
        .term(0.5, 1.5)
        .term(0.5, 0.0);
    let defective = [[-1.0, 1.0, 0.0], [0.0, -1.0, 1.0], [0.0, 0.0, -1.0]];
    let system = SystemProblem::new(0.6, 10.0, STEPS, &defective).y0(&[1.0, 2.0, 3.0]);
    let forcings = [power(), push(), Forcing::function(f64::sin)];
    vec![
        ("order 1.95", Box::new(ringing.clone())),
        ("order 1.95, step", Box::new(ringing.forcing(push()))),
        ("complex mass", Box::new(complex.y0(&[1.0, 0.0]))),
        (
            "tempered, t^0.75",
            Box::new(relaxation(STEPS).tempering(0.5).forcing(power())),
        ),
        ("Bagley-Torvik, step", Box::new(plate.forcing(push()))),
        ("3x3", Box::new(system.clone())),
        ("3x3, three forcings", Box::new(system.forcing(&forcings))),
    ]
}

fn against_dense() -> Result<()> {
    let forced = |steps| relaxation(steps).forcing(power());
    let (plain, driven) = (
        dense_time("unforced", relaxation)?,
        dense_time("t^0.75", forced)?,
    );
    let row = |name: &str, equation: &dyn Equation, method: Method, dense: f64| {
        let seconds = time(equation, method)?.0;
        println!(
            "{name:20} {method:10} {:7.2} ms {:6.0} times faster",
            1e3 * seconds,
            dense / seconds
        );
        Result::Ok(seconds)
    };
    for method in [Method::QttSymbol, Method::Qtt] {
        let short = row("unforced", &relaxation(STEPS), method, plain)?;
        row("t^0.75", &forced(STEPS), method, driven)?;
        let long = time(&relaxation(1 << 56), method)?.0;
        println!(
            "unforced at 2^56     {method:10} {:7.2} ms {:6.1} times as long",
            1e3 * long,
            long / short
        );
    }
    for (name, equation) in coupled_kinds() {
        row(name, &*equation, Method::QttSymbol, plain)?;
    }
    Ok(())
}

fn auto_against_best() -> Result<()> {
    type Kind = fn(u64) -> Box<dyn Equation>;
    let kinds: [(&str, Kind); 5] = [
        ("unforced", |steps| Box::new(relaxation(steps))),
        ("t^0.75", |steps| {
            Box::new(relaxation(steps).forcing(power()))
        }),
        ("samples", |steps| {
            let samples = (0..=steps).map(|j| (10.0 * j as f64 / steps as f64).powf(0.75));
            Box::new(relaxation(steps).forcing(Forcing::samples(samples.collect())))
        }),
        ("order 1.5", |steps| {
            Box::new(Problem::new(1.5, 10.0, steps).mass(-1.0).y0(1.0))
        }),
        ("order 1.5, t^0.75", |steps| {
            Box::new(Problem::new(1.5, 10.0, steps).mass(-1.0).forcing(power()))
        }),
    ];
    println!("kind                 steps   auto, ms        fft        qtt qtt-symbol  auto/best");
    for (name, kind) in kinds {
        for bits in [6, 8, 10, 11, 12, 13, 14, 15, 16, 17, 18, 20] {
            let (equation, mut times) = (kind(1 << bits), Vec::new());
            print!("{name:20} 2^{bits:<3}");
            for method in [Method::Auto, Method::Fft, Method::Qtt, Method::QttSymbol] {
                let seconds = time(&*equation, method)?.0;
                print!(" {:10.3}", 1e3 * seconds);
                times.push(seconds);
            }
            println!(
                " {:10.2}",
                times[0] / times[1..].iter().copied().fold(f64::INFINITY, f64::min)
            );
        }
    }
    Ok(())
}

fn main() -> Result<()> {
    let parts: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let is_asked = |part: &str| parts.is_empty() || parts.iter().any(|word| word == part);
    if is_asked("dense") {
        against_dense()?;
    }
    if is_asked("auto") {
        auto_against_best()?;
    }
    Ok(())
}
