//! The totals and the plots of a series of load.

use equibid_study::{
    Congestion,
    keys::Look,
    words::{capitalised, percent_of_time},
};

use crate::{
    Presentation,
    column::Notation,
    conclusion::periods::{
        AVAILABLE, COMPETITIVE_PRICE, CONGESTION_RENT, CURTAILED, FIGURES, FIRST_BEST,
        LEAST_ROBUST, LEAST_WELFARE, MOST_ROBUST, MOST_WELFARE, PRICE, Periods, ProvenPeriod,
        Totals, UNSERVED, USED, WELFARE,
    },
    design,
    figure::{Plot, Section},
    plot::{Lines, NEUTRAL, PlotSeries, Stroke, colour_of},
    readings::{RANGE, gain_label},
    table::{PageTable, input},
    titles::{in_percent, title},
};

/// The lines whose share of the time is among the totals.
const LINES: usize = 10;
pub const TIME: &str = "Hours from the first period";

/// A total with its thousands set apart, since it may be in the billions.
fn grouped(total: f64, format: Notation) -> String {
    let text = format.write(total);
    let (sign, size) = text.split_at(usize::from(text.starts_with('-')));
    let (whole, rest) = size.split_at(size.find(['.', 'e']).unwrap_or(size.len()));
    let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{sign}{}{rest}", groups.join(","))
}

pub fn totals(periods: &Periods) -> PageTable {
    let names = periods.mechanisms.iter().map(|&mechanism| design::name(mechanism).to_string());
    let mut table =
        PageTable::headed([format!("over {}", periods.extent())].into_iter().chain(names));
    let has_range = periods.totals.iter().any(|total| total[LEAST_WELFARE] != total[MOST_WELFARE]);
    let is_shown = |at: usize| match at {
        LEAST_WELFARE | MOST_WELFARE => has_range,
        LEAST_ROBUST | MOST_ROBUST => periods.with_robust > 0,
        CONGESTION_RENT => periods.lines.is_some(),
        AVAILABLE..=CURTAILED => periods.has_availability,
        UNSERVED => periods.has_cap,
        _ => true,
    };
    let shown = || FIGURES.iter().enumerate().filter(|(at, _)| is_shown(*at));
    let row = |at: usize| {
        let hours = if FIGURES[at].is_mean && periods.counted > 0 { periods.hours } else { 1.0 };
        periods.totals.iter().map(move |total| total[at] / hours)
    };
    // Prices want two decimals, however large the sums beside them.
    let format = match Notation::of(shown().flat_map(|(at, _)| row(at)), Look::Amount) {
        Notation::Fixed(decimals) => Notation::Fixed(decimals.max(2)),
        exponent => exponent,
    };
    for (at, figure) in shown() {
        let cells = row(at).map(|total| grouped(total, format));
        table.push([figure.name.to_string()].into_iter().chain(cells));
    }
    if let Some(labels) = periods.lines.as_ref().filter(|_| periods.counted > 0) {
        add_binding(&mut table, periods, labels);
    }
    table.captioned(&periods.left_out.sentence().unwrap_or_default())
}

/// Each bus's mean price over the periods of the totals, if they are on a network.
pub fn bus_prices(periods: &Periods) -> Option<PageTable> {
    let buses = periods.buses.as_ref().filter(|_| periods.counted > 0)?;
    let designs = periods.mechanisms.iter().map(|&mechanism| design::name(mechanism));
    let mut table = PageTable::headed(["bus"].into_iter().chain(designs).chain(["competitive"]))
        .captioned(&format!("Each bus's mean spot price over {}", periods.extent()));
    for (bus, name) in buses.iter().enumerate() {
        let totals = periods.bus_prices.iter().filter_map(|totals| totals.get(bus));
        let means = totals.map(|total| (total / periods.hours).into());
        table.push([input(name.as_str())].into_iter().chain(means));
    }
    Some(table)
}

/// Adds the share of the time that some line binds, and that those do which bind most often.
fn add_binding(table: &mut PageTable, periods: &Periods, labels: &[String]) {
    let mut add = |name: String, hours: &dyn Fn(&Congestion) -> f64| {
        let shares =
            periods.binding.iter().map(|totals| percent_of_time(hours(totals) / periods.hours));
        table.push([name].into_iter().chain(shares));
    };
    add("time that some line binds".into(), &|binding| binding.of_any);
    for line in periods.binding_lines().into_iter().filter(|&at| at < labels.len()).take(LINES) {
        add(format!("time that line {} ({}) binds", line + 1, labels[line]), &|own| {
            own.by_line[line]
        });
    }
}

/// The points of a figure under the mechanism in some place.
type PointsOf<'a> = &'a dyn Fn(usize, usize) -> Vec<(f64, f64)>;

fn lines(x_title: &str, y_title: &str, series: Vec<PlotSeries>) -> String {
    Lines { x_title, y_title, series, ..Lines::default() }.svg()
}

/// A series for each design, of which `points` takes the place.
fn of_designs(
    periods: &Periods,
    presentation: &Presentation,
    stroke: Stroke,
    points: impl Fn(usize) -> Vec<(f64, f64)>,
) -> Vec<PlotSeries> {
    let designs = periods.mechanisms.iter().enumerate();
    designs
        .map(|(at, &own)| {
            PlotSeries::new(presentation.design(own), colour_of(own), stroke, points(at))
        })
        .collect()
}

/// Wind and unserved demand over time, where the periods have them.
fn quantities(periods: &Periods, presentation: &Presentation) -> Vec<Plot> {
    let plot = |figure: usize| {
        let mut series = of_designs(periods, presentation, Stroke::Marked, |at| {
            over_time(&periods.kept, at, figure)
        });
        series.extend((figure == USED).then(|| {
            let available = over_time(&periods.kept, 0, AVAILABLE);
            PlotSeries::new("available", NEUTRAL, Stroke::Dashed, available)
        }));
        let name = capitalised(FIGURES[figure].name);
        let keys = [(CURTAILED, "curtailment"), (UNSERVED, "unserved")];
        let label =
            keys.iter().find(|key| key.0 == figure).and_then(|key| presentation.label(key.1));
        let time = presentation.label("hours").unwrap_or(TIME);
        Plot::new(format!("{name} over time"), lines(time, label.unwrap_or(&name), series))
    };
    let of_wind = [USED, CURTAILED].into_iter().filter(|_| periods.has_availability);
    of_wind.chain(periods.has_cap.then_some(UNSERVED)).map(plot).collect()
}

/// Each design's price, and the competitive one.
fn prices(
    periods: &Periods,
    presentation: &Presentation,
    x_title: &str,
    curve: PointsOf,
) -> String {
    let mut series = of_designs(periods, presentation, Stroke::Marked, |at| curve(at, PRICE));
    series.push(PlotSeries::new(
        "competitive",
        NEUTRAL,
        Stroke::Dashed,
        curve(0, COMPETITIVE_PRICE),
    ));
    lines(x_title, presentation.label("expected_price").unwrap_or("Mean spot price"), series)
}

/// A figure in the order of the periods. The line breaks where a period is left out.
fn over_time(periods: &[ProvenPeriod], mechanism: usize, figure: usize) -> Vec<(f64, f64)> {
    let point = |period: &ProvenPeriod| (period.start, period.by_mechanism[mechanism][figure]);
    let runs = periods.chunk_by(|one, next| one.start + one.hours == next.start);
    runs.flat_map(|run| run.iter().map(point).chain([(run[0].start, f64::NAN)])).collect()
}

/// A figure in falling order, against the percent of the time.
fn duration(periods: &[&ProvenPeriod], mechanism: usize, figure: usize) -> Vec<(f64, f64)> {
    let mut values: Vec<_> =
        periods.iter().map(|own| (own.hours, own.by_mechanism[mechanism][figure])).collect();
    values.sort_by(|left, right| right.1.total_cmp(&left.1));
    let percent = 100.0 / values.iter().map(|(hours, _)| hours).sum::<f64>();
    let points = values.into_iter().scan(0.0, |elapsed, (hours, value)| {
        *elapsed += hours;
        Some(((*elapsed - 0.5 * hours) * percent, value))
    });
    points.collect()
}

/// A design's gain in welfare over the first, against load, with a band for the equilibria found.
fn gain(by_load: &[&ProvenPeriod], at: usize, name: &str, colour: usize) -> PlotSeries {
    let traded = || by_load.iter().filter(|period| period.by_mechanism[0][FIRST_BEST] > 0.0);
    let gain = |period: &ProvenPeriod, compared: usize, first: usize| {
        let of_first = &period.by_mechanism[0];
        100.0 * (period.by_mechanism[at][compared] - of_first[first]) / of_first[FIRST_BEST]
    };
    let points = traded().map(|period| (period.load, gain(period, WELFARE, WELFARE)));
    PlotSeries::new(name, colour, Stroke::Dots, points).with_band(traded().map(|own| {
        (own.load, gain(own, LEAST_WELFARE, MOST_WELFARE), gain(own, MOST_WELFARE, LEAST_WELFARE))
    }))
}

pub fn plots(periods: &Periods, presentation: &Presentation) -> Section {
    let mut by_load: Vec<&ProvenPeriod> = periods.kept.iter().collect();
    by_load.sort_by(|left, right| left.load.total_cmp(&right.load));
    let markups = of_designs(periods, presentation, Stroke::Dots, |at| {
        let markup = |own: &Totals| own[PRICE] - own[COMPETITIVE_PRICE];
        by_load.iter().map(|period| (period.load, markup(&period.by_mechanism[at]))).collect()
    });
    let course: PointsOf = &|at, figure| over_time(&periods.kept, at, figure);
    let ranked: PointsOf = &|at, figure| duration(&by_load, at, figure);
    let load = title(presentation, "load", None);
    let time = presentation.label("hours").unwrap_or(TIME);
    let markups = lines(&load, "Price less competitive price", markups);
    let mut plots = vec![
        Plot::new("Prices over time", prices(periods, presentation, time, course)),
        Plot::new("Price duration", prices(periods, presentation, "% of time at or above", ranked)),
        Plot::new("Mark-up against load", markups),
    ];
    if let [first, rivals @ ..] = &periods.mechanisms[..]
        && !rivals.is_empty()
    {
        let gains = (1..).zip(rivals).map(|(at, &own)| {
            gain(&by_load, at, &gain_label(presentation, own, *first), colour_of(own))
        });
        let caption = format!("Gain in welfare over {}, against load", presentation.design(*first));
        let plot = Lines {
            x_title: &load,
            y_title: &in_percent(presentation, "efficiency_gain"),
            is_gain: true,
            band_label: RANGE,
            series: gains.collect(),
            ..Lines::default()
        };
        plots.push(Plot::new(caption, plot.svg()));
    }
    plots.extend(quantities(periods, presentation));
    Section { title: String::new(), plots }
}
