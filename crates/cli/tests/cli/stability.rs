//! `stability` against closed forms, and against `ode` itself.

use crate::support::{Scratch, assert_close, run};

#[test]
fn the_locus_of_backward_euler_is_a_circle() {
    let run = run("stability --method bdf1 --alpha 1 --samples 32");
    let points = run
        .column::<f64>("z_re")
        .into_iter()
        .zip(run.column("z_im"));
    let radii: Vec<_> = points.map(|(re, im)| (re - 1.0).hypot(im)).collect();
    assert!(radii.len() >= 32);
    assert_close(&radii, &vec![1.0; radii.len()], 1e-12);
}

#[test]
fn limits_on_the_negative_axis() {
    let limit =
        |flags| run(&format!("stability {flags} --format json")).json()["real_limit"].as_f64();
    // −Γ(α + 2), and the limit of the Adams-Bashforth method.
    assert_close(
        &[limit("--method pece --alpha 0.5").unwrap()],
        &[-1.329_340_388],
        1e-6,
    );
    assert_close(
        &[limit("--method ab3 --alpha 1").unwrap()],
        &[-6.0 / 11.0],
        1e-9,
    );
    assert_eq!(limit("--alpha 0.5"), None);
}

#[test]
fn the_point_test_agrees_with_a_run() {
    let points = [
        (-1.0, 0.0),
        (-1.7, 0.0),
        (0.1, 0.5),
        (0.5, 0.1),
        (-1.0, 1.5),
    ];
    let list = points.map(|(re, im)| format!("{re}+{im}i")).join(",");
    let test = run(&format!("stability --method pece --alpha 0.7 --at {list}"));
    assert_eq!(
        test.column::<bool>("exact_decays"),
        [true, true, true, false, true]
    );
    for ((re, im), is_stable) in points.into_iter().zip(test.column::<bool>("stable")) {
        let stepped = run(&format!(
            "ode --alpha 0.7 --method pece --rhs {re}*y1-{im}*y2 --rhs {im}*y1+{re}*y2 --y0 1,0 \
             --t-end 200 --steps 200 --samples 1"
        ));
        assert_eq!(
            stepped.column::<f64>("y1")[0].abs() < 0.1,
            is_stable,
            "{re}, {im}"
        );
    }
}

#[test]
fn the_plot_shades_the_stable_side_at_equal_scales() {
    let scratch = Scratch::new();
    (scratch.run("stability --method rectangle-explicit --alpha 1 --plot z.png")).succeeds();
    let (width, pixels) = scratch.image("z.png");
    let shaded: Vec<_> = (0..pixels.len())
        .filter(|&k| pixels[k] == [204, 227, 240])
        .collect();
    let extent = |part: &dyn Fn(&usize) -> usize| {
        (shaded.iter().map(part).max().unwrap() - shaded.iter().map(part).min().unwrap()) as f64
    };
    let (across, down) = (extent(&|k| k % width), extent(&|k| k / width));
    let disc = std::f64::consts::FRAC_PI_4 * across * down;
    assert_close(
        &[across / down, shaded.len() as f64 / disc],
        &[1.0, 1.0],
        0.04,
    );
}

#[test]
fn bad_input() {
    for (flags, phrase) in [
        ("--alpha 3", "--alpha"),
        ("--alpha 0.5 --method rk4", "--alpha 1"),
        ("--alpha 1.5 --method l1", "--method bdf2"),
        ("--alpha 0.5 --method jacobi", "jacobi"),
        ("--alpha 0.5 --at 1+", "--at"),
        ("--alpha 0.5 --samples 1", "--samples"),
        ("--alpha 0.5 --plot z.svg --plot-window 1", "--plot-window"),
        (
            "--alpha 0.5 --plot z.svg --plot-window i,i",
            "--plot-window",
        ),
    ] {
        run(&format!("stability {flags}")).fails(2, &[phrase]);
    }
}
