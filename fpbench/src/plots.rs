//! The paper's two figures, as SVG. Each program has a line, so that its name can be read.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::coord::ranged1d::ValueFormatter;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::outcome::{CANCELLATION, Row, Verdict};

/// From Okabe and Ito's palette, which readers with any colour vision can tell apart.
const COLOURS: [RGBColor; 4] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(110, 110, 110),
    RGBColor(0, 158, 115),
];
const FONT: (&str, u32) = ("sans-serif", 15);
const LINE_HEIGHT: u32 = 24;

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// The cancellations that each engine reports, beside those known to occur.
pub fn cancellations(rows: &[Row]) -> Result<String> {
    let counts = |row: &Row| {
        let score = row.score(CANCELLATION);
        let confirmed =
            |it: &crate::outcome::Outcome| it.count(&[CANCELLATION], &[Verdict::Confirmed]);
        [
            confirmed(&row.default),
            score.reported,
            score.occurring,
            confirmed(&row.sample),
        ]
        .map(|n| n as f64)
    };
    let mut lines: Vec<_> = rows.iter().map(|row| (&*row.name, counts(row))).collect();
    lines.retain(|(_, counts)| counts.iter().any(|count| *count > 0.0));
    lines.sort_by(|a, b| b.1[1].total_cmp(&a.1[1]));
    let most = lines
        .iter()
        .flat_map(|(_, counts)| *counts)
        .fold(1.0, f64::max);
    let legend = [
        "default: confirmed",
        "paper: reported",
        "known to occur",
        "sample: confirmed",
    ];
    let axis = RangedCoordf64::from(0.0..most + 1.0);
    bars(
        "Cancellations, in the programs where any is reported",
        legend,
        &lines,
        axis,
        0.0,
    )
}

/// Each engine's time, the programs in the order of bit-blasting's.
pub fn times(rows: &[Row]) -> Result<String> {
    const LEAST: f64 = 0.001;
    let millis = |row: &Row| {
        row.engines()
            .map(|(_, it)| (it.time.as_secs_f64() * 1e3).max(LEAST))
    };
    let mut lines: Vec<_> = rows.iter().map(|row| (&*row.name, millis(row))).collect();
    lines.sort_by(|a, b| a.1[2].total_cmp(&b.1[2]));
    let most = lines
        .iter()
        .flat_map(|(_, times)| *times)
        .fold(1.0, f64::max);
    let axis = LogCoord::from((LEAST..2.0 * most).log_scale());
    let legend = Row::default().engines().map(|(name, _)| name);
    bars(
        "Time in milliseconds, on a log scale",
        legend,
        &lines,
        axis,
        LEAST,
    )
}

/// Four horizontal bars to a line, each from `origin`.
fn bars<X>(
    title: &str,
    legend: [&str; 4],
    lines: &[(&str, [f64; 4])],
    axis: X,
    origin: f64,
) -> Result<String>
where
    X: Ranged<ValueType = f64> + ValueFormatter<f64>,
{
    let (mut svg, count) = (String::new(), lines.len().max(1));
    let canvas = SVGBackend::with_string(&mut svg, (900, 130 + LINE_HEIGHT * count as u32))
        .into_drawing_area();
    canvas.fill(&WHITE)?;
    draw_heading(&canvas, title, legend)?;
    let mut chart = ChartBuilder::on(&canvas)
        .margin(25)
        .margin_top(70)
        .margin_left(260)
        .x_label_area_size(30)
        .build_cartesian_2d(axis, count as f64..0.0)?;
    let mut mesh = chart.configure_mesh();
    mesh.disable_y_mesh().max_light_lines(0).label_style(FONT);
    mesh.x_label_formatter(&|x| format!("{}", *x as f32))
        .draw()?;
    let name_style = TextStyle::from(FONT).pos(Pos::new(HPos::Right, VPos::Center));
    for (line, (name, values)) in lines.iter().enumerate() {
        let (x, y) = chart.backend_coord(&(origin, line as f64 + 0.5));
        canvas.draw_text(
            &name.chars().take(36).collect::<String>(),
            &name_style,
            (x - 8, y),
        )?;
        let shown = values
            .iter()
            .enumerate()
            .filter(|(_, value)| **value > origin);
        chart.draw_series(shown.map(|(bar, value)| {
            let top = line as f64 + 0.16 + 0.17 * bar as f64;
            Rectangle::new([(origin, top), (*value, top + 0.17)], COLOURS[bar].filled())
        }))?;
    }
    canvas.present()?;
    drop((chart, canvas));
    Ok(svg)
}

fn draw_heading(canvas: &Canvas, title: &str, legend: [&str; 4]) -> Result<()> {
    canvas.draw_text(title, &(FONT.0, 22).into(), (260, 12))?;
    for ((name, colour), left) in legend.into_iter().zip(COLOURS).zip((260..).step_by(155)) {
        canvas.draw(&Rectangle::new(
            [(left, 45), (left + 12, 57)],
            colour.filled(),
        ))?;
        canvas.draw_text(name, &FONT.into(), (left + 17, 46))?;
    }
    Ok(())
}
