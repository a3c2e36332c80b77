//! The manual lists every key of the JSON reports, since scripts rely on them.

use std::collections::BTreeSet;

use crate::support::Scratch;

#[test]
fn the_manual_lists_the_keys_that_the_commands_write() {
    let scratch = Scratch::new().with("y.csv", "t,y\n0,1\n1,2\n2,3\n");
    let grid = "--t-end 1 --steps 8";
    let mut written = BTreeSet::new();
    for command in [
        format!("solve --alpha 0.5 --tempering 1 {grid}"),
        format!("solve --alpha 0.5 --matrix 1 {grid}"),
        format!("solve --alpha 0.5 --coefficients 2 {grid}"),
        format!("volterra --kernel 1 --rhs 1 {grid}"),
        format!("ode --alpha 0.5 --rhs -y --y0 1 {grid}"),
        format!("pde diffusion --alpha 0.5 {grid}"),
        "derivative --alpha 0.5 y.csv".into(),
        "invert y.csv".into(),
        "mittag-leffler --alpha 0.5 --at 1".into(),
        "stability --alpha 0.5 --at -1".into(),
        "bench --steps 8 --method fft --min-time 0".into(),
    ] {
        let table = scratch.run(&format!("{command} --format csv"));
        let columns = Vec::from_iter(table.succeeds().lines().next().unwrap().split(','));
        let report = scratch.run(&format!("{command} --format json")).json();
        let keys = report.as_object().unwrap().keys();
        written.extend(keys.filter(|key| !columns.contains(&key.as_str())).cloned());
    }
    let page = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/json.md");
    let page = std::fs::read_to_string(page).unwrap();
    let cells = page
        .lines()
        .filter_map(|line| line.strip_prefix("| ")?.split(" |").next());
    let listed = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2));
    assert_eq!(BTreeSet::from_iter(listed.map(str::to_owned)), written);
}

#[test]
fn a_report_has_the_warnings_about_the_input() {
    for command in ["solve", "ode --rhs -y", "ode --rhs -D(0.5)"] {
        let flags = "--alpha 1.5 --y0 1 --t-end 1 --steps 100 --format json";
        let report = Scratch::new().run(&format!("{command} {flags}")).json();
        let first = report["warnings"][0].as_str().unwrap();
        assert!(first.contains("was given"), "{command}: {first}");
    }
}
