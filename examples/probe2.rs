//! x
use qvolt::linear::*;
fn main() {
    let mut cases: Vec<(String, f64, f64, f64, f64, Forcing)> = vec![];
    let f = |g: fn(f64) -> f64| Forcing::function(g);
    let z = || Forcing::constant(0.0);
    for a in [0.001, 0.05, 0.5, 0.95, 0.999, 0.9999999] {
        for m in [-1e300, -1e18, -1e12, -1e7, -30.0, 1e-300, 1e-9, 0.5, 1.0] {
            cases.push((format!("free"), a, m, 1.0, 10.0, z()));
        }
    }
    for (a, m) in [
        (0.5, 8.0),
        (0.9, 40.0),
        (0.2, 2.0),
        (0.5, 1e4),
        (0.5, 1e9),
        (0.9, 1e12),
    ] {
        cases.push(("grow".into(), a, m, 1.0, 10.0, z()));
        cases.push(("growf".into(), a, m, 0.0, 10.0, f(|t| t.sin())));
    }
    let fs: Vec<(&str, fn(f64) -> f64)> = vec![
        ("step", |t| (t > 3.3) as u8 as f64),
        ("kink", |t| (t - 3.3).abs()),
        ("sin2000", |t| (2000.0 * t).sin()),
        ("chirp", |t| (20.0 * t * t).sin()),
        ("chirp2", |t| (100.0 * t * t).sin()),
        ("pulse", |t| (-((t - 3.7123) / 5e-4).powi(2)).exp()),
        ("2pulse", |t| {
            1e-3 + (-((t - 3.7123) / 2e-4).powi(2)).exp() + (-((t - 8.1) / 2e-4).powi(2)).exp()
        }),
        ("square", |t| (3.0 * t).sin().signum()),
        ("cusp", |t| (t - 7.77).abs().sqrt()),
        ("sqrtend", |t| (10.0 - t).sqrt()),
        ("decay", |t| (-1e4 * t).exp()),
        ("exp", |t| (5.0 * t).exp()),
        ("f32", |t| (t.sin() as f32) as f64),
        ("noise", |t| ((t * 1e7).sin() * 43758.5453e3).fract()),
        ("nan", |t| (5.0 - t).sqrt()),
        ("pole", |t| 1.0 / (t - 5.0)),
        ("pole2", |t| 1.0 / (t - 3.3)),
        ("sin1e6", |t| (1e6 * t).sin()),
        ("log", |t| (t + 1e-30).ln()),
        ("floor", |t| (7.0 * t).floor()),
    ];
    for (n, g) in fs {
        for (a, m) in [(0.5, -1.0), (0.9, -1e4)] {
            cases.push((n.into(), a, m, 0.0, 10.0, f(g)));
        }
    }
    let args: Vec<String> = std::env::args().collect();
    let n: u64 = args[1].parse().unwrap();
    let big: u64 = 1 << args[2].parse::<u32>().unwrap();
    let me: Method = args[3].parse().unwrap();
    for (name, a, m, y0, t, fo) in cases {
        if args.len() > 4 && !args[4].split(',').any(|x| x == name) {
            continue;
        }
        let p = |n| Problem::new(a, t, n).mass(m).y0(y0).forcing(fo.clone());
        print!("{name:7} a={a:<9} m={m:<6.0e} ");
        let short = |e: Error| e.to_string().chars().take(70).collect::<String>();
        let d = solve(&p(n), &Options::new().method(Method::Fft));
        let q = solve(&p(n), &Options::new().method(me));
        match (d, q) {
            (Ok(d), Ok(q)) => {
                let e = d
                    .to_vec()
                    .unwrap()
                    .iter()
                    .zip(q.to_vec().unwrap())
                    .map(|(x, y)| (x - y).abs())
                    .fold(0.0, f64::max)
                    / d.report().max_abs;
                print!(
                    "{}dest {:.0e} err {e:.0e} est {:.0e} r{} {:.0}ms",
                    if e > 1e-10 {
                        "BAD "
                    } else if e > 5.0 * q.report().error_estimate {
                        "UNDER "
                    } else {
                        ""
                    },
                    d.report().error_estimate,
                    q.report().error_estimate,
                    q.report().max_rank.unwrap_or(0),
                    q.report().seconds * 1e3
                );
            }
            (d, q) => print!(
                "D {:?} Q {:?}",
                d.map(|s| s.report().error_estimate).map_err(short),
                q.map(|s| s.report().error_estimate).map_err(short)
            ),
        }
        let t0 = std::time::Instant::now();
        if big > 1 {
            match solve(&p(big), &Options::new().method(me)) {
                Ok(q) => print!(
                    " | est {:.0e} r{} ev{}",
                    q.report().error_estimate,
                    q.report().max_rank.unwrap(),
                    q.report().forcing_evaluations
                ),
                Err(e) => print!(" | {}", short(e)),
            }
        }
        println!(" {:.0}ms", t0.elapsed().as_secs_f64() * 1e3);
    }
}
