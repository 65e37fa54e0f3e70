//! The plots of a sweep: lines against one parameter, and heat maps over two.

use equibid_market::Mechanism;
use equibid_study::{
    Axis, Ranking,
    surface::{
        AVAILABLE, CURTAILED, EFFICIENCY, FIGURES, FORWARD_PRICE, Layer, SOLD_FORWARD, Sample,
        Slice, Spreads, Standing, Surface, UNSERVED, USED, WELFARE,
    },
};

use crate::{
    design,
    figure::{GAIN, Plot, Section},
    plot::{Heat, NEUTRAL, PlotSeries, Stroke, Tile, lines},
};

/// A heat map has at most this many cells a side. More points than that share cells.
pub const SIDE: usize = 100;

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
                let gain = 0f64.max(preferred.least()).min(preferred.most());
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

    /// What is available is the same under every design.
    fn is_available(self) -> bool {
        matches!(self, Self::Figure(_, AVAILABLE))
    }

    fn design(self) -> &'static str {
        if self.is_available() { "available" } else { design::name(self.mechanism()) }
    }

    /// The two kinds of two settlements often coincide, so one is dashed and hides nothing.
    fn stroke(self) -> Stroke {
        let is_solid = self.mechanism().pays_forward_price() && !self.is_available();
        if is_solid { Stroke::Line } else { Stroke::Dashed }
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
pub fn line_plots(slice: &Slice, axis: &Axis) -> Section {
    let steps = Surface::order(axis);
    // Values that crowd at the low end, as logarithmic steps do, get a logarithmic axis.
    let low = steps[0].1;
    let middle = steps[steps.len() / 2].1;
    let high = steps[steps.len() - 1].1;
    let logarithmic = low > 0.0 && high > 20.0 * low && middle < 0.25 * high;
    let plot = |caption: &str, title: &str, shown: Vec<(usize, Shown)>| {
        let series = shown.into_iter().flat_map(|(colour, shown)| {
            let spreads =
                || steps.iter().map(move |&(step, x)| (x, shown.spread(slice.first + step)));
            let proven = spreads()
                .map(|(x, cell)| (x, cell.map_or(f64::NAN, |(spreads, _)| spreads.preferred.own)));
            let band = spreads().map(|(x, cell)| {
                cell.map_or((x, f64::NAN, f64::NAN), |(spreads, _)| {
                    (x, spreads.all.least(), spreads.all.most())
                })
            });
            let unproven = spreads()
                .filter(|(_, cell)| matches!(cell, Err(Tile::Unproven)) && !shown.is_available())
                .map(|(x, _)| (x, f64::NAN));
            [
                PlotSeries::new(shown.design(), colour, shown.stroke(), proven).with_band(band),
                PlotSeries::new("not proven", colour, Stroke::Crosses, unproven),
            ]
        });
        Plot::new(caption, lines(axis.name(), title, logarithmic, &series.collect::<Vec<_>>()))
    };
    let mut plots = Vec::from_iter((slice.layers.len() > 1).then(|| {
        let first = design::name(slice.layers[0].mechanism);
        let caption = format!("Which design is better: the gain over {first}");
        plot(&caption, GAIN, (1..).zip(gains(slice)).collect())
    }));
    let captions = ["Welfare", "Forward price", "Consumer surplus", "Efficiency"];
    for (figure, caption) in captions.into_iter().enumerate().chain(of_wind(slice)) {
        let shown = slice.layers.iter().map(|layer| Shown::Figure(layer, figure));
        let available = (NEUTRAL, Shown::Figure(&slice.layers[0], AVAILABLE));
        let available = [SOLD_FORWARD, USED].contains(&figure).then_some(available);
        plots.push(plot(caption, FIGURES[figure], shown.enumerate().chain(available).collect()));
    }
    Section { title: slice.title.clone(), plots }
}

/// The mean of a block of cells. One point that is not proven, or that depends, marks the whole
/// block.
fn merged(cells: impl Iterator<Item = Tile>) -> Tile {
    let cells: Vec<_> = cells.collect();
    let values = || cells.iter().filter_map(Tile::value);
    let mean = values().sum::<f64>() / values().count() as f64;
    match [Tile::Unproven, Tile::Depends].into_iter().find(|mark| cells.contains(mark)) {
        Some(mark) => mark,
        None if cells.iter().any(Tile::is_disputed) => Tile::Disputed(mean),
        None if values().count() > 0 => Tile::Value(mean),
        None => Tile::Absent,
    }
}

/// A slice's heat maps, with their captions.
fn heat_maps<'a>(slice: &Slice, across: &'a Axis, up: &'a Axis) -> Vec<(String, Heat<'a>)> {
    let [xs, ys] = [across, up].map(Surface::order);
    let [columns, rows] =
        [&xs, &ys].map(|steps| steps.chunks(steps.len().div_ceil(SIDE)).collect::<Vec<_>>());
    let values =
        [&columns, &rows].map(|blocks| Vec::from_iter(blocks.iter().map(|block| block[0].1)));
    let map = |caption: String, title: &'static str, shown: Shown| {
        let block =
            |xs: &[(usize, f64)], ys: &[(usize, f64)]| {
                merged(xs.iter().flat_map(|x| {
                    ys.iter().map(|y| shown.at(slice.first + x.0 * up.count() + y.0))
                }))
            };
        let heat = Heat {
            titles: [across.name(), up.name(), title],
            values: values.clone(),
            rows: rows.iter().map(|ys| columns.iter().map(|xs| block(xs, ys)).collect()).collect(),
            diverging: matches!(shown, Shown::Gain(..)),
            markers: Vec::new(),
        };
        (caption, heat)
    };
    let mut plots: Vec<_> = gains(slice)
        .map(|gain| {
            let (own, first) = (gain.design(), design::name(slice.layers[0].mechanism));
            map(format!("Which design is better: the gain of {own} over {first}"), GAIN, gain)
        })
        .collect();
    let figures: &[_] = if slice.layers.len() > 1 {
        &[(WELFARE, "Welfare")]
    } else {
        &[(WELFARE, "Welfare"), (FORWARD_PRICE, "Forward price"), (EFFICIENCY, "Efficiency")]
    };
    for layer in slice.layers {
        for (figure, caption) in figures.iter().copied().chain(of_wind(slice)) {
            let caption = format!("{caption} under {}", design::name(layer.mechanism));
            plots.push(map(caption, FIGURES[figure], Shown::Figure(layer, figure)));
        }
    }
    plots
}

/// The heat maps of one case's slices. Those that show the same figure share a colour scale.
pub fn mapped(slices: &[Slice], across: &Axis, up: &Axis) -> Vec<Section> {
    let maps: Vec<_> = slices.iter().map(|slice| heat_maps(slice, across, up)).collect();
    let plot = |(caption, map): &(String, Heat)| {
        let all = maps.iter().flatten().map(|(_, other)| other);
        Plot::new(caption, map.svg_among(all.filter(|other| other.titles == map.titles)))
    };
    let group = |(slice, maps): (&Slice, &Vec<_>)| Section {
        title: slice.title.clone(),
        plots: maps.iter().map(plot).collect(),
    };
    slices.iter().zip(&maps).map(group).collect()
}
