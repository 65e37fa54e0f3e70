//! Where a regime holds: the polygon that is left where each of its figures may be within its
//! range.

use equibid_dispatch::{FigureRow, RegimeCache, STILL};
use equibid_plane::{Point2, Region, centre, span};

use super::cell::{CellScenario, Estimate, RegimeCell};

/// Two borders are parallel if their rises differ by no more than this share of their sizes.
const SAME_RISE: f64 = 1e-12;

/// Two borders are one if they are within this share of the prices at stake.
const COINCIDENT: f64 = 1e-14;

/// The group of the borders that are not crossed.
const LEFT_TO_THE_RULE: usize = usize::MAX;

/// A scenario, and one of its limits.
pub(super) type Figure = (usize, usize);

/// A place where a regime ends, since a figure leaves its range at the lower or the upper end.
#[derive(Clone, Copy, Debug)]
pub(super) struct CellBorder {
    pub figure: Figure,
    pub is_upper: bool,
}

/// A figure that may reach an end of its range on the polygon.
struct Near {
    figure: Figure,
    estimate: Estimate,
    range: [f64; 2],
}

/// The borders of the cell to which a polygon was last cut down.
#[derive(Default)]
pub(super) struct Borders {
    near: Vec<Near>,
}

/// Whether a figure may pass the lower and the upper end of its range, if it is within `span` but
/// for an `error`.
#[inline]
fn passes([least, most]: [f64; 2], error: f64, [lower, upper]: [f64; 2]) -> [bool; 2] {
    [least - error < lower, most + error > upper]
}

impl Near {
    #[inline]
    fn passes_on(&self, corners: &[Point2]) -> [bool; 2] {
        let Estimate { model, error } = self.estimate;
        passes(span(corners, |corner| model.at(corner)), error, self.range)
    }
}

impl Borders {
    /// Cuts a polygon down to where one figure may be within its range.
    #[inline]
    fn cut_by(
        &mut self,
        region: &mut Region,
        scenario: &CellScenario,
        figure: Figure,
        (row, range): (FigureRow, [f64; 2]),
    ) {
        let estimate @ Estimate { model, error } = scenario.estimate(row);
        let values = span(&region.corners, |corner| model.at(corner));
        if passes(values, error, range) == [false; 2] {
            return;
        }
        let [is_below, is_above] = passes(values, -error, range);
        if is_below {
            region.restrict(model + (error - range[0]));
        }
        if is_above {
            region.restrict(model * -1.0 + (error + range[1]));
        }
        // A figure that nothing moves ends the regime nowhere, unless shadow prices break its tie.
        if scenario.table.is_congested() || row.rises.iter().any(|&rise| rise != 0.0) {
            self.near.push(Near { figure, estimate, range });
        }
    }

    /// Cuts a polygon down to the offers at which a cell's regime may hold.
    pub fn cut(&mut self, region: &mut Region, cell: &RegimeCell, cache: &RegimeCache) {
        self.near.clear();
        for index in 0..cell.scenarios() {
            let scenario = cell.scenario(cache, index);
            for (figure, limit) in scenario.table.limits().enumerate() {
                self.cut_by(region, &scenario, (index, figure), limit);
            }
            if let Some(output) = scenario.output_on_pieces() {
                // The end of a piece of cost is no border of the regime.
                let borders = self.near.len();
                self.cut_by(region, &scenario, (index, 0), output);
                self.near.truncate(borders);
            }
        }
    }

    /// The same, for a part of that cell where only some figures can matter.
    pub fn cut_again(
        &mut self,
        region: &mut Region,
        cell: &RegimeCell,
        cache: &RegimeCache,
        only: &[Figure],
    ) {
        self.near.clear();
        for figures in only.chunk_by(|one, next| one.0 == next.0) {
            let scenario = cell.scenario(cache, figures[0].0);
            for &figure in figures {
                self.cut_by(region, &scenario, figure, scenario.table.limit(figure.1));
            }
        }
    }

    /// Keeps the figures that may reach an end of their range on a part of the polygon, and gives
    /// them.
    pub fn keep(&mut self, corners: &[Point2]) -> impl Iterator<Item = Figure> {
        self.near.retain(|near| near.passes_on(corners) != [false; 2]);
        self.near.iter().map(|near| near.figure)
    }

    /// Whether the regime surely holds at the centre of a part of the polygon.
    pub fn hold_within(&self, corners: &[Point2]) -> bool {
        let centre = [centre(corners)];
        self.near.iter().all(|near| near.passes_on(&centre) == [false; 2])
    }

    /// The borders that a part of the polygon may reach, in groups that are crossed together. Each
    /// comes with the number of its group, and those of a group are neighbours.
    ///
    /// Like units of one seller that share a border all change there. Of other borders that coincide
    /// where no line binds only one is given, and Murty's least-index rule then crosses the others.
    pub fn to_cross(
        &self,
        corners: &[Point2],
        cell: &RegimeCell,
        cache: &RegimeCache,
        borders: &mut Vec<(usize, CellBorder)>,
    ) {
        borders.clear();
        let rounding = COINCIDENT * cell.problem.nodal.program().scale;
        for in_scenario in self.near.chunk_by(|one, next| one.figure.0 == next.figure.0) {
            let (first, scenario) = (borders.len(), cell.scenario(cache, in_scenario[0].figure.0));
            let reached = in_scenario.iter().flat_map(|near| {
                let ends =
                    [false, true].into_iter().zip(near.passes_on(corners)).filter(|end| end.1);
                ends.map(|(is_upper, _)| CellBorder { figure: near.figure, is_upper })
            });
            for border in reached {
                let (own, place) = (Facet::of(&scenario, border), borders.len());
                let coincides =
                    |other: &CellBorder| own.is(&Facet::of(&scenario, *other), rounding);
                let is_twin = |other: &&(usize, CellBorder)| {
                    scenario.table.are_alike(border.figure.1, other.1.figure.1)
                        && coincides(&other.1)
                };
                if let Some(&(group, _)) = borders[first..].iter().find(is_twin) {
                    borders.push((group, border));
                    continue;
                }
                let mut earlier =
                    borders[first..].iter().filter(|_| !scenario.table.is_congested());
                match earlier.find(|other| other.0 != LEFT_TO_THE_RULE && coincides(&other.1)) {
                    None => borders.push((place, border)),
                    Some(_) if own.faces_up => borders.push((LEFT_TO_THE_RULE, border)),
                    // From the other side the order is the opposite, so that the way back has the
                    // same regimes.
                    Some(&(group, _)) => {
                        let dropped = borders[first..].iter_mut().filter(|other| other.0 == group);
                        dropped.for_each(|other| other.0 = LEFT_TO_THE_RULE);
                        borders.push((place, border));
                    }
                }
            }
        }
        borders.retain(|border| border.0 != LEFT_TO_THE_RULE);
        borders.sort_by_key(|border| border.0);
    }
}

/// A border among the intercepts of its scenario.
struct Facet<'a> {
    /// The figure's distance from the end of its range, and its rises.
    value: f64,
    rises: &'a [f64],
    /// The greatest of those rises in size.
    greatest: f64,
    /// Whether the regime is on the side of it where that intercept is higher.
    faces_up: bool,
}

impl<'a> Facet<'a> {
    #[inline]
    fn of(scenario: &CellScenario<'a>, CellBorder { figure, is_upper }: CellBorder) -> Self {
        let (row, range) = scenario.table.limit(figure.1);
        let greater = |most: f64, &rise: &f64| if rise.abs() > most.abs() { rise } else { most };
        let (value, greatest) = (
            scenario.value(row) - range[usize::from(is_upper)],
            row.rises.iter().fold(0.0, greater),
        );
        Self { value, rises: row.rises, greatest, faces_up: (greatest > 0.0) != is_upper }
    }

    /// Whether it is another, seen from the same side, as with like plants.
    #[inline]
    fn is(&self, other: &Self, rounding: f64) -> bool {
        let apart = |own: f64, theirs: f64| (own * other.greatest - theirs * self.greatest).abs();
        let sizes = (self.greatest * other.greatest).abs();
        sizes > 0.0
            && self.faces_up == other.faces_up
            && apart(self.value, other.value)
                <= rounding * self.greatest.abs().min(other.greatest.abs())
            && self
                .rises
                .iter()
                .zip(other.rises)
                .all(|(&own, &theirs)| apart(own, theirs) <= SAME_RISE * sizes)
    }
}

/// Whether a regime holds for ever as a moves on in a direction. If it does at the d of the tables,
/// then every scenario moves alike, by lemma A. No deviation changes, and so it does at every d.
pub(super) fn lasts(cell: &RegimeCell, cache: &RegimeCache, direction: f64) -> bool {
    (0..cell.scenarios()).all(|index| {
        let scenario = cell.scenario(cache, index);
        scenario.table.limits().all(|(row, [lower, upper])| {
            let intercepts = cell.modes.intercepts().skip(index * row.rises.len());
            let (mut rate, mut still) = (0.0, 0.0);
            for (rise, intercept) in row.rises.iter().zip(intercepts) {
                rate += rise * intercept[1];
                still += STILL * rise.abs() * (1.0 + intercept[1].abs());
            }
            (direction * rate <= still || upper == f64::INFINITY)
                && (direction * rate >= -still || lower == f64::NEG_INFINITY)
        })
    })
}
