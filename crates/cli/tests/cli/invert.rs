//! `invert` against closed forms.

use crate::support::{Scratch, assert_close};

#[test]
fn the_inverse_of_a_second_difference_counts_up() {
    let run = Scratch::new().run_with_input("invert -", "1\n-2\n1\n0\n");
    assert_eq!(run.succeeds(), "index,value\n0,1.0\n1,2.0\n2,3.0\n3,4.0\n");
}

#[test]
fn each_method_inverts_a_geometric_column() {
    let rows: String = (0..3000)
        .map(|k| format!("7\t{:e}\n", 2.0 * 0.5_f64.powi(k)))
        .collect();
    let scratch = Scratch::new().with("a.tsv", format!("other\ta\n{rows}"));
    let mut expected = vec![0.0; 3000];
    expected[..2].copy_from_slice(&[0.5, -0.25]);
    for (method, tolerance) in [("fft", 1e-15), ("fft-bini", 1e-8)] {
        let run = scratch.run(&format!("invert a.tsv --column a --method {method}"));
        assert_close(&run.column("value"), &expected, tolerance);
    }
    scratch
        .run("invert a.tsv")
        .fails(2, &["--column", "`other`"]);
}

#[test]
fn its_own_output_inverts_back() {
    let scratch = Scratch::new().with("a", "2\n1\n-3\n");
    for (name, flags) in [("b.csv", ""), ("b.npy", "--column 2")] {
        scratch.run(&format!("invert a --output {name}")).succeeds();
        let back = scratch.run(&format!("invert {name} {flags}"));
        assert_close(&back.column("value"), &[2.0, 1.0, -3.0], 1e-15);
    }
}

#[test]
fn failures() {
    let scratch = Scratch::new().with("a.csv", "0\n1\n");
    scratch.run("invert a.csv").fails(2, &["singular"]);
    scratch.run("invert b.csv").fails(2, &["b.csv"]);
    scratch
        .run("invert a.csv --output ./a.csv")
        .fails(2, &["same file as the input"]);
    scratch
        .run_with_input("invert -", "1\n2\nx\n")
        .fails(2, &["standard input", "line 3"]);
    scratch
        .run_with_input("invert -", "1\n-1e200\n0\n")
        .fails(1, &["overflow"]);
}
