//! Events, from `--event 'CONDITION; falling; y=0'`.

use qvolt_expr::state::State;
use qvolt_fde_nonlinear::{Direction, Event};

use super::equations::refusal;
use crate::failure::{Result, refuse};

pub fn event(text: &str, state: &State) -> Result<Event> {
    let read = |text: &str| state.compile(&[text]).map_err(refusal("--event"));
    let mut parts = text.split(';').map(str::trim);
    let condition = read(parts.next().unwrap_or_default())?;
    let (mut direction, mut stops, mut resets) = (Direction::Any, false, Vec::new());
    for part in parts.filter(|part| !part.is_empty()) {
        match (part, part.split_once('=')) {
            ("rising", _) if direction == Direction::Any => direction = Direction::Rising,
            ("falling", _) if direction == Direction::Any => direction = Direction::Falling,
            ("stop", _) => stops = true,
            (_, Some((name, value))) => {
                let name = name.trim();
                let Some(component) = state.component(name) else {
                    refuse!("--event sets `{name}`, which is no unknown; write y=0, or y2=-y2");
                };
                resets.push((component, read(value)?));
            }
            _ => refuse!(
                "--event has `{part}` after its condition; write rising or falling, and stop \
                     or an assignment such as y=0"
            ),
        }
    }
    let event = Event::when(move |t, y| condition.first(t, y)).direction(direction);
    Ok(match (stops, resets.is_empty()) {
        (false, true) => event,
        (true, true) => event.stop(),
        (true, false) => refuse!("--event both stops and resets; choose one"),
        (false, false) => event.reset(move |t, y| {
            let before = y.to_vec();
            for (component, value) in &resets {
                y[*component] = value.first(t, &before);
            }
        }),
    })
}
