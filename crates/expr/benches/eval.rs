//! One call of a formula against one call of the same function compiled.

use std::hint::black_box;

use criterion::Criterion;
use qvolt_expr::{Formula, Scope};

type Compiled = fn(&[f64]) -> f64;

fn main() {
    let cases: [(&str, &str, Compiled); 3] = [
        ("brusselator", "1-4*y1+y1^2*y2", |v| {
            1.0 - 4.0 * v[1] + v[1] * v[1] * v[2]
        }),
        ("power", "t^0.75", |v| v[0].powf(0.75)),
        ("damped", "exp(-t)*sin(20*t)", |v| {
            (-v[0]).exp() * (20.0 * v[0]).sin()
        }),
    ];
    let scope = Scope::new().variable("t").variable("y1").variable("y2");
    let point = [0.7, 1.2, 2.8];
    let mut criterion = Criterion::default().configure_from_args();
    for (name, text, compiled) in cases {
        let formula = Formula::parse(text, &scope).expect("a valid formula");
        let compiled = black_box(compiled);
        let mut group = criterion.benchmark_group(name);
        group.bench_function("formula", |b| b.iter(|| formula.eval(black_box(&point))));
        group.bench_function("compiled", |b| b.iter(|| compiled(black_box(&point))));
    }
    criterion.final_summary();
}
