//! `solve` and `eval` against closed forms.

use std::f64::consts::PI;

use crate::support::{RELAXATION, Run, Scratch, assert_close, run};

#[test]
fn the_first_command_of_the_readme() {
    let run = run(&format!("{RELAXATION} --steps 2^28"));
    assert!(run.succeeds().starts_with("index,t,y\n0,0.0,1.0\n"));
    assert!(run.stdout.lines().count() < 24);
    assert!(
        run.stdout
            .lines()
            .last()
            .unwrap()
            .starts_with("268435456,10.0,")
    );
    assert_eq!(
        format!("{:.12}", run.column::<f64>("y").last().unwrap()),
        "0.170577718326"
    );
    assert!(
        run.stderr.starts_with("qtt-symbol: ") && run.stderr.lines().count() == 1,
        "{}",
        run.stderr
    );
}

#[test]
fn every_method_solves_the_relaxation() {
    for method in ["auto", "fft", "fft-bini", "qtt", "qtt-bini", "qtt-symbol"] {
        let report = run(&format!(
            "{RELAXATION} --steps 2^12 --method {method} --format json"
        ))
        .json();
        assert!(method == "auto" || report["method"] == method, "{report}");
        assert_close(
            &[report["y"][8].as_f64().unwrap()],
            &[0.170_577_718_325_97],
            2e-6,
        );
    }
}

/// The scheme is exact for D^0.5 y = −t, which gives y = −4 t^1.5 / (3 √π).
#[track_caller]
fn assert_half_integral_of_minus_t(run: &Run) {
    let exact = |t: &f64| -4.0 * t.powf(1.5) / (3.0 * PI.sqrt());
    let expected: Vec<_> = run.column("t").iter().map(exact).collect();
    assert_close(&run.column("y"), &expected, 1e-10);
}

#[test]
fn formulas_and_values_may_start_with_a_minus() {
    for forcing in [
        "-t",
        "'-a*t/b' --param a=-2 --param b=a",
        "-abs(-t) --breakpoints 0.25,1/2",
    ] {
        let arguments = format!("solve --alpha 1/2 --t-end 1 --steps 1e3 --forcing {forcing}");
        assert_half_integral_of_minus_t(&run(&arguments));
    }
    let steady = run("solve --alpha .5 --mass -1e-1 --y0 -.5 --forcing -1/20 --t-end 1 --steps 4");
    assert_close(&steady.column("y"), &[-0.5; 5], 1e-14);
}

#[test]
fn a_formula_without_t_is_a_constant() {
    let report = run(&format!(
        "{RELAXATION} --steps 2^20 --forcing 2*pi --format json"
    ))
    .json();
    assert!(
        report["forcing_evaluations"].as_u64().unwrap() <= 1,
        "{report}"
    );
}

#[test]
fn breakpoints_reveal_a_narrow_pulse() {
    let run = run(
        "solve --alpha 0.5 --t-end 1 --steps 2^40 --method qtt --samples 1 \
        --forcing '1e8*step(t-0.3)*step(0.30000001-t)' --breakpoints 0.3,0.30000001",
    );
    assert_close(&run.column("y"), &[1.0 / (0.7 * PI).sqrt()], 1e-3);
}

#[test]
fn a_forcing_file_fixes_the_grid() {
    let scratch = Scratch::new().with("timed", "t;f\n0;0\n0,5;-0,5\n1;-1\n1,5;-1,5\n");
    let timed = scratch.run("solve --alpha 0.5 --forcing-file timed");
    assert_eq!(timed.column::<f64>("t"), [0.0, 0.5, 1.0, 1.5]);
    assert_half_integral_of_minus_t(&timed);

    let arguments = "solve --alpha 0.5 --forcing-file - --t-end 1.5 --steps 3";
    assert_eq!(
        scratch
            .run_with_input(arguments, "0\n-0.5\n-1\n-1.5\n")
            .stdout,
        timed.stdout
    );
}

#[test]
fn an_end_time_from_rounded_stamps_gets_a_warning() {
    let scratch = Scratch::new().with("f", "0 1\n0.333 1\n0.667 1\n");
    let inferred = scratch.run("solve --alpha 0.5 --forcing-file f --quiet");
    assert!(inferred.stderr.starts_with("warning: ") && inferred.stderr.contains("--t-end"));
    let given = scratch.run("solve --alpha 0.5 --forcing-file f --quiet --t-end 2/3");
    assert_eq!(
        (given.column::<f64>("t")[2], given.stderr.as_str()),
        (2.0 / 3.0, "")
    );
}

#[test]
fn eval_repeats_what_solve_showed() {
    let scratch = Scratch::new();
    for solver in ["--steps 1000 --method fft", "--steps 2^28 --method qtt"] {
        let view = "--at-time 0,0.1,10 --format json";
        let solved = scratch.run(&format!("{RELAXATION} {solver} --save y.npz {view}"));
        assert_eq!(
            scratch.run(&format!("eval y.npz {view}")).json(),
            solved.json()
        );
    }
    scratch
        .run("eval y.npz --at-index 2^28+1")
        .fails(2, &["--at-index"]);

    let stored = scratch.read("y.npz");
    let scratch = scratch
        .with("cut.npz", &stored[..stored.len() / 2])
        .with("y.csv", "t,y\n0,1\n");
    for name in ["cut.npz", "y.csv", "absent.npz"] {
        scratch.run(&format!("eval {name}")).fails(2, &[name]);
    }
}
