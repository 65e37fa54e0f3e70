//! The figure of one case, of a batch of cases, or of a series.

use equibid_drawing::Drawing;

use super::{Figure, Place, layer::Layer};
use crate::{
    plot::{HEIGHT, Lines, PlotSeries, Rows, Stroke},
    readings::{RANGE, series},
    series::TIME,
};

impl Figure {
    /// A layer's series over some of the places, each at the x that is given with it.
    fn series_over(
        &self,
        layer: &Layer,
        stroke: Stroke,
        places: impl Iterator<Item = (usize, f64)> + Clone,
    ) -> [PlotSeries; 2] {
        let readings = places.map(|(place, x)| (x, layer.at(place).reading));
        let both = series(&self.label(layer), layer.colour(), stroke, readings);
        both.map(|own| PlotSeries { is_filled: own.is_filled != layer.is_merged, ..own })
    }

    pub(super) fn draw_cases(&self, drawing: &mut Drawing, layers: &[Layer]) {
        let layers = Vec::from_iter(layers.iter().filter(|layer| !layer.is_empty()));
        let (title, is_gain) = (&*self.title(), self.has_sign());
        let rows = |names, has_bars, series| Rows {
            names,
            title,
            is_gain,
            has_bars,
            band_label: RANGE,
            series,
        };
        if self.places.len() == 1 {
            let bars = layers.iter().zip((0..).map(f64::from)).flat_map(|(layer, row)| {
                self.series_over(layer, Stroke::Dots, [(0, row)].into_iter())
            });
            let names = layers.iter().map(|layer| self.label(layer)).collect();
            return rows(names, true, bars.collect()).draw(drawing);
        }
        let all = |stroke, x: fn(usize, &Place) -> f64| {
            let places = self.places.iter().enumerate().map(|(at, place)| (at, x(at, place)));
            Vec::from_iter(
                layers.iter().flat_map(|own| self.series_over(own, stroke, places.clone())),
            )
        };
        let (x_title, series) = if self.shape.is_series {
            (
                self.presentation.label("hours").unwrap_or(TIME),
                all(Stroke::Marked, |_, own| own.start),
            )
        } else {
            let name =
                |own: &Place| own.name.clone().unwrap_or_else(|| format!("case {}", own.number));
            let names = self.places.iter().map(name).collect();
            let named = rows(names, false, all(Stroke::Dots, |at, _| at as f64));
            if self.places.iter().any(|place| place.name.is_some()) && named.fits() {
                return named.draw(drawing);
            }
            (
                self.presentation.label("case").unwrap_or("Case"),
                all(Stroke::Dots, |_, own| own.number as f64),
            )
        };
        let lines = Lines {
            x_title,
            y_title: title,
            has_cases: !self.shape.is_series,
            is_gain,
            band_label: RANGE,
            series,
            ..Lines::default()
        };
        lines.draw(drawing, HEIGHT);
    }
}
