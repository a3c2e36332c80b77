//! Fractional differential and convolution Volterra equations by FFT and QTT.

pub use qvolt_expr as expr;
pub use qvolt_fde_linear as linear;
pub use qvolt_toeplitz as toeplitz;
pub use qvolt_tt as tt;
