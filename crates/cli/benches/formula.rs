//! The Brusselator from formulas on the command line, against a compiled closure.
//!
//! Both times are the fastest of several, taken in turn, and cover the solve alone. The run fails
//! if the formulas cost more than twice as much.

use std::process::{Command, ExitCode};

use qvolt_fde_nonlinear::{Method, Options, Problem, solve};
use serde_json::Value;

const ROUNDS: usize = 7;
const LARGEST_RATIO: f64 = 2.0;
const BRUSSELATOR: &str = "ode --alpha 1.3,0.8 --rhs 1-4*y1+y1^2*y2 --rhs 3*y1-y1^2*y2 \
    --y0 1.2,2.8 --dy0 1,0 --t-end 220 --samples 1 --format json";

/// The seconds and the last `y1` of a solve.
fn from_formulas(method: Method, steps: u64) -> (f64, f64) {
    let output = Command::new(env!("CARGO_BIN_EXE_qvolt"))
        .args(format!("{BRUSSELATOR} --method {method} --steps {steps}").split(' '))
        .output()
        .expect("qvolt runs");
    let report: Value = serde_json::from_slice(&output.stdout).expect("qvolt prints JSON");
    let number = |value: &Value| value.as_f64().expect("a number");
    (number(&report["seconds"]), number(&report["y1"][0]))
}

fn compiled(method: Method, steps: u64) -> (f64, f64) {
    let problem = Problem::system(&[1.3, 0.8], &[1.2, 2.8], 220.0, |_, y, out| {
        out[0] = 1.0 - 4.0 * y[0] + y[0] * y[0] * y[1];
        out[1] = 3.0 * y[0] - y[0] * y[0] * y[1];
    });
    let options = Options::new().method(method).steps(steps);
    let solution = solve(&problem.dy0(&[1.0, 0.0]), &options).expect("the solve succeeds");
    (solution.report().seconds, solution.last()[0])
}

fn main() -> ExitCode {
    let mut worst: f64 = 0.0;
    println!("method     steps  formulas    compiled  ratio");
    for method in [Method::Pece, Method::Pc2, Method::Trapezoid, Method::Bdf2] {
        for bits in [14, 18] {
            let (mut typed, mut native) = (f64::INFINITY, f64::INFINITY);
            for _ in 0..ROUNDS {
                let (a, b) = (
                    from_formulas(method, 1 << bits),
                    compiled(method, 1 << bits),
                );
                assert!((a.1 - b.1).abs() < 1e-9, "the two solves differ");
                (typed, native) = (typed.min(1e3 * a.0), native.min(1e3 * b.0));
            }
            let ratio = typed / native;
            println!("{method:10}  2^{bits} {typed:6.1} ms   {native:6.1} ms  {ratio:5.2}");
            worst = worst.max(ratio);
        }
    }
    ExitCode::from(u8::from(worst > LARGEST_RATIO))
}
