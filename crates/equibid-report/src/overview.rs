//! The plots of a whole run.

use equibid_market::{Case, Mechanism};
use equibid_study::{
    Axis, Record, Shape, find_or_push, proven, robust_beside,
    surface::Surface,
    widest_range,
    words::{from_to, percent},
};

use crate::{
    Presentation, design,
    figure::{Plot, Section},
    plot::{Lines, Stroke, colour_of},
    readings::{RANGE, Reading, SIDE, series},
    sweep_plots::{line_plots, mapped},
    titles::{in_percent, title},
};

/// The cases that are plotted one by one.
const CASES: usize = 200_000;
/// Past this many, the plot of them is thinned.
const THINNED: usize = 600;

const OF_MANY_CASES: &str =
    "With this many cases, the plot shows the highest and the lowest of each run of them.";
const OF_STROKES: &str = "A dot is a result's own equilibrium. A stroke spans all those found.";
const OF_SLICES: &str = "The plots show the first cases of the sweep, and a few values of any parameter before the last two.";
const OF_BANDS: &str = "A line follows the equilibrium that the loop reached. Its band spans all the equilibria found.";
const OF_MAPPED_RANGES: &str = "Where several equilibria were found, a map of gains shows the one nearest to 0, \
    and any other map the highest value.";
const OF_ROBUST_FIRST: &str = "Where the ranking, or the operator's best b, depends on the equilibrium, \
    a line and a map of gains take the robust equilibria instead. A ruled cell is one where other equilibria disagree.";
const OF_ROBUST: &str = "The plots show the robust equilibria. A line follows the one with the least welfare, \
    and its band spans the others. A point without one is marked as not proven.";
const OF_POINTS: &str = "The plots show the points of the grid. \
    Between them a figure may take other values. \
    A line breaks where a step is so steep that it seems to be a jump to another equilibrium.";
const OF_BLOCKS: &str =
    "A cell of a heat map is the mean of several points, and is marked if any of them is.";

/// One mechanism's efficiency over the cases, in percent.
#[derive(Default)]
struct Efficiencies {
    /// Of the least and of the most, over the equilibria found.
    sums: [f64; 2],
    count: usize,
    readings: Vec<(f64, Reading)>,
}

impl Efficiencies {
    fn add(&mut self, record: &Record, is_plotted: bool) {
        let case = record.number as f64;
        let Some(solved) = proven(record) else {
            return self.readings.extend(is_plotted.then_some((case, Reading::Unproven)));
        };
        let Some(share) = solved.economics.efficiency else { return };
        let in_percent = |welfare: f64| 100.0 * welfare / solved.market.first_best_welfare();
        let [least, most] = <[f64; 2]>::from(widest_range(solved)).map(in_percent);
        self.sums = [self.sums[0] + least, self.sums[1] + most];
        self.count += 1;
        self.readings
            .extend(is_plotted.then_some((case, Reading::Proven([100.0 * share, least, most]))));
    }
}

#[derive(Default)]
pub struct Overview {
    surface: Option<Surface>,
    /// The first valid case of a sweep, whose lines the titles may name.
    case: Option<Case>,
    /// Whether some result lists several equilibria.
    has_ranges: bool,
    has_unproven: bool,
    /// Whether robust results were asked for, and whether any were found beside ordinary ones.
    is_robust: bool,
    has_robust_beside: bool,
    by_mechanism: Vec<(Mechanism, Efficiencies)>,
}

impl Overview {
    pub fn new(shape: &Shape) -> Self {
        let surface = shape.sweep.as_ref().map(Surface::new);
        Self { surface, is_robust: shape.robust, ..Self::default() }
    }

    pub fn add(&mut self, record: &Record) {
        self.surface.iter_mut().for_each(|surface| surface.add(record));
        if self.surface.is_some() && self.case.is_none() {
            self.case = record.result.as_ref().ok().map(|solved| solved.market.case().clone());
        }
        self.has_ranges |= record.solution().is_some_and(|solution| solution.equilibria.len() > 1);
        self.has_unproven |= !record.status().is_proven();
        self.has_robust_beside |= record.result.iter().any(|own| !robust_beside(own).is_empty());
        let Some(mechanism) = record.mechanism else { return };
        let is_plotted = self.surface.is_none() && record.number <= CASES;
        let new = || (mechanism, Efficiencies::default());
        find_or_push(&mut self.by_mechanism, |own| own.0 == mechanism, new)
            .1
            .add(record, is_plotted);
    }

    /// A sentence on the mean efficiency of each mechanism's equilibria.
    pub fn efficiencies(&self) -> Option<String> {
        let counted = || self.by_mechanism.iter().filter(|(_, own)| own.count > 0);
        let means = counted().map(|(mechanism, own)| {
            (*mechanism, from_to(own.sums, |sum| percent(sum / own.count as f64 / 100.0, 2)))
        });
        let verb = if counted().all(|(_, own)| own.count == 1) { "is" } else { "averages" };
        let means = design::under_each(means);
        let caveat = if self.has_unproven && counted().count() > 1 {
            " Each design counts its own proven results, so these figures are no ranking."
        } else {
            ""
        };
        (!means.is_empty()).then(|| {
            format!(
                "As a share of first best, welfare in the equilibria found {verb} {means}.{caveat}"
            )
        })
    }

    /// The plots, and notes on what they leave out.
    pub fn groups(&self, presentation: &Presentation) -> (Vec<Section>, Vec<String>) {
        self.surface.as_ref().map_or_else(
            || self.by_case(presentation),
            |surface| self.by_point(surface, presentation),
        )
    }

    fn by_case(&self, presentation: &Presentation) -> (Vec<Section>, Vec<String>) {
        if self.by_mechanism.iter().all(|(_, own)| own.readings.len() <= 1) {
            return Default::default();
        }
        let series = self.by_mechanism.iter().flat_map(|&(design, ref own)| {
            let readings = own.readings.iter().copied();
            series(presentation.design(design), colour_of(design), Stroke::Dots, readings)
        });
        let plot = Lines {
            x_title: &title(presentation, "case", None),
            y_title: &in_percent(presentation, "efficiency"),
            has_cases: true,
            band_label: RANGE,
            series: series.collect(),
            ..Lines::default()
        };
        let svg = plot.svg();
        let group =
            Section { title: String::new(), plots: vec![Plot::new("Welfare by design", svg)] };
        let is_thinned = self.by_mechanism.iter().any(|(_, own)| own.count > THINNED);
        (vec![group], notes([(is_thinned, OF_MANY_CASES), (self.has_ranges, OF_STROKES)]))
    }

    fn by_point(
        &self,
        surface: &Surface,
        presentation: &Presentation,
    ) -> (Vec<Section>, Vec<String>) {
        let axes = surface.axes();
        let (slices, is_whole) = surface.slices(axes.len().min(2));
        // Cases may have different lines under one number.
        let is_one_case = slices.iter().all(|own| std::ptr::eq(own.layers, slices[0].layers));
        let case = self.case.as_ref().filter(|_| is_one_case);
        let title = |axis: &Axis| title(presentation, axis.name(), case);
        let groups = match axes {
            [.., across, up] => slices
                .chunk_by(|one, next| std::ptr::eq(one.layers, next.layers))
                .flat_map(|of_case| {
                    mapped(of_case, [across, up], [&title(across), &title(up)], presentation)
                })
                .collect(),
            _ => slices
                .iter()
                .map(|slice| line_plots(slice, &axes[0], &title(&axes[0]), presentation))
                .collect(),
        };
        let is_map = axes.len() > 1;
        let notes = notes([
            (true, OF_POINTS),
            (!is_whole, OF_SLICES),
            (self.is_robust, OF_ROBUST),
            (self.has_ranges && is_map, OF_MAPPED_RANGES),
            (self.has_ranges && !is_map && !self.is_robust, OF_BANDS),
            (self.has_robust_beside, OF_ROBUST_FIRST),
            (is_map && axes.iter().any(|axis| axis.count() > SIDE), OF_BLOCKS),
        ]);
        (groups, notes)
    }
}

/// The notes that apply.
fn notes(all: impl IntoIterator<Item = (bool, &'static str)>) -> Vec<String> {
    all.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.into()).collect()
}
