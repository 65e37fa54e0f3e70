//! No small move gains at an equilibrium: lemma 2.
//!
//! A firm can shift its offer, or turn it. Either changes its sale by some η at each level where its
//! rival sells, and η is linear in the demand that the rival leaves. Its gain is Σ N·η, where N is
//! its marginal profit at a level, with the rival's reaction counted. At a kink N depends on which
//! way the firm moves, so each move is judged on the side that it surely leads to.

use crate::{
    cell::{CellDispatch, OfferCell, SlopeState},
    duopoly::{Duopolist, Duopoly},
    form::Form,
    system::Conditions,
};

/// One firm, on a cell.
struct Mover<'a> {
    duopoly: &'a Duopoly<'a>,
    cell: &'a OfferCell,
    at: &'a CellDispatch,
    firm: usize,
    /// At each level, its marginal profit at a fixed price, and its gain from a rise in that price.
    margins: Vec<(Form, Form)>,
}

/// The marginal profits on one side of the kinks.
struct OneSide {
    /// The lowest level at which the firm sells, and the same for its rival.
    own: usize,
    rival: usize,
    /// The marginal profit at each level from `own`, at the slope of residual demand there.
    marginals: Vec<Form>,
    /// γ: the rise in the price where the rival sells, for each unit of the firm's mean sale there.
    /// Only a rival with a d reacts so.
    reaction: Option<Form>,
    /// What that adds to the marginal profit at such a level, for each unit of probability.
    through_reaction: Form,
}

/// c = d/(1 + b + d) of a firm under `sfsp`, and the operator's b.
pub(crate) fn deviation_share(firm: &Duopolist, steepness: Form) -> Option<(Form, f64)> {
    firm.operator_slope.map(|b| (steepness * (1.0 + b) + -b, b))
}

impl<'a> Mover<'a> {
    fn new(duopoly: &'a Duopoly, cell: &'a OfferCell, at: &'a CellDispatch, firm: usize) -> Self {
        let (Duopolist { alpha, beta, delta, .. }, outputs) =
            (duopoly.firms[firm], &at.outputs[firm]);
        let (q, premium) = (duopoly.predispatch(outputs), duopoly.premium(&at.prices));
        let sold_forward = if premium.is_some() { q } else { Form::ZERO };
        let margin = |(level, &y): (usize, &Form)| {
            let probability = duopoly.levels[level].probability;
            let spot = (at.prices[level] + -alpha - y * (beta + delta) + q * delta) * probability;
            let exposure = (y - sold_forward) * probability;
            if duopoly.forward != Some(level) {
                return (spot, exposure);
            }
            let deviation = duopoly.weighted_from(0, |own| outputs[own]) - q;
            (spot + premium.unwrap_or_default() + deviation * delta, exposure + sold_forward)
        };
        Self { duopoly, cell, at, firm, margins: outputs.iter().enumerate().map(margin).collect() }
    }

    fn rival_share(&self) -> Option<(Form, f64)> {
        deviation_share(&self.duopoly.firms[1 - self.firm], self.at.steepness[1 - self.firm])
    }

    /// 1 − s of the firm.
    fn reply(&self) -> Form {
        -self.at.steepness[self.firm] + 1.0
    }

    /// The side on which the firm and its rival sell from these levels.
    fn side(&self, own: usize, rival: usize) -> OneSide {
        let (levels, steepness) = (&self.duopoly.levels, self.at.steepness[1 - self.firm]);
        let marginal = |level: usize| {
            let (margin, exposure) = self.margins[level];
            margin - if level < rival { exposure } else { steepness * exposure }
        };
        let marginals: Vec<Form> = (own..levels.len()).map(marginal).collect();
        let reaction = self.rival_share().zip(levels.get(rival)).map(|((c, b), level)| {
            let (idle, reply) = (level.probability_below, -steepness + 1.0);
            match rival {
                0 => c * (1.0 + b).recip(),
                _ => c * reply * (reply * ((1.0 - idle) * (1.0 + b)) + idle).inverse(idle),
            }
        });
        let through_reaction = reaction.map_or(Form::ZERO, |reaction| {
            let sold = self.duopoly.weighted_from(rival, |level| self.at.outputs[self.firm][level]);
            let alone: Form = marginals[..rival.saturating_sub(own)].iter().copied().sum();
            reaction * (sold - self.reply() * alone)
        });
        OneSide { own, rival, marginals, reaction, through_reaction }
    }

    /// The gain from a move, up to a positive factor. `times` multiplies a form by the move's η at a
    /// level. `is_apart` says that η is 0 wherever the rival sells.
    fn gain(&self, side: &OneSide, is_apart: bool, times: impl Fn(usize, Form) -> Form) -> Form {
        let (mut alone, mut together) = (Form::ZERO, Form::ZERO);
        for (level, &marginal) in (side.own..).zip(&side.marginals) {
            if level < side.rival {
                alone += times(level, marginal);
            } else if !is_apart {
                let probability = self.duopoly.levels[level].probability;
                together += times(level, marginal + side.through_reaction * probability);
            }
        }
        if is_apart || side.rival > self.duopoly.top() {
            alone
        } else {
            together + self.at.joint_steepness * alone
        }
    }

    /// The gain from selling more at every level.
    fn shift(&self, side: &OneSide) -> Form {
        self.gain(side, false, |_, marginal| marginal)
    }

    /// How far the demand that the rival leaves at one level is above that at another. Where the
    /// rival sells wherever the firm does, that is in proportion to Y.
    fn distance(&self, level: usize, from: usize) -> Form {
        let (entries, rival) = (self.cell.pattern.entries, &self.at.outputs[1 - self.firm]);
        let apart = Form::constant(self.duopoly.intercept(level) - self.duopoly.intercept(from));
        let is_within = entries[self.firm].lowest() >= entries[1 - self.firm].lowest();
        if is_within || level == from { apart } else { apart - rival[level] + rival[from] }
    }

    /// Σ θ·distance from a level, over the levels from `first` upward.
    fn weighted_distance(&self, first: usize, from: usize) -> Form {
        self.duopoly.weighted_from(first, |level| self.distance(level, from))
    }

    /// The gain from a flatter offer with the same sale at one level, as seen by a rival that sells
    /// there.
    fn turn(&self, side: &OneSide, about: usize) -> Form {
        let top = self.duopoly.top();
        let is_apart = about == top && side.rival == top;
        self.gain(side, is_apart, |level, marginal| marginal * self.distance(level, about))
    }

    /// The same for the turn that keeps the firm at its own kink.
    fn turn_along_own_kink(&self, side: &OneSide, kink: usize) -> Form {
        let Some(reaction) = side.reaction.filter(|_| kink < side.rival) else {
            return self.turn(side, kink);
        };
        let (pull, first) = (self.reply() * reaction, side.rival.max(side.own));
        let probability = self.duopoly.weighted_from(first, |_| Form::constant(1.0));
        let stretch = self.at.joint_steepness - pull * probability;
        stretch * self.turn(side, kink)
            + pull * self.weighted_distance(first, kink) * self.shift(side)
    }

    /// The same for the turn that keeps the rival at its kink. Under `sfsp` the rival's offer moves
    /// with the firm's mean sale, so a kink below all the firm's sales is kept by keeping that mean.
    fn turn_along_rival_kink(&self, side: &OneSide, kink: usize) -> Form {
        let top = self.duopoly.top();
        match self.rival_share() {
            Some(_) if kink < side.own => {
                let probability = self.duopoly.weighted_from(side.own, |_| Form::constant(1.0));
                probability * self.turn(side, top)
                    - self.weighted_distance(side.own, top) * self.shift(side)
            }
            Some((c, _)) if kink < top => {
                self.turn(side, kink)
                    - c * self.weighted_distance(kink + 1, kink) * self.shift(side)
            }
            _ => self.turn(side, kink),
        }
    }

    /// Adds that neither a flatter offer nor a steeper one gains, as far as the firm can make them.
    /// Where the two gains are opposite, only the first is given.
    fn no_turn_gains(
        &self,
        flatter: Form,
        steeper: Option<Form>,
        to: &mut Conditions,
    ) -> Option<()> {
        match (self.cell.slopes[self.firm], steeper) {
            (SlopeState::Anywhere, _) => Some(()),
            (SlopeState::Inside, None) => to.zero(flatter),
            (SlopeState::Inside, Some(steeper)) => {
                to.not_negative(-flatter).and(to.not_negative(-steeper))
            }
            (SlopeState::Flattest, _) => to.not_negative(steeper.map_or(flatter, |gain| -gain)),
            (SlopeState::Steepest, _) => to.not_negative(-flatter),
        }
    }

    fn state(&self, to: &mut Conditions) -> Option<()> {
        let (top, entries) = (self.duopoly.top(), self.cell.pattern.entries);
        let (own, rival) = (entries[self.firm], entries[1 - self.firm]);
        if own.first > top {
            // Bringing an idle offer down to the highest price costs nothing.
            return to.not_negative(-self.margins[top].0);
        }
        let matters = |&kink: &usize| kink >= own.lowest() || self.rival_share().is_some();
        let (own_kink, rival_kink) = (own.kink(), rival.kink().filter(matters));
        // A firm that sells more enters at its own kink, and keeps the rival out at its.
        let more = self.side(own.lowest(), rival.first);
        if own_kink.or(rival_kink).is_none() {
            to.zero(self.shift(&more))?;
            return if own.first < top {
                self.no_turn_gains(self.turn(&more, top), None, to)
            } else {
                Some(())
            };
        }
        to.not_negative(-self.shift(&more))?;
        let less = self.side(own.first, rival.lowest());
        to.not_negative(self.shift(&less))?;
        match (own_kink, rival_kink) {
            _ if own.lowest() == top => Some(()),
            (Some(kink), None) => {
                self.no_turn_gains(self.turn_along_own_kink(&less, kink), None, to)
            }
            (None, Some(kink)) => {
                self.no_turn_gains(self.turn_along_rival_kink(&more, kink), None, to)
            }
            (Some(kink), Some(other)) => {
                let steeper = -self.turn_along_own_kink(&less, kink);
                self.no_turn_gains(self.turn_along_own_kink(&more, kink), Some(steeper), to)?;
                if kink == other {
                    return Some(());
                }
                let steeper = -self.turn_along_rival_kink(&more, other);
                self.no_turn_gains(self.turn_along_rival_kink(&less, other), Some(steeper), to)
            }
            (None, None) => Some(()),
        }
    }
}

/// Adds that no small move of one firm gains on a cell. It fails if one surely does.
pub(crate) fn state_of_firm(
    duopoly: &Duopoly,
    cell: &OfferCell,
    at: &CellDispatch,
    firm: usize,
    to: &mut Conditions,
) -> Option<()> {
    Mover::new(duopoly, cell, at, firm).state(to)
}

/// Adds what defines a cell, and that no small move gains there. It fails if one surely does.
pub(crate) fn state(
    duopoly: &Duopoly,
    cell: &OfferCell,
    at: &CellDispatch,
    to: &mut Conditions,
) -> Option<()> {
    let (leader, entries) = (cell.pattern.leader, cell.pattern.entries);
    if entries[0] == entries[1] && entries[0].first > 0 {
        to.not_negative(cell.place(1 - leader) - cell.place(leader))?;
    }
    for firm in [1 - leader, leader] {
        let [least, most] = duopoly.firms[firm].steepness;
        let (above, below) = (at.steepness[firm] + -least, -at.steepness[firm] + most);
        match cell.slopes[firm] {
            SlopeState::Flattest => to.zero(above)?,
            SlopeState::Steepest => to.zero(below)?,
            _ => to.not_negative(above).and(to.not_negative(below))?,
        }
        state_of_firm(duopoly, cell, at, firm, to)?;
    }
    Some(())
}
