//! The system's right-hand sides, and the figures that follow from its solutions.

use super::{BindingLine, Kkt, OutputRule, UnitTerms, Wanted};
use crate::pair::Pair;

/// Two things that are wanted, side by side.
pub(super) struct Both<'a> {
    terms: [&'a [f64]; 2],
    /// The weight of the limits that bind: 1 in a solution, and 0 in a change.
    limits: Pair,
}

impl<'a> Both<'a> {
    #[inline]
    pub fn of(wanted: [Wanted<'a>; 2]) -> Self {
        let [one, other] = wanted.map(|wanted| match wanted {
            Wanted::Solution(terms) => (terms, 1.0),
            Wanted::Change(terms) => (terms, 0.0),
        });
        Self { terms: [one.0, &other.0[..one.0.len()]], limits: Pair(one.1, other.1) }
    }

    #[inline]
    fn term(&self, index: usize) -> Pair {
        Pair(self.terms[0][index], self.terms[1][index])
    }
}

impl Kkt<'_> {
    /// Each binding line, with the rise in its flow with the price of a seller's units.
    #[inline]
    fn pulls_of<'b>(
        binding: &'b [BindingLine],
        pulls: &'b [f64],
        seller: usize,
    ) -> impl Iterator<Item = (usize, f64)> {
        let own = &pulls[seller * binding.len()..];
        binding.iter().zip(own).map(|(line, &pull)| (line.row, pull))
    }

    /// Appends a right-hand side to the unknowns.
    pub(super) fn state_side(&mut self, both: &Both) {
        let first = self.unknowns.len();
        self.unknowns.resize(first + self.size, Pair::ZERO);
        let (z, count) = (&mut self.unknowns[first..], self.units.len());
        let mut balance = Pair::ZERO;
        for (index, seller) in self.sellers.iter().enumerate() {
            let intercept = both.term(count + index);
            let asked = if seller.row.is_some() { Pair::ZERO } else { intercept };
            // Its output where the unknowns and its mark-up are 0.
            let mut total = Pair::ZERO;
            for (index, unit) in seller.units.clone().zip(&self.units[seller.units.clone()]) {
                let known = match unit.output {
                    OutputRule::Held(output) => both.limits * output,
                    OutputRule::Free(rise) => both.term(index) * -rise,
                    OutputRule::Flat(row) => {
                        z[row] = both.term(index) + asked;
                        continue;
                    }
                };
                total += known;
                for line in &self.binding {
                    z[line.row] += known * line.shift_factors[unit.bus];
                }
            }
            balance -= (total - asked * seller.rise) * seller.kept;
            let markup = (intercept + total * seller.slope) * seller.kept;
            self.markups.push(markup);
            match seller.row {
                Some(row) => z[row] = total + intercept * seller.slope.recip(),
                None => Self::pulls_of(&self.binding, &self.pulls, index)
                    .for_each(|(row, pull)| z[row] -= markup * pull),
            }
        }
        z[0] = balance;
        self.binding.iter().for_each(|line| z[line.row] -= both.limits * line.flow);
    }

    /// Writes two lists of figures, from the unknowns of one pair.
    pub(super) fn write_figures(&mut self, both: &Both, pair: usize, lists: &mut [f64]) {
        let (program, z) = (self.program, &self.unknowns[pair * self.size..][..self.size]);
        let (one, other) = lists.split_at_mut(lists.len() / 2);
        let other = &mut other[..one.len()];
        let mut write = |index: usize, figure: Pair| Pair(one[index], other[index]) = figure;
        let (prices, injections) = self.by_bus.split_at_mut(program.grid.buses());
        for (price, injection) in prices.iter_mut().zip(&mut *injections) {
            (*price, *injection) = (z[0], Pair::ZERO);
        }
        for line in &self.binding {
            for (price, &factor) in prices.iter_mut().zip(line.shift_factors) {
                *price -= z[line.row] * factor;
            }
        }
        prices.iter().enumerate().for_each(|(bus, &price)| write(program.price_index(bus), price));
        let count = self.units.len();
        for (index, seller) in self.sellers.iter().enumerate() {
            let eliminated = || {
                let lines = Self::pulls_of(&self.binding, &self.pulls, index);
                let rise = lines.fold(z[0] * seller.rise, |rise, (row, pull)| rise - z[row] * pull);
                self.markups[pair * self.sellers.len() + index]
                    + rise * (seller.slope * seller.kept)
            };
            let asked = seller.row.map_or_else(eliminated, |row| z[row]);
            let mut total = Pair::ZERO;
            for (index, unit) in seller.units.clone().zip(&self.units[seller.units.clone()]) {
                let margin = prices[unit.bus] - (both.term(index) + asked);
                let (output, figure) = match unit.output {
                    OutputRule::Held(output) => {
                        (both.limits * output, margin - both.limits * (unit.slope * output))
                    }
                    OutputRule::Free(rise) => (margin * rise, margin * rise),
                    OutputRule::Flat(row) => (z[row], z[row]),
                };
                write(index, figure);
                injections[unit.bus] += output;
                total += output;
            }
            let markup = match self.units[seller.units.clone()] {
                _ if index == program.sellers.len() => break,
                // A steep offer's intercept and slope nearly cancel, so the mark-up of a seller's
                // only unit is read off its price.
                [UnitTerms { bus, output: OutputRule::Free(_) | OutputRule::Flat(_), .. }] => {
                    let unit = seller.units.start;
                    prices[bus] - both.term(unit) - total * program.units[unit].slope
                }
                [UnitTerms { slope, .. }] => {
                    asked + total * (slope - program.units[seller.units.start].slope)
                }
                _ => asked,
            };
            write(program.total_index(index), total);
            write(program.markup_index(index), markup);
        }
        program.grid.flows(injections, |line, flow| write(count + line, flow));
        self.binding.iter().for_each(|line| write(count + line.line, z[line.row]));
    }
}
