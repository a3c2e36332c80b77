//! `pde`, against solutions that its schemes get exactly in space.

use crate::support::{Run, Scratch, assert_close, run};

const ROD: &str = "pde diffusion --alpha 0.5 --t-end 1 --intervals 16 --steps 64";

#[track_caller]
fn assert_field(run: &Run, rows: usize, exact: impl Fn(f64, f64) -> f64, tolerance: f64) {
    let points = run.column("x").into_iter().zip(run.column("t"));
    let wanted: Vec<_> = points.map(|(x, t)| exact(x, t)).collect();
    assert_eq!(wanted.len(), rows);
    assert_close(&run.column("u"), &wanted, tolerance);
}

#[test]
fn diffusion_takes_every_kind_of_data() {
    let problem = "pde diffusion --alpha 0.5 --diffusivity 0.7 --length 2 --t-end 1.5 --intervals 8 \
                   --param g='gamma(2.5)' --initial 1+3*x --left 1 --right '7+4*t^1.5' --samples 3";
    let exact = |x: f64, t: f64| 1.0 + 3.0 * x + x * x * t.powf(1.5);
    for (flags, method) in [
        ("--forcing 'g*x^2*t - 1.4*t^1.5' --steps 2^30", "sine"),
        ("--forcing 't*(g*x^2 - 1.4*t^0.5)' --steps 200", "hybrid"),
    ] {
        let found = run(&format!("{problem} {flags}"));
        assert_field(&found, 27, exact, 1e-7);
        assert!(found.stderr.starts_with(method) && !found.stderr.contains("warning"));
    }
}

#[test]
fn advection_keeps_only_the_times_that_it_shows() {
    let problem = "pde advection --alpha 0.5 --speed 3 --t-end 2 --intervals 10 --steps 7 \
                   --left t --forcing '1 + x + 3*t*x^0.5/gamma(1.5)'";
    for (flags, rows) in [
        ("", 11),
        ("--at-x 0.25,1", 16),
        ("--at-time 0.3,1.9 --x-samples 3", 6),
        (
            "--at-index 3 --all-x --method equal-area --mesh-tol 0.2",
            11,
        ),
        ("--all --method direct", 88),
    ] {
        assert_field(
            &run(&format!("{problem} {flags}")),
            rows,
            |x, t| (1.0 + x) * t,
            1e-13,
        );
    }
}

#[test]
fn json_has_the_report() {
    let report = run(&format!("{ROD} --initial 'x*(1-x)' --format json")).json();
    assert_eq!(
        (&report["method"], &report["modes"]),
        (&"sine".into(), &8.into())
    );
    let flags = "--method hybrid --order 2 --collocation-points ferras --format json";
    let report = run(&format!("{ROD} {flags}")).json();
    assert_eq!(
        (&report["steps"], &report["u"][8]),
        (&42.into(), &0.0.into())
    );
}

#[test]
fn the_heat_map_is_light_where_the_field_is_high() {
    let scratch = Scratch::new();
    let rising = "pde advection --alpha 0.5 --left t --forcing 1 --t-end 1 --steps 1000";
    scratch.run(&format!("{rising} --plot u.png")).succeeds();
    let (width, pixels) = scratch.image("u.png");
    let green = |y: usize| pixels[y * width + 480][1];
    assert!(green(300) > 180 && green(300) > green(650) && green(1000) < 60);
    scratch.run(&format!("{ROD} --plot flat.svg")).succeeds();
    let svg = scratch.text("flat.svg");
    assert!(svg.contains("Time-fractional diffusion") && !svg.contains("NaN"));
}

#[test]
fn refusals_give_the_reason_and_a_remedy() {
    let stream = "pde advection --alpha 0.5 --t-end 1 --steps 8";
    for (problem, flags, phrases) in [
        (
            stream,
            "--right 0",
            ["no right boundary value", "diffusion"],
        ),
        (
            stream,
            "--method sine",
            ["is for diffusion", "--method uniform"],
        ),
        (stream, "--diffusivity 2", ["no --diffusivity", "--speed"]),
        (stream, "--speed -1", ["--speed is -1", "positive"]),
        (stream, "--mesh-tol 0.1", ["--mesh-tol", "equal-area"]),
        (stream, "--intervals 1", ["--intervals is 1", "at least 2"]),
        (stream, "--intervals 2^50", ["memory", "--intervals"]),
        (
            ROD,
            "--forcing 'sin(x*t)' --method sine",
            ["products", "--method hybrid"],
        ),
        (ROD, "--order 3", ["--order", "hybrid"]),
        (ROD, "--initial t", ["--initial", "unknown name"]),
        (
            ROD,
            "--initial 'ln(x-0.5)'",
            ["initial value", "not finite"],
        ),
        (ROD, "--at-x 1.5", ["--at-x", "0 to 1"]),
    ] {
        run(&format!("{problem} {flags}")).fails(2, &phrases);
    }
}
