//! The map of a network: its prices, its flows, and its plants by owner.
//!
//! Buses are placed by the number of lines between them. Past 30 buses only the lines that bind are
//! labelled, past 130 prices are colours alone, and past 400 a curve of prices stands in for it.

use equibid_study::{Solved, words::rounded};

use crate::{
    figure::Plot,
    network::{congestion, mean_flows, mean_prices},
    plot::{
        COLOURS, PlotSeries, Stroke,
        graph::{Edge, Graph, MOST_NODES},
        lines,
    },
    shown::{firm_name, is_proven, largest},
};

/// The owners in the legend, and the plants at each bus, each as its owner's place among those.
/// A firm without plants counts as one. Where colours run out, the smallest firms share the last.
fn plants(solved: &Solved) -> (Vec<String>, Vec<Vec<usize>>) {
    let (market, case) = (&solved.market, solved.market.case());
    let has_others = case.firms.len() > COLOURS;
    let named = largest(solved, COLOURS - usize::from(has_others));
    let (places, mut at_buses) = (case.bus_places(), vec![Vec::new(); case.buses.len()]);
    for (index, firm) in case.firms.iter().enumerate() {
        let owner = named.iter().position(|&own| own == index).unwrap_or(named.len());
        let buses = firm.plants.iter().map(|plant| plant.bus.as_ref().or(firm.bus.as_ref()));
        let buses = buses.chain(firm.plants.is_empty().then_some(firm.bus.as_ref()));
        for &place in buses.flatten().filter_map(|bus| places.get(bus.as_str())) {
            at_buses[place].push(owner);
        }
    }
    let names = named.iter().map(|&firm| firm_name(market, firm));
    let names = names.chain(has_others.then(|| "the others".into()));
    (names.map(|name| format!("plant of {name}")).collect(), at_buses)
}

fn graph(solved: &Solved) -> Graph<'_> {
    let case = solved.market.case();
    let places = case.bus_places();
    let lines = case.lines.iter().zip(mean_flows(solved)).zip(congestion(solved).by_line);
    let edges = lines.map(|((line, flow), probability)| Edge {
        ends: (places[&*line.from_bus], places[&*line.to_bus]),
        flow,
        label: match line.limit.filter(|_| probability > 0.0) {
            Some(limit) => format!("{} of {}", rounded(flow.abs(), 3), rounded(limit, 3)),
            None => rounded(flow.abs(), 3),
        },
        is_marked: probability > 0.0,
    });
    let (kinds, dots) = plants(solved);
    // A notebook shows the drawing without a caption.
    let prices = if is_proven(solved) { "mean price" } else { "mean price, no proven equilibrium" };
    Graph {
        nodes: case.buses.iter().map(|bus| &*bus.name).zip(mean_prices(solved)).collect(),
        edges: edges.collect(),
        dots,
        kinds,
        titles: [prices, "mean flow", "binds in some scenario"],
    }
}

/// The buses' mean prices in falling order, for a network that is too large to draw.
fn ranked_prices(solved: &Solved) -> String {
    let ranked = |mut prices: Vec<f64>| {
        prices.sort_by(|left, right| right.total_cmp(left));
        (1..).map(f64::from).zip(prices)
    };
    let competitive = solved.market.competitive_bus_prices().to_vec();
    let label = if is_proven(solved) { "at these offers" } else { "no proven equilibrium" };
    let series = [
        PlotSeries::new(label, 0, Stroke::Line, ranked(mean_prices(solved))),
        PlotSeries::new("at first best", 1, Stroke::Dashed, ranked(competitive)),
    ];
    lines("buses at or above", "mean spot price", false, &series)
}

/// The drawing of the network, if the case has one and it cleared. Its caption ends in `ending`.
pub fn plot(solved: &Solved, ending: &str) -> Option<Plot> {
    let buses = solved.solution.outcome.buses().len();
    if buses > MOST_NODES {
        let caption = format!("Prices at the buses, which are too many to draw{ending}");
        return Some(Plot::new(caption, ranked_prices(solved)));
    }
    let graph = (buses > 0).then(|| graph(solved))?;
    Some(Plot::new(format!("The network{ending}"), graph.svg()).wide_if(graph.is_wide()))
}
