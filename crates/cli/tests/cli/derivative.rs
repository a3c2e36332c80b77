//! `derivative` against closed forms.

use std::f64::consts::PI;

use crate::support::{Run, Scratch, assert_close};

fn derivative(flags: &str, table: &str) -> Run {
    Scratch::new().run_with_input(&format!("derivative {flags} -"), table)
}

fn table(times: impl Iterator<Item = f64>, y: impl Fn(f64) -> f64) -> String {
    times.fold("t,y\n".into(), |text, t| text + &format!("{t},{}\n", y(t)))
}

fn even() -> impl Iterator<Item = f64> {
    (0..=100).map(|j| f64::from(j) / 100.0)
}

/// The half derivative of t.
fn root(t: f64) -> f64 {
    2.0 * (t / PI).sqrt()
}

#[track_caller]
fn assert_follows(run: &Run, exact: impl Fn(f64) -> f64, tolerance: f64) {
    let expected: Vec<_> = run.column("t").into_iter().map(exact).collect();
    assert_close(&run.column("value"), &expected, tolerance);
}

#[test]
fn the_default_is_caputo_at_every_sample_and_says_so() {
    let run = derivative("--alpha 0.5", &table(even(), |t| 3.0 + t));
    assert!(run.succeeds().starts_with("t,value\n0.0,0.0\n0.01,"));
    assert_eq!(run.column::<f64>("t"), Vec::from_iter(even()));
    assert_follows(&run, root, 1e-13);
    assert!(run.stderr.contains("Caputo") && run.stderr.contains("100 even steps"));
}

#[test]
fn the_other_operators() {
    let line = table(even(), |t| 1.0 + t);
    let of = |kind| {
        derivative(
            &format!("--alpha 0.5 --kind {kind} --at-time 0.25,1"),
            &line,
        )
    };
    let singular = |t: f64| root(t) + 1.0 / (PI * t).sqrt();
    assert_follows(&of("riemann-liouville"), singular, 1e-13);
    assert_follows(&of("gl"), singular, 1e-2);
    assert_follows(&of("integral"), |t| root(t) * (1.0 + t / 1.5), 1e-13);

    let infinite = derivative("--alpha 0.5 --kind rl --at-index 0", &line);
    assert_eq!(infinite.succeeds(), "t,value\n0.0,inf\n");
    assert!(infinite.stderr.contains("warning: "));
    let second = derivative("--alpha 1.5 --dy0 2", &table(even(), |t| t * (2.0 + t)));
    assert_follows(&second, |t| 2.0 * root(t), 1e-11);
}

#[test]
fn values_alone_take_a_step() {
    let run = derivative("--alpha 0.5 --dt 0.3", "0\n0.3\n0.6\n0.9\n");
    assert_eq!(run.column::<f64>("t"), [0.0, 0.3, 0.6, 0.9]);
    assert_follows(&run, root, 1e-14);
}

#[test]
fn times_may_be_uneven_late_rounded_or_whole() {
    for start in [0.0, -2.5, 1.7e9] {
        let times = even().map(|x| start + 100.0 * x + 0.1 * (1e4 * x * x).sin());
        let run = derivative("--alpha 0.5", &table(times, |t| t - start));
        assert_follows(&run, |t| root(t - start), 1e-11);
        assert!(run.stderr.contains("uneven"));
    }
    let thirds = "5 0\n5.333 1\n5.667 2\n6 3\n";
    let report = derivative("--alpha 0.5 --format json", thirds).json();
    assert!(report["dt"] == 1.0 / 3.0 && report["kind"] == "caputo" && report["t"][1] == 5.333);
    assert_close(
        &[report["value"][1].as_f64().unwrap()],
        &[3.0 * root(1.0 / 3.0)],
        1e-14,
    );
    assert_follows(&derivative("--alpha 0.5", "0,0\n1,1\n2,2\n"), root, 1e-14);
}

#[test]
fn noise_and_files() {
    let scratch = Scratch::new().with("y.csv", table(even(), |t| 1.0 + t));
    let run =
        scratch.run("derivative y.csv --alpha 0.5 --kind rl --noise 1e-3 --plot d.svg -o d.csv");
    assert!(run.succeeds().is_empty() && run.stderr.contains("noise"));
    assert_eq!(scratch.text("d.csv").lines().count(), 102);
    assert!(
        scratch
            .text("d.svg")
            .contains("Riemann-Liouville derivative of order 0.5")
    );
    scratch
        .run("derivative y.csv --alpha 0.5 -o y.csv")
        .fails(2, &["same file"]);
    scratch
        .run("derivative y.csv --alpha 1.9 --noise 0.1")
        .fails(1, &["no digit"]);
}

#[test]
fn bad_input_names_its_cause() {
    let line = "t,y\n0,0\n1,1\n2,2\n";
    for (flags, table, phrases) in [
        ("0", line, ["--alpha", "to 8"]),
        ("-0.5", line, ["--alpha", "--kind integral"]),
        ("2.5", line, ["samples", "at least 4"]),
        ("0.5 --dy0 1", line, ["--dy0", "empty"]),
        (
            "2.5 --initial-derivative 2=1",
            line,
            ["--initial-derivative 2", "from 1 up"],
        ),
        ("0.5 --noise -1", line, ["--noise", "negative"]),
        ("0.5 --dt 2", line, ["line 4", "--dt"]),
        ("0.5 --at-time 3", line, ["--at-time", "outside"]),
        ("0.5", "1\n2\n", ["no column of times", "--dt"]),
        ("0.5 --dt 0", "1\n2\n", ["--dt", "positive"]),
        ("0.5 --dt 1", "1\n", ["samples", "at least 2"]),
        ("0.5 --dt 1", "0,5\n1,5\n", ["line 1", "--decimal"]),
        ("0.5", "t,y\n0,0\n2,1\n1,2\n", ["line 4", "increase"]),
        ("0.5", "t,y\n0,0\n1,\n2,2\n", ["line 3", "empty"]),
    ] {
        derivative(&format!("--alpha {flags}"), table).fails(2, &phrases);
    }
}

#[test]
fn only_fine_rounding_is_forgiven_and_flags_settle_it() {
    for start in [0.0, 1e6] {
        let times = [0.0, 0.5, 1.0, 1.6, 2.1].map(|t| start + t);
        let coarse = table(times.into_iter(), |t| t - start);
        let run = derivative("--alpha 0.5", &coarse);
        assert_follows(&run, |t| root(t - start), 1e-13);
        assert!(run.stderr.contains("--exact-times"));
        let even = derivative("--alpha 0.5 --dt 0.525 --format json", &coarse);
        assert_eq!(even.json()["dt"], 0.525);
    }
    let fine = table([0.0, 0.333, 0.667, 1.0].into_iter(), |t| t);
    assert!(
        derivative("--alpha 0.5", &fine)
            .stderr
            .contains("--exact-times")
    );
    let exact = derivative("--alpha 0.5 --exact-times", &fine);
    assert_follows(&exact, root, 1e-13);
    assert!(!exact.stderr.contains("warning"));
}

#[test]
fn a_lost_time_is_refused_and_the_others_are_given() {
    let graded = table((0..=1000).map(|j| (f64::from(j) / 1e3).powi(3)), f64::exp);
    let late = derivative("--alpha 2 --at-time 0.5,1", &graded);
    assert_follows(&late, f64::exp, 1e-4);
    assert!(
        late.stderr
            .contains("no digit of the values at indices 0 to")
    );
    for flags in [
        "2 --at-time 2e-9",
        "2 --at-index 1",
        "3.3 --kind rl --at-time 1",
    ] {
        derivative(&format!("--alpha {flags}"), &graded).fails(1, &["no digit"]);
    }
}
