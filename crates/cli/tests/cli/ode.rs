//! `ode` on the field's benchmark problems, and its flags against closed forms.

use std::f64::consts::{FRAC_PI_4, SQRT_2};

use crate::support::{Run, Scratch, assert_close, run};

pub const DECAY: &str = "ode --alpha 0.5 --rhs -y --y0 1 --t-end 10";
/// exp(10)·erfc(√10).
const DECAYED: f64 = 0.170_577_718_325_97;
const BRUSSELATOR: &str = "ode --alpha 1.3,0.8 --rhs 1-4*y1+y1^2*y2 --rhs 3*y1-y1^2*y2 \
                           --y0 1.2,2.8 --dy0 1,0 --t-end 220";

#[track_caller]
fn assert_follows(run: &Run, column: &str, exact: impl Fn(f64) -> f64, tolerance: f64) {
    let expected: Vec<_> = run.column("t").into_iter().map(exact).collect();
    assert_close(&run.column(column), &expected, tolerance);
}

#[track_caller]
fn decay_error(flags: &str) -> f64 {
    (run(&format!("{DECAY} --samples 1 {flags}")).column::<f64>("y")[0] - DECAYED).abs()
}

#[test]
fn relaxation() {
    let run = run(&format!("{DECAY} --steps 2^12"));
    assert!(run.succeeds().starts_with("t,y\n0.0,1.0\n1.25,"));
    assert!(
        run.stderr.starts_with("trapezoid: 4096 steps in "),
        "{}",
        run.stderr
    );
    for method in ["pece", "trapezoid", "bdf2", "pc2", "pc3"] {
        assert!(
            decay_error(&format!("--steps 2^12 --method {method}")) < 2e-6,
            "{method}"
        );
    }
    assert!(decay_error("--steps 2^12 --method l1") < 1e-4);
}

#[test]
fn nonlinear_power() {
    let f = "40320/gamma(9-a)*t^(8-a) - 3*gamma(5+a/2)/gamma(5-a/2)*t^(4-a/2) + 9/4*gamma(a+1) \
             + (1.5*t^(a/2) - t^4)^3 - abs(y)^1.5";
    for a in [0.25, 1.25] {
        let run = run(&format!(
            "ode --alpha {a} --param a={a} --rhs '{f}' --y0 0 --t-end 1 --steps 2000"
        ));
        let exact = |t: f64| t.powi(8) - 3.0 * t.powf(4.0 + a / 2.0) + 2.25 * t.powf(a);
        assert_follows(&run, "y", exact, 2e-6);
        assert_eq!(
            run.stderr.contains("warning: no initial derivative"),
            a > 1.0
        );
    }
}

#[test]
fn brusselator() {
    let run = run(&format!(
        "{BRUSSELATOR} --steps 2^14 --richardson 2 --samples 1"
    ));
    assert!(run.succeeds().starts_with("t,y1,y2\n220.0,"));
    let end = [run.column("y1"), run.column("y2")].concat();
    assert_close(&end, &[1.009_768_417_1, 2.158_126_403_1], 1e-5);
}

#[test]
fn multi_term() {
    let run = run(
        "ode --alpha 3 --rhs '6*cos(t) - D(2.5) - D(2) - 4*D(1) - D(1/2) - 4*y' --y0 1 --dy0 1 \
         --initial-derivative 2=-1 --t-end 100 --steps 2^14",
    );
    assert!(run.succeeds().starts_with("t,y,D(0.5),D(1),D(2),D(2.5)\n"));
    assert_follows(&run, "y", |t| SQRT_2 * (t + FRAC_PI_4).sin(), 1e-4);
    assert_follows(&run, "D(1)", |t| SQRT_2 * (t + FRAC_PI_4).cos(), 1e-4);
}

#[test]
fn multi_order() {
    let run = run(
        "ode --alpha 0.5,0.2,0.6 --rhs '(((y2-0.5)*(y3-0.3))^(1/6) + sqrt(t))/sqrt(pi)' \
         --rhs 'gamma(2.2)*(y1-1)' --rhs '(y2-0.5)*gamma(2.8)/gamma(2.2)' --y0 1,0.5,0.3 \
         --t-end 5 --steps 2^12",
    );
    assert_follows(&run, "y1", |t| t + 1.0, 1e-3);
    assert_follows(&run, "y2", |t| t.powf(1.2) + 0.5, 1e-3);
    assert_follows(&run, "y3", |t| t.powf(1.8) + 0.3, 1e-3);
}

pub fn very_stiff_problem() -> String {
    let [a, b, c] = [
        "(y1-1-sqrt(t)/2-0.8*t)",
        "(y2-1-t^1.5-t^2.5)",
        "(y3-1-t^2-t^2.5)",
    ];
    let last = "gamma(3.5)/2*t^2";
    format!(
        "ode --alpha 0.5 --y0 1,1,1 --t-end 1 --steps 2^10 \
         --rhs '-10000.6*{a} + 1.2*{c} + gamma(1.5)/2 + 0.8*sqrt(t)/gamma(1.5)' \
         --rhs '-0.15*{a} - 0.28*{b} - 0.2*{c} + gamma(2.5)*t + {last}' \
         --rhs '{a} - 0.5*{b} - 1.8*{c} + 2/gamma(2.5)*t^1.5 + {last}'"
    )
}

#[test]
fn very_stiff() {
    for (method, tolerance) in [("trapezoid", 1e-6), ("bdf2", 1e-5), ("l1", 1e-4)] {
        let run = run(&format!("{} --method {method}", very_stiff_problem()));
        assert_follows(&run, "y1", |t| 1.0 + t.sqrt() / 2.0 + 0.8 * t, tolerance);
        assert_follows(&run, "y2", |t| 1.0 + t.powf(1.5) + t.powf(2.5), tolerance);
        assert_follows(&run, "y3", |t| 1.0 + t * t + t.powf(2.5), tolerance);
    }
}

#[test]
fn a_start_time_and_a_step_that_does_not_divide_the_interval() {
    let ramp = "ode --alpha 0.5 --rhs 'gamma(2.5)*(t+1)' --y0 2 --t-start -1 --t-end 0.05";
    let all = run(&format!("{ramp} --step-size 0.1 --all"));
    let times = all.column::<f64>("t");
    assert_eq!((times.len(), times[0], times[11]), (12, -1.0, 0.05));
    assert_follows(&all, "y", |t| 2.0 + (t + 1.0).powf(1.5), 1e-13);

    let between = run(&format!("{ramp} --steps 1000 --at-time 0,-1/3"));
    assert_eq!(between.column::<f64>("t"), [0.0, -1.0 / 3.0]);
    assert_follows(&between, "y", |t| 2.0 + (t + 1.0).powf(1.5), 1e-9);
    let indexed = run(&format!("{ramp} --steps 11 --at-index 11,2"));
    assert_eq!(indexed.column::<f64>("t"), [times[11], times[2]]);
}

#[test]
fn initial_derivatives_of_any_order() {
    let run = run(
        "ode --alpha 3.5 --rhs 0*y1 --y0 1 --dy0 -1 --initial-derivative 3=6 \
                   --initial-derivative 2=4 --t-end 2 --steps 8",
    );
    assert_follows(&run, "y", |t| 1.0 - t + 2.0 * t * t + t.powi(3), 1e-13);
}

#[test]
fn the_atangana_baleanu_derivative() {
    // With f = t, B·y = (1 − α)·t + α·t^(1+α)/Γ(2+α).
    let root_pi = std::f64::consts::PI.sqrt();
    for (kind, b) in [("abc", 1.0), ("abc-gamma", 0.5 + 0.5 / root_pi)] {
        let run = run(&format!(
            "ode --alpha .5 --rhs t --y0 0 --t-end 2 --steps 8 --derivative {kind}"
        ));
        assert_follows(
            &run,
            "y",
            |t| (t / 2.0 + t.powf(1.5) / (1.5 * root_pi)) / b,
            1e-12,
        );
    }
}

#[test]
fn a_jacobian_saves_evaluations_and_changes_nothing_else() {
    let solve = |flags| run(&format!("{BRUSSELATOR} --steps 2^12 --format json {flags}")).json();
    let given = solve("--jacobian '-4+2*y1*y2; y1^2' --jacobian '3-2*y1*y2; -y1^2'");
    let differenced = solve("");
    assert!(given["rhs_evaluations"].as_u64() < differenced["rhs_evaluations"].as_u64());
    let last = |report: &serde_json::Value| [report["y2"][8].as_f64().unwrap()];
    assert_close(&last(&given), &last(&differenced), 1e-8);
    assert_eq!(
        (&given["complete"], &given["steps"]),
        (&true.into(), &4096.into())
    );
}

#[test]
fn each_parameter_reaches_the_solver() {
    for (base, variants) in [
        (
            "--method pece",
            &[
                "--corrections 2",
                "--corrector-tol 1e-12",
                "--richardson 1",
                "--richardson-exponents 1.4",
                "--history fixed --window 100",
                "--history nested --window 10",
                "--history nested --window 10 --ratio 3",
                "--history nested --window 10 --remainder steps",
                "--history nested --window 10 --remainder drop",
            ][..],
        ),
        (
            "--method bdf2",
            &[
                "--starting-terms 1",
                "--starting-exponents 0,0.7",
                "--derivative-form",
            ],
        ),
        (
            "--method jacobi",
            &["--stencil 2", "--nodes 40", "--split 0.1,30"],
        ),
    ] {
        let mut errors = vec![decay_error(&format!("--steps 301 {base}"))];
        for flags in variants {
            let error = decay_error(&format!("--steps 301 {base} {flags}"));
            assert!(
                errors.iter().all(|other| (other - error).abs() > 1e-13),
                "{flags}"
            );
            errors.push(error);
        }
    }
    let [fft, direct] =
        ["fft", "direct"].map(|kind| decay_error(&format!("--steps 999 --history {kind}")));
    assert_close(&[fft], &[direct], 1e-13);

    let torvik = "ode --alpha 2 --rhs -D(1.5)-y --y0 1 --dy0 0 --t-end 1 --steps 9 --format json";
    let equations = |kind| run(&format!("{torvik} --reduction {kind}")).json()["equations"].clone();
    assert_eq!(
        [equations("multi-order"), equations("commensurate")],
        [3, 4]
    );
}

#[test]
fn a_phase_plot_of_a_circle_is_a_ring() {
    let scratch = Scratch::new();
    let circle = "ode --alpha 1 --rhs 1 --rhs y3 --rhs -y2 --y0 0,0,1 --t-end 20 --steps 2^14";
    (scratch.run(&format!(
        "{circle} --plot y.svg --phase-plot p.png --phase-axes y2,y3"
    )))
    .succeeds();
    assert!(scratch.text("y.svg").lines().any(|line| line == "y3"));
    let (width, pixels) = scratch.image("p.png");
    let row = &pixels[pixels.len() / width / 2 * width..][..width];
    let is_blue = |&[red, _, blue]: &[u8; 3]| blue.saturating_sub(red) > 100;
    let crossings = row
        .windows(2)
        .filter(|pair| !is_blue(&pair[0]) && is_blue(&pair[1]));
    assert_eq!(crossings.count(), 2);
}
