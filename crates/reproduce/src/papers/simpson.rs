//! 08: predictor-correctors on Simpson's 3/8 rule, and a chaotic system.

use qvolt::nonlinear::{Method, Problem, solve};

use crate::Result;
use crate::chart::*;
use crate::models::*;
use crate::paper::paper;
use crate::reference::{Row, unknown};
use crate::study::Study;
use crate::verdict::Computed;

paper!(
    "08-simpson38-pc-asl.csv",
    "Shahbazi Asl, Javidi and Ahmad: Simpson's 3/8 rule",
    Some(recipe),
    [solutions, orders, attractor]
);

const METHODS: [(&str, Method); 3] = [
    ("ABM", Method::Pece),
    ("simpson38-improved", Method::Simpson38Improved),
    ("simpson38-main", Method::Simpson38Main),
];

fn quartic(alpha: f64, t_end: f64) -> Model {
    powers(alpha, [(1.0, 2.0 * alpha), (-1.0, 2.0)], 4, t_end)
}

fn recipe(row: &Row) -> Result<Computed> {
    let (alpha, t_end) = (row.number("alpha")?, row.number("T")?);
    let model = match &*row.problem {
        "example5.1" => square(alpha, t_end),
        "example5.2" => quartic(alpha, t_end),
        other => return unknown(other),
    };
    model.measure_by(row, row.method_among(&METHODS)?)
}

fn solutions(study: &mut Study) -> Result<()> {
    let model = quartic(0.75, 2.0);
    let (mut values, mut errors) = (vec![model.exact_curve(2.0)], Vec::new());
    for &(name, method) in &METHODS[..2] {
        values.push(measured(name, model.values(&with(method, 20))?));
        errors.push(measured(name, moduli(model.errors(&with(method, 20))?)));
    }
    let panels = vec![
        panel("", Axis::linear("t"), Axis::linear("y"), values),
        panel("", Axis::linear("t"), Axis::decades("error"), errors),
    ];
    study.draw(
        "fig1-solutions",
        Chart::new("Fig. 1: equation (5.2)", "α = 0.75, h = 0.1", panels),
    );
    Ok(())
}

fn orders(study: &mut Study) -> Result<()> {
    let (smooth, decaying) = (
        powers(0.9, [(1.0, 4.9)], 1, 1.0),
        relaxation(0.9, -1.0, 100.0),
    );
    let (mut errors, mut values) = (Vec::new(), Vec::new());
    for (name, method) in METHODS {
        let error = |steps| Ok((steps as f64, smooth.max_error(&with(method, steps))?));
        let points = [20, 40, 80, 160, 320].into_iter().map(error);
        errors.push(measured(name, points.collect::<Result<Vec<_>>>()?));
        values.push(line(name, moduli(decaying.errors(&with(method, 1000))?)));
    }
    let order = |k: usize| -slope(errors[k].points[3], errors[k].points[4]);
    study.findings.push(format!(
        "The cubic rule has order 4, but on a smooth problem at α = 0.9 the main algorithm has order {:.2}, the improved one {:.2}, and Adams' method {:.2}.",
        order(2), order(1), order(0)
    ));
    let growth = largest(&values[2].points);
    study.findings.push(format!(
        "The stability theorems allow growth with time. On D^0.9 y = −y with h = 0.1, the error of the main algorithm reaches {growth:.1e} by t = 100."
    ));
    let panels = vec![
        panel(
            "y = t^4.9 on [0, 1]",
            doublings("steps"),
            Axis::decades("largest error"),
            errors,
        ),
        panel(
            "D^0.9 y = −y, h = 0.1",
            Axis::tight("t"),
            Axis::decades("error"),
            values,
        ),
    ];
    study.draw(
        "order-and-stability",
        Chart::new("Order and stability at α = 0.9", "", panels),
    );
    Ok(())
}

/// The system of Bhalekar and Daftardar-Gejji.
fn attractor(study: &mut Study) -> Result<()> {
    let mut switches = Vec::new();
    for (number, alpha) in [(2, 0.88), (3, 0.89)] {
        let problem = Problem::system(&[alpha], &[0.0, 10.0, 10.0], 100.0, |_, u, out| {
            let [x, y, z] = [u[0], u[1], u[2]];
            out.copy_from_slice(&[-2.667 * x - y * y, 10.0 * (z - y), 27.3 * y - z + x * y]);
        });
        let solution = solve(&problem, &with(Method::Simpson38Improved, 5000))?;
        let y = component(&solution, 1);
        switches.push(
            y[2500..]
                .windows(2)
                .filter(|pair| pair[0].1 * pair[1].1 < 0.0)
                .count(),
        );
        let names = ["x", "y", "z"];
        let projection = |a: usize, b: usize| {
            let orbit = Series::line(solution.iter().map(|(_, u)| (u[a], u[b])).collect());
            panel(
                "",
                Axis::linear(names[a]),
                Axis::linear(names[b]),
                vec![orbit],
            )
        };
        let waveform = panel(
            "",
            Axis::tight("t"),
            Axis::linear("y"),
            vec![Series::line(y)],
        );
        let panels = vec![
            waveform,
            projection(1, 0),
            projection(2, 0),
            projection(1, 2),
        ];
        let title = format!("Fig. {number}: system (5.3) at {}", order(alpha));
        study.draw(
            &format!("fig{number}-attractor"),
            Chart::new(title, "The improved algorithm with h = 0.02", panels),
        );
    }
    study.claim(
        "System (5.3) settles at α = 0.88, and is chaotic at 0.89.",
        switches[0] == 0 && switches[1] > 0,
        format!(
            "from t = 50 to 100 the orbit changes lobe {} and {} times",
            switches[0], switches[1]
        ),
    );
    Ok(())
}
