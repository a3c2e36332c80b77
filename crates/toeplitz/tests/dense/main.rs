//! The public API against plain sums and closed forms.

mod accuracy;
mod support;
