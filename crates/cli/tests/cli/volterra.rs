//! `volterra` against closed forms.

use std::f64::consts::PI;

use crate::support::{Run, Scratch, assert_close, run};

/// The solution for the kernel −exp(−t)/√t and the right-hand side exp(−t).
fn tempered(t: f64) -> f64 {
    (-t).exp() * qvolt_special::mittag_leffler(0.5, 1.0, -(PI * t).sqrt()).unwrap()
}

#[track_caller]
fn assert_follows(run: &Run, exact: impl Fn(f64) -> f64, tolerance: f64) {
    let expected: Vec<_> = run.column("t").into_iter().map(exact).collect();
    assert_close(&run.column("y"), &expected, tolerance);
}

/// A table of 2000 steps on [0, 2], from row `first` on.
fn table(header: &str, first: u32, cells: impl Fn(f64) -> String) -> String {
    let rows = (first..=2000).map(|j| f64::from(j) / 1e3);
    rows.fold(format!("{header}\n"), |text, t| {
        text + &format!("{t},{}\n", cells(t))
    })
}

#[test]
fn a_singular_formula_is_detected_or_declared() {
    let equation = "volterra --kernel '-exp(-a*t)/sqrt(t)' --rhs 'exp(-a*t)' --param a=1 --t-end 2";
    let scratch = Scratch::new();
    let detected = scratch.run(&format!(
        "{equation} --steps 2^28 --save y.npz --plot y.svg"
    ));
    assert!(detected.succeeds().starts_with("index,t,y\n0,0.0,1.0\n"));
    assert_follows(&detected, tempered, 1e-10);
    assert!(
        detected.stderr.contains("t^-0.5\nqtt: "),
        "{}",
        detected.stderr
    );
    assert_eq!(scratch.run("eval y.npz").succeeds(), detected.stdout);
    assert!(scratch.text("y.svg").contains("second kind"));

    let declared = format!("{equation} --steps 2^12 --exponent 1/2");
    assert_follows(&run(&declared), tempered, 2e-5);
    let report = run(&format!("{declared} --format json")).json();
    assert!(report["exponent"] == 0.5 && report["method"] == "fft" && report["seconds"].is_f64());
}

#[test]
fn a_singular_table_needs_no_value_at_zero() {
    for (first, at_zero) in [(0, "-inf"), (0, "#DIV/0!"), (0, ""), (0, "0"), (1, "")] {
        let cell = |t: f64| match t {
            0.0 => at_zero.to_owned(),
            _ => (-(-t).exp() / t.sqrt()).to_string(),
        };
        let scratch = Scratch::new().with("k", table("t,k", first, cell));
        let run = scratch.run("volterra --kernel-file k --exponent 0.5 --rhs 'exp(-t)' -q");
        assert_follows(&run, tempered, 1e-4);
        assert_eq!(
            (run.column::<u64>("index")[10], run.stderr.as_str()),
            (2000, "")
        );
    }
    let factor = table("t,k", 0, |t| (-t).exp().to_string());
    let run =
        Scratch::new().run_with_input("volterra --kernel-file - --exponent 0.5 --rhs 1", &factor);
    assert!(run.stderr.contains("warning: the first samples"));
}

#[test]
fn one_table_may_hold_the_kernel_and_the_right_hand_side() {
    let cells = |t: f64| format!("1,{}", -(-t).exp());
    let scratch = Scratch::new()
        .with("named", table("t,rhs,kernel", 0, cells))
        .with("other", table("t,a,b", 0, cells));
    for flags in [
        "--kernel-file named --rhs-file named",
        "--kernel-file other --kernel-column b --rhs-file other --column a",
        "--kernel-file other --column b --rhs 1",
        "--kernel '-exp(-t)' --rhs-file named",
    ] {
        let run = scratch.run(&format!("volterra {flags}"));
        assert_follows(&run, |t| (-2.0 * t).exp().midpoint(1.0), 1e-6);
    }
}

#[test]
fn the_first_kind() {
    let run = run(
        "volterra --first-kind --kernel '1/sqrt(t)' --rhs '2*sqrt(t)*(1+t)' --t-end 2 --steps 1000",
    );
    assert_follows(&run, |t| 1.0 + 1.5 * t, 1e-10);
    assert!(!run.stderr.contains("warning"));
}

#[test]
fn the_first_kind_on_a_fine_grid_tells_its_tolerance() {
    let run =
        run("volterra --first-kind --kernel t^-0.5 --rhs t --t-end 1 --steps 2^28 --samples 1");
    assert_follows(&run, |t| 2.0 * t.sqrt() / PI, 1e-8);
    assert!(run.stderr.contains("the tolerance is 1e-8"));
}

#[test]
fn bad_input_names_its_flag() {
    let scratch = Scratch::new()
        .with("k", "t,k\n0,inf\n0.5,2\n1,1\n")
        .with("short", "t,g\n0,1\n1,1\n")
        .with("long", "t,g\n0,1\n1,1\n2,1\n");
    for (flags, phrases) in [
        ("--rhs 1", ["required", "--kernel"]),
        ("--kernel 1", ["required", "--rhs"]),
        ("--kernel 2t --rhs 1", ["--kernel", "`2*t`"]),
        ("--kernel 1 --rhs 'log(t)'", ["--rhs", "t = 0"]),
        ("--kernel 1/t --rhs 1", ["too singular", "below 1"]),
        (
            "--kernel 'exp(-t)' --exponent 0.5 --rhs 1",
            ["--exponent", "whole kernel"],
        ),
        (
            "--kernel 1/t --exponent 1 --rhs 1",
            ["--exponent", "below 1"],
        ),
        (
            "--kernel 1 --rhs t --first-kind",
            ["singularity", "second kind"],
        ),
        (
            "--kernel t^-0.5 --rhs 1 --first-kind",
            ["t = 0", "unbounded"],
        ),
        (
            "--kernel 1 --rhs 1 --method qtt-symbol",
            ["--method", "auto, fft, qtt"],
        ),
        (
            "--kernel 1 --rhs 1 --kernel-breakpoints 3",
            ["--kernel-breakpoints", "outside"],
        ),
        ("--kernel 1 --rhs 1 --column 2", ["--column", "--rhs-file"]),
    ] {
        run(&format!("volterra --t-end 1 --steps 8 {flags}")).fails(2, &phrases);
    }
    for (flags, phrases) in [
        ("k --rhs 1", ["line 2", "--exponent"]),
        (
            "k --exponent 0.5 --rhs-file short",
            ["3 and 2 rows", "--rhs-file"],
        ),
        (
            "k --exponent 0.5 --rhs-file long",
            ["t = 1.0 and 2.0", "--rhs-file"],
        ),
        ("short --rhs-file short", ["one column", "--kernel-column"]),
        ("short --rhs 1 --save short", ["--save", "same file"]),
    ] {
        scratch
            .run(&format!("volterra --kernel-file {flags}"))
            .fails(2, &phrases);
    }
    let growing = "volterra --kernel 1 --rhs 1 --t-end 800";
    run(&format!("{growing} --steps 2^14")).fails(1, &["overflow", "--rhs"]);
    run(&format!("{growing} --steps 2^40 --method fft")).fails(2, &["--method qtt,"]);
}
