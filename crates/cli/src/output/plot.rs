//! A line plot as SVG or PNG, drawn with an embedded font.

use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;

use super::by_extension;
use super::file::{Files, OutputFile};
use crate::failure::{Result, refuse};

/// plotters rounds every point to a pixel, so a smooth curve needs many.
const SIZE: (u32, u32) = (1920, 1200);
const FONT: &str = "sans-serif";
const INK: RGBColor = RGBColor(31, 100, 170);

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Svg,
    Png,
}

/// A checked destination for a plot.
pub struct Plot {
    kind: Kind,
    file: OutputFile,
}

impl Plot {
    pub fn check(path: &Path, files: &mut Files) -> Result<Self> {
        let Some(kind) = by_extension(path) else {
            refuse!(
                "--plot {} gives no format; end the name in .svg or .png",
                path.display()
            );
        };
        Ok(Self {
            kind,
            file: files.claim("--plot", path)?,
        })
    }

    /// Draws finite points (t, y).
    pub fn write(&self, title: &str, points: &[(f64, f64)]) -> Result<()> {
        self.file.write(|out| {
            plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
                .map_err(|_| io::Error::other("the embedded font is damaged"))?;
            match self.kind {
                Kind::Svg => {
                    let mut svg = String::new();
                    draw(
                        SVGBackend::with_string(&mut svg, SIZE).into(),
                        title,
                        points,
                    )?;
                    let size =
                        |zoom| format!(r#"width="{}" height="{}""#, SIZE.0 / zoom, SIZE.1 / zoom);
                    out.write_all(svg.replacen(&size(1), &size(2), 1).as_bytes())
                }
                Kind::Png => {
                    let mut pixels = vec![0; (3 * SIZE.0 * SIZE.1) as usize];
                    draw(
                        BitMapBackend::with_buffer(&mut pixels, SIZE).into(),
                        title,
                        points,
                    )?;
                    let mut encoder = png::Encoder::new(out, SIZE.0, SIZE.1);
                    encoder.set_color(png::ColorType::Rgb);
                    let mut writer = encoder.write_header()?;
                    writer.write_image_data(&pixels)?;
                    Ok(writer.finish()?)
                }
            }
        })
    }
}

/// An axis in units of a power of ten, which keeps its labels short and its arithmetic finite.
struct Axis {
    label: String,
    unit: f64,
    range: Range<f64>,
}

impl Axis {
    fn new(name: &str, values: impl Iterator<Item = f64> + Clone, margin: f64) -> Self {
        let low = values.clone().fold(f64::INFINITY, f64::min);
        let high = values.fold(f64::NEG_INFINITY, f64::max);
        let size = low.abs().max(high.abs());
        let (label, unit) = if size < f64::MIN_POSITIVE || (1e-2..1e5).contains(&size) {
            (name.to_owned(), 1.0)
        } else {
            let decade = size.log10().floor();
            (format!("{name} / 1e{decade}"), 10_f64.powf(decade))
        };
        let (low, high, size) = (low / unit, high / unit, size / unit);
        let least_span = if size < f64::MIN_POSITIVE {
            2.0
        } else {
            1e-4 * size
        };
        let padding = (margin * (high - low)).max((least_span - (high - low)) / 2.0);
        Self {
            label,
            unit,
            range: low - padding..high + padding,
        }
    }
}

fn tick_label(value: &f64) -> String {
    // Rounded to drop the noise of stepping from tick to tick; adding zero turns -0 into 0.
    format!("{}", (value * 1e9).round() / 1e9 + 0.0)
}

fn draw<B: DrawingBackend>(
    area: DrawingArea<B, Shift>,
    title: &str,
    points: &[(f64, f64)],
) -> io::Result<()> {
    let t = Axis::new("t", points.iter().map(|point| point.0), 0.0);
    let y = Axis::new("y", points.iter().map(|point| point.1), 0.04);
    let scaled = points
        .iter()
        .map(|point| (point.0 / t.unit, point.1 / y.unit));
    let drawn = area.fill(&WHITE).and_then(|()| {
        let mut chart = ChartBuilder::on(&area)
            .caption(title, (FONT, 44))
            .margin(32)
            .margin_right(64)
            .x_label_area_size(104)
            .y_label_area_size(176)
            .build_cartesian_2d(t.range.clone(), y.range.clone())?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.12))
            .axis_style(BLACK.stroke_width(2))
            .set_all_tick_mark_size(10)
            .label_style((FONT, 34))
            .x_label_formatter(&tick_label)
            .y_label_formatter(&tick_label)
            .x_desc(&t.label)
            .y_desc(&y.label)
            .draw()?;
        chart.draw_series(LineSeries::new(scaled, INK.stroke_width(3)))?;
        area.present()
    });
    drawn.map_err(|error| io::Error::other(error.to_string()))
}
