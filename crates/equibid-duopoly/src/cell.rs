//! The cells that cover all pairs of offers, and the dispatch on one: lemma 1.
//!
//! A pair of offers has four coordinates. Two give the firms' steepness s, as the greater s and the
//! ratio of the lesser to it. Outputs are smooth in those even where both offers are flat. The other
//! two say where each firm enters. Within a cell neither firm passes a level of demand as it does so,
//! and every figure is smooth.

use std::array::from_fn;

use equibid_market::Offer;

use crate::{
    duopoly::{Duopolist, Duopoly, Sales},
    form::{AXES, Extent, Form, Interval},
};

/// Where a firm starts to sell, as Y rises.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct EntryPoint {
    /// The lowest level at which it sells. It is beyond the top if there is none.
    pub first: usize,
    /// Whether the price at the level below is just the one at which it would start.
    pub is_at_kink: bool,
}

impl EntryPoint {
    /// The lowest level at which it sells, or is about to.
    pub fn lowest(self) -> usize {
        self.first - usize::from(self.is_at_kink)
    }

    pub fn kink(self) -> Option<usize> {
        self.is_at_kink.then(|| self.first - 1)
    }
}

/// Which firm sells at which levels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct EntryPattern {
    pub entries: [EntryPoint; 2],
    /// The firm that enters at the lower Y.
    pub leader: usize,
}

/// Where a firm's slope stands in its range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SlopeState {
    Anywhere,
    Inside,
    Flattest,
    Steepest,
}

/// A box of pairs of offers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OfferCell {
    pub pattern: EntryPattern,
    /// The firm whose offer is the steeper. If one firm sells nothing, there is no need to know, and
    /// the first two coordinates are each firm's own steepness.
    pub steeper: Option<usize>,
    pub slopes: [SlopeState; 2],
    /// The greater steepness, the ratio, and then each firm's place of entry.
    pub extent: Extent,
}

/// The figures of a cell. Lists are by firm, and then by level.
pub(crate) struct CellDispatch {
    pub steepness: [Form; 2],
    /// 1 − (1 − s₁)·(1 − s₂).
    pub joint_steepness: Form,
    /// The price at which each firm starts to sell. A firm that sells at every level has none, since
    /// that price can be far below all others.
    pub thresholds: [Option<Form>; 2],
    pub outputs: [Vec<Form>; 2],
    pub prices: Vec<Form>,
}

impl EntryPattern {
    /// The range of a firm's place of entry. That is its output at the lowest level if it sells
    /// there, and otherwise the Y at which it starts. For a firm that never sells, it is the share
    /// of the way from the highest price to the highest Y at which it would.
    fn places(self, duopoly: &Duopoly, firm: usize) -> Interval {
        match self.entries[firm] {
            EntryPoint { first: 0, .. } => [0.0, duopoly.most_output(firm)],
            EntryPoint { first, is_at_kink: true } => [duopoly.intercept(first - 1); 2],
            EntryPoint { first, .. } if first > duopoly.top() => [0.0, 1.0],
            EntryPoint { first, .. } => [first - 1, first].map(|level| duopoly.intercept(level)),
        }
    }

    /// Whether a turn changes a firm's sales, so that it matters where its slope stands.
    pub fn can_turn(self, duopoly: &Duopoly, firm: usize) -> bool {
        self.entries[firm].lowest() < duopoly.top()
    }

    /// Whether a firm stands at a kink.
    pub fn has_kink(self) -> bool {
        self.entries.iter().any(|own| own.is_at_kink)
    }

    /// Every pattern in which something is sold.
    pub fn all(duopoly: &Duopoly) -> Vec<Self> {
        let kinds = |first| [true, false].map(|is_at_kink| EntryPoint { first, is_at_kink });
        let rising: Vec<_> = (0..=duopoly.levels.len()).flat_map(kinds).skip(1).collect();
        let mut patterns = Vec::new();
        for (place, &lower) in rising.iter().enumerate().filter(|own| own.1.first <= duopoly.top())
        {
            for &higher in &rising[place..] {
                patterns.push(Self { entries: [lower, higher], leader: 0 });
                if lower != higher || lower.first > 0 && !lower.is_at_kink {
                    patterns.push(Self { entries: [higher, lower], leader: 1 });
                }
            }
        }
        patterns
    }

    /// The cell of all its offers in which one firm's is the steeper, or of all of them.
    pub fn cell(self, duopoly: &Duopoly, steeper: Option<usize>) -> OfferCell {
        let [one, other] = [0, 1].map(|firm| self.places(duopoly, firm));
        let [first, second] =
            duopoly.firms.map(|Duopolist { steepness: [least, most], .. }| {
                [least * (1.0 - 4.0 * f64::EPSILON), most * (1.0 + 4.0 * f64::EPSILON)]
            });
        let [first, second] =
            steeper.map_or([first, second], |own| [[first, second][own], [0.0, 1.0]]);
        let extent = [first, second, one, other];
        OfferCell { pattern: self, steeper, slopes: [SlopeState::Anywhere; 2], extent }
    }

    /// The cells that cover it.
    pub fn cells(self, duopoly: &Duopoly) -> impl Iterator<Item = OfferCell> {
        let both_sell = self.entries.iter().all(|entry| entry.first <= duopoly.top());
        let orders: &[_] = if both_sell { &[Some(0), Some(1)] } else { &[None] };
        orders.iter().map(move |&steeper| self.cell(duopoly, steeper))
    }
}

impl OfferCell {
    /// A firm's place of entry.
    pub fn place(&self, firm: usize) -> Form {
        Form::coordinate(2 + firm, self.extent[2 + firm])
    }

    /// The width of each axis, as a share of that of its pattern's whole cell.
    pub fn widths(&self, duopoly: &Duopoly) -> [f64; AXES] {
        let whole = self.pattern.cell(duopoly, self.steeper).extent;
        let width = |[low, high]: Interval| high - low;
        from_fn(|axis| width(self.extent[axis]) / width(whole[axis]).max(f64::MIN_POSITIVE))
    }

    /// The cell of one of its points. Points and parts are those of the unit box.
    pub fn at(&self, point: &[f64; AXES]) -> Self {
        let extent = from_fn(|axis| [Form::coordinate(axis, self.extent[axis]).at(point); 2]);
        Self { extent, ..*self }
    }

    /// The cell of a part of it.
    pub fn part(&self, part: &Extent) -> Self {
        let of = |axis: usize| {
            let [from, to] = Form::coordinate(axis, self.extent[axis]).range(part);
            [from.max(self.extent[axis][0]), to.min(self.extent[axis][1])]
        };
        Self { extent: from_fn(of), ..*self }
    }

    /// Each firm's s, 1 − t₁·t₂, and the follower's rise in output with Y where both sell.
    fn slope_figures(&self) -> ([Form; 2], Form, Form) {
        let [first, second] = [0, 1].map(|axis| Form::coordinate(axis, self.extent[axis]));
        let Some(steeper) = self.steeper else {
            return ([first, second], first + second * (-first + 1.0), Form::ZERO);
        };
        let mut steepness = [first * second; 2];
        steepness[steeper] = first;
        let joint_over_greater = second - steepness[1 - steeper] + 1.0;
        let inverse = joint_over_greater.inverse(1.0);
        let rise = match self.pattern.leader == steeper {
            true => (-steepness[1 - steeper] + 1.0) * inverse,
            false => -inverse + 1.0,
        };
        (steepness, first * joint_over_greater, rise)
    }

    /// With t = 1 − s, the leader sells t for each unit of Y that the follower leaves. Where both
    /// sell, the follower sells t·s_leader/(1 − t₁·t₂) for each unit of Y.
    pub fn dispatch(&self, duopoly: &Duopoly) -> CellDispatch {
        let (steepness, joint_steepness, rise) = self.slope_figures();
        let (leader, follower) = (self.pattern.leader, 1 - self.pattern.leader);
        let [of_leader, of_follower] = [leader, follower].map(|firm| self.pattern.entries[firm]);
        let (lowest, reply) = (duopoly.intercept(0), -steepness[leader] + 1.0);
        let (start, place) = (self.place(leader), self.place(follower));
        let lead = |above_lowest: Form| match of_leader.first {
            0 => start + reply * above_lowest,
            _ => reply * (above_lowest + lowest - start),
        };
        let count = duopoly.levels.len();
        let (mut outputs, mut prices) =
            ([vec![Form::ZERO; count], vec![Form::ZERO; count]], Vec::with_capacity(count));
        for (level, own) in duopoly.levels.iter().enumerate() {
            let (above_lowest, mut more) = (own.intercept - lowest, Form::ZERO);
            if of_follower.first == 0 {
                more = rise * above_lowest;
                outputs[follower][level] = place + more;
            } else if level >= of_follower.first {
                more = rise * (-place + own.intercept);
                outputs[follower][level] = more;
            }
            if level >= of_leader.first {
                outputs[leader][level] = lead(-more + above_lowest);
            }
            prices.push(-outputs[0][level] - outputs[1][level] + own.intercept);
        }
        let mut thresholds = [None; 2];
        thresholds[leader] = (of_leader.first > 0).then_some(start);
        thresholds[follower] = match of_follower {
            EntryPoint { first: 0, .. } => None,
            EntryPoint { first, is_at_kink: true } => Some(prices[first - 1]),
            EntryPoint { first, .. } if first == count => {
                Some(prices[count - 1] + place * outputs[leader][count - 1])
            }
            _ => Some(place - lead(place + -lowest)),
        };
        CellDispatch { steepness, joint_steepness, thresholds, outputs, prices }
    }
}

impl CellDispatch {
    pub fn sales(&self, firm: usize) -> Sales<'_> {
        Sales { outputs: &self.outputs[firm], prices: &self.prices }
    }

    /// The offers at its centre, in the market's own units.
    pub fn offers(&self, duopoly: &Duopoly) -> [Offer; 2] {
        let (market, top) = (duopoly.market, duopoly.top());
        [0, 1].map(|firm| {
            let [least, most] = duopoly.firms[firm].steepness;
            let steepness = self.steepness[firm].centre.clamp(least, most);
            let slope = steepness / (1.0 - steepness);
            let through_top = || self.prices[top].centre - slope * self.outputs[firm][top].centre;
            let threshold = self.thresholds[firm].map_or_else(through_top, |own| own.centre);
            let (q, z) = (duopoly.predispatch(&self.outputs[firm]).centre, market.demand_slope());
            let start = &market.starting_offers()[firm];
            market.offer_through(start, q / z, threshold + slope * q, slope * z)
        })
    }
}
