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

#[test]
fn both_halves_of_a_pulse_that_vanishes_at_its_centre_are_found() {
    let (odd, even) = ("(t-0.3012)*1e12", "(t-0.3012)^2*1e18");
    for (factor, area) in [(odd, 0.0), (even, PI.sqrt() / 2.0)] {
        let pulse = format!("{factor}*exp(-((t-0.3012)/1e-6)^2)");
        for (command, expected) in [
            (format!("ode --alpha 1 --rhs {pulse} --y0 0"), area),
            (
                format!("solve --alpha 1 --forcing {pulse} --steps 2^28"),
                area,
            ),
            (
                format!("volterra --kernel {pulse} --rhs 1 --steps 100"),
                1.0 + area,
            ),
        ] {
            let run = run(&format!("{command} --t-end 0.5 --samples 1"));
            assert_close(&run.column("y"), &[expected], 1e-7);
        }
    }
}

#[test]
fn a_singular_point_of_a_formula_does_no_harm() {
    let logarithm = 0.3 * 0.3_f64.ln() + 0.7 * 0.7_f64.ln() - 1.0;
    // Si(0.3) + Si(0.7), and (1 − cos x)/x² integrates to Si(x) − (1 − cos x)/x.
    let sinc = 0.298_504_043_807_043 + 0.681_222_239_116_611;
    let squared = sinc - (1.0 - 0.3_f64.cos()) / 0.3 - (1.0 - 0.7_f64.cos()) / 0.7;
    for (rhs, expected) in [
        ("log(abs(t-0.3))", logarithm),
        ("log(abs(t-0.3)) --breakpoints 0.3", logarithm),
        ("sin(t-0.3)/(t-0.3)", sinc),
        ("(1-cos(t-0.3))/(t-0.3)^2", squared),
    ] {
        let run = run(&format!(
            "ode --alpha 1 --y0 0 --t-end 1 --samples 1 --rhs {rhs}"
        ));
        assert_close(&run.column("y"), &[expected], 1e-7);
    }
    let volterra = |kernel: &str| {
        let flags = "--rhs 1 --t-end 2.3 --steps 1000 --samples 1";
        run(&format!("volterra --kernel {kernel} {flags}")).column("y")
    };
    assert_close(
        &volterra("sin(t-1)/(t-1)"),
        &volterra("sin(t-1+1e-11)/(t-1+1e-11)"),
        1e-9,
    );
}
