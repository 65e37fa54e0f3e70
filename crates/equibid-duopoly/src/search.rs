//! Branch and bound over the cells.

use std::collections::BTreeMap;

use equibid_market::Offer;

use crate::{
    Referee,
    cell::{CellDispatch, OfferCell, SlopeState},
    duopoly::Duopoly,
    far_moves,
    form::{AXES, Extent, Form},
    listing::{Listing, Survivor},
    newton::Newton,
    small_moves,
    system::Conditions,
};

/// A cell is stated again, and not cut, if its conditions leave less than this share of its volume.
const SHRINKING: f64 = 0.5;
/// Far moves are tried once no equation's error is more than this share of its range.
const NEARLY_LINEAR: f64 = 0.3;
/// They are tried in any case once every axis has less than this share of its first width.
const SMALL_CELL: f64 = 1e-5;
/// An axis with less than this share is not cut. The allowance for rounding is then as wide.
const NARROWEST: f64 = 1e-10;
/// An equilibrium is sought near offers that leave no firm this share of first best to gain.
const PROMISING_GAIN: f64 = 1e-5;
/// The weight of an axis's own width in the choice of a cut, beside 1 for each condition.
const WEIGHT_OF_WIDTH: f64 = 8.0;

/// A cell that is yet to be cut.
struct OpenCell {
    survivor: Survivor,
    /// The axis along which to cut it, unless it is too small.
    axis: Option<usize>,
}

pub(crate) struct CellSearch<'a> {
    duopoly: &'a Duopoly<'a>,
    referee: &'a mut dyn Referee,
    pub listing: Listing<'a>,
    conditions: Conditions,
    /// The cells that have been stated, and the best responses that have been asked for.
    pub work: u64,
}

/// What the firms' best responses show of a cell.
#[derive(Default)]
struct FarMoves {
    /// The figures whose signs kept a move from being followed through the cell.
    doubts: Vec<Form>,
    is_promising: bool,
}

impl<'a> CellSearch<'a> {
    pub fn new(duopoly: &'a Duopoly, referee: &'a mut dyn Referee, listing: Listing<'a>) -> Self {
        Self { duopoly, referee, listing, conditions: Conditions::default(), work: 0 }
    }

    /// The firm whose slope may still be inside its range or at either end.
    fn undecided(&self, cell: &OfferCell) -> Option<usize> {
        let can_turn = |&firm: &usize| cell.pattern.can_turn(self.duopoly, firm);
        (0..2).filter(can_turn).find(|&firm| cell.slopes[firm] == SlopeState::Anywhere)
    }

    /// Adds that neither firm gains by its best response at the likeliest point of a part. It fails
    /// if one surely does.
    fn try_far_moves(
        &mut self,
        cell: &OfferCell,
        at: &CellDispatch,
        part: &Extent,
    ) -> Option<FarMoves> {
        let point = cell.at(&self.conditions.likeliest_point(part));
        let offers = point.dispatch(self.duopoly).offers(self.duopoly);
        let (mut found, mut most) = (FarMoves::default(), 0.0);
        for firm in 0..2 {
            let (mut moved, (offer, gain)) = (offers, self.referee.respond(&offers, firm));
            moved[firm] = offer;
            (self.work, most) = (self.work + 1, gain.max(most));
            match (gain > 0.0).then(|| far_moves::loss(self.duopoly, at, firm, &moved)) {
                Some(Ok(loss)) => self.conditions.not_negative(loss)?,
                Some(Err(slack)) => found.doubts.push(slack),
                None => {}
            }
        }
        found.is_promising = most <= PROMISING_GAIN * self.duopoly.market.first_best_welfare()
            && self.listing.would_add(cell.pattern, offers);
        Some(found)
    }

    /// Lists the new equilibria among the offers that Newton's method reaches in a cell's pattern.
    pub fn try_newton<I>(&mut self, cell: &OfferCell, solve: impl FnOnce(&mut Newton) -> I)
    where
        I: IntoIterator<Item = [Offer; 2]>,
    {
        let mut newton = Newton::around(self.duopoly, cell);
        for offers in solve(&mut newton) {
            if self.listing.would_add(cell.pattern, offers) && self.referee.is_equilibrium(&offers)
            {
                self.listing.add(Some(cell.pattern), offers);
            }
        }
        self.work += newton.steps;
    }

    /// The axis that has the greatest share of the slopes of the conditions that are in doubt.
    fn axis_to_cut(
        &self,
        widths: [f64; AXES],
        part: &Extent,
        welfare: &Form,
        doubts: &[Form],
    ) -> Option<usize> {
        let Conditions { equations, inequalities, .. } = &self.conditions;
        let widest = widths.into_iter().fold(0.0, f64::max);
        let mut scores = widths.map(|width| WEIGHT_OF_WIDTH * width / widest);
        let may_fail = |form: &&Form| self.conditions.range(form, part)[0] < 0.0;
        for form in equations
            .iter()
            .chain(inequalities.iter().chain(doubts).filter(may_fail))
            .chain([welfare])
        {
            let all = (form.radius() - form.error).max(f64::MIN_POSITIVE);
            scores
                .iter_mut()
                .zip(form.slopes)
                .for_each(|(score, slope)| *score += slope.abs() / all);
        }
        (0..AXES)
            .filter(|&axis| widths[axis] > NARROWEST)
            .max_by(|&l, &r| scores[l].total_cmp(&scores[r]))
    }

    /// What is left of a cell once its conditions narrow it no further, unless nothing is.
    fn examine(&mut self, mut cell: OfferCell) -> Option<OpenCell> {
        loop {
            self.work += 1;
            self.conditions.clear();
            let (at, widths) = (cell.dispatch(self.duopoly), cell.widths(self.duopoly));
            small_moves::state(self.duopoly, &cell, &at, &mut self.conditions)?;
            self.conditions.eliminate()?;
            let mut part = self.conditions.feasible_part()?;
            let is_small = widths.iter().all(|&width| width < SMALL_CELL);
            let has_shrunk = |part: &Extent| {
                let open = part.iter().zip(widths).filter(|own| own.1 > NARROWEST);
                !is_small
                    && open.map(|([low, high], _)| 0.5 * (high - low)).product::<f64>() < SHRINKING
            };
            if has_shrunk(&part) {
                cell = cell.part(&part);
                continue;
            }
            let welfare = self.duopoly.welfare(&at.outputs, &at.prices);
            let mut survivor = self.survivor(&cell, &at, &welfare, &part);
            let mut far_moves = FarMoves::default();
            let is_ripe = self.undecided(&cell).is_none() && (is_small || self.is_nearly_linear());
            if is_ripe && !self.listing.covers(&survivor) {
                far_moves = self.try_far_moves(&cell, &at, &part)?;
                part = self.conditions.feasible_part()?;
                self.conditions.narrow_by_pairs(&mut part)?;
                if has_shrunk(&part) {
                    cell = cell.part(&part);
                    continue;
                }
                survivor = self.survivor(&cell, &at, &welfare, &part);
                survivor.welfare = self.conditions.close_range(&welfare, &part);
            }
            let axis = self.axis_to_cut(widths, &part, &welfare, &far_moves.doubts);
            if far_moves.is_promising {
                let start = cell.at(&self.conditions.likeliest_point(&part));
                self.try_newton(&cell, |newton| newton.solve(start));
            }
            // Bounds that cross have shown that the conditions cannot hold.
            let is_empty = survivor.welfare[0] > survivor.welfare[1];
            return (!is_empty).then_some(OpenCell { survivor, axis });
        }
    }

    /// An error that is only the allowance for rounding does not count, since no cut removes it.
    fn is_nearly_linear(&self) -> bool {
        let rounding = 100.0 * NARROWEST * self.duopoly.intercept(self.duopoly.top()).abs();
        self.conditions
            .equations
            .iter()
            .all(|own| own.error <= rounding.max(NEARLY_LINEAR * own.radius()))
    }

    fn survivor(
        &self,
        cell: &OfferCell,
        at: &CellDispatch,
        welfare: &Form,
        part: &Extent,
    ) -> Survivor {
        let output =
            |firm: usize, level: usize| self.conditions.range(&at.outputs[firm][level], part);
        let welfare = self.conditions.range(welfare, part);
        Survivor { cell: cell.part(part), welfare, distance: self.listing.distance(output) }
    }

    fn parts(
        &self,
        OpenCell { survivor: Survivor { cell, .. }, axis }: &OpenCell,
    ) -> Vec<OfferCell> {
        let mut parts = vec![*cell; 3];
        if let Some(firm) = self.undecided(cell) {
            let states = [SlopeState::Inside, SlopeState::Flattest, SlopeState::Steepest];
            parts.iter_mut().zip(states).for_each(|(part, state)| part.slopes[firm] = state);
            return parts;
        }
        let Some(axis) = *axis else { return Vec::new() };
        let middle = f64::midpoint(cell.extent[axis][0], cell.extent[axis][1]);
        (parts[0].extent[axis][1], parts[1].extent[axis][0]) = (middle, middle);
        parts.truncate(2);
        parts
    }

    /// Cuts some cells, those that reach furthest beyond the listed welfare first,
    /// until each is discarded or can add nothing, or the work is done. Returns those that are left.
    pub fn run(&mut self, mut parts: Vec<OfferCell>, most_work: u64) -> Vec<Survivor> {
        let (mut open, mut left) = (BTreeMap::new(), Vec::new());
        // Until the first cells are examined, nothing is known of their welfare.
        let mut known = ([f64::NEG_INFINITY, f64::INFINITY], f64::INFINITY);
        loop {
            for cell in parts.drain(..) {
                if self.is_over(most_work) {
                    left.push(Survivor { cell, welfare: known.0, distance: known.1 });
                } else if let Some(cell) = self.examine(cell) {
                    let excess = self.listing.excess(cell.survivor.welfare).max(0.0);
                    open.insert((excess.to_bits(), self.work), cell);
                }
            }
            let Some((_, next)) = open.pop_last() else { return left };
            known = (next.survivor.welfare, next.survivor.distance);
            if !self.is_over(most_work) && !self.listing.covers(&next.survivor) {
                parts = self.parts(&next);
            }
            if parts.is_empty() {
                left.push(next.survivor);
            }
        }
    }

    pub fn is_over(&self, most_work: u64) -> bool {
        self.work >= most_work || self.referee.is_stopped()
    }
}
