//! The totals and the plots of a series of load.

use crate::{
    conclusion::binding::{BindingHours, most_often},
    conclusion::periods::{
        COMPETITIVE_PRICE, CONGESTION_RENT, FIGURES, FIRST_BEST, LEAST_ROBUST, LEAST_WELFARE,
        MOST_ROBUST, MOST_WELFARE, PRICE, Period, Periods, WELFARE,
    },
    figure::{GAIN, Group, Plot, percent_of_time},
    plot::{NEUTRAL, Series, Stroke, lines, short},
    table::Table,
};

/// The lines whose share of the time is among the totals.
const LINES: usize = 10;

/// A sum with its thousands set apart, since it may be in the billions.
fn grouped(sum: f64) -> String {
    if !(1e5..1e18).contains(&sum.abs()) {
        return short(sum);
    }
    let digits = format!("{:.0}", sum.abs()).into_bytes();
    let groups: Vec<_> = digits.rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{}{}", if sum < 0.0 { "-" } else { "" }, groups.join(","))
}

pub fn totals(periods: &Periods) -> Table {
    let names = periods.mechanisms.iter().map(ToString::to_string);
    let mut table = Table::headed([format!("over {}", periods.extent())].into_iter().chain(names));
    let has_range = periods.totals.iter().any(|own| own[LEAST_WELFARE] != own[MOST_WELFARE]);
    let is_shown = |at: usize| match at {
        LEAST_WELFARE | MOST_WELFARE => has_range,
        LEAST_ROBUST | MOST_ROBUST => periods.with_robust > 0,
        CONGESTION_RENT => !periods.binding.is_empty(),
        _ => true,
    };
    for (at, figure) in FIGURES.iter().enumerate().filter(|(at, _)| is_shown(*at)) {
        let hours = if figure.is_mean && periods.counted > 0 { periods.hours } else { 1.0 };
        let cells = periods.totals.iter().map(|own| grouped(own[at] / hours));
        table.push([figure.name.into()].into_iter().chain(cells), false);
    }
    if !periods.binding.is_empty() && periods.counted > 0 {
        add_binding(&mut table, periods);
    }
    table
}

/// Adds the share of the time that some line binds, and that those do which bind most often.
fn add_binding(table: &mut Table, periods: &Periods) {
    let mut add = |name: String, hours: &dyn Fn(&BindingHours) -> f64| {
        let shares = periods.binding.iter().map(|own| percent_of_time(hours(own) / periods.hours));
        table.push([name].into_iter().chain(shares), false);
    };
    add("time that some line binds".into(), &|own| own.of_any);
    for (line, label) in most_often(&periods.binding).into_iter().take(LINES) {
        add(format!("time that line {} ({label}) binds", line + 1), &|own| own.of_line(line));
    }
}

/// The periods that the totals leave out.
pub fn left_out(periods: &Periods) -> Option<String> {
    let more = periods.left_out - periods.left_out_names.len();
    let more = if more > 0 { format!(", and {more} more") } else { String::new() };
    (periods.left_out > 0).then(|| format!("{}{more}.", periods.left_out_names.join(", ")))
}

pub fn plots(periods: &Periods) -> Group {
    let mut by_load: Vec<&Period> = periods.kept.iter().collect();
    by_load.sort_by(|left, right| left.load.total_cmp(&right.load));
    let mechanisms = || periods.mechanisms.iter().enumerate();
    let duration = |mechanism: usize, figure: usize| {
        let mut prices: Vec<_> =
            by_load.iter().map(|own| (own.hours, own.by_mechanism[mechanism][figure])).collect();
        prices.sort_by(|left, right| right.1.total_cmp(&left.1));
        let percent = 100.0 / prices.iter().map(|(hours, _)| hours).sum::<f64>();
        prices.into_iter().scan(0.0, move |elapsed, (hours, price)| {
            *elapsed += hours;
            Some(((*elapsed - 0.5 * hours) * percent, price))
        })
    };
    let mut prices: Vec<_> = mechanisms()
        .map(|(at, own)| Series::new(own.name(), at, Stroke::Line, duration(at, PRICE)))
        .collect();
    prices.push(Series::new(
        "competitive",
        NEUTRAL,
        Stroke::Dashed,
        duration(0, COMPETITIVE_PRICE),
    ));
    let markups = mechanisms().map(|(at, mechanism)| {
        let markup = |own: &&Period| {
            (own.load, own.by_mechanism[at][PRICE] - own.by_mechanism[at][COMPETITIVE_PRICE])
        };
        Series::new(mechanism.name(), at, Stroke::Dots, by_load.iter().map(markup))
    });
    let mut plots = vec![
        Plot::new(
            "Price duration",
            lines("% of time at or above", "mean spot price", false, &prices),
        ),
        Plot::new(
            "Markup against load",
            lines("load", "price less competitive price", false, &markups.collect::<Vec<_>>()),
        ),
    ];
    let gains = mechanisms().skip(1).map(|(at, mechanism)| {
        let traded = || by_load.iter().filter(|own| own.by_mechanism[0][FIRST_BEST] > 0.0);
        let gain = |period: &Period, own: usize, first: usize| {
            let of_first = &period.by_mechanism[0];
            100.0 * (period.by_mechanism[at][own] - of_first[first]) / of_first[FIRST_BEST]
        };
        let band = traded().map(|own| {
            (
                own.load,
                gain(own, LEAST_WELFARE, MOST_WELFARE),
                gain(own, MOST_WELFARE, LEAST_WELFARE),
            )
        });
        let label = format!("{mechanism} less {}", periods.mechanisms[0]);
        Series::new(
            label,
            at,
            Stroke::Dots,
            traded().map(|own| (own.load, gain(own, WELFARE, WELFARE))),
        )
        .with_band(band)
    });
    let gains: Vec<_> = gains.collect();
    plots
        .extend((!gains.is_empty()).then(|| {
            Plot::new("Gain in welfare against load", lines("load", GAIN, false, &gains))
        }));
    Group { title: String::new(), plots }
}
