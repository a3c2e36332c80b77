//! `ode` to a tolerance, with events and delays, and in constant memory.

use std::f64::consts::PI;

use crate::ode::DECAY;
use crate::support::{Scratch, assert_close, run};

/// exp(t)·erfc(√t) at 5 and 10.
const DECAYED: [f64; 2] = [0.232_326_294_376_47, 0.170_577_718_325_97];

#[test]
fn without_steps_the_tolerance_is_met_at_even_times() {
    for (flags, bound) in [
        ("", 1e-8),
        ("--tol 1e-12 --method adaptive", 1e-12),
        ("--no-check-error", 1e-8),
    ] {
        let run = run(&format!("{DECAY} --samples 3 {flags}"));
        assert_eq!(run.column::<f64>("t"), [0.0, 5.0, 10.0]);
        assert_close(&run.column("y")[1..], &DECAYED, bound);
        assert!(run.stderr.starts_with("adaptive: "), "{}", run.stderr);
    }
    assert_eq!(
        run(DECAY).column::<f64>("t"),
        Vec::from_iter((0..=10).map(f64::from))
    );
    let report = run(&format!("{DECAY} --all --max-step-size 0.1 --format json")).json();
    let steps = report["steps"].as_u64().unwrap() as usize;
    assert!(steps > 100 && report["t"].as_array().unwrap().len() == steps + 1);
    assert!(report["error_estimate"].as_f64().unwrap() < 1e-7);
}

#[test]
fn a_narrow_pulse_is_found_through_its_breakpoints() {
    let pulse = "--rhs 1e6*(step(t^2-16)-step(t^2-4.000001^2)) --breakpoints 4,4.000001";
    let run = run(&format!(
        "ode --alpha 1 {pulse} --y0 0 --t-end 10 --samples 1"
    ));
    assert_close(&run.column("y"), &[1.0], 1e-8);
}

#[test]
fn events_record_stop_and_reset() {
    let sine = "ode --alpha 2 --rhs -y --y0 0 --dy0 1 --t-end 10";
    let falling = run(&format!("{sine} --event 'y; falling' --at-events"));
    assert_close(&falling.column("t"), &[PI, 3.0 * PI], 1e-8);
    let stopped = run(&format!(
        "{sine} --event t-1 --event 'y1+0.5; stop' --samples 2 --format json"
    ))
    .json();
    assert!(stopped["complete"] == true && stopped["events"][1]["event"] == 2);
    assert_close(
        &[stopped["t"][1].as_f64().unwrap()],
        &[7.0 * PI / 6.0],
        1e-8,
    );

    let late = run(&format!("{sine} --event 'y; stop' --at-time 1,5"));
    assert!(late.column::<f64>("t") == [1.0] && late.stderr.contains("left out"));

    let system = "--alpha 1 --rhs y2 --rhs -2 --y0 1,0 --event 'y1; y2=-y2/2'";
    let multi_term = "--alpha 2 --rhs 0*D(1)-2 --y0 1 --dy0 0 --event 'y; D(1)=-D(1)/2'";
    for ball in [system, multi_term] {
        let run = run(&format!("ode {ball} --t-end 2.8 --at-events"));
        assert_close(&run.column("t"), &[1.0, 2.0, 2.5, 2.75], 1e-9);
    }
}

#[test]
fn delays_follow_the_method_of_steps() {
    for (flags, column, end) in [
        ("--rhs -y(t-1) --y0 1", "y", -0.5),
        (
            "--rhs 'y1( t - 2*a ) + 0*y(t)' --param a=1 --y0 1 --past t",
            "y",
            -1.0,
        ),
        ("--rhs 1 --rhs y1(t-1)+y1(t-0.5) --y0 0,0", "y2", 1.625),
    ] {
        let run = run(&format!("ode --alpha 1 {flags} --t-end 2 --samples 1"));
        assert_close(&run.column(column), &[end], 1e-9);
    }
}

#[test]
fn a_blow_up_gives_its_time_and_the_solution_so_far() {
    let scratch = Scratch::new();
    let run =
        scratch.run("ode --alpha 1 --rhs y^2 --y0 1 --t-end 2 --at-time 0.5,1.5 --plot y.svg");
    assert!(
        run.status == Some(1) && run.stderr.contains("blows up at t = "),
        "{}",
        run.stderr
    );
    let (_, y) = run.stdout.trim().split_once("0.5,").unwrap();
    assert_close(&[y.parse().unwrap()], &[2.0], 1e-8);
    assert!(scratch.text("y.svg").contains("off the scale"));
}

#[test]
fn the_exponential_history_shows_the_points_of_the_exact_one() {
    for points in [
        "",
        "--at-time 7.77,1e-3",
        "--at-index 4999,3",
        "--all",
        "--plot y.svg",
    ] {
        let [exact, sampled] = ["fft", "exponential"].map(|history| {
            run(&format!(
                "{DECAY} --steps 5000 --history {history} {points}"
            ))
        });
        assert_eq!(sampled.column::<f64>("t"), exact.column::<f64>("t"));
        assert_close(&sampled.column("y"), &exact.column("y"), 1e-11);
        assert!(sampled.stderr.contains("5000 steps"));
    }
}

#[test]
fn flags_that_do_not_fit_are_refused() {
    for (flags, phrase) in [
        ("--tol 0", "--tol"),
        ("--max-steps 0", "--max-steps"),
        ("--max-step-size 1e-9", "--max-step-size"),
        ("--at-index 3", "--steps"),
        ("--richardson 1", "--steps"),
        ("--history exponential", "--steps"),
        ("--derivative abc", "--steps"),
        ("--corrections 2", "--method pece"),
        ("--method adaptive --steps 8", "leave out --steps"),
        ("--event y --steps 8", "leave out --steps"),
        ("--steps 8 --history-tol 1e-6", "--history exponential"),
        (
            "--steps 8 --history exponential --history-tol 1",
            "--history-tol",
        ),
        ("--event z", "unknown name `z`"),
        ("--event 'y; halt'", "`halt`"),
        ("--event 'y; t=0'", "no unknown"),
        ("--event 'y; stop; y=1'", "choose one"),
        ("--event D(0.2)", "0*D(0.2)"),
        ("--at-events", "--event"),
        ("--past 1", "y(t-1)"),
    ] {
        run(&format!("{DECAY} {flags}")).fails(2, &[phrase]);
    }
    for (rhs, phrase) in [
        ("y(t+1)", "constant delay"),
        ("y(t/2)", "constant delay"),
        ("y(1-y)", "product"),
        ("y(t-1)+z", "y(t-1)+z"),
        ("y(t-1)+D(0.2)", "system"),
    ] {
        run(&format!("ode --alpha 0.5 --rhs {rhs} --y0 1 --t-end 1")).fails(2, &[phrase]);
    }
}

#[test]
fn messages_fit_their_cause() {
    run(&format!("{DECAY} --event y --steps 8")).fails(2, &["equal steps; leave out"]);
    run(&format!("{DECAY} --tol 1e-6 --steps 8")).fails(2, &["--richardson"]);
    let blind = run(&format!("{DECAY} --event 'sqrt(y-1)-0.1'")).stderr;
    assert!(
        blind.contains("NaN; write") && !blind.contains("callback"),
        "{blind}"
    );
    let coarse = run("ode --alpha 0.5 --rhs '1/sqrt(t-1)' --y0 0 --t-start 1 --t-end 2").stderr;
    assert!(
        coarse.contains("shift t") && !coarse.contains("blows up"),
        "{coarse}"
    );
    assert!(run(DECAY).stderr.contains(" of 1 + |y|"));
}
