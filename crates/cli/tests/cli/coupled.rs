//! `solve` on higher orders, complex numbers, tempering, multi-term equations and systems.

use crate::support::{Run, Scratch, assert_close, run};

const GRID: &str = "--t-end 2 --steps 2^24";

#[track_caller]
fn assert_follows(run: &Run, column: &str, exact: impl Fn(f64) -> f64) {
    let expected: Vec<_> = run.column("t").into_iter().map(exact).collect();
    assert_close(&run.column(column), &expected, 1e-9);
}

fn mittag_leffler(alpha: f64, beta: f64, z: f64) -> f64 {
    qvolt_special::mittag_leffler(alpha, beta, z).unwrap()
}

#[test]
fn an_order_above_one_takes_a_slope() {
    let equation = format!("solve --alpha 1.5 --mass -1 --y0 1 {GRID}");
    let mode = |beta: f64, t: f64| mittag_leffler(1.5, beta, -t.powf(1.5));
    let sloped = run(&format!("{equation} --dy0 -2 -q"));
    assert_follows(&sloped, "y", |t| mode(1.0, t) - 2.0 * t * mode(2.0, t));
    assert_eq!(sloped.stderr, "");
    let level = run(&format!("{equation} -q"));
    assert_follows(&level, "y", |t| mode(1.0, t));
    assert!(level.stderr.starts_with("warning: no initial derivative"));
}

#[test]
fn tempering_damps_the_solution() {
    let run = run(&format!(
        "solve --alpha 0.8 --mass -1 --y0 1 --tempering 0.7 {GRID}"
    ));
    assert_follows(&run, "y", |t| {
        (-0.7 * t).exp() * mittag_leffler(0.8, 1.0, -t.powf(0.8))
    });
}

#[test]
fn complex_numbers_give_two_columns() {
    let spiral = run(&format!("solve --alpha 1 --mass -1+3i --y0 2i {GRID}"));
    assert_follows(&spiral, "y_re", |t| -2.0 * (-t).exp() * (3.0 * t).sin());
    assert_follows(&spiral, "y_im", |t| 2.0 * (-t).exp() * (3.0 * t).cos());

    let driven = run(&format!("solve --alpha 1 --mass i --forcing 1 {GRID}"));
    assert_follows(&driven, "y_re", f64::sin);
    let turned = run(&format!(
        "solve --alpha 1 --mass i --forcing 0 --forcing 1 {GRID}"
    ));
    assert_follows(&turned, "y_im", f64::sin);

    let pair = run(&format!(
        "solve --alpha 1 --matrix '0,i;i,0' --y0 1,0 {GRID}"
    ));
    assert_follows(&pair, "y1_re", f64::cos);
    assert_follows(&pair, "y2_im", f64::sin);
}

#[test]
fn multi_term_equations() {
    let start = "--y0 1 --dy0 1";
    for terms in [
        "2,1.5,0 --coefficients 1,1,1",
        "1.5,2 --coefficients 1,1 --mass -1",
    ] {
        let run = run(&format!(
            "solve --alpha {terms} {start} --forcing 1+t {GRID}"
        ));
        assert_follows(&run, "y", |t| 1.0 + t);
    }
    let third = run(&format!(
        "solve --alpha 3,2.5,2,1,0.5,0 --coefficients 1,1,1,4,1,4 {start} \
         --initial-derivative 2=-1 --forcing '6*cos(t)' {GRID}"
    ));
    assert_follows(&third, "y", |t| t.sin() + t.cos());
}

#[test]
fn a_matrix_in_any_form() {
    let scratch = Scratch::new()
        .with("bare", "0,1\n-4,0\n")
        .with("labelled", ";u;v\nu;0;1,0\nv;-4;0\n");
    for matrix in [
        "--matrix '0,1;-4,0'",
        "--matrix '[0 1; -2^2 0]'",
        "--matrix '[[0, 1], [-4, 0]]'",
        "--matrix 0,1 --matrix -4,0",
        "--matrix-file bare",
        "--matrix-file labelled --decimal comma",
    ] {
        let run = scratch.run(&format!("solve --alpha 1 {matrix} --y0 0,2 {GRID}"));
        assert!(run.succeeds().starts_with("index,t,y1,y2\n"));
        assert_follows(&run, "y1", |t| (2.0 * t).sin());
    }
}

#[test]
fn each_component_has_its_order_and_its_forcing() {
    // D^0.5 y1 = 1 and y2′ = 2t, on which the rule is exact.
    let scratch = Scratch::new()
        .with("bare", "0 1 0\n1 1 2\n2 1 4\n")
        .with("turned", "t,f2,f1\n0,0,1\n1,2,1\n2,4,1\n")
        .with("named", "b,time,a,c\n0,0,1,9\n2,1,1,9\n4,2,1,9\n");
    for forcing in [
        "--forcing 1 --forcing 2*t --t-end 2 --steps 2",
        "--forcing-file bare",
        "--forcing-file turned",
        "--forcing-file named --column a,b",
    ] {
        let run = scratch.run(&format!("solve --alpha 0.5,1 --matrix '0,0;0,0' {forcing}"));
        assert_follows(&run, "y1", |t| 2.0 * (t / std::f64::consts::PI).sqrt());
        assert_follows(&run, "y2", |t| t * t);
    }
}

#[test]
fn every_component_is_drawn_and_stored() {
    for (equation, last) in [
        ("--matrix '-1,1;0,-1' --y0 0,1", "y2"),
        ("--mass 2i --y0 1", "y_im"),
    ] {
        let scratch = Scratch::new();
        let solve = format!("solve --alpha 0.7 {equation} --t-end 2 --steps 50");
        let solved = scratch.run(&format!("{solve} --all --save y.npz --plot y.svg"));
        assert_eq!(solved.column::<f64>(last).len(), 51);
        assert_eq!(scratch.run("eval y.npz --all").succeeds(), solved.stdout);
        assert!(scratch.text("y.svg").contains(last));
        let report = scratch
            .run(&format!("{solve} --at-time 2 --format json"))
            .json();
        assert_eq!(report[last][0], solved.column::<f64>(last)[50]);
        assert_eq!(report["alpha"], 0.7);
    }
}

#[test]
fn flags_that_do_not_fit_together() {
    let scratch = Scratch::new()
        .with("gap", "1 2 3\n4 n/a 6\n7 8 9\n")
        .with("wide", "1 2 3\n4 5 6\n")
        .with("f", "t,f\n0,1\n1,1\n");
    for (flags, phrases) in [
        ("0.5,0.7", ["--matrix", "--coefficients"]),
        ("0.5 --y0 1,2", ["--y0", "one unknown"]),
        ("0.5 --dy0 1", ["--dy0", "order 0.5"]),
        ("0.5 --tempering -1", ["--tempering", "not negative"]),
        ("0.5 --forcing 1 --forcing 2", ["2 formulas", "1 equation"]),
        ("1 --method fft-bini", ["--method", "qtt-symbol"]),
        ("0.5 --matrix '1,2;3'", ["row 2", "square"]),
        ("0.5 --matrix '1,x;3,4'", ["--matrix", "`x`"]),
        ("0.5 --matrix ''", ["--matrix", "empty"]),
        ("0.5 --matrix 1 --mass 1", ["--matrix", "--mass"]),
        ("0.5 --matrix '1,2;3,4' --y0 1", ["--y0", "2 rows"]),
        ("0.5,0.5,0.5 --matrix '1,2;3,4'", ["--alpha", "2 rows"]),
        (
            "0.5 --matrix '1,2;3,4' --forcing t",
            ["1 formula", "2 equations"],
        ),
        (
            "0.5 --matrix '1,2;3,4' --forcing-file f",
            ["1 column", "2 equations"],
        ),
        ("0.5 --matrix-file gap", ["line 2", "`n/a`"]),
        ("0.5 --matrix-file wide", ["wide", "square"]),
        (
            "0.5 --matrix-file - --forcing-file -",
            ["standard input", "twice"],
        ),
        ("1,0.5 --coefficients 1", ["--alpha", "--coefficients"]),
        ("1,-1 --coefficients 1,1", ["--alpha", "from 0 to 10"]),
        ("1,0 --coefficients 0,1", ["highest order", "coefficient"]),
        (
            "1,0 --coefficients 1,1 --y0 i",
            ["--coefficients", "complex"],
        ),
    ] {
        let run = scratch.run(&format!("solve --t-end 1 --steps 1 --alpha {flags}"));
        run.fails(2, &phrases);
    }
}

#[test]
fn an_unstable_step_is_reported() {
    run("solve --alpha 1.5 --mass -1e4 --y0 1 --dy0 0 --t-end 10 --steps 100")
        .fails(1, &["unstable", "raise --steps"]);
}

#[test]
fn numbered_columns_in_a_doubtful_order_are_refused() {
    for header in ["t,g2,f1", "t,f5,f3", "t,f2,load"] {
        let scratch = Scratch::new().with("f", format!("{header}\n0,0,1\n1,2,1\n"));
        let run = scratch.run("solve --alpha 0.5 --matrix '0,0;0,0' --forcing-file f");
        run.fails(2, &["order of the equations", "--column"]);
    }
}
