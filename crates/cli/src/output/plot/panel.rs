//! Draws one pair of axes, and what lies between them.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::axis::Ruler;
use super::figure::{Panel, Point, Series, Style};
use super::heat::{SCALE_WIDTH, draw_heat};
use super::mark::{along, draw_mark};
use super::pen::{
    Area, Backend, Drawn, FONT, Pixel, SHADE, draw_dot, draw_line, px, text, width_of,
};

const TOP: i32 = px(24);
const RIGHT: i32 = px(32);
const BOTTOM: i32 = px(96);

pub fn draw_panel<B: Backend>(area: &Area<B>, panel: &Panel) -> Drawn<B> {
    let frame = Frame::new(panel, area.dim_in_pixel());
    if let Some(shade) = &panel.shade {
        draw_shade(area, &frame, &panel.series, shade)?;
    }
    let Frame { x, y, corners } = &frame;
    if let Some(heat) = &panel.heat {
        draw_heat(area, heat, *corners)?;
    }
    ChartBuilder::on(area)
        .margin_top(TOP)
        .margin_left(px(16))
        .margin_right(right_margin(panel))
        .x_label_area_size(BOTTOM)
        .y_label_area_size(corners[0].0 - px(16))
        .build_cartesian_2d(x.clone(), y.clone())?
        .configure_mesh()
        .max_light_lines(0)
        .x_labels(x_ticks(area.dim_in_pixel().0))
        .y_labels(y_ticks(area.dim_in_pixel().1))
        .bold_line_style(BLACK.mix(0.1).stroke_width(px(1) as u32))
        .axis_style(BLACK.stroke_width(px(2) as u32))
        .set_all_tick_mark_size(px(10))
        .label_style((FONT, px(32)))
        .x_label_formatter(&|&place| x.tick_label(place))
        .y_label_formatter(&|&place| y.tick_label(place))
        .x_desc(&x.label)
        .y_desc(&y.label)
        .draw()?;

    let mut inked = Vec::new();
    for series in &panel.series {
        for run in frame.runs(&series.points) {
            draw_line(area, series, &run)?;
            if !panel.marks.is_empty() {
                inked.extend(run.windows(2).flat_map(|ends| along(ends[0], ends[1])));
            }
        }
        let dots = (series.points.iter()).skip(usize::from(series.style == Style::Extrapolated));
        (dots.filter_map(|&point| frame.pixel(point)))
            .try_for_each(|at| draw_dot(area, series, at))?;
    }
    for mark in &panel.marks {
        if let Some(at) = frame.pixel(mark.point) {
            draw_mark(area, &mark.label, at, *corners, &mut inked)?;
        }
    }
    Ok(())
}

fn right_margin(panel: &Panel) -> i32 {
    panel.heat.as_ref().map_or(RIGHT, |_| SCALE_WIDTH)
}

fn x_ticks(width: u32) -> usize {
    (width as i32 / px(110)).min(14) as usize
}

fn y_ticks(height: u32) -> usize {
    (height as i32 / px(70)).min(11) as usize
}

/// The rectangle between the axes. A *spot* in it goes from (0, 0) at the bottom left to (1, 1).
struct Frame {
    x: Ruler,
    y: Ruler,
    /// The top left and the bottom right pixel.
    corners: [Pixel; 2],
}

impl Frame {
    fn new(panel: &Panel, (width, height): (u32, u32)) -> Self {
        let field = panel.heat.as_ref().map(|heat| &heat.corners);
        let points: Vec<&Point> = match panel.window.as_ref().or(field) {
            Some(corners) => corners.iter().collect(),
            None => (panel.series.iter().flat_map(|series| &series.points)).collect(),
        };
        let mut x = panel.x.fit(points.iter().map(|point| point.0));
        let mut y = panel.y.fit(points.iter().map(|point| point.1));
        let style = text(32, &BLACK, HPos::Left);
        let label_width = |place| width_of(&y.tick_label(place), &style);
        let labels = y.key_points(y_ticks(height)).into_iter().map(label_width);
        let left = labels.fold(px(112), i32::max) + px(80);
        let (right, bottom) = (
            width as i32 - right_margin(panel) - 1,
            height as i32 - BOTTOM - 1,
        );
        if panel.window.is_some() {
            let aspect = f64::from(right - left) / f64::from(bottom - TOP);
            x.widen_to(y.span() * aspect);
            y.widen_to(x.span() / aspect);
        }
        let corners = [(left, TOP), (right, bottom)];
        Self { x, y, corners }
    }

    fn spot(&self, point: Point) -> Point {
        (self.x.share(point.0), self.y.share(point.1))
    }

    fn pixel_at(&self, spot: Point) -> Pixel {
        let [(left, top), (right, bottom)] = self.corners;
        let across =
            |from: i32, to: i32, share: f64| from + (share * f64::from(to - from)).round() as i32;
        (across(left, right, spot.0), across(bottom, top, spot.1))
    }

    fn pixel(&self, point: Point) -> Option<Pixel> {
        let spot = self.spot(point);
        clip(spot, spot).map(|_| self.pixel_at(spot))
    }

    /// The parts of a curve that are inside, without the points that are too close to matter.
    fn runs(&self, points: &[Point]) -> Vec<Vec<Pixel>> {
        let mut runs: Vec<Vec<Pixel>> = Vec::new();
        for ends in points.windows(2) {
            let Some(spots) = clip(self.spot(ends[0]), self.spot(ends[1])) else {
                continue;
            };
            let [from, to] = spots.map(|spot| self.pixel_at(spot));
            let is_near = |a: Pixel, b: Pixel| (a.0 - b.0).abs().max((a.1 - b.1).abs()) < px(3);
            match runs.last_mut().filter(|run| run.last() == Some(&from)) {
                Some(run) => {
                    if is_near(run[run.len() - 2], from) {
                        run.pop();
                    }
                    run.push(to);
                }
                None => runs.push(vec![from, to]),
            }
        }
        runs
    }
}

/// The part of a segment that lies in the unit square (Liang and Barsky, 1984).
fn clip(from: Point, to: Point) -> Option<[Point; 2]> {
    /// A point on an axis must not be lost to rounding.
    const SLACK: f64 = 1e-9;
    let (mut first, mut last) = (0.0, 1.0);
    for (start, change) in [(from.0, to.0 - from.0), (from.1, to.1 - from.1)] {
        if !change.is_finite() || change == 0.0 && !(-SLACK..=1.0 + SLACK).contains(&start) {
            return None;
        }
        let [a, b] = [-SLACK, 1.0 + SLACK].map(|edge| (edge - start) / change);
        (first, last) = (a.min(b).max(first), a.max(b).min(last));
    }
    let at = |share: f64| match share {
        1.0 => to,
        _ => (
            from.0 + share * (to.0 - from.0),
            from.1 + share * (to.1 - from.1),
        ),
    };
    (first <= last).then(|| [at(first), at(last)])
}

/// Shades row by row. The outline says where to look, and the test decides.
fn draw_shade<B: Backend>(
    area: &Area<B>,
    frame: &Frame,
    series: &[Series],
    is_shaded: impl Fn(Point) -> bool,
) -> Drawn<B> {
    let outline = series.iter().filter(|series| series.style == Style::Line);
    let segments: Vec<_> = (outline.flat_map(|series| series.points.windows(2)))
        .filter_map(|ends| clip(frame.spot(ends[0]), frame.spot(ends[1])))
        .collect();
    let [(_, top), (_, bottom)] = frame.corners;
    for row in (top..bottom).step_by(px(1) as usize) {
        let height = (f64::from(bottom - row) - 0.5) / f64::from(bottom - top);
        let crossing = |[a, b]: &[Point; 2]| {
            ((a.1 < height) != (b.1 < height))
                .then(|| a.0 + (b.0 - a.0) * (height - a.1) / (b.1 - a.1))
        };
        let crossings = segments.iter().filter_map(crossing).collect();
        let test = |share| is_shaded((frame.x.value(share), frame.y.value(height)));
        for ends in shaded_spans(crossings, test) {
            let [left, right] = ends.map(|end| frame.pixel_at((end, height)).0);
            // The rows overlap, or a viewer of SVG would show seams between them.
            let below = (row + px(3)).min(bottom);
            area.draw(&Rectangle::new(
                [(left, row), (right, below)],
                SHADE.filled(),
            ))?;
        }
    }
    Ok(())
}

/// The parts of 0..1 that pass `test`, which mostly changes at the `crossings`. An outline that
/// runs off to infinity can stop short, and bisection finds the changes that it misses.
fn shaded_spans(crossings: Vec<f64>, test: impl Fn(f64) -> bool) -> Vec<[f64; 2]> {
    const PIECES: u32 = 8;
    const HALVINGS: u32 = 10;
    let even = (0..=PIECES).map(|k| f64::from(k) / f64::from(PIECES));
    let mut edges: Vec<_> = even.chain(crossings.iter().copied()).collect();
    edges.sort_by(f64::total_cmp);
    let middles = edges.windows(2).map(|ends| (ends[0] + ends[1]) / 2.0);
    let (mut spans, mut start, mut last) = (Vec::new(), test(0.0).then_some(0.0), 0.0);
    for probe in middles.chain([1.0]) {
        let (mut low, mut high) = (std::mem::replace(&mut last, probe), probe);
        if test(probe) == start.is_some() {
            continue;
        }
        let known = crossings
            .iter()
            .copied()
            .find(|at| (low..=high).contains(at));
        let change = known.unwrap_or_else(|| {
            for _ in 0..HALVINGS {
                let middle = (low + high) / 2.0;
                *(if test(middle) == start.is_some() {
                    &mut low
                } else {
                    &mut high
                }) = middle;
            }
            high
        });
        match start.take() {
            Some(start) => spans.push([start, change]),
            None => start = Some(change),
        }
    }
    spans.extend(start.map(|start| [start, 1.0]));
    spans
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shading_finds_an_edge_that_the_outline_lacks() {
        let spans = shaded_spans(vec![0.31, 0.3], |x| (0.3..0.31).contains(&x) || x > 0.97);
        assert_eq!((spans.len(), spans[0], spans[1][1]), (2, [0.3, 0.31], 1.0));
        assert!((spans[1][0] - 0.97).abs() < 2e-4);
    }

    #[test]
    fn clipping_keeps_what_is_inside() {
        let [from, to] = clip((-1.0, 0.0), (3.0, 1.0)).unwrap();
        assert!(
            from.0.abs() + (from.1 - 0.25).abs() + (to.0 - 1.0).abs() + (to.1 - 0.5).abs() < 1e-8
        );
        assert_eq!(clip((0.0, 0.5), (0.0, 1.0)), Some([(0.0, 0.5), (0.0, 1.0)]));
        assert_eq!(clip((0.8, 1.5), (1.5, 0.8)), None);
        assert_eq!(clip((2.0, 0.0), (2.0, 1.0)), None);
        assert_eq!(clip((0.5, f64::NAN), (0.5, 0.5)), None);
    }
}
