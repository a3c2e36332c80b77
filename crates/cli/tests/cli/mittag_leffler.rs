//! `mittag-leffler` against closed forms.

use crate::support::{Scratch, assert_close, run};

#[test]
fn real_arguments_give_two_columns() {
    let run = run("mittag-leffler --alpha 2 --from -100 --to 0 --samples 5");
    assert!(run.succeeds().starts_with("z,value\n"));
    let z = [-100.0, -75.0, -50.0, -25.0, 0.0_f64];
    assert_eq!(run.column::<f64>("z"), z);
    assert_close(&run.column("value"), &z.map(|z| (-z).sqrt().cos()), 1e-13);
}

#[test]
fn one_complex_argument_gives_four() {
    let run = run("mittag-leffler --alpha 1 --at -1,-2+3i --at -i");
    let z = [(-1.0_f64, 0.0_f64), (-2.0, 3.0), (0.0, -1.0)];
    assert_eq!(run.column::<f64>("z_im"), z.map(|z| z.1));
    assert_close(
        &run.column("value_re"),
        &z.map(|z| z.0.exp() * z.1.cos()),
        1e-14,
    );
    assert_close(
        &run.column("value_im"),
        &z.map(|z| z.0.exp() * z.1.sin()),
        1e-14,
    );
}

#[test]
fn a_plot_names_both_parts() {
    let scratch = Scratch::new();
    (scratch.run("mittag-leffler --alpha 0.9 --from 0 --to 9i --plot e.svg")).succeeds();
    let svg = scratch.text("e.svg");
    assert!(svg.contains("imaginary part") && svg.contains("Im z"));
}

#[test]
fn failures() {
    for (flags, status, phrase) in [
        ("--alpha 0 --at 1", 2, "--alpha"),
        ("--alpha 1 --beta -1e3 --at 1", 2, "--beta"),
        ("--alpha 1", 2, "--at"),
        ("--alpha 1 --at 2i+1", 2, "3-4i"),
        ("--alpha 1 --at 1,,2", 2, "--at"),
        ("--alpha 1 --from 1", 2, "--to"),
        ("--alpha 1 --from 1 --to 2 --samples 0", 2, "--samples"),
        ("--alpha 1 --at 1 --plot e.svg", 2, "cannot be used"),
        ("--alpha 0.5 --at 1,30", 1, "z = 30: "),
    ] {
        run(&format!("mittag-leffler {flags}")).fails(status, &[phrase]);
    }
}
