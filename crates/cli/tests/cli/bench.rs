//! `bench`: what its rows claim. No test here depends on how fast anything is.

use serde_json::Value;

use crate::support::{Scratch, run};

const ONCE: &str = "bench --min-time 0";

fn reals(column: &Value) -> Vec<f64> {
    serde_json::from_value(column.clone()).unwrap()
}

#[test]
fn every_combination_has_a_row() {
    let sweep = "--alpha 0.3,1/2 --mass -1,0.1 --steps 100,2^4..2^6:4,16 --method fft,qtt,fft";
    let run = run(&format!("{ONCE} {sweep} --format csv"));
    assert_eq!(run.column::<f64>("alpha"), [[0.3; 12], [0.5; 12]].concat());
    assert_eq!(
        run.column::<f64>("mass")[..12],
        [[-1.0; 6], [0.1; 6]].concat()
    );
    assert_eq!(
        run.column::<u64>("steps"),
        [16, 16, 64, 64, 100, 100].repeat(4)
    );
    assert_eq!(run.column::<String>("method"), ["fft", "qtt"].repeat(12));
    assert_eq!(run.column::<String>("status"), ["measured"; 24]);
    assert_eq!(run.column::<u64>("runs"), [1; 24]);
    assert!(
        run.column::<f64>("error")
            .iter()
            .all(|&error| error < 1e-10)
    );
    let methods = run.column::<String>("method");
    for (method, reference) in methods.iter().zip(run.column::<String>("reference")) {
        assert!(!reference.is_empty() && reference != *method);
    }
}

#[test]
fn beyond_the_dense_limit_the_compressed_methods_check_each_other() {
    let report = run(&format!("{ONCE} --steps 2^32 --format json")).json();
    let column = |name: &str| report[name].as_array().unwrap().clone();
    assert_eq!(
        column("method"),
        ["fft", "fft-bini", "qtt", "qtt-bini", "qtt-symbol"]
    );
    assert_eq!(
        column("reference")[2..],
        ["qtt-symbol", "qtt-symbol", "qtt"]
    );
    assert!(
        report["error"][4]
            .as_f64()
            .is_some_and(|error| error > 0.0 && error < 1e-10)
    );
}

#[test]
fn the_error_is_the_distance_from_the_reference() {
    let problem = "--alpha 0.6 --mass -2 --y0 1 --t-end 3 --steps 2^8 --forcing 'a*sin(t)' \
                   --param a=2 --format csv";
    let solve = |flags| run(&format!("solve {problem} --all {flags}")).column::<f64>("y");
    let (loose, exact) = (solve("--method qtt --tol 1e-3"), solve("--method fft"));
    let gaps = loose.iter().zip(&exact).map(|(a, b)| (a - b).abs());
    let largest = exact.iter().fold(0.0, |most, y| y.abs().max(most));
    let expected = gaps.fold(0.0, f64::max) / largest;

    let bench = run(&format!("{ONCE} {problem} --method qtt --tol 1e-3"));
    assert_eq!(bench.column::<String>("reference"), ["fft"]);
    let error = bench.column::<f64>("error")[0];
    assert!(
        expected > 1e-12 && (error / expected - 1.0).abs() < 1e-3,
        "{error}, {expected}"
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_case_is_charged_its_own_memory() {
    let report = run(&format!(
        "{ONCE} --steps 2^21 --method fft,qtt --format json"
    ))
    .json();
    let (bytes, vector) = (reals(&report["peak_bytes"]), 8.0 * 2_f64.powi(21));
    assert!(
        bytes[0] > 3.0 * vector && bytes[1] < bytes[0] / 2.0,
        "{bytes:?}"
    );
    assert!(report["max_rank"][0].is_null() && report["max_rank"][1].is_u64());
}

#[test]
fn an_extrapolation_says_so_everywhere() {
    let scratch = Scratch::new();
    let sweep = "--steps 2^16,2^20 --dense-limit 2^16 --method fft";
    let run = scratch.run(&format!("{ONCE} {sweep} --plot b.svg --output b.json"));
    assert_eq!(run.succeeds(), "");
    let row = run
        .stderr
        .lines()
        .find(|line| line.contains("2^20"))
        .unwrap();
    assert!(
        row.contains('~') && row.ends_with("extrapolated  from 2^16"),
        "{row}"
    );

    let report: Value = serde_json::from_slice(&scratch.read("b.json")).unwrap();
    assert_eq!(report["status"][1], "extrapolated");
    assert!(report["error"][1].is_null() && report["runs"][1].is_null());
    let seconds = reals(&report["seconds"]);
    assert!((seconds[1] / seconds[0] - 20.0).abs() < 1e-9);
    let svg = scratch.text("b.svg");
    assert!(svg.lines().any(|line| line == "extrapolated"));
}

#[test]
fn a_case_without_a_measurement_is_a_row_that_says_why() {
    let sweep = "--steps 2^8,2^44,2^50 --dense-limit 2^44 --method fft --mass -1,1e3";
    let report = run(&format!("{ONCE} {sweep} --format json")).json();
    let expected = ["measured", "does-not-fit", "skipped"];
    assert_eq!(report["status"].as_array().unwrap()[..3], expected);
    assert!(report["note"][1].as_str().unwrap().contains("GiB"));
    assert!(report["seconds"][1].is_null());
    assert_eq!(report["status"][4], "failed");
    assert!(report["note"][4].as_str().unwrap().contains("overflow"));

    let scratch = Scratch::new();
    let none = scratch.run(&format!("{ONCE} --steps 2^44 --method fft --plot b.png"));
    assert_eq!(none.status, Some(1));
    assert!(none.stdout.contains("skipped") && none.stderr.contains("no case was measured"));
}

#[test]
fn short_solves_are_repeated() {
    let run = run("bench --steps 4 --method fft --min-time 0.2 --format csv");
    assert!(run.column::<u64>("runs")[0] > 1);
}

#[test]
fn bad_input_is_refused_before_any_case_runs() {
    for (flags, phrase) in [
        ("--alpha 0.5,2.5", "--alpha is 2.5"),
        ("--steps 0", "--steps"),
        ("--steps 2^63", "--steps"),
        ("--steps 2^9..2^8", "does not rise"),
        ("--steps 1..8:1", "does not rise"),
        ("--method fft,euler", "euler"),
        ("--t-end -1", "--t-end"),
        ("--tol 0", "--tol"),
        ("--min-time -1", "--min-time"),
        ("--forcing 2t", "--forcing"),
        ("--forcing 1/t", "t = 0"),
        ("--output b.npy", "csv or json"),
        ("--plot b.pdf", ".svg or .png"),
        (
            "--alpha .1,.2,.3,.4,.5 --mass 1,2,3,4 --plot b.svg",
            "give fewer",
        ),
    ] {
        run(&format!("bench {flags}")).fails(2, &[phrase]);
    }
}

#[test]
fn a_method_is_not_its_own_reference_under_another_name() {
    let report = run(&format!(
        "{ONCE} --alpha 1.5 --steps 2^30 --method qtt --format json"
    ))
    .json();
    assert!(report["error"][0].is_null());
    assert!(
        report["note"][0]
            .as_str()
            .unwrap()
            .contains("no other algorithm")
    );
}
