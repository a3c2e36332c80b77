//! `ode` with bad input, and runs that end early.

use crate::ode::{DECAY, very_stiff_problem};
use crate::support::{Scratch, run};

/// The right-hand side is NaN after t = 1.
const CUT_SHORT: &str = "ode --alpha 1 --rhs 1+0*sqrt(1-t) --y0 0 --t-end 2 --steps 8";

#[test]
fn a_failed_run_prints_what_it_has_and_then_the_error() {
    for (points, rows) in [
        ("", "0.0,0.0\n0.25,0.25\n0.5,0.5\n0.75,0.75\n1.0,1.0\n"),
        ("--samples 1", "1.0,1.0\n"),
        ("--at-time 2,0.5", "0.5,0.5\n"),
        ("--at-index 5,4", "1.0,1.0\n"),
        ("--at-time 2", ""),
    ] {
        let run = run(&format!("{CUT_SHORT} {points}"));
        assert_eq!((run.status, run.stdout), (Some(1), format!("t,y\n{rows}")));
        let last = run.stderr.lines().last().unwrap();
        assert!(
            last.starts_with("error: ") && last.contains("t = 1.25"),
            "{last}"
        );
    }
}

#[test]
fn files_say_that_a_run_was_cut_short() {
    let scratch = Scratch::new();
    let run = scratch.run(&format!("{CUT_SHORT} -o y.json --plot y.svg"));
    run.fails(1, &["NaN"]);
    let report: serde_json::Value = serde_json::from_slice(&scratch.read("y.json")).unwrap();
    assert!(report["complete"] == false && report["steps"] == 4 && report["failure"].is_string());
    assert!(scratch.text("y.svg").contains("failed after t = 1,"));
}

#[test]
fn a_run_without_a_step_leaves_old_files_alone() {
    let scratch = Scratch::new().with("y.csv", "old");
    let run = scratch
        .run("ode --alpha .5 --rhs 'ln(y)' --y0 -1 --t-end 1 --steps 8 -o y.csv --plot y.png");
    run.fails(1, &["NaN", "t = 0"]);
    assert_eq!(
        (scratch.file_count(), scratch.text("y.csv")),
        (1, "old".into())
    );
}

#[test]
fn blow_up_and_stiffness_name_a_remedy() {
    let square = "ode --alpha 0.5 --rhs y^2 --y0 1 --t-end 1 --steps 1000";
    for (command, phrase) in [
        (square.to_owned(), "Newton"),
        (format!("{square} --method pece"), "blows up"),
        (format!("{} --method pece", very_stiff_problem()), " method"),
    ] {
        let run = run(&command);
        assert_eq!(run.status, Some(1), "{command}");
        assert!(
            run.stderr.lines().last().unwrap().contains(phrase),
            "{}",
            run.stderr
        );
        assert!(run.stdout.lines().count() > 2 && !run.stdout.contains("null"));
    }
}

#[test]
fn the_plot_of_a_blow_up_shows_what_led_to_it() {
    let scratch = Scratch::new();
    scratch
        .run("ode --alpha 0.5 --rhs y^2 --y0 1 --t-end 1 --steps 1000 --method pece --plot y.svg");
    let svg = scratch.text("y.svg");
    assert!(svg.contains("off the scale") && svg.lines().any(|line| line == "y"));
}

#[test]
fn a_fixed_step_method_needs_a_sound_grid() {
    run(&format!("{DECAY} --method pece")).fails(2, &["--steps"]);
    run(&format!("{DECAY} --steps 8 --tol 1e-8")).fails(2, &["--tol", "--richardson"]);
    for grid in [
        "--steps 0",
        "--steps 2^45",
        "--steps 2^64-1",
        "--step-size -1",
        "--step-size 1e-300",
    ] {
        run(&format!("{DECAY} {grid}")).fails(2, &["--step"]);
    }
}

#[test]
fn equations_that_make_no_sense() {
    for (flags, phrase) in [
        ("--alpha 0 --rhs -y --y0 1", "--alpha is 0"),
        ("--alpha .5,.6 --rhs -y --y0 1", "--alpha has 2 values"),
        ("--alpha .5 --rhs -y --y0 1,2", "--y0 has 2 values"),
        (
            "--alpha .5 --rhs y2 --rhs y1 --y0 1",
            "--rhs gives 2 equations",
        ),
        ("--alpha .5 --rhs y2 --rhs y --y0 1,2", "unknown name `y`"),
        ("--alpha .5 --rhs y2 --y0 1", "unknown name `y2`"),
        ("--alpha .5 --rhs 2y --y0 1", "`2*y`"),
        ("--alpha .5 --rhs -y --y0 1 --param y=2", "taken"),
        ("--alpha .5 --rhs -y --y0 1 --dy0 1", "--dy0"),
        ("--alpha 2 --rhs -y --y0 1 --dy0 1,2", "--dy0 has 2 values"),
        (
            "--alpha 2 --rhs -y --y0 1 --dy0 1 --initial-derivative 1=2",
            "second time",
        ),
        (
            "--alpha 2 --rhs -y --y0 1 --initial-derivative 2=1",
            "--initial-derivative",
        ),
        (
            "--alpha 2 --rhs -y --y0 1 --initial-derivative 0=1",
            "--initial-derivative",
        ),
        ("--alpha 1 --rhs -D(1) --y0 1", "--rhs holds D(1)"),
        ("--alpha 1 --rhs -D(0) --y0 1", "write y"),
        ("--alpha 1 --rhs -D(t) --y0 1", "constant"),
        ("--alpha 1 --rhs -D(.5) --y0 1 --dy0 1", "--dy0"),
        ("--alpha 1 --rhs -D(.5) --rhs 1 --y0 1,1", "single --rhs"),
        ("--alpha 1e9 --rhs -D(.5) --y0 1", "--alpha"),
        ("--alpha 1 --rhs -y --y0 1 --jacobian '1;2'", "--jacobian"),
        (
            "--alpha 1 --rhs 1 --rhs 1 --y0 1,1 --jacobian '1;2'",
            "2 rows",
        ),
        ("--alpha 1 --rhs -y --y0 1 --t-start 1", "--t-end"),
        (
            "--alpha 1.5 --rhs -y --y0 1 --dy0 0 --method l1",
            "--method bdf2",
        ),
    ] {
        run(&format!("ode --t-end 1 --steps 8 {flags}")).fails(2, &[phrase]);
    }
}

#[test]
fn options_that_make_no_sense() {
    for (flags, phrase) in [
        ("--method peec", "pece"),
        ("--method abc-pece", "--derivative abc"),
        ("--corrections 2", "--method pece"),
        ("--method pece --corrections 0", "--corrections"),
        ("--method jacobi --stencil 99", "--stencil"),
        ("--method jacobi --split 1,1", "--split"),
        ("--method bdf2 --starting-terms 0", "--starting-terms"),
        ("--richardson 0", "--richardson"),
        ("--reduction commensurate", "--reduction"),
        ("--history nested", "--window"),
        ("--history fixed --window 1", "--window"),
        ("--window 4", "--history"),
        ("--ratio 4", "--history nested"),
        ("--at-time 11", "--at-time"),
        ("--at-index 9", "--at-index"),
        ("--samples 0", "--samples"),
        ("--phase-plot p.svg", "two unknowns"),
        ("--phase-plot p.pdf", "--phase-plot p.pdf"),
        ("--rhs 1 --phase-axes y1,y2", "--phase-plot"),
    ] {
        run(&format!("{DECAY} --steps 8 {flags}")).fails(2, &[phrase]);
    }
}
