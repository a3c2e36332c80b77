//! 04: Deng's predictor-corrector, with fixed and nested memory.

use libm::tgamma as gamma;
use qvolt::nonlinear::{History, Method, Remainder, solve};

use crate::Result;
use crate::chart::*;
use crate::models::*;
use crate::paper::paper;
use crate::reference::{Row, unknown};
use crate::study::Study;
use crate::verdict::Computed;

paper!(
    "04-short-memory-deng-2007.csv",
    "Deng (2007): short memory",
    Some(recipe),
    [nested_memory, fixed_memory]
);

/// `D^α x = 1`.
fn constant_forcing(alpha: f64, t_end: f64) -> Model {
    powers(alpha, [(gamma(alpha + 1.0).recip(), alpha)], 0, t_end)
}

fn recipe(row: &Row) -> Result<Computed> {
    let (alpha, t_end) = (row.number("alpha")?, row.number("T")?);
    let model = match &*row.problem {
        "linear-quadratic" => parabola(alpha, t_end),
        "nonlinear-power" => nonlinear_power(alpha),
        "relaxation" => relaxation(alpha, -1.0, t_end),
        "constant-forcing" => constant_forcing(alpha, t_end),
        other => return unknown(other),
    };
    let history = match row.text("remainder") {
        Some("drop") => History::nested(row.count("p")?, row.count("omega")?, Remainder::Drop),
        Some(_) => History::nested(row.count("p")?, row.count("omega")?, Remainder::Panel),
        None if row.has("window") => {
            History::fixed((row.number("window")? * row.number("n")? / t_end) as usize)
        }
        None => History::Fft,
    };
    let options = |steps| with(Method::Deng, steps).history(history);
    if row.quantity == "value" {
        let solution = solve(&model.problem, &options(row.count("n")?))?;
        return Ok(Computed::value(
            solution.at_time(row.number("read_at")?)?[0],
        ));
    }
    // The solution reaches 2450, through 4000 increments.
    Ok(model.measure(row, options)?.noise(1e-10))
}

fn nested_memory(study: &mut Study) -> Result<()> {
    let nested = |window| History::nested(2, window, Remainder::Panel);
    let histories: [(&str, &dyn Fn(u64) -> History); 3] = [
        ("full history", &|_| History::Fft),
        ("window of 0.5: O(N²) work", &|steps| {
            nested(steps as usize / 20)
        }),
        ("window of 16 steps: O(N log N)", &|_| nested(16)),
    ];
    let (mut panels, mut orders) = (Vec::new(), Vec::new());
    for (heading, model) in [
        ("D^0.5 x = −x", relaxation(0.5, -1.0, 10.0)),
        ("equation (24), α = 1.5", parabola(1.5, 10.0)),
    ] {
        let mut series = Vec::new();
        for (name, history) in histories {
            let error = |steps| {
                let options = with(Method::Deng, steps).history(history(steps));
                Ok((steps as f64, model.end_error(&options)?.abs()))
            };
            let errors: Vec<_> = [160, 320, 640, 1280, 2560]
                .into_iter()
                .map(error)
                .collect::<Result<_>>()?;
            orders.push(-slope(errors[2], errors[4]));
            series.push(measured(name, errors));
        }
        panels.push(panel(
            heading,
            doublings("steps N"),
            Axis::decades("error at t = 10"),
            series,
        ));
    }
    study.draw(
        "nested-memory",
        Chart::new(
            "The nested mesh: error against steps",
            "From one window to the next, the step is doubled.",
            panels,
        ),
    );
    study.claim(
        "The nested mesh keeps the order at a cost of O(N log N).",
        orders[5] > orders[3] - 0.2,
        format!(
            "on equation (24) the order is {:.2} with the full history, and {:.2} at that cost",
            orders[3], orders[5]
        ),
    );
    Ok(())
}

fn fixed_memory(study: &mut Study) -> Result<()> {
    let options = with(Method::Deng, 1000).history(History::fixed(100));
    let (forced, relaxed) = (constant_forcing(0.5, 50.0), relaxation(0.5, -1.0, 50.0));
    let mut panels = Vec::new();
    for (heading, model, y) in [
        ("D^0.5 x = 1", &forced, Axis::linear("x")),
        ("D^0.5 x = −x", &relaxed, Axis::decades("x")),
    ] {
        let series = vec![
            line("memory of length 5", model.values(&options)?),
            model.exact_curve(50.0),
        ];
        panels.push(panel(heading, Axis::tight("t"), y, series));
    }
    study.draw(
        "fixed-memory",
        Chart::new("Fixed memory", "h = 0.05", panels),
    );
    let (error, bound) = (forced.max_error(&options)?, 5_f64.powf(-0.5) / gamma(0.5));
    study.claim(
        "With a memory of length T, the error is at most max|f|·T^(α−1)/Γ(α), by (7).",
        error <= bound,
        format!(
            "for f = 1, α = 0.5 and T = 5 that is {bound:.2}; the error at t = 50 is {error:.2}"
        ),
    );
    Ok(())
}
