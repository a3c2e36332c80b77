//! QTT vectors, operators and cross approximation, against dense vectors and closed forms.

mod convolution;
mod cross;
mod exact;
mod fourier;
mod inversion;
mod operator;
mod rounding;
mod support;
