//! How finely a sweep's one parameter was tried.

use equibid_study::{Trial, significant, words::short};

/// Some values of the parameter.
#[derive(Clone, Copy)]
pub struct Spacing {
    count: usize,
    span: (f64, f64),
    /// The widest gap between two neighbours.
    pub widest: f64,
}

/// The values so far. Of a grid that is in order, only the last is kept.
#[derive(Default)]
pub struct Tried {
    /// All values up to the first that is kept.
    earlier: Option<Spacing>,
    kept: Vec<f64>,
}

impl Tried {
    /// Takes in a point of the grid, and the trials that led up to it.
    pub fn add(&mut self, value: f64, trials: &[Trial], is_in_order: bool) {
        self.kept.push(value);
        self.kept.extend(trials.iter().map(|trial| trial.value));
        if is_in_order {
            self.earlier = self.all();
            self.kept.clear();
            self.kept.push(value);
        }
    }

    fn all(&self) -> Option<Spacing> {
        let mut values = self.kept.clone();
        values.sort_by(f64::total_cmp);
        values.dedup();
        let (low, high) = (*values.first()?, *values.last()?);
        let earlier = self.earlier.unwrap_or(Spacing { count: 1, span: (low, high), widest: 0.0 });
        Some(Spacing {
            count: earlier.count + values.len() - 1,
            span: (earlier.span.0.min(low), earlier.span.1.max(high)),
            widest: values.windows(2).map(|pair| pair[1] - pair[0]).fold(earlier.widest, f64::max),
        })
    }

    /// The spacing of the values, if there are several.
    pub fn spacing(&self) -> Option<Spacing> {
        self.all().filter(|spacing| spacing.count > 1)
    }
}

/// `gap` to three digits, and not less.
fn rounded_up(gap: f64) -> f64 {
    let nearest = significant(gap, 3);
    let is_less = nearest < significant(gap, 9);
    if is_less { nearest + 10f64.powf(gap.log10().floor() - 2.0) } else { nearest }
}

impl Spacing {
    pub fn sentence(&self, name: &str) -> String {
        let has_room = name != "firms" || self.widest > 1.0;
        format!(
            "That rests on {} values of {name} from {} to {}, at most {} apart.{}",
            self.count,
            short(self.span.0),
            short(self.span.1),
            short(rounded_up(self.widest)),
            if has_room { " Between two of them the ranking may differ." } else { "" }
        )
    }
}
