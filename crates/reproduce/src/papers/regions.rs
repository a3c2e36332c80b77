//! 03: stability regions.

use std::f64::consts::{FRAC_PI_2, PI};

use qvolt::nonlinear::stability::{Classical, Region};
use qvolt::nonlinear::{Complex64, Method};

use crate::Result;
use crate::chart::*;
use crate::models::*;
use crate::paper::paper;
use crate::reference::{Row, unknown};
use crate::study::Study;
use crate::verdict::Computed;

paper!(
    "03-stability-regions-nwajeri-2012.csv",
    "Nwajeri (2012): stability regions",
    Some(recipe),
    [classical, fractional]
);

fn method(row: &Row) -> Result<Method> {
    Ok(match &*row.method {
        "product-rectangle-explicit" => Method::RectangleExplicit,
        "product-trapezoid" => Method::Trapezoid,
        "hadamard-quadratic" => Method::Hadamard,
        "lubich" => format!("bdf{}", row.number("p")?).parse()?,
        name => name.parse()?,
    })
}

fn region(row: &Row) -> Result<Region> {
    Ok(Region::classical(match &*row.method {
        "rk2" => Classical::RungeKutta2,
        "rk3" => Classical::RungeKutta3,
        "rk4" => Classical::RungeKutta4,
        "ab2" => Classical::AdamsBashforth2,
        "ab3" => Classical::AdamsBashforth3,
        "ab4" => Classical::AdamsBashforth4,
        "am3" => Classical::AdamsMoulton3,
        "am4" => Classical::AdamsMoulton4,
        _ => return Ok(Region::new(method(row)?, row.number("alpha")?)?),
    }))
}

/// The largest `|arg z|` on the boundary locus, in degrees.
fn reach(region: &Region) -> f64 {
    max_abs(
        region
            .boundary(20_000)
            .concat()
            .into_iter()
            .map(Complex64::arg),
    )
    .to_degrees()
}

fn recipe(row: &Row) -> Result<Computed> {
    let alpha = row.number("alpha")?;
    let model = match &*row.problem {
        "forced-quadratic" => square(alpha, row.number("T")?),
        "forced-quartic" => powers(alpha, [(1.0, 4.0)], 1, row.number("T")?),
        "relaxation" => relaxation(alpha, -1.0, row.number("T")?),
        "linear-test" => return property(&region(row)?, &row.quantity).map(Computed::value),
        other => return unknown(other),
    };
    model.measure_by(row, method(row)?)
}

fn property(region: &Region, quantity: &str) -> Result<f64> {
    let at_pi = region.locus(PI).first().copied();
    let value = match quantity {
        "real_axis_limit" => region.real_limit(),
        "locus_at_pi" | "locus_at_pi_re" => at_pi.map(|z| z.re),
        "locus_at_pi_abs_im" => at_pi.map(|z| z.im.abs()),
        "sector_half_angle_deg" => Some(180.0 - reach(region)),
        other => return unknown(other),
    };
    Ok(value.ok_or("the region has none")?)
}

/// The region between two real values, with the sector in which the exact solution decays.
fn shaded(heading: &str, region: Region, alpha: f64, [left, right, top]: [f64; 3]) -> Panel {
    let point = |z: Complex64| (z.re, z.im);
    let gap = Complex64::new(f64::NAN, f64::NAN);
    let locus =
        (region.boundary(1000).into_iter()).flat_map(|curve| curve.into_iter().chain([gap]));
    let far = Complex64::from_polar(30.0, alpha * FRAC_PI_2);
    let series = vec![
        line("boundary locus", locus.map(point)),
        guide(
            "the exact solution decays to the left",
            [far, Complex64::ZERO, far.conj()].map(point),
        ),
    ];
    Panel {
        window: Some([(left, -top), (right, top)]),
        shade: Some(Box::new(move |(re, im)| {
            region.contains(Complex64::new(re, im))
        })),
        ..panel(heading, Axis::tight("Re z"), Axis::tight("Im z"), series)
    }
}

const NOTE: &str = "Shaded where the method is stable on D^α y = λy, with z = λ·h^α.";

fn classical(study: &mut Study) -> Result<()> {
    let panels = [
        (
            "4.1 Runge-Kutta, order 2",
            Classical::RungeKutta2,
            [-3.0, 1.0, 2.2],
        ),
        ("4.2 Gauss, two stages", Classical::Gauss2, [-3.0, 3.0, 3.0]),
        (
            "4.3 Runge-Kutta, order 3",
            Classical::RungeKutta3,
            [-3.0, 1.0, 2.8],
        ),
        (
            "4.4 Runge-Kutta, order 4",
            Classical::RungeKutta4,
            [-3.0, 1.0, 3.3],
        ),
        (
            "4.5 Adams-Bashforth, order 2",
            Classical::AdamsBashforth2,
            [-1.5, 0.5, 1.1],
        ),
    ]
    .map(|(heading, method, window)| shaded(heading, Region::classical(method), 1.0, window));
    study.draw(
        "fig4-classical",
        Chart::new(
            "Figs. 4.1 to 4.5: methods for ordinary equations",
            NOTE,
            panels.into(),
        ),
    );
    Ok(())
}

fn fractional(study: &mut Study) -> Result<()> {
    const ALPHA: f64 = 0.7;
    let mut panels = Vec::new();
    for (heading, method, window) in [
        ("5.1 PECE", Method::Pece, [-2.0, 1.0, 1.8]),
        ("5.2 Diethelm (L1)", Method::L1, [-0.5, 2.5, 1.4]),
        ("5.3 Grünwald", Method::Grunwald, [-0.5, 2.5, 1.2]),
        ("5.4 Lubich's BDF2", Method::Bdf2, [-0.5, 3.0, 1.8]),
    ] {
        panels.push(shaded(heading, Region::new(method, ALPHA)?, ALPHA, window));
    }
    study.draw(
        "fig5-fractional",
        Chart::new(
            "Figs. 5.1 to 5.4: fractional methods at α = 0.7",
            NOTE,
            panels,
        ),
    );

    let reach = |method| Region::new(method, ALPHA).map(|region| reach(&region));
    let (l1, grunwald, bdf2) = (
        reach(Method::L1)?,
        reach(Method::Grunwald)?,
        reach(Method::Bdf2)?,
    );
    let edge = 90.0 * ALPHA;
    let is_inside = |degrees: f64| degrees <= edge + 1e-3;
    study.claim(
        "Diethelm's and Grünwald's schemes are A-stable.",
        is_inside(l1) && is_inside(grunwald),
        format!("they are unstable only within {l1:.2}° and {grunwald:.2}° of the positive axis; the exact solution grows within {edge:.2}°"),
    );
    study.claim(
        "Lubich's method of order 2 is not A-stable.",
        !is_inside(bdf2),
        format!("it is unstable only within {bdf2:.2}°"),
    );
    Ok(())
}
