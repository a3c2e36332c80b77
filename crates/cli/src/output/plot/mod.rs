//! Plots as SVG or PNG, drawn with an embedded font.

mod axis;
mod draw;
mod figure;
mod heat;
mod mark;
mod panel;
mod pen;

use std::io::{self, Write};
use std::path::Path;

use plotters::prelude::*;

use super::by_extension;
use super::file::{Files, OutputFile};
use crate::failure::{Result, refuse};
pub use axis::Axis;
use draw::{HEIGHT, WIDTH, draw};
pub use figure::{Figure, Mark, Panel, Series, Style};
pub use heat::Heat;
use pen::FONT;

/// plotters rounds every point to a pixel and does not smooth wide lines, so a plot is drawn this
/// many times larger than a PNG shows it.
const ZOOM: u32 = 2;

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
    pub fn check(
        flag: &'static str,
        path: Option<&Path>,
        files: &mut Files,
    ) -> Result<Option<Self>> {
        let Some(path) = path else { return Ok(None) };
        let Some(kind) = by_extension(path) else {
            refuse!(
                "{flag} {} gives no format; end the name in .svg or .png",
                path.display()
            );
        };
        let file = files.claim(flag, path)?;
        Ok(Some(Self { kind, file }))
    }

    /// Draws figures, one below the other.
    pub fn write(&self, figures: &[Figure]) -> Result<()> {
        let size = (WIDTH, HEIGHT * figures.len() as u32);
        self.file.write(|out| {
            plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
                .map_err(|_| io::Error::other("the embedded font is damaged"))?;
            match self.kind {
                Kind::Svg => write_svg(figures, size, out),
                Kind::Png => write_png(figures, size, out),
            }
        })
    }
}

fn write_svg(
    figures: &[Figure],
    (width, height): (u32, u32),
    mut out: impl Write,
) -> io::Result<()> {
    let mut svg = String::new();
    let drawn = (ZOOM * width, ZOOM * height);
    draw(&SVGBackend::with_string(&mut svg, drawn).into(), figures)?;
    let size = |(width, height)| format!(r#"width="{width}" height="{height}""#);
    let shown = size((width / 2, height / 2)) + r#" stroke-linejoin="round""#;
    out.write_all(svg.replacen(&size(drawn), &shown, 1).as_bytes())
}

fn write_png(figures: &[Figure], (width, height): (u32, u32), out: impl Write) -> io::Result<()> {
    let drawn = (ZOOM * WIDTH, ZOOM * HEIGHT);
    let mut large = vec![0; (3 * drawn.0 * drawn.1) as usize];
    let mut pixels = Vec::with_capacity((3 * width * height) as usize);
    for figure in figures.chunks(1) {
        draw(
            &BitMapBackend::with_buffer(&mut large, drawn).into(),
            figure,
        )?;
        shrink(large.as_chunks().0, &mut pixels);
    }
    let mut encoder = png::Encoder::new(out, width, height);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    Ok(writer.finish()?)
}

/// Appends the mean colour of each square of `ZOOM` by `ZOOM` pixels.
fn shrink(large: &[[u8; 3]], small: &mut Vec<u8>) {
    let (zoom, width) = (ZOOM as usize, (ZOOM * WIDTH) as usize);
    for band in large.chunks_exact(zoom * width) {
        for left in (0..width).step_by(zoom) {
            let mut sums = [0; 3];
            for k in 0..zoom * zoom {
                let pixel = band[k / zoom * width + left + k % zoom];
                (0..3).for_each(|channel| sums[channel] += u32::from(pixel[channel]));
            }
            small.extend(sums.map(|sum| (sum / (ZOOM * ZOOM)) as u8));
        }
    }
}
