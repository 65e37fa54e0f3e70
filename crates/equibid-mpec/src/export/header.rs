//! The comments with which a model begins.

use equibid_market::{Market, Offer};

use super::terms::number;
use crate::{
    network::{NetworkBounds, NetworkProblem},
    wnn::Wnn,
};

const OF_WNN: [&str; 3] = [
    "Written by Equibid. Row names follow section 6.1 of the companion by Khazaei, Zakeri and Oren.",
    "The objective is the firm's profit. It is not concave, so use a global solver.",
    "y_i_s = q_i + x_i_s is output, e_i_s its multiplier over theta, g_s the price that the firm asks.",
];
const OF_NETWORK: [&str; 8] = [
    "Written by Equibid. The objective is the firm's profit. Its revenue is written as what demand",
    "pays, less the rivals' revenue and the congestion rent, which is concave.",
    "Where prices are not unique this model takes the firm's best, so it may exceed Equibid's.",
    "A name ends in its scenario s, or in f for the forward market. y_i_s is a firm's output,",
    "x_i_s its deviation from q_i, g_i_s the output of the firms' i-th unit, and t_s the mark-up.",
    "c_k_s is a bus's consumption and p_k_s its price. flow_l_s is a line's flow.",
    "lo_ and hi_ mark the multipliers of a variable's limits, and at_ their binaries.",
    "The bounds hold for every offer that earns at least as much as the firm's present one.",
];
const OF_OVERHANG: [&str; 2] = [
    "Where the firm is at a limit that is lower than in another market, t_s may be its mark-up at",
    "the greater output y_i_s + hi_y_i_s. That changes no dispatch, and keeps each M small.",
];
const OF_CAP: [&str; 2] = [
    "Where the cap cuts off a bus's demand, r_k_s is what it buys on the flat part at the cap,",
    "and c_k_s what it buys on the slope. It consumes their sum.",
];
const LONGEST_NAME: usize = 80;

/// A name in quotes after a space, or nothing. Nothing is left in it that could end a comment or
/// start a command.
fn named(name: Option<&String>) -> String {
    let keep = |c: char| if c.is_ascii_alphanumeric() || " -_.,()".contains(c) { c } else { '_' };
    let harmless = |name: &String| name.chars().take(LONGEST_NAME).map(keep).collect::<String>();
    name.map(|name| format!(" \"{}\"", harmless(name))).unwrap_or_default()
}

fn opening(market: &Market, firm: usize, preamble: &[&str]) -> Vec<String> {
    let whose = format!("firm {}{}", firm + 1, named(market.firms()[firm].name.as_ref()));
    let (mechanism, case) = (market.mechanism(), named(market.case().name.as_ref()));
    let title = format!("The best offer of {whose} under {mechanism}, in the case{case}.");
    std::iter::once(title).chain(preamble.iter().map(|&line| line.into())).collect()
}

/// A line for each rival's offer. `of_taker` says how the model states a price taker's.
fn rivals(market: &Market, offers: &[Offer], firm: usize, of_taker: &str) -> Vec<String> {
    let line = |(offer, i): (&Offer, usize)| {
        if market.firms()[i - 1].price_taker {
            return format!("Firm {i} is a price taker, {of_taker}.");
        }
        if !market.firms()[i - 1].is_player() {
            return format!("Firm {i} offers all its plants at cost.");
        }
        let [a, b, d] = [offer.intercept, offer.slope, offer.deviation_slope].map(number);
        format!("Firm {i} offers a = {a}, b = {b}, d = {d}")
    };
    offers.iter().zip(1..).filter(|&(_, i)| i != firm + 1).map(line).collect()
}

pub fn of_wnn(model: &Wnn) -> Vec<String> {
    let &Wnn { market, offers, firm, .. } = model;
    let mut lines = opening(market, firm, &OF_WNN);
    lines.push(format!("Z = {}", number(market.demand_slope())));
    for (scenario, s) in model.scenarios().zip(1..) {
        let [theta, y] = [scenario.auction.probability, scenario.auction.intercept].map(number);
        lines.push(format!("Scenario {s}: theta = {theta}, Y = {y}"));
    }
    lines.extend(rivals(market, offers, firm, "with a block for each piece of its cost"));
    lines
}

pub fn of_network(of: &NetworkProblem, bounds: &NetworkBounds, offers: &[Offer]) -> Vec<String> {
    let &NetworkProblem { market, nodal, firm, .. } = of;
    let mut lines = opening(market, firm, &OF_NETWORK);
    if (0..bounds.auctions.len()).any(|auction| bounds.shortfall(of, auction).is_some()) {
        lines.extend(OF_OVERHANG.map(String::from));
    }
    if market.case().price_cap.is_some() {
        lines.extend(OF_CAP.map(String::from));
    }
    if let Some(premium) = bounds.premium {
        lines.push(format!("Assumed: the best offer's premium is at most {}.", number(premium)));
    }
    if nodal.forward().is_some() {
        lines.push("Assumed: at the best offer the forward market is within its bounds.".into());
    }
    if of.limits().any(|(_, limit)| limit == 0.0) {
        let most = number(of.closed_line());
        lines.push(format!("Assumed: a line whose limit is 0 has a multiplier of at most {most}."));
    }
    lines.extend(rivals(market, offers, firm, "and offers its true costs"));
    let buses = market.case().buses.iter().zip(1..);
    lines.extend(buses.map(|(bus, k)| format!("Bus {k} is{}.", named(Some(&bus.name)))));
    let place = |(owner, unit): (usize, usize)| {
        format!("Unit {} belongs to firm {}, at bus {}.", unit + 1, owner + 1, nodal.bus(unit) + 1)
    };
    lines.extend(of.firms().flat_map(|i| nodal.units(i).map(move |unit| (i, unit))).map(place));
    lines.extend(of.at_cost().map(|own| place(own) + " It is offered at cost, outside y and q."));
    lines
}
