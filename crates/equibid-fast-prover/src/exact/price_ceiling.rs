//! A price that no offer of the firm can lead to. Rivals that ask more never run, and are left out.

use equibid_market::{Market, Offer};

/// The ceiling stands this share of the highest Y above where it is computed to be, for rounding.
const MARGIN: f64 = 1e-9;
/// Among fewer firms, leaving some out saves less than finding them costs.
const MANY_FIRMS: usize = 16;

/// A price at which the rivals alone would meet the highest demand, even with no pre-dispatch.
///
/// Any such price is a ceiling. Newton's method lowers it from the highest Y, for as long as it
/// stays one and leaves out more rivals.
pub(super) fn price_ceiling(market: &Market, offers: &[Offer], firm: usize) -> f64 {
    let (top, z) = (market.spot_levels().highest(), market.demand_slope());
    if offers.len() < MANY_FIRMS {
        return top;
    }
    // Each rival's first piece: the price at which it starts, its rise with price, and its end.
    let first_piece = |(other, offer)| {
        let supply = market.supply(other, offer);
        let end = supply.further.first().map_or(supply.capacity, |next| next.output);
        (supply.first.price, z / (supply.first.slope + supply.deviation_slope), z * end)
    };
    let others = offers.iter().enumerate().filter(|&(other, _)| other != firm);
    let mut rivals: Vec<(f64, f64, f64)> = others.map(first_piece).collect();
    let (mut ceiling, mut trial) = (top, top);
    loop {
        let before = rivals.len();
        rivals.retain(|rival| rival.0 < trial);
        let (mut excess, mut rise) = (trial - top, 1.0);
        for &(start, rho, end) in &rivals {
            let supplied = (trial - start) * rho;
            excess += supplied.min(end);
            rise += if supplied < end { rho } else { 0.0 };
        }
        if excess < 0.0 || excess.is_nan() {
            return ceiling;
        }
        if rivals.len() == before && trial < top || excess == 0.0 {
            return trial;
        }
        ceiling = trial;
        trial = (trial - excess / rise + MARGIN * top.abs()).min(trial.next_down());
    }
}

#[cfg(test)]
mod tests {
    use equibid_market::Mechanism;
    use equibid_testkit::{market, random::Draw};

    use super::*;

    #[test]
    fn no_offer_of_the_firm_leads_to_a_price_above_the_ceiling() {
        let mut draw = Draw::new(9);
        let mut left_out = 0;
        for &mechanism in &Mechanism::ALL.repeat(40) {
            let is_fleet = draw.pick(&[false, true]);
            let case = if is_fleet {
                draw.fleet_case(mechanism, 30, 4)
            } else {
                draw.case(mechanism, 30, 4)
            };
            let market = market(&case);
            let mut offers = market.starting_offers().to_vec();
            let ceiling = price_ceiling(&market, &offers, 0);
            left_out += offers.iter().filter(|offer| offer.intercept > ceiling).count();
            for intercept in [1e4, 60.0, 20.0, -50.0] {
                offers[0] = market.admit(draw.offer(&case, &case.firms[0]));
                offers[0].intercept = intercept;
                let outcome = market.clear_admitted(&offers);
                assert!(outcome.spot_prices().iter().all(|&price| price <= ceiling), "{case:?}");
            }
        }
        assert!(left_out > 1000, "{left_out}");
    }
}
