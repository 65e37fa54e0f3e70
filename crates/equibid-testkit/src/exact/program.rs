//! A strictly convex quadratic program, solved by the dual method of Goldfarb and Idnani.

use super::number::{Number, dot, solve_equations, sum};

/// Rounding can make the method cycle, so it stops after this many steps.
const MOST_STEPS: usize = 400;

/// `n·x ≤ bound`, or `n·x = bound`.
pub(super) struct Constraint<N> {
    /// The entries of n that are not 0.
    terms: Vec<(usize, N)>,
    bound: N,
    is_equality: bool,
}

impl<N: Number> Constraint<N> {
    pub fn at_most(terms: impl IntoIterator<Item = (usize, N)>, bound: N) -> Self {
        let terms = terms.into_iter().filter(|(_, factor)| *factor != N::ZERO).collect();
        Self { terms, bound, is_equality: false }
    }

    pub fn equal_to(terms: impl IntoIterator<Item = (usize, N)>, bound: N) -> Self {
        Self { is_equality: true, ..Self::at_most(terms, bound) }
    }

    /// `n·x − bound`.
    fn excess(&self, x: &[N]) -> N {
        let terms = self.terms.iter().filter(|(variable, _)| x[*variable] != N::ZERO);
        sum(terms.map(|(variable, factor)| factor.clone() * &x[*variable])) - &self.bound
    }

    /// Adds `multiplier·n` to a vector.
    fn add_to(&self, vector: &mut [N], multiplier: &N) {
        for (variable, factor) in &self.terms {
            vector[*variable] += &(factor.clone() * multiplier);
        }
    }
}

/// Minimise `½·xᵀHx + c·x` within the constraints.
pub(super) struct Program<'a, N> {
    pub hessian: &'a [Vec<N>],
    pub linear: &'a [N],
    pub constraints: &'a [Constraint<N>],
}

/// The solution of a program.
pub(super) struct Optimum<N> {
    pub x: Vec<N>,
    /// `Hx + c`.
    pub gradient: Vec<N>,
}

impl<N: Number> Program<'_, N> {
    /// The optimum, starting from a guess of the `active` constraints, which it corrects. In exact
    /// arithmetic it panics unless the conditions of Karush, Kuhn and Tucker hold.
    pub fn solve(&self, active: &mut Vec<usize>) -> Option<Optimum<N>> {
        let all = || 0..self.constraints.len();
        let equalities = || all().filter(|&index| self.constraints[index].is_equality).collect();
        if active.is_empty() {
            *active = equalities();
        }
        for _ in 0..MOST_STEPS {
            let Some((x, multipliers)) = self.stationary(active, self.linear, true) else {
                *active = equalities();
                continue;
            };
            if let Some(place) = self.negative(active, &multipliers).next() {
                active.remove(place);
                continue;
            }
            let excesses = all()
                .filter(|index| !active.contains(index))
                .map(|index| (index, self.constraints[index].excess(&x)));
            let worst = excesses
                .filter(|(_, excess)| excess.is_above_zero())
                .reduce(|worst, next| if next.1 > worst.1 { next } else { worst });
            match worst {
                Some((index, excess)) => self.activate(active, multipliers, index, excess)?,
                None => return Some(self.optimum(active, x, &multipliers)),
            }
        }
        None
    }

    /// The places in `active` of the inequalities whose figure is negative.
    fn negative(&self, active: &[usize], figures: &[N]) -> std::vec::IntoIter<usize> {
        let is_negative = |&place: &usize| {
            !self.constraints[active[place]].is_equality && figures[place].is_below_zero()
        };
        (0..active.len()).filter(is_negative).collect::<Vec<_>>().into_iter()
    }

    /// Raises the multiplier of a violated constraint until it holds, and drops each active one
    /// whose multiplier falls to 0 on the way.
    fn activate(
        &self,
        active: &mut Vec<usize>,
        mut multipliers: Vec<N>,
        violated: usize,
        mut excess: N,
    ) -> Option<()> {
        let mut normal = vec![N::ZERO; self.linear.len()];
        self.constraints[violated].add_to(&mut normal, &N::of(1.0));
        loop {
            let (direction, rates) = self.stationary(active, &normal, false)?;
            let bent: Vec<N> = self.hessian.iter().map(|row| dot(row, &direction)).collect();
            let fall = dot(&direction, &bent);
            let first = self
                .negative(active, &rates)
                .map(|place| (place, -multipliers[place].clone() / &rates[place]))
                .reduce(|first, next| if next.1 < first.1 { next } else { first });
            let holds_first = first.as_ref().is_none_or(|(_, step)| step.clone() * &fall >= excess);
            if fall.is_above_zero() && holds_first {
                active.push(violated);
                return Some(());
            }
            let (place, step) = first?;
            excess -= &(fall * &step);
            for (multiplier, rate) in multipliers.iter_mut().zip(rates) {
                *multiplier += &(rate * &step);
            }
            active.remove(place);
            multipliers.remove(place);
        }
    }

    /// Solves `Hx + linear + Σ u·n = 0` for x and the multipliers u, with each active `n·x` at its
    /// bound, or else at 0. A constraint on one variable fixes it, and needs no equation.
    fn stationary(
        &self,
        active: &[usize],
        linear: &[N],
        is_at_bounds: bool,
    ) -> Option<(Vec<N>, Vec<N>)> {
        let size = linear.len();
        let constraint = |place: usize| &self.constraints[active[place]];
        let bound = |place| if is_at_bounds { constraint(place).bound.clone() } else { N::ZERO };
        let (simple, general): (Vec<usize>, Vec<usize>) =
            (0..active.len()).partition(|&place| constraint(place).terms.len() == 1);
        let (mut x, mut is_fixed) = (vec![N::ZERO; size], vec![false; size]);
        for &place in &simple {
            let (variable, factor) = &constraint(place).terms[0];
            if std::mem::replace(&mut is_fixed[*variable], true) {
                return None;
            }
            x[*variable] = bound(place) / factor;
        }
        let free: Vec<usize> = (0..size).filter(|&variable| !is_fixed[variable]).collect();
        let unknowns = free.len() + general.len();
        let mut rows = vec![vec![N::ZERO; unknowns + 1]; unknowns];
        for (row, &variable) in rows.iter_mut().zip(&free) {
            for (entry, &other) in row.iter_mut().zip(&free) {
                *entry = self.hessian[variable][other].clone();
            }
            row[unknowns] = -(dot(&self.hessian[variable], &x) + &linear[variable]);
        }
        for (row, &place) in (free.len()..).zip(&general) {
            rows[row][unknowns] = bound(place);
            for (variable, factor) in &constraint(place).terms {
                if let Ok(column) = free.binary_search(variable) {
                    rows[row][column] = factor.clone();
                    rows[column][row] = factor.clone();
                } else {
                    rows[row][unknowns] -= &(factor.clone() * &x[*variable]);
                }
            }
        }
        let mut solution = solve_equations(rows)?.into_iter();
        free.iter().zip(&mut solution).for_each(|(&variable, value)| x[variable] = value);
        let (mut multipliers, mut pull) = (vec![N::ZERO; active.len()], linear.to_vec());
        for (&place, multiplier) in general.iter().zip(solution) {
            constraint(place).add_to(&mut pull, &multiplier);
            multipliers[place] = multiplier;
        }
        for &place in &simple {
            let (variable, factor) = &constraint(place).terms[0];
            multipliers[place] = -(dot(&self.hessian[*variable], &x) + &pull[*variable]) / factor;
        }
        Some((x, multipliers))
    }

    /// The gradient is taken as `−Σ u·n`, so that some prices support it even after rounding.
    fn optimum(&self, active: &[usize], x: Vec<N>, multipliers: &[N]) -> Optimum<N> {
        let mut gradient = vec![N::ZERO; x.len()];
        for (&index, multiplier) in active.iter().zip(multipliers) {
            self.constraints[index].add_to(&mut gradient, &-multiplier.clone());
        }
        if N::IS_EXACT {
            let slopes = self.hessian.iter().zip(self.linear).map(|(row, c)| dot(row, &x) + c);
            assert!(slopes.eq(gradient.iter().cloned()), "the optimum is stationary");
            assert!(self.negative(active, multipliers).len() == 0, "no multiplier is negative");
            for (index, constraint) in self.constraints.iter().enumerate() {
                let (excess, binds) =
                    (constraint.excess(&x), constraint.is_equality || active.contains(&index));
                assert!(excess == N::ZERO || !binds && excess < N::ZERO, "each constraint holds");
            }
        }
        Optimum { x, gradient }
    }
}
