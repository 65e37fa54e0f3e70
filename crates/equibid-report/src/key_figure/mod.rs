//! The one figure of a run, for a file of its own: a key over the cases, or over a sweep.

mod cases;
mod key;
mod layer;
mod sweeps;

use equibid_drawing::Drawing;
use equibid_market::Mechanism;
use equibid_study::{Record, SettingError, Shape, find_or_push, is_same_case, require};

use crate::{
    Presentation,
    plot::{heading, paper},
    readings::{Reading, gain_label},
    titles::title,
};
use key::DrawnKey;
use layer::{Known, Layer};

/// The most plots in a figure, and the most cases or points in a plot.
const PANELS: usize = 4;
const PLACES: usize = 1 << 20;

/// A case of a run that is no sweep.
struct Place {
    number: usize,
    name: Option<String>,
    /// The hours of the periods before it.
    start: f64,
}

/// The results of one case of a sweep, or else of the whole run.
struct Group {
    number: usize,
    heading: String,
    /// The title of each of the sweep's axes, which may name a line of the case.
    titles: Vec<String>,
    layers: Vec<Layer>,
}

/// A figure in the making. It takes the records one at a time, and keeps only their key.
pub struct Figure {
    shape: Shape,
    presentation: Presentation,
    key: DrawnKey,
    groups: Vec<Group>,
    places: Vec<Place>,
    elapsed: f64,
    /// The case in hand under the first design, and what a gain needs to know of it.
    first: Option<(Record, Reading)>,
    /// Whether some result was not kept, and whether some proven one lacks the key.
    is_incomplete: bool,
    has_blanks: bool,
}

impl Figure {
    /// An empty figure for a run of this shape.
    ///
    /// # Errors
    /// If such a run has no number under the key that is asked for.
    pub fn new(shape: &Shape, presentation: &Presentation) -> Result<Self, SettingError> {
        Ok(Self {
            key: DrawnKey::new(presentation, shape)?,
            shape: shape.clone(),
            presentation: presentation.clone(),
            groups: Vec::new(),
            places: Vec::new(),
            elapsed: 0.0,
            first: None,
            is_incomplete: false,
            has_blanks: false,
        })
    }

    /// Notes a result that is the first of its case.
    fn start_case(&mut self, record: &Record) {
        self.first = Some((record.clone(), self.key.of_first(record)));
        if self.shape.sweep.is_none() && (record.merged.is_none() || self.places.is_empty()) {
            let place =
                Place { number: record.number, name: record.name.clone(), start: self.elapsed };
            self.places.extend((self.places.len() <= PLACES).then_some(place));
            self.elapsed += record.hours.unwrap_or(1.0);
        }
    }

    /// Takes in one result.
    pub fn add(&mut self, record: &Record) {
        let is_later = |(first, _): &&(Record, _)| {
            is_same_case(first, record) && first.mechanism != record.mechanism
        };
        let first = self.first.as_ref().filter(is_later).map(|first| first.1);
        if first.is_none() {
            self.start_case(record);
            if self.key.is_gain() {
                return;
            }
        }
        let (place, number) = match (&self.shape.sweep, &record.point) {
            (Some(sweep), Some(point)) if sweep.axes() == point.sweep().axes() => {
                let number = if self.shape.is_series { 0 } else { record.number };
                ((point.number() - 1) % sweep.size(), number)
            }
            (None, _) => (self.places.len() - 1, 0),
            _ => (PLACES, 0),
        };
        let is_own = |group: &Group| group.number == number;
        if place >= PLACES || (self.groups.len() == PANELS && !self.groups.iter().any(is_own)) {
            self.is_incomplete = true;
            return;
        }
        let reading = self.key.read(record, first.unwrap_or(Reading::Absent));
        self.has_blanks |= matches!(reading, Reading::Absent);
        let is_mean = self.shape.is_series && self.shape.sweep.is_some();
        let hours = record.hours.filter(|_| is_mean).unwrap_or(0.0);
        let new = || {
            let case = record.result.as_ref().ok().map(|solved| solved.market.case());
            let axes = self.shape.sweep.iter().flat_map(|sweep| sweep.axes());
            let titles = axes.map(|axis| title(&self.presentation, axis.name(), case)).collect();
            let heading = if is_mean { "Mean over time".into() } else { record.label().into() };
            Group { number, heading, titles, layers: Vec::new() }
        };
        let layers = &mut find_or_push(&mut self.groups, is_own, new).layers;
        let (mechanism, is_merged) = (record.mechanism, record.merged.is_some());
        let is_own = |layer: &Layer| (layer.mechanism, layer.is_merged) == (mechanism, is_merged);
        let known = Known { reading, ranking: self.key.ranking(record), hours };
        find_or_push(layers, is_own, || Layer::new(mechanism, is_merged)).add(place, known);
    }

    /// The design that a gain is over.
    fn base(&self) -> Option<Mechanism> {
        self.first.as_ref().filter(|_| self.key.is_gain())?.0.mechanism
    }

    /// The legend's words for a layer.
    fn label(&self, layer: &Layer) -> String {
        let design = match (layer.mechanism, self.base()) {
            (Some(own), Some(first)) => gain_label(&self.presentation, own, first),
            (Some(own), None) => self.presentation.design(own).into(),
            (None, _) => "invalid case".into(),
        };
        if layer.is_merged { format!("{design}, after the merger") } else { design }
    }

    fn title(&self) -> String {
        title(&self.presentation, self.key.name(), None)
    }

    fn values(&self) -> impl Iterator<Item = f64> {
        self.groups.iter().flat_map(|group| &group.layers).flat_map(Layer::values)
    }

    /// Whether the sign of the key matters, so that zero is shown.
    fn has_sign(&self) -> bool {
        let most = self.values().map(f64::abs).fold(0.0, f64::max);
        // A price that is zero but for rounding has none.
        let is_negative = self.values().any(|value| value < -1e-9 * most);
        self.key.is_gain() || self.key.name().ends_with("_change") || is_negative
    }

    /// What the user should know of the figure.
    pub fn warnings(&self) -> Vec<String> {
        let is_part = self.is_incomplete || self.leaves_out_panels();
        let part = is_part.then(|| {
            format!(
                "the figure has room for {PANELS} plots, and shows only the first results. \
                 To choose them, give fewer cases or parameters."
            )
        });
        let letters = self.drawing(None).map(|drawing| drawing.missing_letters());
        let letters = letters.ok().filter(|letters| !letters.is_empty()).map(|letters| {
            format!(
                "the figure's font cannot set the letters {letters}. \
                 A PDF has a box for each, and an SVG leaves them to the viewer's fonts."
            )
        });
        part.into_iter().chain(letters).collect()
    }

    /// The figure. `partial` is a sentence if the run was interrupted.
    ///
    /// # Errors
    /// If results are proven, and none has a value of the key.
    pub fn drawing(&self, partial: Option<&str>) -> Result<Drawing, SettingError> {
        require(!self.has_blanks || self.values().next().is_some(), || {
            format!("no result has a value of `{}` to draw; plot another key", self.key.name())
        })?;
        let mut drawing = paper();
        heading(&mut drawing, partial.unwrap_or_default());
        match (&self.shape.sweep, self.groups.first()) {
            (_, None) => heading(&mut drawing, "There is no result to draw."),
            (Some(sweep), _) => self.draw_sweep(&mut drawing, sweep),
            (None, Some(group)) => self.draw_cases(&mut drawing, &group.layers),
        }
        Ok(drawing)
    }
}
