//! The whole MPEC, free of any language.

use std::collections::BTreeMap;

use equibid_market::{Market, Offer};
use good_lp::{Expression, IntoAffineExpression, Variable, variable};

use crate::wnn::{Product, Wnn};

const PREAMBLE: [&str; 3] = [
    "Written by Equibid. Row names follow section 6.1 of the companion by Khazaei, Zakeri and Oren.",
    "The objective is the firm's profit. It is not concave, so use a global solver.",
    "y_i_s = q_i + x_i_s is output, e_i_s its multiplier over theta, g_s the price that the firm asks.",
];
/// Numbers of these sizes are written without an exponent.
const PLAIN: std::ops::Range<f64> = 1e-5..1e15;
const TERMS_A_LINE: usize = 4;
const LONGEST_NAME: usize = 80;

/// A sum of products of up to two variables, by their names. The empty product is the constant.
#[derive(Default)]
pub struct Polynomial(BTreeMap<Vec<String>, f64>);

impl Polynomial {
    /// A constant, and variables with their weights.
    pub fn linear(terms: &[(f64, String)], constant: f64) -> Self {
        let mut polynomial = Self::default();
        polynomial.add_term(constant, &[]);
        terms.iter().for_each(|(weight, name)| polynomial.add_term(*weight, &[name]));
        polynomial
    }

    /// Adds a product of variables.
    pub fn add_term(&mut self, weight: f64, names: &[&str]) {
        let mut names: Vec<String> = names.iter().map(|&name| name.into()).collect();
        names.sort();
        *self.0.entry(names).or_default() += weight;
    }

    fn add(&mut self, model: &Wnn, Product { weight, left, right }: &Product) {
        let terms = |expression: &Expression| -> Vec<(Option<String>, f64)> {
            let named = expression
                .linear_coefficients()
                .map(|(variable, factor)| (Some(model.name(variable)), factor));
            named.chain([(None, expression.constant())]).collect()
        };
        for (left, left_factor) in terms(left) {
            for (right, right_factor) in terms(right) {
                let names: Vec<&str> = left.iter().chain(&right).map(String::as_str).collect();
                self.add_term(weight * left_factor * right_factor, &names);
            }
        }
    }

    fn of(model: &Wnn, products: &[Product]) -> Self {
        let mut polynomial = Self::default();
        products.iter().for_each(|product| polynomial.add(model, product));
        polynomial
    }

    /// The terms of one degree, a line each, with `times` between the factors of a product.
    pub fn terms(
        &self,
        degree: usize,
        scale: f64,
        write: impl Fn(String, &[String]) -> String,
    ) -> Vec<String> {
        let terms =
            self.0.iter().filter(|&(names, &factor)| names.len() == degree && factor != 0.0);
        terms
            .map(|(names, &factor)| {
                format!(
                    "{} {}",
                    if factor < 0.0 { '-' } else { '+' },
                    write(number((scale * factor).abs()), names)
                )
            })
            .collect()
    }

    pub fn constant(&self) -> f64 {
        self.0.get(&Vec::new()).copied().unwrap_or(0.0)
    }
}

/// A number at full precision, in a form that every reader takes.
pub fn number(value: f64) -> String {
    if value == 0.0 || PLAIN.contains(&value.abs()) {
        (value + 0.0).to_string()
    } else {
        format!("{value:E}")
    }
}

/// Joins terms into lines that no reader finds too long.
pub fn wrapped(terms: &[String]) -> String {
    terms.chunks(TERMS_A_LINE).map(|line| line.join(" ")).collect::<Vec<_>>().join("\n    ")
}

/// `body = 0`, or `body ≤ 0`.
pub struct Row {
    pub name: String,
    pub body: Polynomial,
    pub is_equality: bool,
}

/// The whole MPEC, free of any language.
#[derive(Default)]
pub struct Program {
    pub comments: Vec<String>,
    pub objective: Polynomial,
    pub rows: Vec<Row>,
    /// Each continuous variable's name and bounds.
    pub bounds: Vec<(String, f64, f64)>,
    pub binaries: Vec<String>,
}

/// A user's text, with nothing left in it that could end a comment or start a command.
fn harmless(text: &str) -> String {
    let keep = |c: char| if c.is_ascii_alphanumeric() || " -_.,()".contains(c) { c } else { '_' };
    text.chars().take(LONGEST_NAME).map(keep).collect()
}

/// A name in quotes after a space, or nothing.
pub fn named(name: Option<&String>) -> String {
    name.map(|name| format!(" \"{}\"", harmless(name))).unwrap_or_default()
}

/// The first line of a model.
pub fn title(market: &Market, firm: usize) -> String {
    let whose = format!("firm {}{}", firm + 1, named(market.firms()[firm].name.as_ref()));
    let case = named(market.case().name.as_ref());
    format!("The best offer of {whose} under {}, in the case{case}.", market.mechanism())
}

/// A line for each rival's offer. `of_taker` says how the model states a price taker's.
pub fn rivals(market: &Market, offers: &[Offer], firm: usize, of_taker: &str) -> Vec<String> {
    let line = |(offer, i): (&Offer, usize)| {
        if market.firms()[i - 1].price_taker {
            return format!("Firm {i} is a price taker, {of_taker}.");
        }
        format!(
            "Firm {i} offers a = {}, b = {}, d = {}",
            number(offer.intercept),
            number(offer.slope),
            number(offer.deviation_slope)
        )
    };
    offers.iter().zip(1..).filter(|&(_, i)| i != firm + 1).map(line).collect()
}

fn comments(model: &Wnn) -> Vec<String> {
    let market = model.market;
    let mut lines = vec![title(market, model.firm)];
    lines.extend(PREAMBLE.map(String::from));
    lines.push(format!("Z = {}", number(market.demand_slope())));
    let scenarios = model.scenarios().zip(1..);
    lines.extend(scenarios.map(|(c, s)| {
        format!(
            "Scenario {s}: theta = {}, Y = {}",
            number(c.auction.probability),
            number(c.auction.intercept)
        )
    }));
    let of_taker = "with a block for each piece of its cost";
    lines.extend(rivals(market, model.offers, model.firm, of_taker));
    lines
}

impl Program {
    pub fn new(mut model: Wnn) -> Self {
        let firm = model.firm;
        let present = model.offers[firm];
        let separate = model.forward().is_some();
        let (flat, steep) = model.slopes();
        let top = &model.clearings[model.clearings.len() - 1].auction;
        // The firm runs in the highest scenario, at least just, so there a = p − b·y − d·x.
        let own = top.blocks[firm][0];
        let intercepts = (top.prices.0 - own.rent - steep * own.output, top.prices.1);
        let a = model.variables.add(variable().clamp(intercepts.0, intercepts.1).name("a"));
        let slope = if separate {
            variable().clamp(flat, steep).name("b")
        } else {
            variable().clamp(0, steep - flat).name("d")
        };
        let slope: Variable = model.variables.add(slope);

        let linear = |expression: Expression| Product::new(1.0, expression, 1.into());
        let row = |name: String, products: &[Product], is_equality| Row {
            name,
            body: Polynomial::of(&model, products),
            is_equality,
        };
        let mut rows: Vec<Row> = (model.constraints.iter())
            .map(|c| {
                row(
                    c.name().unwrap_or_default().into(),
                    &[linear(c.expression().clone())],
                    c.is_equality(),
                )
            })
            .collect();
        for clearing in &model.clearings {
            let y = clearing.supplies[firm].output;
            let q = model.predispatch[firm];
            let (fixed, chosen) =
                if separate { (0.0 * y, y.into()) } else { (present.slope * y, y - q) };
            let products =
                [linear(a + fixed - clearing.asked), Product::new(1.0, slope.into(), chosen)];
            rows.push(row(format!("offer_{}", model.name(clearing.asked)), &products, true));
        }
        let (binaries, continuous): (Vec<_>, Vec<_>) = model
            .variables
            .iter_variables_with_def()
            .map(|(_, definition)| definition)
            .partition(|d| d.is_integer());
        Self {
            comments: comments(&model),
            objective: Polynomial::of(&model, &model.profit()),
            rows,
            bounds: continuous
                .iter()
                .map(|d| (d.get_name().into(), d.get_min(), d.get_max()))
                .collect(),
            binaries: binaries.iter().map(|definition| definition.get_name().into()).collect(),
        }
    }
}
