//! 01: Lubich's BDF rules, and how their starting weights fail.

use qvolt::nonlinear::{Error, Method, Options, StartingWeights, solve};

use crate::Result;
use crate::chart::*;
use crate::models::*;
use crate::paper::paper;
use crate::reference::{Row, unknown};
use crate::study::Study;
use crate::verdict::Computed;

paper!(
    "01-pitfalls-diethelm-2006.csv",
    "Diethelm, Ford, Ford and Weilbeer (2006): starting weights of Lubich's rules",
    Some(recipe),
    [weights, convergence, starting_values, work_and_error]
);

const NOISE: &str = "it is amplified rounding, which no two programs share";

const STOPPED: &str =
    "amplified rounding keeps Newton's iteration from converging, and qvolt stops";

/// More starting terms than any rule here has, so all of them.
const ALL_TERMS: usize = 64;

fn bdf(order: u32) -> Result<Method> {
    Ok(format!("bdf{order}").parse()?)
}

/// The form that the paper's numbers come from.
fn as_published(method: Method, steps: u64) -> Options {
    (with(method, steps).derivative_form(true)).starting_terms(ALL_TERMS)
}

fn residual(weights: &StartingWeights, n: u64) -> f64 {
    weights.residuals(n).into_iter().fold(0.0, f64::hypot)
}

/// Gives `instead` for a run that the amplified rounding stops.
fn unless_stopped<T>(result: Result<T>, instead: T) -> Result<T> {
    match result {
        Err(error) if matches!(error.downcast_ref(), Some(Error::Stopped(_))) => Ok(instead),
        other => other,
    }
}

fn recipe(row: &Row) -> Result<Computed> {
    let (alpha, method) = (row.number("alpha")?, bdf(row.count("p")?)?);
    let model = match &*row.problem {
        "starting-weights" => {
            let (weights, count) = (StartingWeights::new(method, -alpha)?, row.count("n")?);
            let sum: f64 = (1..=count).map(|n| residual(&weights, n)).sum();
            let mean = Computed::measure(sum / count as f64);
            return Ok(mean.noise(1e-10).excused(NOISE, f64::INFINITY));
        }
        "nonlinear-power" => nonlinear_power(alpha),
        "relaxation" => relaxation(alpha, -1.0, row.number("T")?),
        other => return unknown(other),
    };
    if row.method == "lubich-integral" {
        let terms = row.count("exponents").unwrap_or(ALL_TERMS);
        let computed = model.measure(row, |steps| with(method, steps).starting_terms(terms))?;
        return Ok(computed.noise(1e-13));
    }
    let computed = model.measure(row, |steps| as_published(method, steps));
    if StartingWeights::new(method, -alpha)?.condition() < 1e12 {
        return computed;
    }
    let computed = computed.map(|computed| computed.excused(NOISE, f64::INFINITY));
    unless_stopped(
        computed,
        Computed::measure(f64::NAN).excused(STOPPED, f64::INFINITY),
    )
}

fn weights(study: &mut Study) -> Result<()> {
    let steps = |last: f64| geometric(10.0, last, 300).map(|n| n.round() as u64);
    let (mut sizes, mut residuals, mut evidence) = (Vec::new(), Vec::new(), Vec::new());
    for alpha in [0.5, 1.0 / 3.0, 0.25, 0.49, 0.1] {
        let weights = StartingWeights::new(Method::Bdf4, -alpha)?;
        let size = |n| (n as f64, max_abs(weights.at(n)));
        sizes.push(line(order(alpha), steps(1e4).map(size)));
        residuals.push(line(
            order(alpha),
            steps(1e4).map(|n| (n as f64, residual(&weights, n))),
        ));
        evidence.push(max_abs((1..=1000).map(|n| residual(&weights, n))));
    }
    let against_steps =
        |heading, y, series| panel(heading, Axis::decades("step n"), Axis::decades(y), series);
    let panels = vec![
        against_steps("weights", "largest |w(n, j)|", sizes),
        against_steps("residuals", "2-norm of the residual", residuals),
    ];
    let note = "BDF4 for the derivative, solved by LU with pivoting.";
    study.draw(
        "fig1-4-weights",
        Chart::new(
            "Figs. 1 and 4: starting weights and their residuals",
            note,
            panels,
        ),
    );
    study.claim(
        "The residuals of the starting weights are at rounding level for α = 1/2, but not for 1/10.",
        evidence[0] < 1e-12 && evidence[4] > 1e-9,
        format!("the largest of the first 1000 are {:.1e} and {:.1e}", evidence[0], evidence[4]),
    );

    let half = StartingWeights::new(Method::Bdf4, -0.5)?;
    let column = |j: usize, n: u64| (n as f64, half.at(n)[j]);
    let name = |j| format!("j = {j}");
    let early = (0..7).map(|j| line(name(j), (10..=60).map(|n| column(j, n))));
    let late = (0..7).map(|j| line(name(j), moduli(steps(1e5).map(|n| column(j, n)).collect())));
    let panels = vec![
        panel(
            "",
            Axis::tight("step n"),
            Axis::linear("w(n, j)"),
            early.collect(),
        ),
        against_steps("", "|w(n, j)|", late.collect()),
    ];
    let note = "With right-hand sides that do not cancel, they go on decaying.";
    study.draw(
        "fig2-3-weights",
        Chart::new(
            "Figs. 2 and 3: the starting weights of BDF4 at α = 0.5",
            note,
            panels,
        ),
    );
    Ok(())
}

fn convergence(study: &mut Study) -> Result<()> {
    let place = |row: &Row| {
        let is_shown = row.table == "3" && row.quantity != "eoc";
        is_shown.then_some((order_of(row)?, "all starting weights".into()))
    };
    let mut panels = study.errors_against(("n", "steps"), "error at t = 1", place);
    for (panel, (alpha, doublings)) in panels.iter_mut().zip([(0.5, 0..5), (0.1, 1..7)]) {
        panel.series[0].style = Style::Measured;
        let model = nonlinear_power(alpha);
        let error = |k: u32| {
            Ok((
                (40 << k) as f64,
                model.end_error(&with(Method::Bdf4, 40 << k))?.abs(),
            ))
        };
        let errors: Vec<_> = doublings.map(error).collect::<Result<_>>()?;
        panel.series.push(measured(
            "qvolt's default: at most 8, integral form",
            errors,
        ));
    }
    let note = format!("{PUBLISHED} Runs that stop with an error leave gaps.");
    study.draw(
        "table3-errors",
        Chart::new("Table 3: BDF4 on equation (19)", note, panels),
    );
    let half = study.value(&["alpha=0.5", "points=640", "eoc"])?;
    let error = |points| study.value(&["alpha=0.1", points, "abs_error_at_T"]);
    let tenth = error("points=640")?
        .min(error("points=1280")?)
        .min(error("points=2560")?);
    study.claim(
        "BDF4 has order 4 at α = 1/2, and loses it at α = 1/10.",
        (half - 4.0).abs() < 0.05 && (tenth.is_nan() || tenth > 1e-8),
        format!(
            "order {half:.2} at 1/2; at 1/10 the least error on 640 to 2560 points is {tenth:.1e}"
        ),
    );
    Ok(())
}

fn starting_values(study: &mut Study) -> Result<()> {
    let errors = |name: &str, model: &Model, options: Options| -> Result<Series> {
        let errors = unless_stopped(model.errors(&options), Vec::new())?;
        Ok(line(name, envelope(&errors, errors.len() / 400 + 1)))
    };
    let (tenth, half) = (nonlinear_power(0.1), nonlinear_power(0.5));
    let (few, many) = (
        as_published(Method::Bdf4, 10_239),
        as_published(Method::Bdf4, 99_999),
    );
    let exact = half.exact.clone();
    let perturbed = move |t: f64, y: &mut [f64]| {
        let is_even = ((t * 99_999.0).round() as u64).is_multiple_of(2);
        y[0] = exact(t) + if is_even { 1e-4 } else { -1e-4 };
    };
    let first = vec![
        errors("computed start", &tenth, few.clone())?,
        errors("exact start", &tenth, tenth.exact_start(few))?,
    ];
    let second = vec![
        errors("computed start", &half, many.clone())?,
        errors("start off by ±1e-4", &half, many.start_values(perturbed))?,
    ];
    let panels = [
        ("α = 0.1, 10240 points", first),
        ("α = 0.5, 100000 points", second),
    ]
    .map(|(heading, series)| panel(heading, Axis::tight("t"), Axis::decades("error"), series));
    let note = "BDF4 with all starting weights, on equation (19).";
    study.draw(
        "fig5-6-starting-values",
        Chart::new(
            "Figs. 5 and 6: the effect of the starting values",
            note,
            panels.into(),
        ),
    );
    Ok(())
}

fn work_and_error(study: &mut Study) -> Result<()> {
    let mut panels = Vec::new();
    for (alpha, orders, most) in [(0.5, 6, 3e3), (0.5, 4, 5e4), (0.49, 4, 1e4)] {
        let (model, mut series) = (nonlinear_power(alpha), Vec::new());
        for p in 1..=orders {
            let point = |steps: f64| {
                let run = solve(&model.problem, &as_published(bdf(p)?, steps.round() as u64));
                let error = run
                    .map(|run| (0.25 - run.last()[0]).abs())
                    .map_err(Into::into);
                Ok((steps, unless_stopped(error, f64::NAN)?))
            };
            let points = geometric(500.0, most, study.full_or_quick(8, 3)).map(point);
            series.push(measured(
                format!("BDF{p}"),
                points.collect::<Result<Vec<_>>>()?,
            ));
        }
        panels.push(panel(
            order(alpha),
            doublings("steps"),
            Axis::decades("error at t = 1"),
            series,
        ));
    }
    let note = "The paper plots against the time taken. Runs that stop with an error leave gaps.";
    study.draw(
        "fig7-8-orders",
        Chart::new(
            "Figs. 7 and 8: the rules of each order on equation (19)",
            note,
            panels,
        ),
    );
    Ok(())
}
