//! A field drawn in bands of colour, with its scale.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::Axis;
use super::axis::Ruler;
use super::figure::Point;
use super::pen::{Area, Backend, Drawn, Pixel, px, text};

/// The room for the scale, to the right of the axes.
pub const SCALE_WIDTH: i32 = px(170);
/// Few enough to read as contours, and to keep an SVG small.
const BANDS: usize = 32;
/// From dark to light, so that it survives grey print and colour blindness. After viridis.
const RAMP: [[f64; 3]; 5] = [
    [68.0, 1.0, 84.0],
    [59.0, 82.0, 139.0],
    [33.0, 145.0, 140.0],
    [94.0, 201.0, 98.0],
    [253.0, 231.0, 37.0],
];

/// Values on equal cells that fill a rectangle.
pub struct Heat {
    /// The label of the scale.
    pub name: String,
    /// The bottom left and the top right corner.
    pub corners: [Point; 2],
    /// From the bottom up, each from left to right.
    pub rows: Vec<Vec<f64>>,
}

fn colour(band: usize) -> RGBColor {
    let place = (band as f64 + 0.5) / BANDS as f64 * (RAMP.len() - 1) as f64;
    let (below, above) = (RAMP[place as usize], RAMP[place as usize + 1]);
    let [r, g, b] = [0, 1, 2].map(|k| (below[k] + place.fract() * (above[k] - below[k])) as u8);
    RGBColor(r, g, b)
}

/// The pixel at which part `k` of `count` starts.
fn edge(from: i32, to: i32, k: usize, count: usize) -> i32 {
    from + (f64::from(to - from) * k as f64 / count as f64).round() as i32
}

/// Fills a rectangle, given by its top left and bottom right pixels, with rows of bands.
fn fill<B: Backend>(area: &Area<B>, frame: [Pixel; 2], rows: &[Vec<usize>]) -> Drawn<B> {
    let [(left, top), (right, bottom)] = frame;
    for (j, row) in rows.iter().enumerate() {
        // The rectangles overlap, or a viewer of SVG would show seams between them.
        let [low, high] = [j, j + 1].map(|j| edge(bottom, top, j, rows.len()));
        let mut start = 0;
        for run in row.chunk_by(|a, b| a == b) {
            let [from, to] = [start, start + run.len()].map(|k| edge(left, right, k, row.len()));
            let corners = [
                (from, (high - px(4)).max(top)),
                ((to + px(4)).min(right), low),
            ];
            area.draw(&Rectangle::new(corners, colour(run[0]).filled()))?;
            start += run.len();
        }
    }
    Ok(())
}

pub fn draw_heat<B: Backend>(area: &Area<B>, heat: &Heat, frame: [Pixel; 2]) -> Drawn<B> {
    let ruler = Axis::tight(&heat.name).fit(heat.rows.iter().flatten().copied());
    let band = |&value: &f64| ((ruler.share(value) * BANDS as f64) as usize).min(BANDS - 1);
    let bands = |row: &Vec<f64>| row.iter().map(band).collect();
    fill(area, frame, &Vec::from_iter(heat.rows.iter().map(bands)))?;
    draw_scale(area, &ruler, frame)
}

fn draw_scale<B: Backend>(area: &Area<B>, ruler: &Ruler, frame: [Pixel; 2]) -> Drawn<B> {
    let [(_, top), (end, bottom)] = frame;
    let (top, left, right) = (top + px(56), end + px(24), end + px(56));
    let bands = Vec::from_iter((0..BANDS).map(|band| vec![band]));
    fill(area, [(left, top), (right, bottom)], &bands)?;
    let style = text(30, &BLACK, HPos::Left);
    area.draw_text(&ruler.label, &style, (left, top - px(42)))?;
    for place in ruler.key_points(9) {
        let y = ruler.map(&place, (bottom, top));
        let tick = [(right, y), (right + px(8), y)];
        area.draw(&PathElement::new(tick, BLACK.stroke_width(px(2) as u32)))?;
        area.draw_text(&ruler.tick_label(place), &style, (right + px(14), y))?;
    }
    Ok(())
}
