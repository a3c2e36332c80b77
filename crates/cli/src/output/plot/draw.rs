//! Lays figures out on the page.

use std::io;

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::figure::{Figure, Panel, Series};
use super::panel::draw_panel;
use super::pen::{Area, Backend, Drawn, GREY, draw_dot, draw_line, px, text, width_of};

pub const WIDTH: u32 = 1920;
pub const HEIGHT: u32 = 1200;
/// The main panel's share of the width, if there are others.
const MAIN_SHARE: f64 = 0.6;

pub fn draw<B: Backend>(page: &Area<B>, figures: &[Figure]) -> io::Result<()> {
    let drawn = page.fill(&WHITE).and_then(|()| {
        let areas = page.split_evenly((figures.len(), 1));
        (areas.iter().zip(figures)).try_for_each(|(area, figure)| draw_figure(area, figure))?;
        page.present()
    });
    drawn.map_err(|error| io::Error::other(error.to_string()))
}

fn draw_figure<B: Backend>(area: &Area<B>, figure: &Figure) -> Drawn<B> {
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
    if let Some(columns) = figure.columns {
        return draw_grid(&area, &figure.panels, columns);
    }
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

fn draw_grid<B: Backend>(area: &Area<B>, panels: &[Panel], columns: usize) -> Drawn<B> {
    let cells = area.split_evenly((panels.len().div_ceil(columns), columns));
    cells.iter().zip(panels).try_for_each(|(cell, panel)| {
        if panel.heading.is_empty() {
            return draw_panel(cell, panel);
        }
        let middle = (cell.dim_in_pixel().0 as i32 / 2 + px(80), px(40));
        cell.draw_text(&panel.heading, &text(32, &BLACK, HPos::Center), middle)?;
        draw_panel(&cell.margin(px(40), 0, 0, 0), panel)
    })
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
fn draw_legend<B: Backend>(area: &Area<B>, entries: &[(&str, &Series)], y: i32) -> Drawn<B> {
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
