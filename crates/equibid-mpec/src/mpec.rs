//! A mathematical program with equilibrium constraints, free of any solver and any language.
//!
//! The big-M engine solves an [`Mpec`], and the exports print one.

use equibid_market::{Market, Offer, profit::Product};
use good_lp::{Constraint, Expression, ProblemVariables, Variable, constraint, variable};

/// The least and the greatest value of a variable.
pub type Ends = (f64, f64);

/// A quadratic expression: a sum of products of linear ones.
pub type Products = Vec<Product<Expression>>;

/// Either `variable` is at `bound`, or that bound's multiplier is 0.
#[derive(Clone, Copy)]
pub struct Complementarity {
    pub variable: Variable,
    pub bound: f64,
    pub multiplier: Variable,
    /// 1 if the variable is at the bound. LINGO calls it `boundary`.
    pub binary: Variable,
    /// The binary's value, if the bounds leave no choice.
    pub known: Option<bool>,
}

/// Maximise `profit`, subject to the rest.
#[derive(Default)]
pub struct Mpec {
    pub variables: ProblemVariables,
    pub profit: Products,
    pub constraints: Vec<Constraint>,
    /// A *pattern* gives the value of each one's binary, in this order.
    pub complementarities: Vec<Complementarity>,
    /// The firm's offer in each market: a name, and an expression that must be 0. The engine leaves
    /// these out, and relaxes the offer instead.
    pub offers: Vec<(String, Products)>,
}

/// `a`, `b` and `d`. Each is a variable if the firm chooses it, and otherwise a constant.
pub struct ChosenOffer([Expression; 3]);

impl Mpec {
    pub fn variable(&mut self, name: impl Into<String>, (low, high): Ends) -> Variable {
        self.variables.add(variable().clamp(low, high).name(name))
    }

    pub fn name(&self, variable: Variable) -> String {
        self.variables.display(&variable).to_string()
    }

    pub fn require(&mut self, name: impl Into<String>, constraint: Constraint) {
        self.constraints.push(constraint.set_name(name.into()));
    }

    /// Adds a variable that equals `value`.
    pub fn define(&mut self, name: String, ends: Ends, value: Expression) -> Variable {
        let defined = self.variable(&name, ends);
        self.require(format!("is_{name}"), constraint!(value == defined));
        defined
    }

    /// Adds a bound's multiplier, which is at most `most`, and its binary, under those two names.
    pub fn complementarity(
        &mut self,
        [multiplier, name]: [String; 2],
        (variable, bound): (Variable, f64),
        most: f64,
        known: Option<bool>,
    ) -> Complementarity {
        let multiplier = self.variable(multiplier, (0.0, most));
        let binary = self.variables.add(good_lp::variable().binary().name(&name));
        if let Some(value) = known {
            self.require(format!("known_{name}"), constraint!(binary == f64::from(value)));
        }
        let pair = Complementarity { variable, bound, multiplier, binary, known };
        self.complementarities.push(pair);
        pair
    }

    /// Enforces a complementarity by two rows, each with its name and its M:
    /// `multiplier ≤ M·binary` and `slack ≤ M·(1 − binary)`. The slack is the distance to the bound.
    pub fn big_m(&mut self, pair: Complementarity, slack: Expression, rows: [(String, f64); 2]) {
        let [(on, of_multiplier), (off, of_slack)] = rows;
        self.require(on, constraint!(pair.multiplier <= of_multiplier * pair.binary));
        self.require(off, constraint!(slack <= of_slack * (1 - pair.binary)));
    }

    /// Adds the choices of a firm that now offers `present`. `intercepts` gives the ends of `a`
    /// from the greatest `b`.
    pub fn choose_offer(
        &mut self,
        market: &Market,
        firm: usize,
        present: &Offer,
        intercepts: impl Fn(f64) -> Ends,
    ) -> ChosenOffer {
        let (flat, steep) = market.spot_slope_range(present);
        let is_free = !market.firms()[firm].fixed_slope;
        let chooses_b = is_free && market.mechanism().has_forward_market();
        let a = self.variable("a", intercepts(if chooses_b { steep } else { present.slope }));
        let (mut b, mut d) = (present.slope.into(), present.deviation_slope.into());
        if chooses_b {
            b = self.variable("b", (flat, steep)).into();
        } else if is_free {
            d = self.variable("d", (0.0, steep - flat)).into();
        }
        ChosenOffer([a.into(), b, d])
    }

    /// Requires that `asked = a + b·y + d·x`, which a free slope makes bilinear.
    pub fn ask(&mut self, name: String, offer: &ChosenOffer, asked: Variable, yx: [Expression; 2]) {
        let ([a, b, d], [y, x]) = (offer.0.clone(), yx);
        let products = [(a - asked, 1.into()), (b, y), (d, x)];
        self.offers.push((name, products.map(|(l, r)| Product::new(1.0, l, r)).into()));
    }
}
