//! Points, formats, files and plots.

use std::io::Read;
use std::process::Stdio;

use ndarray_npy::npy::header::Header;

use crate::support::{RELAXATION, Scratch, assert_close, run};

#[test]
fn points_come_in_the_order_asked_for() {
    let show = |points: &str| run(&format!("{RELAXATION} --steps 2^3 {points}"));
    let all = show("--all").column::<f64>("y");
    assert_eq!(
        show("--at-index 2^3,1 --at-index 1").column::<f64>("y"),
        [all[8], all[1], all[1]]
    );
    assert_eq!(show("--samples 3").column::<u64>("index"), [0, 4, 8]);
    assert_eq!(show("--samples 1").column::<u64>("index"), [8]);
    assert_eq!(show("--samples 1e18").column::<f64>("y"), all);

    let timed = show("--at-time 10,1");
    assert_eq!(timed.column::<u64>("index"), [8, 1]);
    assert_eq!(timed.column::<f64>("t"), [10.0, 1.0]);
    assert_close(
        &timed.column("y"),
        &[all[8], 0.2 * all[0] + 0.8 * all[1]],
        1e-15,
    );
}

#[test]
fn indices_beyond_the_doubles_stay_exact() {
    let arguments = format!("{RELAXATION} --steps 2^56 --at-index 2^55+1");
    assert_eq!(run(&arguments).column::<u64>("index"), [(1 << 55) + 1]);
    run(&format!("{arguments} --output y.npy")).fails(2, &["36028797018963969", ".csv"]);
}

#[test]
fn every_format_holds_the_same_doubles() {
    let scratch = Scratch::new();
    let solve = format!("{RELAXATION} --steps 70000 --all --quiet");
    let csv = scratch.run(&solve);
    assert_eq!(csv.stderr, "");
    assert_eq!(csv.column::<u64>("index"), Vec::from_iter(0..=70_000));
    for name in ["y.csv", "y.JSON", "y.npy"] {
        assert_eq!(
            scratch.run(&format!("{solve} --output {name}")).succeeds(),
            ""
        );
    }
    assert_eq!(scratch.file_count(), 3);
    assert_eq!(scratch.read("y.csv"), csv.stdout.as_bytes());

    let json: serde_json::Value = serde_json::from_slice(&scratch.read("y.JSON")).unwrap();
    assert!(json["seconds"].is_f64() && json["method"].is_string() && json["index"][1].is_u64());
    let npy = scratch.read("y.npy");
    let mut data = &npy[..];
    assert_eq!(Header::from_reader(&mut data).unwrap().shape, [70_001, 3]);
    for (k, name) in ["index", "t", "y"].into_iter().enumerate() {
        let expected = csv.column::<f64>(name);
        assert_eq!(
            serde_json::from_value::<Vec<f64>>(json[name].clone()).unwrap(),
            expected
        );
        let cells = data.as_chunks().0.iter().skip(k).step_by(3);
        assert_eq!(
            Vec::from_iter(cells.map(|&bytes| f64::from_le_bytes(bytes))),
            expected
        );
    }
}

#[test]
fn the_aligned_table_lines_up() {
    let table = run("solve --alpha 0.5 --y0 -2 --t-end 100 --steps 2 --format table");
    let expected =
        "index      t     y\n    0    0.0  -2.0\n    1   50.0  -2.0\n    2  100.0  -2.0\n";
    assert_eq!(table.succeeds(), expected);
}

#[test]
fn a_table_too_large_for_memory_streams_until_the_pipe_closes() {
    for format in ["csv", "json", "npy", "table"] {
        let scratch = Scratch::new();
        let arguments = format!("{RELAXATION} --steps 2^40 --all --quiet --format {format}");
        let mut command = scratch.command(&arguments);
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child
            .stdout
            .take()
            .unwrap()
            .read_exact(&mut [0; 100_000])
            .unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(
            (output.status.code(), output.stderr),
            (Some(0), Vec::new()),
            "{format}"
        );
    }
}

#[test]
fn a_png_shows_the_falling_curve() {
    let scratch = Scratch::new();
    scratch
        .run(&format!("{RELAXATION} --steps 1000 --plot y.png"))
        .succeeds();
    let (width, pixels) = scratch.image("y.png");
    let depth_of_curve = |x: usize| {
        let mut column = pixels.iter().skip(x).step_by(width);
        column
            .position(|&[red, _, blue]| blue.saturating_sub(red) > 50)
            .unwrap()
    };
    assert!(
        [1, 2, 3]
            .map(|k| depth_of_curve(k * width / 4))
            .is_sorted_by(|a, b| a < b)
    );
}

#[test]
fn an_svg_copes_with_flat_huge_and_tiny_solutions() {
    for (y0, label) in [
        ("0", "y"),
        ("1", "y"),
        ("-3e300", "y / 1e300"),
        ("2e-300", "y / 1e-300"),
    ] {
        let scratch = Scratch::new();
        scratch
            .run(&format!(
                "solve --alpha .5 --t-end 1 --steps 4 --y0 {y0} --plot y.svg"
            ))
            .succeeds();
        let svg = scratch.text("y.svg");
        assert!(
            svg.starts_with("<svg") && svg.lines().any(|line| line == label),
            "{svg}"
        );
    }
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_permissions() {
    use std::os::unix::fs::PermissionsExt;
    let (scratch, names) = (
        Scratch::new().with("y.csv", "").with("y.svg", ""),
        ["y.csv", "y.svg"],
    );
    for name in names {
        std::fs::set_permissions(scratch.path(name), PermissionsExt::from_mode(0o600)).unwrap();
    }
    scratch
        .run(&format!("{RELAXATION} --steps 4 -o y.csv --plot y.svg"))
        .succeeds();
    for name in names {
        let about = scratch.path(name).metadata().unwrap();
        assert!(about.len() > 0 && about.permissions().mode() & 0o777 == 0o600);
    }
}
