//! What a mix means: the spread of prices over its draws and the scenarios, and its outcomes.

use equibid_market::Outcome;
use equibid_study::{
    Congestion, Solved, extremes, has_buses,
    keys::Look,
    line_label, significant,
    words::{first_few, from_to, percent_of_time, rounded},
};

use crate::{
    design,
    figure::Plot,
    network::mean_prices,
    plot::{NEUTRAL, PlotSeries, Stroke, lines},
    shown::caveat,
    table::{PageTable, cell, input},
};

/// The outcomes that are listed, and the lines that are named in each.
const OUTCOMES: usize = 10;
const NAMED_LINES: usize = 3;
/// Prices are below the first of these quantiles one time in twenty, and above the second.
const USUAL: [f64; 2] = [0.05, 0.95];

/// Each value that a price may take, after its probability, in rising order.
pub struct Prices(Vec<(f64, f64)>);

impl Prices {
    fn new(solved: &Solved, by_scenario: impl Fn(&Outcome) -> &[f64]) -> Self {
        let mut all = Vec::new();
        for (chance, draw) in solved.solution.outcome.draws() {
            let weights = solved.market.scenarios().iter().map(|own| chance * own.probability);
            all.extend(weights.zip(by_scenario(draw).iter().copied()).filter(|own| own.0 > 0.0));
        }
        all.sort_by(|left, right| left.1.total_cmp(&right.1));
        Self(all)
    }

    fn at_hub(solved: &Solved) -> Self {
        Self::new(solved, Outcome::spot_prices)
    }

    pub fn at_bus(solved: &Solved, bus: usize) -> Self {
        Self::new(solved, |draw| draw.buses().get(bus).map_or(&[], |own| &own.spot_prices))
    }

    fn mean(&self) -> f64 {
        self.0.iter().map(|(probability, price)| probability * price).sum()
    }

    pub fn standard_deviation(&self) -> f64 {
        let mean = self.mean();
        self.0.iter().map(|(weight, price)| weight * (price - mean).powi(2)).sum::<f64>().sqrt()
    }

    /// The least price that is exceeded for no more than 1 − `share` of the time.
    pub fn quantile(&self, share: f64) -> f64 {
        let mut reached = 0.0;
        let found = self.0.iter().find(|(probability, _)| {
            reached += probability;
            share < 1.0 && reached >= share
        });
        found.or(self.0.last()).map_or(f64::NAN, |own| own.1)
    }

    /// The steps of the price in falling order, against the percent of the time.
    fn duration(&self) -> impl Iterator<Item = (f64, f64)> {
        let steps = self.0.iter().rev().scan(0.0, |elapsed, &(probability, price)| {
            let start = *elapsed;
            *elapsed += 100.0 * probability;
            Some([(start, price), (*elapsed, price)])
        });
        steps.flatten()
    }
}

/// The buses by their mean prices, the dearest first.
fn ranked_buses(solved: &Solved) -> Vec<usize> {
    let means = mean_prices(solved);
    let mut buses = Vec::from_iter(0..means.len());
    buses.sort_by(|&left, &right| means[right].total_cmp(&means[left]));
    buses
}

/// The duration of the hub price, and of those at the dearest and the cheapest bus.
fn durations(solved: &Solved, ranked: &[usize]) -> String {
    let hub = Prices::at_hub(solved);
    let name = if ranked.is_empty() { "spot price" } else { "hub price" };
    let mean = [0.0, 100.0].map(|time| (time, hub.mean()));
    let mut series = vec![
        PlotSeries::new(name, 0, Stroke::Line, hub.duration()),
        PlotSeries::new("its mean", NEUTRAL, Stroke::Dashed, mean),
    ];
    if let [dearest, .., cheapest] = *ranked {
        for (bus, kind, colour) in [(dearest, "dearest", 1), (cheapest, "cheapest", 2)] {
            let label = format!("{kind} bus, {}", solved.market.case().buses[bus].name);
            let prices = Prices::at_bus(solved, bus);
            series.push(PlotSeries::new(label, colour, Stroke::Line, prices.duration()));
        }
    }
    lines("% of time at or above", "spot price", false, &series)
}

/// Each bus's mean price, within the band of its usual prices and between its extremes.
fn by_bus(solved: &Solved, ranked: &[usize]) -> String {
    let prices: Vec<_> = ranked.iter().map(|&bus| Prices::at_bus(solved, bus)).collect();
    let placed = || (1..).map(f64::from).zip(&prices);
    let band = placed().map(|(x, own)| (x, own.quantile(USUAL[0]), own.quantile(USUAL[1])));
    let end = |share: f64| placed().map(move |(x, own)| (x, own.quantile(share)));
    let means = placed().map(|(x, own)| (x, own.mean()));
    let series = [
        PlotSeries::new("mean, in a band for 90% of the time", 0, Stroke::Line, means)
            .with_band(band),
        PlotSeries::new("lowest and highest", NEUTRAL, Stroke::Dashed, end(0.0)),
        PlotSeries::new("", NEUTRAL, Stroke::Dashed, end(1.0)),
    ];
    lines("buses, from the dearest", "spot price", false, &series)
}

/// The plots of the spread of prices, if firms mix.
pub fn plots(solved: &Solved) -> Vec<Plot> {
    if !solved.solution.is_random() {
        return Vec::new();
    }
    let (ranked, caveat) = (ranked_buses(solved), caveat(solved));
    let caption = format!("The spread of prices over the mix and the scenarios{caveat}");
    let mut plots = vec![Plot::new(caption, durations(solved, &ranked))];
    let caption = format!("The spread of prices by bus{caveat}");
    plots.extend((ranked.len() > 1).then(|| Plot::new(caption, by_bus(solved, &ranked))));
    plots
}

/// The likeliest outcomes, if firms mix. Each is one draw of every firm's offer.
pub fn outcomes(Solved { market, solution, .. }: &Solved) -> PageTable {
    let mut draws = Vec::from_iter(solution.outcome.draws().filter(|_| solution.is_random()));
    draws.sort_by(|left, right| right.0.total_cmp(&left.0));
    let caption = match draws.len() {
        ..=OUTCOMES => "The outcomes of the mix".into(),
        all => format!(
            "The {OUTCOMES} likeliest of the mix's {all} outcomes, which take {} of the time",
            percent_of_time(draws[..OUTCOMES].iter().map(|draw| draw.0).sum())
        ),
    };
    let of_network = ["at the cheapest bus", "at the dearest bus", "lines that bind"];
    let headers = ["outcome", "% of the time", "welfare", "mean spot price"];
    let mut table = PageTable::headed(headers.into_iter().chain(of_network)).captioned(&caption);
    for ((probability, draw), number) in draws.into_iter().zip(1..=OUTCOMES) {
        let ends = extremes(draw.buses().iter().map(|bus| market.mean(&bus.spot_prices)));
        let binding = Congestion::of(market, draw).binding();
        let labels = binding.iter().map(|&line| line_label(&market.case().lines[line]));
        let labels =
            if binding.is_empty() { "none".into() } else { first_few(labels, NAMED_LINES) };
        table.push([
            input(number),
            input(significant(100.0 * probability, 3)),
            draw.welfare().into(),
            market.expected_price(draw).into(),
            cell(ends.map(|ends| ends.0).into(), Look::Amount),
            cell(ends.map(|ends| ends.1).into(), Look::Amount),
            input(has_buses(market.case()).then_some(labels.as_str())),
        ]);
    }
    table
}

/// A sentence on how far the price strays from its mean, if firms mix.
pub fn sentence(solved: &Solved) -> Option<String> {
    let prices = solved.solution.is_random().then(|| Prices::at_hub(solved))?;
    let between = |shares: [f64; 2]| from_to(shares, |own| rounded(prices.quantile(own), 4));
    let [all, usual] = [[0.0, 1.0], USUAL].map(between);
    let mostly = (usual != all).then(|| format!(", and {usual} for at least 90% of the time"));
    Some(format!(
        "Under {}, firms draw their offers at random. Over the draws and the scenarios the spot \
         price is {all}{}.",
        design::name(solved.market.mechanism()),
        mostly.unwrap_or_default()
    ))
}

#[cfg(test)]
mod tests {
    use super::Prices;

    #[test]
    fn a_rare_price_is_an_extreme_but_not_a_usual_one() {
        let prices = Prices(vec![(0.5, 10.0), (0.49, 20.0), (0.01, 120.0)]);
        let quantiles = [0.0, 0.05, 0.95, 1.0].map(|share| prices.quantile(share));
        assert_eq!(quantiles, [10.0, 10.0, 20.0, 120.0]);
        assert!((prices.standard_deviation().powi(2) - (390.0 - 16.0 * 16.0)).abs() < 1e-9);
        assert_eq!(Vec::from_iter(prices.duration())[..2], [(0.0, 120.0), (1.0, 120.0)]);
    }
}
