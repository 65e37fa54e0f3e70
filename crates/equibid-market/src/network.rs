//! Buses and lines, as the user states them.

/// A place where power is produced or consumed, and has one price.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bus {
    /// The name by which firms, plants and lines refer to it.
    pub name: String,
    /// Its share of the market's demand. The shares are rescaled to sum to 1.
    pub share: f64,
    /// Its own Y in each scenario. If this is empty, it has the scenario's.
    pub intercepts: Vec<f64>,
}

impl Bus {
    /// A bus with a share of the market's demand, which may be 0.
    pub fn new(name: impl Into<String>, share: f64) -> Self {
        Self { name: name.into(), share, intercepts: Vec::new() }
    }

    /// The bus with its own Y, one for each scenario.
    #[must_use]
    pub fn with_intercepts(mut self, intercepts: Vec<f64>) -> Self {
        self.intercepts = intercepts;
        self
    }
}

/// A transmission line. Its flow is the difference of its buses' angles, over its reactance.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Line {
    /// A label for the results.
    pub name: Option<String>,
    /// The bus from which a positive flow leaves.
    pub from_bus: String,
    /// The bus at which it arrives.
    pub to_bus: String,
    /// Its reactance, in any unit that all lines share. A series capacitor's is negative.
    pub reactance: f64,
    /// The most that it carries in either direction, if it has a limit.
    pub limit: Option<f64>,
}

impl Line {
    /// A line without a limit.
    pub fn new(from_bus: impl Into<String>, to_bus: impl Into<String>, reactance: f64) -> Self {
        Self {
            name: None,
            from_bus: from_bus.into(),
            to_bus: to_bus.into(),
            reactance,
            limit: None,
        }
    }

    /// The line with a name.
    #[must_use]
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// The line with a limit. Infinity is none.
    #[must_use]
    pub fn with_limit(mut self, limit: f64) -> Self {
        self.limit = crate::plant::stated_limit(limit);
        self
    }
}
