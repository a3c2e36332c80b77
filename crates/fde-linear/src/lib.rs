//! Linear fractional differential equations by FFT and QTT.
