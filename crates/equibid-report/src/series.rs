//! The totals and the plots of a series of load.

use equibid_study::keys::Look;

use crate::{
    column::Format,
    conclusion::binding::{BindingHours, most_often},
    conclusion::periods::{
        COMPETITIVE_PRICE, CONGESTION_RENT, FIGURES, FIRST_BEST, LEAST_ROBUST, LEAST_WELFARE,
        MOST_ROBUST, MOST_WELFARE, PRICE, Period, Periods, WELFARE,
    },
    design,
    figure::{GAIN, Group, Plot, percent_of_time},
    plot::{NEUTRAL, Series, Stroke, lines},
    table::Table,
};

/// The lines whose share of the time is among the totals.
const LINES: usize = 10;

/// A total with its thousands set apart, since it may be in the billions.
fn grouped(total: f64, format: Format) -> String {
    let text = format.write(total);
    let (sign, size) = text.split_at(usize::from(text.starts_with('-')));
    let (whole, rest) = size.split_at(size.find(['.', 'e']).unwrap_or(size.len()));
    let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{sign}{}{rest}", groups.join(","))
}

pub fn totals(periods: &Periods) -> Table {
    let names = periods.mechanisms.iter().map(|&mechanism| design::name(mechanism).to_string());
    let mut table = Table::headed([format!("over {}", periods.extent())].into_iter().chain(names));
    let has_range = periods.totals.iter().any(|total| total[LEAST_WELFARE] != total[MOST_WELFARE]);
    let is_shown = |at: usize| match at {
        LEAST_WELFARE | MOST_WELFARE => has_range,
        LEAST_ROBUST | MOST_ROBUST => periods.with_robust > 0,
        CONGESTION_RENT => !periods.binding.is_empty(),
        _ => true,
    };
    let shown = || FIGURES.iter().enumerate().filter(|(at, _)| is_shown(*at));
    let row = |at: usize| {
        let hours = if FIGURES[at].is_mean && periods.counted > 0 { periods.hours } else { 1.0 };
        periods.totals.iter().map(move |total| total[at] / hours)
    };
    // Prices want two decimals, however large the sums beside them.
    let format = match Format::of(shown().flat_map(|(at, _)| row(at)), Look::Amount) {
        Format::Fixed(decimals) => Format::Fixed(decimals.max(2)),
        exponent => exponent,
    };
    for (at, figure) in shown() {
        let cells = row(at).map(|total| grouped(total, format));
        table.push([figure.name.to_string()].into_iter().chain(cells), false);
    }
    if !periods.binding.is_empty() && periods.counted > 0 {
        add_binding(&mut table, periods);
    }
    table
}

/// Adds the share of the time that some line binds, and that those do which bind most often.
fn add_binding(table: &mut Table, periods: &Periods) {
    let mut add = |name: String, hours: &dyn Fn(&BindingHours) -> f64| {
        let shares =
            periods.binding.iter().map(|totals| percent_of_time(hours(totals) / periods.hours));
        table.push([name].into_iter().chain(shares), false);
    };
    add("time that some line binds".into(), &|binding| binding.of_any);
    for (line, label) in most_often(&periods.binding).into_iter().take(LINES) {
        add(format!("time that line {} ({label}) binds", line + 1), &|binding| {
            binding.of_line(line)
        });
    }
}

/// The periods that the totals leave out.
pub fn left_out(periods: &Periods) -> Option<String> {
    let more = periods.left_out - periods.left_out_names.len();
    let more = if more > 0 { format!(", and {more} more") } else { String::new() };
    (periods.left_out > 0).then(|| format!("{}{more}.", periods.left_out_names.join(", ")))
}

/// The prices in the order of the periods. The lines break where a period is left out.
fn prices_over_time(periods: &Periods) -> Plot {
    let course = |mechanism: usize, figure: usize| {
        let runs = periods.kept.chunk_by(|one, next| one.start + one.hours == next.start);
        runs.flat_map(move |run| {
            let prices = run
                .iter()
                .map(move |period| (period.start, period.by_mechanism[mechanism][figure]));
            prices.chain([(run[0].start, f64::NAN)])
        })
    };
    let designs = periods.mechanisms.iter().enumerate();
    let series: Vec<_> = designs
        .map(|(at, &mechanism)| {
            Series::new(design::name(mechanism), at, Stroke::Line, course(at, PRICE))
        })
        .chain([Series::new("competitive", NEUTRAL, Stroke::Dashed, course(0, COMPETITIVE_PRICE))])
        .collect();
    Plot::new(
        "Prices over time",
        lines("hours from the first period", "mean spot price", false, &series),
    )
}

pub fn plots(periods: &Periods) -> Group {
    let mut by_load: Vec<&Period> = periods.kept.iter().collect();
    by_load.sort_by(|left, right| left.load.total_cmp(&right.load));
    let mechanisms = || periods.mechanisms.iter().enumerate();
    let duration = |mechanism: usize, figure: usize| {
        let mut prices: Vec<_> = by_load
            .iter()
            .map(|period| (period.hours, period.by_mechanism[mechanism][figure]))
            .collect();
        prices.sort_by(|left, right| right.1.total_cmp(&left.1));
        let percent = 100.0 / prices.iter().map(|(hours, _)| hours).sum::<f64>();
        prices.into_iter().scan(0.0, move |elapsed, (hours, price)| {
            *elapsed += hours;
            Some(((*elapsed - 0.5 * hours) * percent, price))
        })
    };
    let mut prices: Vec<_> = mechanisms()
        .map(|(at, mechanism)| {
            Series::new(design::name(*mechanism), at, Stroke::Line, duration(at, PRICE))
        })
        .collect();
    prices.push(Series::new(
        "competitive",
        NEUTRAL,
        Stroke::Dashed,
        duration(0, COMPETITIVE_PRICE),
    ));
    let markups = mechanisms().map(|(at, mechanism)| {
        let markup = |period: &&Period| {
            (
                period.load,
                period.by_mechanism[at][PRICE] - period.by_mechanism[at][COMPETITIVE_PRICE],
            )
        };
        Series::new(design::name(*mechanism), at, Stroke::Dots, by_load.iter().map(markup))
    });
    let mut plots = vec![
        prices_over_time(periods),
        Plot::new(
            "Price duration",
            lines("% of time at or above", "mean spot price", false, &prices),
        ),
        Plot::new(
            "Mark-up against load",
            lines("load", "price less competitive price", false, &markups.collect::<Vec<_>>()),
        ),
    ];
    let gains = mechanisms().skip(1).map(|(at, mechanism)| {
        let traded = || by_load.iter().filter(|period| period.by_mechanism[0][FIRST_BEST] > 0.0);
        let gain = |period: &Period, compared: usize, first: usize| {
            let of_first = &period.by_mechanism[0];
            100.0 * (period.by_mechanism[at][compared] - of_first[first]) / of_first[FIRST_BEST]
        };
        let band = traded().map(|period| {
            (
                period.load,
                gain(period, LEAST_WELFARE, MOST_WELFARE),
                gain(period, MOST_WELFARE, LEAST_WELFARE),
            )
        });
        Series::new(
            design::name(*mechanism),
            at,
            Stroke::Dots,
            traded().map(|period| (period.load, gain(period, WELFARE, WELFARE))),
        )
        .with_band(band)
    });
    let gains: Vec<_> = gains.collect();
    plots.extend((!gains.is_empty()).then(|| {
        let first = design::name(periods.mechanisms[0]);
        Plot::new(
            format!("Gain in welfare over {first}, against load"),
            lines("load", GAIN, false, &gains),
        )
    }));
    Group { title: String::new(), plots }
}
