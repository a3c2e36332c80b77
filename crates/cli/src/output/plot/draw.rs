//! Lays figures out and draws them.

use std::io;

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::ZOOM;
use super::figure::{Figure, Panel, Point, Series, Style};

pub const WIDTH: u32 = 1920;
pub const HEIGHT: u32 = 1200;
pub const FONT: &str = "sans-serif";

/// Colours that stay apart for colour-blind readers, after Okabe and Ito.
const PALETTE: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(204, 121, 167),
    RGBColor(60, 60, 60),
    RGBColor(140, 110, 60),
];
const GREY: RGBColor = RGBColor(100, 100, 100);
/// The main panel's share of the width, if there are others.
const MAIN_SHARE: f64 = 0.6;

type Area<B> = DrawingArea<B, Shift>;
type Drawn<B> = Result<(), DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;
type Pixel = (i32, i32);

/// A length on the page, in the pixels that are drawn.
const fn px(length: i32) -> i32 {
    length * ZOOM as i32
}

fn text(size: i32, colour: &'static RGBColor, side: HPos) -> TextStyle<'static> {
    let style = TextStyle::from((FONT, px(size)).into_font()).color(colour);
    style.pos(Pos::new(side, VPos::Center))
}

fn width_of(words: &str, style: &TextStyle) -> i32 {
    style.font.box_size(words).map_or(0, |size| size.0 as i32)
}

pub fn draw<B: DrawingBackend>(page: &Area<B>, figures: &[Figure]) -> io::Result<()> {
    let drawn = page.fill(&WHITE).and_then(|()| {
        let areas = page.split_evenly((figures.len(), 1));
        (areas.iter().zip(figures)).try_for_each(|(area, figure)| draw_figure(area, figure))?;
        page.present()
    });
    drawn.map_err(|error| io::Error::other(error.to_string()))
}

fn draw_figure<B: DrawingBackend>(area: &Area<B>, figure: &Figure) -> Drawn<B> {
    let mut top = px(16);
    for (line, size, colour) in [(&figure.title, 44, &BLACK), (&figure.note, 30, &GREY)] {
        if !line.is_empty() {
            let style = text(size, colour, HPos::Center);
            let middle = (px(WIDTH as i32) / 2, top + px(size) * 2 / 3);
            area.draw_text(&shortened(line, &style), &style, middle)?;
            top += px(size) * 4 / 3;
        }
    }
    let named = (figure.panels.iter().flat_map(|panel| &panel.series))
        .filter_map(|series| Some((series.name.as_deref()?, series)));
    let legend: Vec<_> = named.collect();
    if !legend.is_empty() {
        draw_legend(area, &legend, top + px(32))?;
        top += px(56);
    }
    let area = area.margin(top, px(16), px(24), px(32));
    match &figure.panels[..] {
        [] => Ok(()),
        [only] => draw_panel(&area, only),
        [main, others @ ..] => {
            let (left, right) =
                area.split_horizontally(MAIN_SHARE * f64::from(area.dim_in_pixel().0));
            draw_panel(&left, main)?;
            let areas = right.split_evenly((others.len(), 1));
            (areas.iter().zip(others)).try_for_each(|(area, panel)| draw_panel(area, panel))
        }
    }
}

/// Cuts a line down to the width of the page.
fn shortened(line: &str, style: &TextStyle) -> String {
    let mut line: String = line.chars().take(200).collect();
    while width_of(&line, style) > px(WIDTH as i32 - 64) {
        line.pop();
        line.pop();
        line.push('…');
    }
    line
}

/// One centred row, of as many entries as fit.
fn draw_legend<B: DrawingBackend>(area: &Area<B>, entries: &[(&str, &Series)], y: i32) -> Drawn<B> {
    let (style, sample) = (text(32, &BLACK, HPos::Left), px(64));
    let mut edges = vec![0];
    for (name, _) in entries {
        let edge = edges[edges.len() - 1] + sample + width_of(name, &style) + px(52);
        if edge > px(WIDTH as i32) {
            break;
        }
        edges.push(edge);
    }
    let start = (px(WIDTH as i32 + 40) - edges[edges.len() - 1]) / 2;
    for ((name, series), edges) in entries.iter().zip(edges.windows(2)) {
        let x = start + edges[0];
        draw_line(area, series, &[(x, y), (x + sample, y)])?;
        draw_dot(area, series, (x + sample / 2, y))?;
        area.draw_text(name, &style, (x + sample + px(12), y))?;
    }
    Ok(())
}

fn draw_panel<B: DrawingBackend>(area: &Area<B>, panel: &Panel) -> Drawn<B> {
    let points = (panel.series.iter().flat_map(|series| &series.points))
        .chain(panel.marks.iter().map(|mark| &mark.point));
    let x = panel.x.fit(points.clone().map(|point| point.0));
    let y = panel.y.fit(points.map(|point| point.1));
    let (width, height) = area.dim_in_pixel();
    let (x_ticks, y_ticks) = (width as i32 / px(110), height as i32 / px(70));
    let (x_ticks, y_ticks) = (x_ticks.min(16) as usize, y_ticks.min(11) as usize);
    let style = text(32, &BLACK, HPos::Left);
    let label_width = |place| width_of(&y.tick_label(place), &style);
    let labels = y.key_points(y_ticks).into_iter().map(label_width).max();
    let mut chart = ChartBuilder::on(area)
        .margin_top(px(24))
        .margin_left(px(16))
        .margin_right(px(32))
        .x_label_area_size(px(96))
        .y_label_area_size(labels.unwrap_or(0).max(px(112)) + px(64))
        .build_cartesian_2d(x.clone(), y.clone())?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .x_labels(x_ticks)
        .y_labels(y_ticks)
        .bold_line_style(RGBColor(228, 228, 228).stroke_width(px(1) as u32))
        .axis_style(BLACK.stroke_width(px(2) as u32))
        .set_all_tick_mark_size(px(10))
        .label_style((FONT, px(32)))
        .x_label_formatter(&|&place| x.tick_label(place))
        .y_label_formatter(&|&place| y.tick_label(place))
        .x_desc(&x.label)
        .y_desc(&y.label)
        .draw()?;

    let origin = area.get_base_pixel();
    let pixel = |point: &Point| {
        let place = (x.place(point.0), y.place(point.1));
        let (left, top) =
            (place.0.is_finite() && place.1.is_finite()).then(|| chart.backend_coord(&place))?;
        Some((left - origin.0, top - origin.1))
    };
    let mut inked = Vec::new();
    for series in &panel.series {
        let mut pixels: Vec<_> = series.points.iter().map(pixel).collect();
        pixels.dedup();
        for run in pixels.split(Option::is_none) {
            let run: Vec<_> = run.iter().flatten().copied().collect();
            draw_line(area, series, &run)?;
            inked.extend(run.windows(2).flat_map(|ends| along(ends[0], ends[1])));
        }
        let measured = usize::from(series.style == Style::Extrapolated);
        (pixels.iter().skip(measured).flatten()).try_for_each(|&at| draw_dot(area, series, at))?;
    }
    let (across, down) = chart.plotting_area().get_pixel_range();
    let frame = [
        (across.start - origin.0, down.start - origin.1),
        (across.end - origin.0, down.end - origin.1),
    ];
    for mark in &panel.marks {
        if let Some(at) = pixel(&mark.point) {
            draw_mark(area, &mark.label, at, frame, &mut inked)?;
        }
    }
    Ok(())
}

/// Pixels on a segment, closer together than a label is high.
fn along(from: Pixel, to: Pixel) -> impl Iterator<Item = Pixel> {
    let (dx, dy) = (to.0 - from.0, to.1 - from.1);
    let count = dx.abs().max(dy.abs()) / px(12) + 1;
    (0..=count).map(move |k| (from.0 + dx * k / count, from.1 + dy * k / count))
}

fn colour(series: &Series) -> RGBColor {
    series.colour.map_or(GREY, |k| PALETTE[k % PALETTE.len()])
}

fn draw_line<B: DrawingBackend>(area: &Area<B>, series: &Series, run: &[Pixel]) -> Drawn<B> {
    let stroke = colour(series).stroke_width(px(3) as u32);
    if series.style == Style::Extrapolated {
        return area.draw(&DashedPathElement::new(run.to_vec(), px(12), px(9), stroke));
    }
    area.draw(&PathElement::new(run, stroke))
}

fn draw_dot<B: DrawingBackend>(area: &Area<B>, series: &Series, at: Pixel) -> Drawn<B> {
    if series.style != Style::Line {
        area.draw(&Circle::new(at, px(7), colour(series).filled()))?;
    }
    if series.style == Style::Extrapolated {
        area.draw(&Circle::new(at, px(4), WHITE.filled()))?;
    }
    Ok(())
}

/// Rings a pixel, and puts the label at the nearest place in the frame that covers the least ink.
fn draw_mark<B: DrawingBackend>(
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
