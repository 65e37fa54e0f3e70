//! The periods that the totals of a series leave out, and how much they matter.

use equibid_study::{
    Record,
    words::{first_few, percent_of_time, short},
};

/// The periods that are named.
const NAMED: usize = 200;

#[derive(Default)]
pub struct LeftOut {
    pub count: usize,
    /// The first of them.
    names: Vec<String>,
    /// Load times hours: in them, and in all periods.
    energy: f64,
    all_energy: f64,
    /// The highest load: among them, with its period, and among the others.
    highest: Option<(f64, String)>,
    highest_counted: Option<f64>,
}

impl LeftOut {
    /// Takes in a period, whether it is left out or not.
    pub fn add(&mut self, record: &Record, is_left_out: bool) {
        self.count += usize::from(is_left_out);
        self.names.extend((is_left_out && self.count <= NAMED).then(|| record.label().into()));
        let Some(load) = record.load else { return };
        let energy = load * record.hours.unwrap_or(1.0);
        self.all_energy += energy;
        if !is_left_out {
            self.highest_counted = Some(self.highest_counted.map_or(load, |own| own.max(load)));
            return;
        }
        self.energy += energy;
        if self.highest.as_ref().is_none_or(|highest| load > highest.0) {
            self.highest = Some((load, record.label().into()));
        }
    }

    /// Their names, if there are any.
    pub fn names(&self) -> Option<String> {
        let all = (0..self.count).map(|at| self.names.get(at).map_or("", String::as_str));
        (self.count > 0).then(|| first_few(all, NAMED) + ".")
    }

    /// Their share of the load, and whether the peak is among them, unless no period is counted.
    pub fn sentence(&self) -> Option<String> {
        let ((load, name), counted) = self.highest.as_ref().zip(self.highest_counted)?;
        let share = percent_of_time(self.energy / self.all_energy);
        let peak = if *load >= counted {
            format!("and includes the peak of {}, in {name}", short(*load))
        } else {
            format!("but not the peak of {}: its highest load is {}", short(counted), short(*load))
        };
        (self.all_energy > 0.0)
            .then(|| format!("What the totals leave out holds {share} of the load, {peak}."))
    }
}
