//! Events, from `--event 'CONDITION; falling; y=0'`.

use qvolt_expr::{Formula, Scope};
use qvolt_fde_nonlinear::{Direction, Event};

use crate::failure::{Failure, Result, refuse};

/// What a formula of an event may name.
pub struct State<'a> {
    /// It has `t`, then `y` if there is one equation, then `y1`, `y2`, ..
    pub scope: &'a Scope,
    pub equations: usize,
    /// The orders of the components after `y`, in a multi-term equation.
    pub terms: &'a [f64],
}

/// A formula, with the component that each of its values after `t` stands for.
struct Reading {
    formula: Formula,
    components: Vec<usize>,
}

impl Reading {
    fn eval(&self, t: f64, y: &[f64]) -> f64 {
        let state = self.components.iter().map(|&component| y[component]);
        self.formula
            .eval(&Vec::from_iter([t].into_iter().chain(state)))
    }
}

impl State<'_> {
    fn read(&self, text: &str) -> Result<Reading> {
        let formula = Formula::parse(text, self.scope)
            .map_err(|error| Failure::BadInput(format!("--event: {error}")))?;
        let alias = (self.equations == 1).then_some(0);
        let mut components: Vec<_> = alias.into_iter().chain(0..self.equations).collect();
        for order in formula.members() {
            let Some(place) = self.terms.iter().position(|term| term == order) else {
                refuse!("--event holds D({order}), and --rhs does not; add 0*D({order}) to --rhs");
            };
            components.push(1 + place);
        }
        Ok(Reading {
            formula,
            components,
        })
    }

    /// The component that the left side of an assignment names.
    fn target(&self, name: &str) -> Result<usize> {
        let is_named =
            |k: &usize| name == format!("y{}", k + 1) || (name == "y" && self.equations == 1);
        let term = || {
            let order: f64 = name.strip_prefix("D(")?.strip_suffix(')')?.parse().ok()?;
            Some(1 + self.terms.iter().position(|&term| term == order)?)
        };
        match (0..self.equations).find(is_named).or_else(term) {
            Some(component) => Ok(component),
            None => refuse!("--event sets `{name}`, which is no unknown; write y=0, or y2=-y2"),
        }
    }

    pub fn event(&self, text: &str) -> Result<Event> {
        let mut parts = text.split(';').map(str::trim);
        let condition = self.read(parts.next().unwrap_or_default())?;
        let (mut direction, mut stops, mut resets) = (Direction::Any, false, Vec::new());
        for part in parts.filter(|part| !part.is_empty()) {
            match (part, part.split_once('=')) {
                ("rising", _) if direction == Direction::Any => direction = Direction::Rising,
                ("falling", _) if direction == Direction::Any => direction = Direction::Falling,
                ("stop", _) => stops = true,
                (_, Some((name, value))) => {
                    resets.push((self.target(name.trim())?, self.read(value)?))
                }
                _ => refuse!(
                    "--event has `{part}` after its condition; write rising or falling, and stop \
                     or an assignment such as y=0"
                ),
            }
        }
        let event = Event::when(move |t, y| condition.eval(t, y)).direction(direction);
        Ok(match (stops, resets.is_empty()) {
            (false, true) => event,
            (true, true) => event.stop(),
            (true, false) => refuse!("--event both stops and resets; choose one"),
            (false, false) => event.reset(move |t, y| {
                let before = y.to_vec();
                for (component, value) in &resets {
                    y[*component] = value.eval(t, &before);
                }
            }),
        })
    }
}
