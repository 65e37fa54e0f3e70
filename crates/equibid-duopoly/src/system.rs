//! The conditions that an equilibrium in a cell must meet, and the part of the cell that they leave.

use std::array::from_fn;

use crate::form::{AXES, Extent, Form, UNIT_BOX};

/// An equation is not solved for an axis that has less than this share of its slopes.
const LEAST_PIVOT: f64 = 1e-3;

/// Forms that are 0, and forms that are not negative, at every equilibrium.
#[derive(Default)]
pub(crate) struct Conditions {
    pub equations: Vec<Form>,
    pub inequalities: Vec<Form>,
    /// Combinations of the equations, each solved for an axis that no other has.
    solved: Vec<(usize, Form)>,
    /// The equations that are left over.
    unsolved: Vec<Form>,
    /// Whether conditions are still added after one has failed, as Newton's method needs.
    is_lenient: bool,
}

/// Narrows a box to where a form may not be negative. It fails if nothing is left.
#[inline]
fn narrow(part: &mut Extent, form: &Form) -> Option<()> {
    let most = form.range(part)[1];
    if most < 0.0 {
        return None;
    }
    for (&slope, [low, high]) in form.slopes.iter().zip(part) {
        if slope.abs() * (*high - *low) > most {
            if slope > 0.0 { *low = *high - most / slope } else { *high = *low - most / slope }
        }
    }
    Some(())
}

/// The row and the axis of the slope that most outweighs its equation's error, if any does.
fn best_pivot(equations: &[Form]) -> Option<(usize, usize)> {
    let (mut best, mut most) = (None, 1.0);
    for (row, own) in equations.iter().enumerate() {
        let sizes = own.slopes.map(f64::abs);
        let axis =
            (1..AXES).fold(0, |best, axis| if sizes[axis] >= sizes[best] { axis } else { best });
        let weight = sizes[axis] / (own.error + LEAST_PIVOT * own.radius());
        if weight > most {
            (best, most) = (Some((row, axis)), weight);
        }
    }
    best
}

impl Conditions {
    pub fn lenient() -> Self {
        Self { is_lenient: true, ..Self::default() }
    }

    pub fn clear(&mut self) {
        self.equations.clear();
        self.inequalities.clear();
        self.solved.clear();
    }

    /// A figure that is no number makes every comparison false, and so discards nothing.
    #[inline]
    fn unless(&self, has_failed: bool) -> Option<()> {
        (self.is_lenient || !has_failed).then_some(())
    }

    /// Adds an inequality. It fails if no point of the cell can meet it.
    #[inline]
    pub fn not_negative(&mut self, form: Form) -> Option<()> {
        let radius = form.radius();
        if form.centre < radius {
            self.inequalities.push(form);
        }
        self.unless(form.centre + radius < 0.0)
    }

    /// The same for an equation.
    #[inline]
    pub fn zero(&mut self, form: Form) -> Option<()> {
        self.equations.push(form);
        self.unless(form.centre.abs() > form.radius())
    }

    /// Gauss and Jordan's elimination. Any combination of the equations holds, however it is
    /// chosen. An axis is solved for only if it outweighs the equation's error.
    pub fn eliminate(&mut self) -> Option<()> {
        let left = &mut self.unsolved;
        left.clone_from(&self.equations);
        while let Some((row, axis)) = best_pivot(left) {
            let pivot = left.swap_remove(row);
            let pivot = pivot * pivot.slopes[axis].recip();
            for other in left.iter_mut().chain(self.solved.iter_mut().map(|own| &mut own.1)) {
                *other = *other - pivot * other.slopes[axis];
            }
            self.solved.push((axis, pivot));
        }
        self.unless(self.unsolved.iter().any(|own| own.centre.abs() > own.radius()))
    }

    /// A form that is the same wherever the equations hold, and has no axis that is solved for.
    #[inline]
    pub fn reduced(&self, form: &Form) -> Form {
        let parts = self.solved.iter().map(|(axis, equation)| *equation * -form.slopes[*axis]);
        parts.fold(*form, |sum, part| sum + part)
    }

    /// A form's values on a part of the box, where the equations hold.
    pub fn range(&self, form: &Form, part: &Extent) -> [f64; 2] {
        let [plain, reduced] = [form.range(part), self.reduced(form).range(part)];
        [plain[0].max(reduced[0]), plain[1].min(reduced[1])]
    }

    /// The same, but closer and more costly: a multiple of an inequality cancels one slope.
    pub fn close_range(&self, form: &Form, part: &Extent) -> [f64; 2] {
        let (form, [mut least, mut most]) = (self.reduced(form), self.range(form, part));
        for inequality in self.inequalities.iter().map(|own| self.reduced(own)) {
            for multiple in (0..AXES).map(|axis| -form.slopes[axis] / inequality.slopes[axis]) {
                let [low, high] = (form + inequality * multiple).range(part);
                if multiple > 0.0 && high < most {
                    most = high;
                } else if multiple < 0.0 && low > least {
                    least = low;
                }
            }
        }
        [least, most]
    }

    /// Narrows a part by each sum of two inequalities in which a slope cancels, as Fourier and
    /// Motzkin would. It fails if nothing is left.
    pub fn narrow_by_pairs(&self, part: &mut Extent) -> Option<()> {
        let reduced: Vec<Form> = self.inequalities.iter().map(|own| self.reduced(own)).collect();
        for (place, one) in reduced.iter().enumerate() {
            for (other, axis) in
                reduced[..place].iter().flat_map(|own| (0..AXES).map(move |k| (own, k)))
            {
                if one.slopes[axis] * other.slopes[axis] < 0.0 {
                    narrow(
                        part,
                        &(*one * other.slopes[axis].abs() + *other * one.slopes[axis].abs()),
                    )?;
                }
            }
        }
        Some(())
    }

    /// The part of the unit box in which all conditions may hold, unless there is none.
    pub fn feasible_part(&self) -> Option<Extent> {
        let mut part = UNIT_BOX;
        for _ in 0..2 {
            for inequality in &self.inequalities {
                narrow(&mut part, inequality)?;
                narrow(&mut part, &self.reduced(inequality))?;
            }
            for equation in self.equations.iter().chain(self.solved.iter().map(|own| &own.1)) {
                narrow(&mut part, equation)?;
                narrow(&mut part, &-*equation)?;
            }
            if part == UNIT_BOX {
                break;
            }
        }
        Some(part)
    }

    /// A point with each axis that is solved for moved to meet its equation: a Newton step.
    pub fn solved_from(&self, from: [f64; AXES]) -> [f64; AXES] {
        let mut point = from;
        self.solved.iter().for_each(|(axis, equation)| point[*axis] -= equation.at(&from));
        point
    }

    /// That step from the middle of a part, kept within it.
    pub fn likeliest_point(&self, part: &Extent) -> [f64; AXES] {
        let point = self.solved_from(part.map(|[low, high]| 0.5 * (low + high)));
        from_fn(|axis| point[axis].max(part[axis][0]).min(part[axis][1]))
    }
}
