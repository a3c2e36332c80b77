//! Lengths, text, lines and dots on the page.

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::ZOOM;
use super::figure::{Series, Style};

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
pub const GREY: RGBColor = RGBColor(100, 100, 100);
pub const SHADE: RGBColor = RGBColor(204, 227, 240);

pub trait Backend: DrawingBackend {
    /// Whether it draws a wide path well. plotters' bitmaps get holes where one crosses itself.
    const JOINS_SEGMENTS: bool;
}

impl Backend for SVGBackend<'_> {
    const JOINS_SEGMENTS: bool = true;
}

impl Backend for BitMapBackend<'_> {
    const JOINS_SEGMENTS: bool = false;
}

pub type Area<B> = DrawingArea<B, Shift>;
pub type Drawn<B> = Result<(), DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;
pub type Pixel = (i32, i32);

/// A length on the page, in the pixels that are drawn.
pub const fn px(length: i32) -> i32 {
    length * ZOOM as i32
}

pub fn text(size: i32, colour: &'static RGBColor, side: HPos) -> TextStyle<'static> {
    let style = TextStyle::from((FONT, px(size)).into_font()).color(colour);
    style.pos(Pos::new(side, VPos::Center))
}

pub fn width_of(words: &str, style: &TextStyle) -> i32 {
    style.font.box_size(words).map_or(0, |size| size.0 as i32)
}

fn colour(series: &Series) -> RGBColor {
    series.colour.map_or(GREY, |k| PALETTE[k % PALETTE.len()])
}

pub fn draw_line<B: Backend>(area: &Area<B>, series: &Series, run: &[Pixel]) -> Drawn<B> {
    let stroke = colour(series).stroke_width(px(3) as u32);
    match series.style {
        Style::Dots => Ok(()),
        Style::Dashed | Style::Extrapolated => {
            area.draw(&DashedPathElement::new(run.to_vec(), px(12), px(9), stroke))
        }
        _ if B::JOINS_SEGMENTS => area.draw(&PathElement::new(run, stroke)),
        _ => run.windows(2).try_for_each(|ends| {
            area.draw(&PathElement::new(ends, stroke))?;
            area.draw(&Circle::new(ends[1], px(3) / 2, stroke.filled()))
        }),
    }
}

pub fn draw_dot<B: Backend>(area: &Area<B>, series: &Series, at: Pixel) -> Drawn<B> {
    let dot = |radius, colour: RGBColor| area.draw(&Circle::new(at, px(radius), colour.filled()));
    match series.style {
        Style::Line | Style::Dashed => Ok(()),
        Style::Dots => dot(10, colour(series)),
        Style::Measured => dot(7, colour(series)),
        Style::Extrapolated => dot(7, colour(series)).and_then(|()| dot(4, WHITE)),
    }
}
