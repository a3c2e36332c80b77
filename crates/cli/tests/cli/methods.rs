//! `methods` lists what the other commands accept.

use crate::support::run;

#[test]
fn every_entry_is_complete_and_its_method_runs() {
    let list = run("methods --format json").json();
    let column =
        |name: &str| -> Vec<String> { serde_json::from_value(list[name].clone()).unwrap() };
    for name in ["order", "cost", "limits", "summary", "source"] {
        assert!(column(name).iter().all(|cell| !cell.is_empty()), "{name}");
    }
    for name in [
        "qtt-symbol",
        "pece",
        "trapezoid",
        "bdf2",
        "l1",
        "pc2",
        "pc3",
    ] {
        assert!(column("method").contains(&name.to_owned()), "{name}");
    }
    let entries = column("method").into_iter().zip(column("command"));
    let uses = entries.flat_map(|(method, commands)| {
        Vec::from_iter(
            commands
                .split(' ')
                .map(|command| (method.clone(), command.to_owned())),
        )
    });
    for (method, command) in uses {
        if command == "pde" {
            // Both equations leave a constant alone.
            let equation = if ["sine", "hybrid", "nonpolynomial"].contains(&&*method) {
                "diffusion --right 2"
            } else {
                "advection"
            };
            let flags = "--alpha 0.5 --initial 2 --left 2 --t-end 1 --steps 8 --at-x 0.5";
            let u = run(&format!("pde {equation} {flags} --method {method}")).column::<f64>("u");
            assert!(u.iter().all(|u| (u - 2.0).abs() < 1e-12), "{method}: {u:?}");
            continue;
        }
        // At order 1, which every method of ode takes, all the derivatives are the ordinary one.
        let (problem, exact) = match (&*command, method.starts_with("abc-")) {
            ("solve", _) => ("--alpha 0.5 --mass -1", 0.427_583_576),
            (_, false) => ("--alpha 1 --rhs -y", 0.367_879_441),
            (_, true) => ("--alpha 1 --rhs -y --derivative abc", 0.367_879_441),
        };
        let steps = if method == "adaptive" {
            ""
        } else {
            "--steps 500"
        };
        let flags = format!("--y0 1 --t-end 1 {steps} --samples 1 --method {method}");
        let y = run(&format!("{command} {problem} {flags}")).column::<f64>("y")[0];
        assert!((y - exact).abs() < 2e-3, "{method}: {y}");
    }
}

#[test]
fn the_table_fits_a_wide_terminal_and_csv_is_quoted() {
    let table = run("methods");
    assert!(
        table
            .succeeds()
            .lines()
            .all(|line| line.chars().count() <= 120)
    );
    let csv = run("methods pece --format csv");
    assert_eq!(csv.succeeds().lines().count(), 2);
    assert!(csv.stdout.contains(",false,") && csv.stdout.contains(",\"Diethelm, Ford"));
    assert!(run("methods pece").succeeds().contains("Diethelm"));
    run("methods peec").fails(2, &["pece"]);
}
