//! No far move gains at an equilibrium: lemma 3.
//!
//! The move is a firm's best response at one point of a cell. It is extended to the whole cell with
//! the same slope, and with the same firms selling at each level, so that its profit is smooth. It
//! counts only if that is shown to be the true clearing everywhere in the cell.

use equibid_market::Offer;

use crate::{
    cell::CellDispatch,
    duopoly::{Duopoly, Sales, steepness},
    form::Form,
    small_moves::deviation_share,
};

/// How often a move is adjusted to stay on its side of a kink.
const ADJUSTMENTS: usize = 3;

struct FarMove<'a> {
    duopoly: &'a Duopoly<'a>,
    at: &'a CellDispatch,
    firm: usize,
    steepness: f64,
    /// The lowest level at which the firm then sells, and the same for its rival.
    own: usize,
    rival: usize,
}

/// The clearing after a move.
struct AfterMove {
    outputs: Vec<Form>,
    prices: Vec<Form>,
    /// It is the true one if none of these is negative.
    slacks: Vec<Form>,
}

/// A rival's supply: it sells `scale` times its margin, `rate·(Y − y) + offset`, if that is positive.
struct RivalSupply {
    scale: Form,
    rate: Form,
    offset: Form,
}

impl FarMove<'_> {
    /// `outputs` are the firm's own wherever the rival sells.
    fn rival_supply(&self, outputs: &[Form]) -> RivalSupply {
        let Self { duopoly, at, firm, .. } = *self;
        let (rival, top, one) = (1 - firm, duopoly.top(), Form::constant(1.0));
        let reply = -at.steepness[rival] + 1.0;
        let in_prices =
            |threshold: Form| RivalSupply { scale: reply, rate: one, offset: -threshold };
        let in_outputs = |offset| RivalSupply { scale: one, rate: reply, offset };
        let left = |level: usize, outputs: &[Form]| -outputs[level] + duopoly.intercept(level);
        let Some((c, b)) = deviation_share(&duopoly.firms[rival], at.steepness[rival]) else {
            let offset = || at.outputs[rival][top] - reply * left(top, &at.outputs[firm]);
            return at.thresholds[rival].map_or_else(|| in_outputs(offset()), in_prices);
        };
        // The rival's a stays, and its threshold is a − d·q.
        let mean = |figure: &[Form]| duopoly.weighted_from(0, |level| figure[level]);
        let intercept = match at.thresholds[rival] {
            None => mean(&at.prices) - mean(&at.outputs[rival]) * b,
            Some(threshold) => {
                let sells = |level: &usize| at.outputs[rival][*level].radius() > 0.0;
                let first = (0..=top).find(sells).unwrap_or(top + 1);
                threshold
                    + c * duopoly
                        .weighted_from(first, |own| left(own, &at.outputs[firm]) - threshold)
            }
        };
        let pressed = intercept - c * duopoly.weighted_from(self.rival, |own| left(own, outputs));
        match duopoly.levels.get(self.rival).map(|level| level.probability_below) {
            None => in_prices(intercept),
            Some(_) if self.rival == 0 => in_outputs(pressed * -(1.0 + b).recip()),
            Some(idle) => in_prices(pressed * (c * (idle - 1.0) + 1.0).inverse(idle)),
        }
    }

    /// The clearing if the firm sells `sale` at the top level.
    fn clear(&self, sale: Form) -> AfterMove {
        let Self { duopoly, steepness, own, rival, .. } = *self;
        let (top, reply) = (duopoly.top(), 1.0 - steepness);
        let below_top = |level: usize| duopoly.intercept(level) - duopoly.intercept(top);
        let joint = self.at.steepness[1 - self.firm] * reply + steepness;
        let rise = joint.inverse(steepness) * -steepness + 1.0;
        let together = |level: usize| sale + rise * below_top(level);
        let sold = |level: usize| if level < own.max(rival) { Form::ZERO } else { together(level) };
        let mut outputs: Vec<Form> = (0..=top).map(sold).collect();
        let RivalSupply { scale, rate, offset } = self.rival_supply(&outputs);
        let (mut prices, mut slacks) = (vec![Form::ZERO; top + 1], Vec::new());
        let mut rival_at_top = Form::ZERO;
        for level in (0..=top).rev() {
            let wanted = match level < rival {
                true => sale + (rival_at_top + below_top(level)) * reply,
                false => together(level),
            };
            outputs[level] = if level < own { Form::ZERO } else { wanted };
            let left = -outputs[level] + duopoly.intercept(level);
            let margin = rate * left + offset;
            let rival_output = if level < rival { Form::ZERO } else { scale * margin };
            if level == top {
                rival_at_top = rival_output;
            }
            prices[level] = left - rival_output;
            slacks.push(if level < own { -wanted } else { wanted });
            slacks.push(if level < rival { -margin } else { margin });
        }
        AfterMove { outputs, prices, slacks }
    }
}

/// What a firm loses by moving from the offers of a cell. `moved` are the offers after its move at
/// one point, at which the cell's coordinates are `point`. It fails with the figure whose sign is in
/// doubt, if the move cannot be followed through the cell.
pub(crate) fn loss(
    duopoly: &Duopoly,
    at: &CellDispatch,
    firm: usize,
    moved: &[Offer; 2],
) -> Result<Form, Form> {
    let (market, top) = (duopoly.market, duopoly.top());
    let (outcome, present) = (market.clear_admitted(moved), duopoly.profit(firm, &at.sales(firm)));
    let [own, rival] = [firm, 1 - firm].map(|seller| {
        (0..=top).take_while(|&own| duopoly.output(&outcome, seller, own) <= 0.0).count()
    });
    if own > top {
        return Ok(present);
    }
    let [least, most] = duopoly.firms[firm].steepness;
    let steepness = steepness(moved[firm].spot_slope() / market.demand_slope());
    let steepness = steepness.clamp(least.next_up(), most.next_down());
    let far_move = FarMove { duopoly, at, firm, steepness, own, rival };
    let mut sale = Form::constant(duopoly.output(&outcome, firm, top));
    let mut adjustments = 0..ADJUSTMENTS;
    loop {
        let AfterMove { outputs, prices, slacks } = far_move.clear(sale);
        let least = |slack: &Form| slack.centre - slack.radius();
        if slacks.iter().all(|slack| least(slack) >= 0.0) {
            return Ok(
                present - duopoly.profit(firm, &Sales { outputs: &outputs, prices: &prices })
            );
        }
        let places = 0..slacks.len();
        let worst = places.min_by(|&l, &r| least(&slacks[l]).total_cmp(&least(&slacks[r])));
        let (worst, slack) = worst.map(|own| (own, slacks[own])).unwrap_or_default();
        adjustments.next().ok_or(slack)?;
        // The sale follows that kink through the cell, at a safe distance. Any sale would be a move.
        let rate = far_move.clear(sale + 1.0).slacks[worst].centre - slack.centre;
        let shortfall = (slack.centre - 2.0 * slack.error).min(0.0);
        let change = Form { centre: shortfall, error: 0.0, ..slack } * -rate.recip();
        sale += change;
        sale.error = Form::constant(sale.centre.abs() + sale.radius()).error;
    }
}
