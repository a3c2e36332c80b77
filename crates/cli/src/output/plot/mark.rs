//! Labelled rings, placed clear of the curves.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::pen::{Area, Backend, Drawn, Pixel, px, text, width_of};

/// Pixels on a segment, closer together than a label is high.
pub fn along(from: Pixel, to: Pixel) -> impl Iterator<Item = Pixel> {
    let (dx, dy) = (to.0 - from.0, to.1 - from.1);
    let count = dx.abs().max(dy.abs()) / px(12) + 1;
    (0..=count).map(move |k| (from.0 + dx * k / count, from.1 + dy * k / count))
}

/// Rings a pixel, and puts the label at the nearest place in the frame that covers the least ink.
pub fn draw_mark<B: Backend>(
    area: &Area<B>,
    label: &str,
    at: Pixel,
    frame: [Pixel; 2],
    inked: &mut Vec<Pixel>,
) -> Drawn<B> {
    let (style, radius) = (text(30, &BLACK, HPos::Center), px(15));
    let half = (width_of(label, &style) / 2 + px(12), px(26));
    // The middle of the side of a label's box that faces the ring.
    let nearest = |middle: Pixel| match at.0 - middle.0 {
        dx if dx.abs() > half.0 => (middle.0 + dx.signum() * half.0, middle.1),
        _ => (middle.0, middle.1 + (at.1 - middle.1).signum() * half.1),
    };
    let distance = |to: Pixel| f64::from(to.0 - at.0).hypot(f64::from(to.1 - at.1));
    let cost = |&middle: &Pixel| {
        let covers = |ink: &&Pixel| {
            (ink.0 - middle.0).abs() < half.0 + px(8) && (ink.1 - middle.1).abs() < half.1 + px(8)
        };
        let gap = distance(nearest(middle)) as i32;
        let covered = inked.iter().filter(covers).count();
        (gap < 3 * radius, covered, gap)
    };
    let places = |from: i32, to: i32| (from..=to).step_by(px(16) as usize);
    let middles = places(frame[0].0 + half.0, frame[1].0 - half.0)
        .flat_map(|x| places(frame[0].1 + half.1, frame[1].1 - half.1).map(move |y| (x, y)));
    let middle = middles.min_by_key(cost).unwrap_or(at);

    let end = nearest(middle);
    let share = f64::from(radius) / distance(end).max(1.0);
    let toward = |from: i32, to: i32| from + (share * f64::from(to - from)) as i32;
    let leader = [(toward(at.0, end.0), toward(at.1, end.1)), end];
    let stroke = BLACK.stroke_width(px(2) as u32);
    area.draw(&Circle::new(at, radius, stroke))?;
    area.draw(&PathElement::new(leader, stroke))?;
    inked.extend(along(at, end));
    for y in [middle.1 - half.1, middle.1, middle.1 + half.1] {
        inked.extend(along((middle.0 - half.0, y), (middle.0 + half.0, y)));
    }
    area.draw_text(label, &style, middle)
}
