//! 07: predictor-correctors for the Atangana-Baleanu derivative, and an epidemic.

use libm::tgamma as gamma;
use qvolt::nonlinear::{Derivative, Method, Normalization, Problem, solve};

use crate::Result;
use crate::chart::*;
use crate::models::*;
use crate::paper::paper;
use crate::reference::{Row, unknown};
use crate::study::Study;
use crate::verdict::Computed;

paper!(
    "07-abc-pc-aljhani.csv",
    "Aljhani, Noorani, Douaifia and Abdelmalek: the Atangana-Baleanu derivative",
    Some(recipe),
    [solutions, tables, epidemics]
);

const METHODS: [(&str, Method); 3] = [
    ("PPC", Method::AbcPc3),
    ("BJH-PC", Method::AbcPece),
    ("TAE", Method::AbcExplicit),
];

fn model(name: &str, alpha: f64, normalization: Normalization) -> Result<Model> {
    let b = match normalization {
        Normalization::One => 1.0,
        _ => 1.0 - alpha + alpha / gamma(alpha),
    };
    let power = |p: f64| {
        let exact = move |t: f64| {
            1.0 + ((1.0 - alpha) * t.powf(p) + alpha * derivative_of_power(-alpha, p, t)) / b
        };
        Model::new(
            Problem::scalar(alpha, 1.0, 2.0, move |t, _| t.powf(p)),
            exact,
        )
    };
    let mut model = match name {
        "power2" => power(2.0),
        "power3" => power(3.0),
        "linear" => Model::new(Problem::scalar(alpha, 0.0, 1.0, |t, y| t - y), move |t| {
            let (d, power) = (b + 1.0 - alpha, alpha * t.powf(alpha));
            let e = |beta| e(alpha, beta, -power / d);
            t * ((1.0 - alpha) * e(2.0) + power * e(alpha + 2.0)) / d
        }),
        other => return unknown(other),
    };
    model.problem = (model.problem).derivative(Derivative::AtanganaBaleanu(normalization));
    Ok(model)
}

/// The rates of the SI model (64).
#[derive(Clone, Copy)]
struct Epidemic {
    birth: f64,
    infection: f64,
    death: f64,
    /// Of the infected, beyond `death`.
    removal: f64,
}

impl Epidemic {
    const fn new([birth, infection, death, removal]: [f64; 4]) -> Self {
        Self {
            birth,
            infection,
            death,
            removal,
        }
    }

    fn reproduction_number(self) -> f64 {
        self.birth * self.infection / (self.death * (self.removal + self.death))
    }

    /// The stable equilibrium, for the incidence `v/(1 + saturation·v)`.
    fn limit(self, saturation: f64) -> [f64; 2] {
        let (loss, excess) = (
            self.removal + self.death,
            (self.reproduction_number() - 1.0).max(0.0),
        );
        let v = self.death * excess / (self.infection + saturation * self.death);
        [(self.birth - loss * v) / self.death, v]
    }

    fn problem(self, alpha: f64, saturation: f64, u0: f64) -> Problem {
        let start = [u0, self.birth / self.death - u0];
        let f = move |_, y: &[f64], out: &mut [f64]| {
            let new_cases = self.infection * y[0] * y[1] / (1.0 + saturation * y[1]);
            out[0] = self.birth - new_cases - self.death * y[0];
            out[1] = new_cases - (self.removal + self.death) * y[1];
        };
        Problem::system(&[alpha], &start, 200.0, f)
            .derivative(Derivative::AtanganaBaleanu(Normalization::Gamma))
    }
}

fn recipe(row: &Row) -> Result<Computed> {
    if row.problem == "si-epidemic" {
        let [birth, infection, death, removal] =
            ["Lambda", "gamma", "mu", "sigma_tilde"].map(|name| row.number(name));
        let epidemic = Epidemic::new([birth?, infection?, death?, removal?]);
        return Ok(Computed::measure(epidemic.reproduction_number()).within(0.0));
    }
    let normalization = match row.text("AB") {
        Some("one") => Normalization::One,
        _ => Normalization::Gamma,
    };
    let model = model(&row.problem, row.number("alpha")?, normalization)?;
    model.measure_by(row, row.method_among(&METHODS)?)
}

fn solutions(study: &mut Study) -> Result<()> {
    let mut panels = Vec::new();
    for (heading, name, normalization, t_end) in [
        ("1: f = t²", "power2", Normalization::Gamma, 2.0),
        ("2: f = t³", "power3", Normalization::Gamma, 2.0),
        (
            "3: f = t − y, B = 1 − α + α/Γ(α)",
            "linear",
            Normalization::Gamma,
            1.0,
        ),
        ("4: f = t − y, B = 1", "linear", Normalization::One, 1.0),
    ] {
        let mut series = Vec::new();
        for alpha in [0.55, 0.75, 0.95] {
            let model = model(name, alpha, normalization)?;
            series.push(line(order(alpha), graph(t_end, &*model.exact)));
            series.push(curve(
                Style::Dots,
                order(alpha),
                model.values(&with(Method::AbcPc3, 10))?,
            ));
        }
        panels.push(panel(heading, Axis::linear("t"), Axis::linear("y"), series));
    }
    study.draw(
        "fig1-4-solutions",
        Chart::new(
            "Figs. 1 to 4: PPC on 10 steps",
            "Lines are exact; dots are computed.",
            panels,
        ),
    );
    Ok(())
}

fn tables(study: &mut Study) -> Result<()> {
    let panels = study.errors_against(("n", "steps"), "largest error", |row| {
        let heading = format!("Table {}, {}", row.table, order_of(row)?);
        (row.problem == "linear").then(|| (heading, row.method.clone()))
    });
    study.draw(
        "tables3-4-errors",
        Chart::new("Tables 3 and 4: f = t − y", PUBLISHED, panels),
    );
    let order = |problem, alpha| -> Result<f64> {
        let model = model(problem, alpha, Normalization::Gamma)?;
        let error = |steps| model.max_error(&with(Method::AbcPc3, steps));
        Ok((error(160)? / error(320)?).log2())
    };
    let (forced, coupled) = (order("power3", 0.5)?, order("linear", 0.55)?);
    study.claim(
        "PPC has order 3 where f does not depend on y.",
        forced > 2.9,
        format!("{forced:.2} for f = t³"),
    );
    study.claim(
        "PPC has order 3 in general.",
        coupled > 2.9,
        format!("{coupled:.2} for f = t − y at α = 0.55"),
    );
    let model = model("linear", 0.4, Normalization::Gamma)?;
    let [coarse, fine] = [20, 160].map(|steps| model.max_error(&with(Method::AbcPc3, steps)));
    let (coarse, fine, implicit) = (
        coarse?,
        fine?,
        model.max_error(&with(Method::AbcImplicit, 160))?,
    );
    study.claim(
        "PPC converges for any order between 0 and 1.",
        fine < coarse,
        format!("for f = t − y at α = 0.4 the error is {coarse:.1e} on 20 steps and {fine:.1e} on 160; the implicit rule has {implicit:.1e}"),
    );
    Ok(())
}

fn epidemics(study: &mut Study) -> Result<()> {
    let orders = |u0| [0.8, 0.85, 0.9, 0.99].map(|alpha| (order(alpha), alpha, u0));
    let starts = [0.8, 0.7, 0.6, 0.25].map(|u0| (format!("u(0) = {u0}"), 0.99, u0));
    let sets = [
        (1, Epidemic::new([0.3, 0.1, 0.44, 0.38]), orders(0.52)),
        (2, Epidemic::new([0.03, 0.4, 0.0365, 0.0135]), orders(0.6)),
        (3, Epidemic::new([0.3, 0.1, 0.32, 0.5]), starts.clone()),
        (4, Epidemic::new([0.03, 0.4, 0.032, 0.018]), starts),
    ];
    let mut distance: f64 = 0.0;
    for (figures, sets, saturation) in [
        (5, &sets[..2], 0.0),
        (7, &sets[..2], 0.01),
        (9, &sets[2..], 0.0),
        (11, &sets[2..], 0.01),
    ] {
        let mut panels = Vec::new();
        for (number, epidemic, runs) in sets {
            let (limit, is_endemic) = (
                epidemic.limit(saturation),
                epidemic.reproduction_number() > 1.0,
            );
            // An epidemic that dies out is over early.
            let shown = if is_endemic { 2001 } else { 301 };
            let mut series = limit.map(|y| {
                vec![guide(
                    "equilibrium",
                    [(0.0, y), ((shown - 1) as f64 / 10.0, y)],
                )]
            });
            for (name, alpha, u0) in runs {
                let solution = solve(
                    &epidemic.problem(*alpha, saturation, *u0),
                    &with(Method::AbcPc3, 2000),
                )?;
                for (k, series) in series.iter_mut().enumerate() {
                    series.push(line(name, component(&solution, k).into_iter().take(shown)));
                    if *alpha == 0.99 {
                        distance = distance.max((solution.last()[k] - limit[k]).abs());
                    }
                }
            }
            let heading = format!("set {number}, R₀ = {:.2}", epidemic.reproduction_number());
            for (series, y) in series.into_iter().zip(["susceptible u", "infected v"]) {
                panels.push(panel(&heading, Axis::tight("t"), Axis::linear(y), series));
            }
        }
        let incidence = if saturation > 0.0 {
            "v/(1 + 0.01v)"
        } else {
            "v"
        };
        let title = format!(
            "Figs. {figures} and {}: the epidemic with φ(v) = {incidence}",
            figures + 1
        );
        study.draw(
            &format!("fig{figures}-{}-epidemic", figures + 1),
            Chart::new(title, "PPC with h = 0.1", panels),
        );
    }
    study.claim(
        "The epidemic dies out if R₀ < 1, and otherwise tends to the endemic equilibrium.",
        distance < 1e-2,
        format!("at α = 0.99 and t = 200 every run is within {distance:.1e} of its limit"),
    );
    Ok(())
}
