//! The plots of a sweep: lines against one parameter, and heat maps over two.

use equibid_market::Mechanism;
use equibid_study::{
    Axis, Ranking,
    surface::{
        AVAILABLE, CURTAILED, EFFICIENCY, FIGURES, FORWARD_PRICE, Layer, SOLD_FORWARD, Sample,
        Slice, Spreads, Standing, UNSERVED, USED, WELFARE,
    },
    words::capitalised,
};

use crate::{
    Presentation,
    figure::{Plot, Section},
    plot::{Heat, Lines, NEUTRAL, Stroke, Tile, colour_of},
    readings::{RANGE, Reading, along, gain_label, gain_sides, heat, is_logarithmic},
    titles::in_percent,
};

/// The key of each of [`FIGURES`] that is drawn as that key has it.
const KEYS: [(usize, &str); 5] = [
    (WELFARE, "welfare"),
    (FORWARD_PRICE, "f"),
    (2, "consumer_surplus"),
    (CURTAILED, "curtailment"),
    (UNSERVED, "unserved"),
];

/// A figure of a layer, or the difference in efficiency between two.
#[derive(Clone, Copy)]
enum Shown<'a> {
    Figure(&'a Layer, usize),
    Gain(&'a Layer, &'a Layer),
}

impl Shown<'_> {
    /// What is known at a point: the figure over the equilibria found, and any ranking.
    fn spread(self, point: usize) -> Result<(Spreads, Option<Standing>), Tile> {
        let of = |layer: &Layer, figure: usize| match layer.at(point) {
            Sample::Absent => Err(Tile::Absent),
            Sample::Unproven => Err(Tile::Unproven),
            Sample::Proven(values, ranking) => {
                Ok((*values.get(figure).ok_or(Tile::Absent)?, *ranking))
            }
        };
        match self {
            Self::Figure(layer, figure) => Ok((of(layer, figure)?.0, None)),
            Self::Gain(layer, first) => {
                let (own, ranking) = of(layer, EFFICIENCY)?;
                Ok((own.less(&of(first, EFFICIENCY)?.0), ranking))
            }
        }
    }

    /// A cell of a heat map. No cell rests on which equilibrium the loop happened to reach.
    fn at(self, point: usize) -> Tile {
        match (self.spread(point), self) {
            (Err(cell), _) => cell,
            (Ok((_, Some(Standing { ranking: Ranking::Depends, .. }))), _) => Tile::Depends,
            (Ok((Spreads { preferred, .. }, standing)), Self::Gain(..)) => {
                let is_same = standing.is_some_and(|found| found.ranking == Ranking::Same);
                let nearest = 0f64.max(preferred.least()).min(preferred.most());
                let gain = if is_same { 0.0 } else { nearest };
                let is_disputed = standing.is_some_and(|found| found.is_disputed);
                if is_disputed { Tile::Disputed(gain) } else { Tile::Value(gain) }
            }
            (Ok((spreads, _)), Self::Figure(..)) => Tile::Value(spreads.all.most()),
        }
    }

    fn mechanism(self) -> Mechanism {
        let (Self::Figure(layer, _) | Self::Gain(layer, _)) = self;
        layer.mechanism
    }

    /// What is available is the same under every design, so it has no crosses of its own.
    fn is_available(self) -> bool {
        matches!(self, Self::Figure(_, AVAILABLE))
    }

    /// A point of a line.
    fn reading(self, point: usize) -> Reading {
        match self.spread(point) {
            Ok((Spreads { all, preferred }, _)) => {
                Reading::Proven([preferred.own, all.least(), all.most()])
            }
            Err(Tile::Unproven) if !self.is_available() => Reading::Unproven,
            Err(_) => Reading::Absent,
        }
    }

    /// Its line's entry in the legend, its colour and its stroke.
    fn look(self, presentation: &Presentation) -> (String, usize, Stroke) {
        let own = self.mechanism();
        let label = match self {
            _ if self.is_available() => return ("available".into(), NEUTRAL, Stroke::Dashed),
            Self::Figure(..) => presentation.design(own).into(),
            Self::Gain(_, first) => gain_label(presentation, own, first.mechanism),
        };
        (label, colour_of(own), Stroke::Marked)
    }

    /// The title of its scale.
    fn title(self, presentation: &Presentation) -> String {
        match self {
            Self::Gain(..) => in_percent(presentation, "efficiency_gain"),
            Self::Figure(_, EFFICIENCY) => in_percent(presentation, "efficiency"),
            Self::Figure(_, figure) => {
                let key = KEYS.iter().find(|key| key.0 == figure);
                let label = key.and_then(|key| presentation.label(key.1));
                label.map_or_else(|| capitalised(FIGURES[figure]), Into::into)
            }
        }
    }
}

fn gains<'a>(slice: &Slice<'a>) -> impl Iterator<Item = Shown<'a>> {
    slice.layers.iter().skip(1).map(|layer| Shown::Gain(layer, &slice.layers[0]))
}

/// The figures of wind and of a cap that a slice has, with their captions.
fn of_wind(slice: &Slice) -> impl Iterator<Item = (usize, &'static str)> {
    let wind =
        [(SOLD_FORWARD, "Wind sold forward"), (USED, "Wind used"), (CURTAILED, "Wind curtailed")];
    let wind = wind.into_iter().filter(|_| slice.has_availability);
    wind.chain(slice.has_cap.then_some((UNSERVED, "Demand unserved")))
}

/// The plots of a slice that has one parameter.
pub fn line_plots(
    slice: &Slice,
    axis: &Axis,
    x_title: &str,
    presentation: &Presentation,
) -> Section {
    let plot = |caption: &str, shown: Vec<Shown>| {
        let series = shown.iter().flat_map(|shown| {
            let (label, colour, stroke) = shown.look(presentation);
            along(axis, (&label, colour, stroke), |step| shown.reading(slice.first + step))
        });
        let lines = Lines {
            x_title,
            y_title: &shown[0].title(presentation),
            is_logarithmic: is_logarithmic(axis),
            is_gain: matches!(shown[0], Shown::Gain(..)),
            has_cases: false,
            band_label: RANGE,
            series: series.collect(),
        };
        Plot::new(caption, lines.svg())
    };
    let mut plots = Vec::from_iter((slice.layers.len() > 1).then(|| {
        let first = presentation.design(slice.layers[0].mechanism);
        plot(&format!("Which design is better: the gain over {first}"), gains(slice).collect())
    }));
    let captions = ["Welfare", "Forward price", "Consumer surplus", "Efficiency"];
    for (figure, caption) in captions.into_iter().enumerate().chain(of_wind(slice)) {
        let shown = slice.layers.iter().map(|layer| Shown::Figure(layer, figure));
        let available = Shown::Figure(&slice.layers[0], AVAILABLE);
        let available = [SOLD_FORWARD, USED].contains(&figure).then_some(available);
        plots.push(plot(caption, shown.chain(available).collect()));
    }
    Section { title: slice.title.clone(), plots }
}

/// What a slice's heat maps show, each with its caption and the title of its scale.
fn to_map<'a>(slice: &Slice<'a>, presentation: &Presentation) -> Vec<(String, String, Shown<'a>)> {
    let first = presentation.design(slice.layers[0].mechanism);
    let mut maps = Vec::from_iter(gains(slice).map(|gain| {
        let own = presentation.design(gain.mechanism());
        (format!("Which design is better: the gain of {own} over {first}"), gain)
    }));
    let figures: &[_] = if slice.layers.len() > 1 {
        &[(WELFARE, "Welfare")]
    } else {
        &[(WELFARE, "Welfare"), (FORWARD_PRICE, "Forward price"), (EFFICIENCY, "Efficiency")]
    };
    for layer in slice.layers {
        for (figure, caption) in figures.iter().copied().chain(of_wind(slice)) {
            let caption = format!("{caption} under {}", presentation.design(layer.mechanism));
            maps.push((caption, Shown::Figure(layer, figure)));
        }
    }
    maps.into_iter().map(|(caption, shown)| (caption, shown.title(presentation), shown)).collect()
}

/// The heat maps of one case's slices. Those that show the same figure share a colour scale.
pub fn mapped(
    slices: &[Slice],
    axes: [&Axis; 2],
    [x_title, y_title]: [&str; 2],
    presentation: &Presentation,
) -> Vec<Section> {
    let shown = Vec::from_iter(slices.iter().map(|slice| to_map(slice, presentation)));
    let maps = Vec::from_iter(slices.iter().zip(&shown).map(|(slice, shown)| {
        Vec::from_iter(shown.iter().map(|(caption, title, shown)| {
            let sides = match shown {
                Shown::Gain(own, first) => {
                    Some(gain_sides(presentation, own.mechanism, first.mechanism))
                }
                Shown::Figure(..) => None,
            };
            let at = |x: usize, y: usize| shown.at(slice.first + x * axes[1].count() + y);
            (caption, heat(axes, [x_title, y_title, title], sides, at))
        }))
    }));
    let plot = |(caption, map): &(&String, Heat)| {
        let all = maps.iter().flatten().map(|(_, other)| other);
        Plot::new(*caption, map.svg_among(all.filter(|other| other.titles == map.titles)))
    };
    let group = |(slice, maps): (&Slice, &Vec<_>)| Section {
        title: slice.title.clone(),
        plots: maps.iter().map(plot).collect(),
    };
    slices.iter().zip(&maps).map(group).collect()
}
