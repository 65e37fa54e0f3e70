//! A sweep's native Excel charts, beside the figures that they draw.

use equibid_market::Mechanism;
use equibid_report::plot::colour_code;
use equibid_study::{
    keys::{Datum, Look},
    surface::{FIGURES, Sample, Surface},
};
use rust_xlsxwriter::{
    Chart, ChartFormat, ChartLegendPosition, ChartLine, ChartLineDashType, ChartMarker,
    ChartMarkerType, ChartType, Color, Workbook,
};

use super::table::Styles;
use crate::failure::Failure;

const SHEET: &str = "Charts";
/// A longer axis is thinned to this many points.
const POINTS: usize = 400;
/// Welfare and the forward price.
const CHARTED: usize = 2;
/// The rows that a chart covers.
const HEIGHT: u32 = 17;
/// Up to this many points, markers are large enough to show their shape.
const FEW: usize = 50;

/// A design's dashes and marker, as in the figures.
fn look(mechanism: Mechanism) -> (ChartLineDashType, ChartMarkerType) {
    match (mechanism.has_forward_market(), mechanism.pays_forward_price()) {
        (true, true) => (ChartLineDashType::Solid, ChartMarkerType::Circle),
        (false, _) => (ChartLineDashType::Dash, ChartMarkerType::Triangle),
        (true, false) => (ChartLineDashType::SquareDot, ChartMarkerType::Square),
    }
}

pub fn add(book: &mut Workbook, surface: &Surface) -> Result<(), Failure> {
    let styles = Styles::default();
    let sheet = book.add_worksheet().set_name(SHEET)?;
    let axis = &surface.axes()[surface.axes().len() - 1];
    let steps = Surface::order(axis);
    let steps: Vec<_> = steps.iter().step_by(steps.len().div_ceil(POINTS)).collect();
    let (slices, all) = surface.slices(1);
    let note = if all && steps.len() == axis.count() {
        ""
    } else {
        " These charts show a part of the sweep; Summary has all of it."
    };
    sheet.write_string(
        0,
        0,
        format!("A gap is a point with no proven equilibrium of the kind asked for.{note}"),
    )?;
    let mut top = 2;
    for slice in slices {
        let title: String = slice.title.chars().filter(|c| !c.is_control()).take(120).collect();
        sheet.write_string_with_format(top, 0, &title, &styles.title)?;
        styles.head(sheet, (top + 1, 0), axis.name(), Look::Plain)?;
        let first = top + 2;
        let last = top + 1 + steps.len() as u32;
        for (&&(_, value), row) in steps.iter().zip(first..) {
            styles.put(sheet, (row, 0), &value.into(), Look::Plain)?;
        }
        let mut column = 0;
        for (figure, name) in FIGURES.into_iter().enumerate().take(CHARTED) {
            let mut chart = Chart::new(ChartType::ScatterStraight);
            for layer in slice.layers {
                column += 1;
                styles.head(
                    sheet,
                    (top + 1, column.into()),
                    &format!("{name}, {}", layer.mechanism),
                    Look::Amount,
                )?;
                for (&&(step, _), row) in steps.iter().zip(first..) {
                    let value = if let Sample::Proven(values, _) = layer.at(slice.first + step) {
                        values[figure].all.own.into()
                    } else {
                        Datum::Blank
                    };
                    styles.put(sheet, (row, column.into()), &value, Look::Amount)?;
                }
                let colour = Color::RGB(colour_code(layer.mechanism));
                let series = chart
                    .add_series()
                    .set_name(layer.mechanism.name())
                    .set_categories((SHEET, first, 0, last, 0))
                    .set_values((SHEET, first, column, last, column));
                let (dashes, marker) = look(layer.mechanism);
                let mut line = ChartLine::new();
                series.set_format(line.set_color(colour).set_width(1.75).set_dash_type(dashes));
                let mut dot = ChartFormat::new();
                dot.set_no_fill().set_border(ChartLine::new().set_color(colour));
                series.set_marker(
                    ChartMarker::new()
                        .set_type(marker)
                        .set_size(if steps.len() <= FEW { 6 } else { 2 })
                        .set_format(&mut dot),
                );
            }
            // The title is a reference to its cell, since text given here could be taken for a
            // formula.
            chart.title().set_name((SHEET, top, 0));
            chart.x_axis().set_name(axis.name());
            chart.y_axis().set_name(name).set_num_format("General");
            chart.legend().set_position(ChartLegendPosition::Bottom);
            sheet.insert_chart(
                top,
                (CHARTED * slice.layers.len() + 2 + 8 * figure) as u16,
                &chart,
            )?;
        }
        top = (last + 3).max(top + HEIGHT);
    }
    Ok(())
}
