//! Narrow pulses, which every command finds in a formula by itself.

use std::f64::consts::PI;

use crate::support::{assert_close, run};

/// Each has the area 1, and is far narrower than the gaps between the solvers' samples.
const PULSES: [&str; 4] = [
    "2^20*step(t-3/8)*step(3/8+2^-20-t-2^-40)",
    "2^20*(step(8*t-3)-step(t-3/8-2^-20))",
    "2^20*max(0,1-abs(t-3/8)*2^20)",
    "2^20*exp(-pi*((t-0.3)*2^20)^2)",
];

#[test]
fn a_pulse_in_a_formula_needs_no_breakpoints() {
    for pulse in PULSES {
        let grid = "--steps 2^30";
        let centre: f64 = if pulse.contains("0.3") { 0.3 } else { 0.375 };
        let grown = 1f64.exp() + (1.0 - centre).exp();
        for (command, expected, tol) in [
            (
                format!("solve --alpha 1 --forcing 1+{pulse} {grid}"),
                2.0,
                1e-7,
            ),
            (format!("ode --alpha 1 --rhs 1+{pulse} --y0 0"), 2.0, 1e-5),
            (
                format!("volterra --kernel 1 --rhs 1+{pulse} {grid}"),
                grown,
                1e-5,
            ),
        ] {
            let run = run(&format!("{command} --t-end 1 --samples 1"));
            assert_close(&run.column("y"), &[expected], tol);
        }
    }
}

#[test]
fn a_pulse_is_found_in_a_kernel_and_in_a_field() {
    let pulse = PULSES[3];
    let echo = run(&format!(
        "volterra --kernel {pulse} --rhs 1 --t-end 1 --steps 2^30 --samples 1"
    ));
    assert_close(&echo.column("y"), &[4.0], 1e-7);

    let rod = run(&format!(
        "pde diffusion --alpha 1 --diffusivity 0.1 --forcing sin(pi*x)*(1+{pulse}) --t-end 1 --steps 2^30 --at-x 0.5 --samples 1"
    ));
    let rate = 0.1 * PI * PI;
    let exact = (-0.7 * rate).exp() - (-rate).exp_m1() / rate;
    assert_close(&rod.column("u"), &[exact], 1e-4);
}
