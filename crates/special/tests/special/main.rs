//! The special functions against closed forms and values computed in high precision.

mod gauss;
mod mittag_leffler;
