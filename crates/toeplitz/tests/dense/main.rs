//! The public API against plain sums and closed forms.

mod accuracy;
mod approximate;
mod block;
mod guards;
mod hard;
mod support;
