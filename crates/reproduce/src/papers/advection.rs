//! 09: space-fractional advection, on uniform and thinned meshes.

use libm::tgamma as gamma;
use qvolt::pde::{Method, Options, Problem, Solution, Thinning, solve};

use crate::Result;
use crate::chart::*;
use crate::models::{derivative_of_power, field_error};
use crate::paper::paper;
use crate::reference::{Row, unknown};
use crate::study::Study;
use crate::verdict::Computed;

paper!(
    "09-pde-meshes-javidi-2023.csv",
    "Javidi and Saedshoar Heris (2023): meshes for fractional advection",
    Some(recipe),
    [profiles, tables, cost]
);

/// `x²(1 − x)²`, as factors and powers.
const BUMP: [(f64, f64); 3] = [(1.0, 2.0), (-2.0, 3.0), (1.0, 4.0)];

fn bump_derivative(alpha: f64, x: f64) -> f64 {
    BUMP.iter()
        .map(|&(c, p)| c * derivative_of_power(alpha, p, x))
        .sum()
}

/// The solution of Example 3, which the paper lacks: `exp(−t·D^α)` of the bump, term by term.
fn unforced(alpha: f64, x: f64, t: f64) -> f64 {
    let terms = (0..60).flat_map(|k| {
        let factor = (-t).powi(k) / gamma(f64::from(k + 1));
        BUMP.map(|(c, p)| factor * c * derivative_of_power(alpha * f64::from(k), p, x))
    });
    // Γ is NaN at its poles, where the derivative of that power is zero.
    terms.filter(|term| !term.is_nan()).sum()
}

type Factor = fn(f64) -> f64;

/// The problem, and unless it is unforced the factor by which its solution changes with time.
fn example(name: &str, alpha: f64) -> Result<(Problem, Option<Factor>)> {
    let problem = Problem::advection(alpha, 1.0, 1.0, 1.0).initial(|x| bump_derivative(0.0, x));
    let (factor, rate): (Factor, Factor) = match name {
        "example1" => (|t| (-t).exp(), |t| -(-t).exp()),
        "example2" => (f64::cos, |t| -t.sin()),
        "example3" => return Ok((problem, None)),
        other => return unknown(other),
    };
    let problem = problem
        .separable_forcing(move |x| bump_derivative(alpha, x), factor)
        .separable_forcing(|x| bump_derivative(0.0, x), rate);
    Ok((problem, Some(factor)))
}

/// The three meshes, for the tolerances `Δu = height·h` and `ΔS = area·h`.
fn meshes(intervals: usize, height: f64, area: f64) -> [(&'static str, Method); 3] {
    let h = (intervals as f64).recip();
    [
        ("uniform", Method::Uniform),
        (
            "equal-height",
            Method::EqualHeight(Thinning::new().mesh_tol(height * h)),
        ),
        (
            "equal-area",
            Method::EqualArea(Thinning::new().mesh_tol(area * h)),
        ),
    ]
}

fn nodes_per_step(solution: &Solution) -> Result<f64> {
    Ok(solution
        .report()
        .nodes_per_step
        .ok_or("the method counts no nodes")? as f64)
}

fn recipe(row: &Row) -> Result<Computed> {
    let alpha = row.number("alpha")?;
    if row.method == "exact-laplace-inversion" {
        let value = unforced(alpha, row.number("L")?, row.number("T")?);
        return Ok(Computed::value(value).noise(1e-13));
    }
    let (problem, factor) = example(&row.problem, alpha)?;
    let (intervals, steps) = (row.count("M")?, row.count("steps")?);
    let [height, area] =
        ["du_over_h", "dS_over_h"].map(|name| row.number(name).unwrap_or(f64::NAN));
    let method = row.method_among(&meshes(intervals, height, area))?;
    let solution = solve(&problem, &Options::new(intervals, steps).method(method))?;
    Ok(match (&*row.quantity, factor) {
        ("node_count", _) => Computed::count(steps as f64 * nodes_per_step(&solution)?),
        ("u_at_x1_t1", _) => Computed::measure(solution.at(1.0, 1.0)?),
        ("max_error_space_time", Some(factor)) => {
            Computed::measure(field_error(&solution, |x, t| {
                bump_derivative(0.0, x) * factor(t)
            })?)
        }
        (other, _) => return unknown(other),
    })
}

fn profiles(study: &mut Study) -> Result<()> {
    let mut panels = Vec::new();
    for (number, name, alpha, intervals, height, area) in [
        (1, "example1", 0.2, 20, 1.0, 2.0),
        (2, "example2", 0.5, 20, 5.0, 10.0),
        (3, "example2", 0.8, 40, 10.0, 20.0),
        (4, "example3", 0.5, 40, 5.0, 6.0),
    ] {
        let (problem, factor) = example(name, alpha)?;
        let exact = |x| {
            factor.map_or_else(
                || unforced(alpha, x, 1.0),
                |factor| bump_derivative(0.0, x) * factor(1.0),
            )
        };
        // The series cancels next to x = 0.
        let mut series = vec![guide("exact", graph(1.0, exact).split_off(10))];
        for (name, method) in meshes(intervals, height, area) {
            let solution = solve(
                &problem,
                &Options::new(intervals, intervals as u64).method(method),
            )?;
            series.push(measured(
                name,
                solution
                    .points()
                    .iter()
                    .copied()
                    .zip(solution.profile(1.0)?),
            ));
        }
        let heading = format!(
            "{number}: {name}, {}, Δu = {height}h, ΔS = {area}h",
            order(alpha)
        );
        panels.push(panel(
            heading,
            Axis::linear("x"),
            Axis::linear("u(x, 1)"),
            series,
        ));
    }
    study.draw(
        "fig1-4-profiles",
        Chart::new(
            "Figs. 1 to 4: the solutions at t = 1",
            "h = 1/20 above, and 1/40 below",
            panels,
        ),
    );
    Ok(())
}

fn tables(study: &mut Study) -> Result<()> {
    let panels = study.errors_against(("M", "intervals M"), "largest error", |row| {
        let is_shown = ["1", "3"].contains(&&*row.table) && row.quantity != "node_count";
        is_shown.then_some((
            format!("Table {}, {}", row.table, order_of(row)?),
            row.method.clone(),
        ))
    });
    study.draw(
        "tables1-3-errors",
        Chart::new("Tables 1 and 3: Examples 1 and 2", PUBLISHED, panels),
    );
    let fine = solve(
        &example("example3", 0.5)?.0,
        &Options::new(4096, 100).output_times(&[]),
    )?;
    study.findings.push(format!(
        "The equation takes no condition at x = 1. In Example 3 at α = 0.5, u(1, 1) is {:.6} by its series and {:.6} on 4096 intervals, where the paper prescribes 0.",
        unforced(0.5, 1.0, 1.0),
        fine.at(1.0, 1.0)?
    ));
    Ok(())
}

fn cost(study: &mut Study) -> Result<()> {
    let (problem, sizes) = (example("example3", 0.5)?.0, [20, 40, 80, 160, 320, 640]);
    let mut series = Vec::new();
    for mesh in 0..3 {
        let point = |intervals: usize| {
            let options = Options::new(intervals, 1).method(meshes(intervals, 2.0, 6.0)[mesh].1);
            Ok((
                intervals as f64,
                nodes_per_step(&solve(&problem, &options)?)?,
            ))
        };
        series.push(measured(
            meshes(1, 0.0, 0.0)[mesh].0,
            sizes.into_iter().map(point).collect::<Result<Vec<_>>>()?,
        ));
    }
    let [height, area] = [1, 2].map(|mesh| slope(series[mesh].points[4], series[mesh].points[5]));
    study.claim(
        "On the thinned meshes the cost grows linearly.",
        height.min(area) < 1.2,
        format!("with tolerances in proportion to h, a step costs M^{height:.2} by equal heights and M^{area:.2} by equal areas"),
    );
    let panel = panel(
        "",
        doublings("intervals M"),
        Axis::decades("nodes in one step"),
        series,
    );
    study.draw(
        "cost",
        Chart::new(
            "The work of one step",
            "α = 0.5, Δu = 2h, ΔS = 6h",
            vec![panel],
        ),
    );
    Ok(())
}
