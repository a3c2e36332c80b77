//! The rule by which [`Method::Auto`] chooses.

use crate::Method;
use crate::forcing::Form;
use crate::system::System;

/// The steps up to which the dense solve is the faster, as measured for each form of the forcing.
const CONSTANT_CROSSOVER: u64 = 4_500;
const QTT_CROSSOVER: u64 = 50_000;
const FUNCTION_CROSSOVER: u64 = 95_000;
const SAMPLES_CROSSOVER: u64 = 115_000;
/// A dense solution that decays by more than this has under ten digits left in its tail.
const DEEPEST_DECAY: f64 = 1e5;

/// The methods to try, in order.
pub(crate) fn candidates(system: &System, asked: Method) -> Vec<Method> {
    if asked != Method::Auto {
        return vec![asked];
    }
    let crossover = match system.forcing.0 {
        Form::Constant(_) => CONSTANT_CROSSOVER,
        Form::Qtt { .. } => QTT_CROSSOVER,
        Form::Function { .. } => FUNCTION_CROSSOVER,
        Form::Samples(_) => SAMPLES_CROSSOVER,
    };
    let decay = -system.mass * system.grid.t_end().powf(system.alpha) / (1.0 - system.alpha);
    if system.grid.steps() <= crossover && !(system.relaxes() && decay > DEEPEST_DECAY) {
        vec![Method::Fft, Method::QttSymbol, Method::Qtt]
    } else {
        vec![Method::QttSymbol, Method::Qtt, Method::Fft]
    }
}
