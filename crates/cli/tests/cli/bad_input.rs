//! Each failure has its exit status, and one message that names the flag at fault.

use crate::support::{RELAXATION, Scratch, run};

#[test]
fn a_problem_that_makes_no_sense() {
    for (flag, values) in [
        ("--alpha", "0 -0.5 2.5 nan 0,5"),
        ("--mass", "NaN -inf"),
        ("--y0", "nan 1/0"),
        ("--t-end", "0 -1 inf"),
        ("--steps", "0 -4 1.5 2^64 2^64-1 many"),
        ("--tol", "0 -1e-3 nan"),
        ("--max-rank", "0 -1"),
        ("--method", "euler"),
    ] {
        let others = ["--alpha 0.5", "--t-end 1", "--steps 8"]
            .map(|other| if other.starts_with(flag) { "" } else { other });
        for value in values.split(' ') {
            run(&format!("solve {} {flag} {value}", others.join(" "))).fails(2, &[flag]);
        }
    }
    run("solve --alpha 0.5").fails(2, &["--t-end", "--steps"]);
}

#[test]
fn a_singular_diagonal() {
    run("solve --alpha 0.5 --mass 'gamma(2.5)' --y0 1 --t-end 8 --steps 8")
        .fails(2, &["singular", "--steps"]);
}

#[test]
fn a_tolerance_below_rounding() {
    run(&format!("{RELAXATION} --steps 8 --tol 1e-17")).fails(1, &["at best", "raise --tol"]);
}

#[test]
fn a_bad_forcing() {
    for (forcing, phrases) in [
        ("'1 + 2t'", ["`2*t`", "\n    1 + 2t\n         ^\n"]),
        ("'sni(t)'", ["--forcing", "`sin`"]),
        ("'1/(t-2.5)'", ["--forcing", "t = 2.5"]),
        ("'log(t)'", ["--forcing", "t = 0"]),
        ("0/0", ["--forcing", "NaN"]),
        ("t --param t=1", ["--param t=1", "taken"]),
        ("t --param a", ["--param a", "NAME=VALUE"]),
        ("t --param a=t", ["--param a=t", "finite number"]),
        ("t --breakpoints 11", ["--breakpoints", "11"]),
        ("1 --breakpoints 1,-2", ["--breakpoints", "-2"]),
        ("t --column f", ["--column", "--forcing-file"]),
        ("t --forcing-file f", ["--forcing-file", "cannot be used"]),
    ] {
        run(&format!("{RELAXATION} --steps 8 --forcing {forcing}")).fails(2, &phrases);
    }
}

#[test]
fn a_forcing_file_that_does_not_match_the_grid() {
    let scratch = Scratch::new()
        .with("timed", "0,1.5\n1,2\n2,3\n")
        .with("bare", "1\n2\n3\n");
    for (flags, phrases) in [
        ("timed --steps 3", ["3 rows", "needs 4"]),
        ("timed --t-end 3", ["t = 2", "--t-end"]),
        ("timed --t-end -2", ["-2", "--t-end"]),
        ("timed --column f", ["`f`", "--column"]),
        ("bare", ["no column of times", "--t-end"]),
    ] {
        scratch
            .run(&format!("solve --alpha 0.5 --forcing-file {flags}"))
            .fails(2, &phrases);
    }
}

#[test]
fn a_dense_solve_that_would_not_fit() {
    run(&format!("{RELAXATION} --steps 2^40 --method fft")).fails(2, &["iB", "--method qtt"]);
}

#[test]
fn a_solution_that_overflows_leaves_old_output_alone() {
    let scratch = Scratch::new().with("y.csv", "old");
    for method in ["fft", "qtt"] {
        let problem = "solve --alpha 0.5 --mass 10 --y0 1 --t-end 10 --steps 2^14 --output y.csv";
        scratch
            .run(&format!("{problem} --method {method}"))
            .fails(1, &["overflow", "--t-end"]);
    }
    assert_eq!(
        (scratch.file_count(), scratch.read("y.csv")),
        (1, b"old".to_vec())
    );
}

#[test]
fn noise_stops_qtt_and_sends_auto_to_fft() {
    let noisy = format!("{RELAXATION} --steps 2^18 --forcing 'mod(1e5*sin(1e6*t^2), 1)'");
    run(&format!("{noisy} --method qtt")).fails(1, &["--max-rank", "--method fft"]);
    assert_eq!(
        run(&format!("{noisy} --format json")).json()["method"],
        "fft"
    );
}

#[test]
fn points_and_paths_are_checked_before_the_solve() {
    // The solve would fail as well, with another message.
    let doomed = format!("{RELAXATION} --steps 2^40 --method fft");
    for (flags, phrase) in [
        ("--at-index 0,2^40+1", "--at-index 1099511627777"),
        ("--at-index -1", "--at-index"),
        ("--at-time -1,2", "--at-time -1"),
        ("--at-time 10.5", "--at-time 10.5"),
        ("--samples 0", "--samples 0"),
        ("--samples 2^39", "--all"),
        ("--all --samples 3", "cannot be used"),
        ("--output absent/y.csv", "--output absent/y.csv"),
        ("--output y.xlsx", ".csv, .json or .npy"),
        ("--output y.csv --format json", "disagree"),
        ("--output . --format csv", "not a regular file"),
        ("--plot y.pdf", ".svg or .png"),
        ("--plot absent/y.svg", "--plot absent/y.svg"),
        ("--save absent/y.npz", "--save absent/y.npz"),
        ("--save y.npy --output y.npy", "same file"),
    ] {
        let scratch = Scratch::new();
        scratch
            .run(&format!("{doomed} {flags}"))
            .fails(2, &[phrase]);
        assert_eq!(scratch.file_count(), 0, "{flags}");
    }
}

#[test]
fn refusals_and_help_point_to_what_works() {
    run("eval -").fails(2, &["standard input", "path"]);
    let second = "solve --alpha 2 --t-end 1 --steps 8";
    run(second).fails(2, &["--alpha", "--coefficients 1"]);
    run(&format!("{second} --coefficients 1")).succeeds();
    assert!(run("solve --help").succeeds().contains("T/19000"));
    assert!(!run("bench --help").succeeds().contains("each equation"));
}
