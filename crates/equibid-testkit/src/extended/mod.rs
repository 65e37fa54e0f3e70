//! Clearing and profit in extended arithmetic, straight from `docs/model.md`.
//!
//! It shares no step with the product's clearing, and judges that where sizes differ too much for
//! another computation in doubles to be trusted.

mod curve;
mod real;

use equibid_market::{FLATTEST, Firm, Market, Mechanism, Offer, Plant};

use curve::Curve;
use real::{Real, real};

/// The β that stands for 0 in a true cost.
const NO_SLOPE: f64 = 1e-60;
/// Mean outputs are found when they miss by less than this share of themselves.
const SOLVED: f64 = 1e-70;
const MOST_STEPS: usize = 200;

/// An outcome, rounded to doubles only at the end.
#[derive(Debug)]
pub struct Reference {
    /// f.
    pub forward_price: f64,
    /// p, by scenario.
    pub spot_prices: Vec<f64>,
    /// y, by scenario and then by firm.
    pub outputs: Vec<Vec<f64>>,
    /// Expected welfare.
    pub welfare: f64,
    profits: Vec<Real>,
    expected_price: Real,
}

impl Reference {
    /// The outcome of admitted offers.
    pub fn at_offers(market: &Market, offers: &[Offer]) -> Self {
        let supplier = |(firm, offer): (&Firm, &Offer)| {
            if firm.price_taker {
                return price_taker(market, firm, market.mechanism());
            }
            let capacity = plants(firm).iter().map(|plant| plant.capacity).sum::<Option<f64>>();
            let plant = Plant::new(offer.intercept, offer.slope)
                .with_capacity(capacity.unwrap_or(f64::INFINITY));
            (Curve::of_plants(&[plant], NO_SLOPE), real(offer.deviation_slope))
        };
        let suppliers = market.firms().iter().zip(offers).map(supplier);
        Operator::new(market, suppliers).outcome(market.mechanism())
    }

    /// The outcome of `sfsp` with every firm a price taker.
    pub fn first_best(market: &Market) -> Self {
        let suppliers =
            market.firms().iter().map(|firm| price_taker(market, firm, Mechanism::Stochastic));
        Operator::new(market, suppliers).outcome(Mechanism::Stochastic)
    }

    /// `E[p]`.
    pub fn expected_price(&self) -> f64 {
        self.expected_price.rounded()
    }

    /// A firm's profit, with its contract settled at the price that `present` fixed.
    pub fn objective(&self, market: &Market, present: &Self, firm: usize) -> f64 {
        let rise = &self.expected_price - &present.expected_price;
        (&self.profits[firm] - real(market.firms()[firm].contract) * rise).rounded()
    }
}

fn plants(firm: &Firm) -> Vec<Plant> {
    if firm.plants.is_empty() { vec![firm.as_plant()] } else { firm.plants.clone() }
}

/// A firm's true cost as an offer, and its d.
fn price_taker(market: &Market, firm: &Firm, mechanism: Mechanism) -> (Curve, Real) {
    let d = if mechanism.has_forward_market() { 0.0 } else { firm.deviation_cost };
    (Curve::of_plants(&plants(firm), FLATTEST * market.demand_slope()), real(d))
}

/// One market's price, and each supplier's output and its rise with the price.
struct Sale {
    price: Real,
    outputs: Vec<Real>,
    rates: Vec<Real>,
}

struct Operator<'a> {
    market: &'a Market,
    z: Real,
    /// θ, summing to 1, and Y.
    scenarios: Vec<(Real, Real)>,
    curves: Vec<Curve>,
    deviation_slopes: Vec<Real>,
}

impl<'a> Operator<'a> {
    fn new(market: &'a Market, suppliers: impl Iterator<Item = (Curve, Real)>) -> Self {
        let total: Real = market.scenarios().iter().map(|s| real(s.probability)).sum();
        let scenarios = market.scenarios().iter();
        let scenarios = scenarios.map(|s| (real(s.probability) / &total, real(s.intercept)));
        let (curves, deviation_slopes) = suppliers.unzip();
        let z = real(market.demand_slope());
        Self { market, z, scenarios: scenarios.collect(), curves, deviation_slopes }
    }

    fn mean(&self, of: impl Fn(usize) -> Real) -> Real {
        self.scenarios.iter().enumerate().map(|(s, (theta, _))| theta * of(s)).sum()
    }

    /// Solves `p + Z·Σy(p) = Y`, whose left side is straight above the last knot that it passes.
    fn clear(&self, curves: &[Curve], intercept: &Real) -> Sale {
        let unmet = |price: &Real| {
            intercept - price - &self.z * curves.iter().map(|curve| curve.at(price).0).sum::<Real>()
        };
        let mut knots: Vec<&Real> = curves.iter().flat_map(Curve::knots).collect();
        knots.sort();
        let passed = knots.partition_point(|knot| unmet(knot) >= real(0.0));
        let price = knots[..passed].last().map_or(intercept.clone(), |&knot| {
            let rate: Real = curves.iter().map(|curve| curve.at(knot).1).sum();
            knot + unmet(knot) / (real(1.0) + &self.z * rate)
        });
        let (outputs, rates) = curves.iter().map(|curve| curve.at(&price)).unzip();
        Sale { price, outputs, rates }
    }

    /// Every scenario at a given pre-dispatch, and `E[y] − q` for each supplier.
    fn spot(&self, predispatch: &[Real]) -> (Vec<Sale>, Vec<Real>) {
        let suppliers = self.curves.iter().zip(&self.deviation_slopes).zip(predispatch);
        let curves: Vec<_> = suppliers.map(|((curve, d), q)| curve.with_deviation(d, q)).collect();
        let sales: Vec<_> = self.scenarios.iter().map(|(_, y)| self.clear(&curves, y)).collect();
        let miss = |(i, q): (usize, &Real)| self.mean(|s| &sales[s].outputs[i] - q);
        let misses = predispatch.iter().enumerate().map(miss).collect();
        (sales, misses)
    }

    /// Newton's step for `q = E[y]`, by Gauss–Jordan elimination.
    fn newton_step(&self, sales: &[Sale], misses: &[Real]) -> Vec<Real> {
        let count = misses.len();
        let entry = |i: usize, j: usize| {
            let identity = real(f64::from(i == j));
            let response = self.mean(|s| {
                let rates = &sales[s].rates;
                let stiffness = real(1.0) / &self.z + rates.iter().cloned().sum::<Real>();
                &rates[i] * (&identity - &rates[j] / stiffness)
            });
            identity - response * &self.deviation_slopes[j]
        };
        let row = |i: usize| (0..count).map(|j| entry(i, j)).chain([misses[i].clone()]).collect();
        let mut rows: Vec<Vec<Real>> = (0..count).map(row).collect();
        for k in 0..count {
            let pivot: Vec<Real> = rows[k].iter().map(|entry| entry / &rows[k][k]).collect();
            for row in &mut rows {
                *row = row.iter().zip(&pivot).map(|(entry, unit)| entry - &row[k] * unit).collect();
            }
            rows[k] = pivot;
        }
        rows.into_iter().map(|row| row[count].clone()).collect()
    }

    /// The pre-dispatch of `sfsp`. It minimises a convex cost whose gradient is `d·(q − E[y])`, so
    /// a step that overshoots is cut back by bisection to just past the least cost along it.
    fn expected_outputs(&self) -> Vec<Real> {
        let mut here = vec![real(0.0); self.curves.len()];
        for _ in 0..MOST_STEPS {
            let (sales, misses) = self.spot(&here);
            let step = self.newton_step(&sales, &misses);
            let along = |share: &Real| -> Vec<Real> {
                here.iter().zip(&step).map(|(q, step)| q + share * step).collect()
            };
            let whole = along(&real(1.0));
            let size = whole.iter().map(|q| q.rounded().abs()).sum::<f64>();
            if self.spot(&whole).1.iter().all(|miss| miss.rounded().abs() <= SOLVED * size) {
                return whole;
            }
            let is_falling = |share: &Real| {
                let misses = self.spot(&along(share)).1;
                let terms = misses.iter().zip(&step).zip(&self.deviation_slopes);
                terms.map(|((miss, step), d)| miss * step * d).sum::<Real>() > real(0.0)
            };
            let (mut low, mut high) = (real(0.0), real(1.0));
            if !is_falling(&high) {
                while &high - &low > real(f64::EPSILON) * &high + real(SOLVED) {
                    let middle = real(0.5) * (&low + &high);
                    let end = if is_falling(&middle) { &mut low } else { &mut high };
                    *end = middle;
                }
            }
            here = along(&high);
        }
        panic!("the reference does not clear {:?}", self.market.case())
    }

    fn outcome(&self, mechanism: Mechanism) -> Reference {
        let forward = mechanism
            .has_forward_market()
            .then(|| self.clear(&self.curves, &self.mean(|s| self.scenarios[s].1.clone())));
        let predispatch = forward
            .as_ref()
            .map_or_else(|| self.expected_outputs(), |market| market.outputs.clone());
        let sales = self.spot(&predispatch).0;
        let expected_price = self.mean(|s| sales[s].price.clone());
        let forward_price = forward.map_or(expected_price.clone(), |market| market.price);
        let paid = if mechanism.pays_forward_price() { &forward_price } else { &expected_price };
        let mut welfare = self.mean(|s| {
            let fall = &self.scenarios[s].1 - &sales[s].price;
            real(0.5) * &fall * &fall / &self.z
        });
        let mut profits = Vec::new();
        for (i, (firm, q)) in self.market.firms().iter().zip(&predispatch).enumerate() {
            let costs = Curve::of_plants(&plants(firm), NO_SLOPE);
            let at_spot = self.mean(|s| {
                let y = &sales[s].outputs[i];
                let deviating = real(0.5 * firm.deviation_cost) * (y - q) * (y - q);
                &sales[s].price * y - costs.cost(y) - deviating
            });
            welfare = welfare + &at_spot;
            profits.push(at_spot + (paid - &expected_price) * q);
        }
        let outputs = |sale: &Sale| sale.outputs.iter().map(Real::rounded).collect();
        Reference {
            forward_price: forward_price.rounded(),
            spot_prices: sales.iter().map(|sale| sale.price.rounded()).collect(),
            outputs: sales.iter().map(outputs).collect(),
            welfare: welfare.rounded(),
            profits,
            expected_price,
        }
    }
}
