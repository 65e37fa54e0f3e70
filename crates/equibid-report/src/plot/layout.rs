//! Places the nodes of a connected graph so that their distances are near to the number of edges
//! between them: classical scaling for a start, and then stress majorization (Gansner, Koren and
//! North 2004). Nothing is random, so a graph always looks the same.

use std::collections::VecDeque;

/// The rounds of power iteration, and of majorization.
const ROUNDS: usize = 150;
/// The rounds in which nodes that would hide each other are pushed apart.
const SEPARATIONS: usize = 30;
/// Nodes that the start cannot tell apart, such as two leaves of one node, begin this far apart.
const NUDGE: f64 = 0.05;
/// In radians. Its multiples point in directions that never repeat.
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

/// The least number of edges between each pair of nodes.
fn hops(nodes: usize, edges: &[(usize, usize)]) -> Vec<Vec<f64>> {
    let mut neighbours = vec![Vec::new(); nodes];
    for &(from, to) in edges {
        neighbours[from].push(to);
        neighbours[to].push(from);
    }
    let from = |start: usize| {
        let mut hops = vec![None; nodes];
        let mut waiting = VecDeque::from([(start, 0.0)]);
        while let Some((node, count)) = waiting.pop_front() {
            if hops[node].is_none() {
                hops[node] = Some(count);
                waiting.extend(neighbours[node].iter().map(|&next| (next, count + 1.0)));
            }
        }
        hops.into_iter().map(|distance| distance.unwrap_or(nodes as f64)).collect()
    };
    (0..nodes).map(from).collect()
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(l, r)| l * r).sum()
}

fn centred(mut vector: Vec<f64>) -> Vec<f64> {
    let mean = vector.iter().sum::<f64>() / vector.len() as f64;
    vector.iter_mut().for_each(|entry| *entry -= mean);
    vector
}

/// The unit vector along which the nodes spread most, at right angles to `other`, and that spread.
fn principal_axis(hops: &[Vec<f64>], other: &[f64]) -> (Vec<f64>, f64) {
    let mut axis = centred((0..hops.len()).map(|at| -(GOLDEN_ANGLE * at as f64).cos()).collect());
    let mut length = 0.0;
    for _ in 0..ROUNDS {
        let product = |row: &Vec<f64>| row.iter().zip(&axis).map(|(d, v)| -0.5 * d * d * v).sum();
        axis = centred(hops.iter().map(product).collect());
        let along = dot(&axis, other);
        axis.iter_mut().zip(other).for_each(|(entry, other)| *entry -= along * other);
        length = dot(&axis, &axis).sqrt();
        axis.iter_mut().for_each(|entry| *entry /= length.max(f64::EPSILON));
    }
    (axis, length.sqrt())
}

/// The weighted mean of the places at which each other node would have this one.
fn wanted_place(places: &[(f64, f64)], node: usize, hops: &[f64]) -> (f64, f64) {
    let (x, y) = places[node];
    let (mut sum_x, mut sum_y, mut weights) = (0.0, 0.0, 0.0);
    for (&(other_x, other_y), &count) in places.iter().zip(hops).filter(|other| *other.1 > 0.0) {
        let distance = ((x - other_x).powi(2) + (y - other_y).powi(2)).sqrt();
        let stretch = count / distance.max(f64::EPSILON);
        let weight = count.powi(-2);
        sum_x += weight * (other_x + stretch * (x - other_x));
        sum_y += weight * (other_y + stretch * (y - other_y));
        weights += weight;
    }
    if weights > 0.0 { (sum_x / weights, sum_y / weights) } else { (x, y) }
}

/// Each node's place. An edge is about 1 long, and the graph is widest from left to right.
pub fn places(nodes: usize, edges: &[(usize, usize)]) -> Vec<(f64, f64)> {
    let hops = hops(nodes, edges);
    let (across, width) = principal_axis(&hops, &[]);
    let (up, height) = principal_axis(&hops, &across);
    // A chain is straight, and has no nodes to tell apart.
    let nudge = if height > NUDGE { NUDGE } else { 0.0 };
    let start = |node: usize| {
        let (sine, cosine) = (GOLDEN_ANGLE * node as f64).sin_cos();
        (width * across[node] + nudge * cosine, height * up[node] + nudge * sine)
    };
    let mut places: Vec<_> = (0..nodes).map(start).collect();
    for node in (0..ROUNDS).flat_map(|_| 0..nodes) {
        places[node] = wanted_place(&places, node, &hops[node]);
    }
    places
}

/// Pushes apart the places that are nearer than `least`, as far as they can go within a rectangle
/// from `low` to `high`.
pub fn separate(places: &mut [(f64, f64)], least: f64, low: (f64, f64), high: (f64, f64)) {
    let count = places.len();
    let pairs = (0..count).flat_map(|one| (0..one).map(move |other| (one, other)));
    for (one, other) in (0..SEPARATIONS).flat_map(|_| pairs.clone()) {
        let (dx, dy) = (places[one].0 - places[other].0, places[one].1 - places[other].1);
        let distance = (dx * dx + dy * dy).sqrt();
        if distance > 0.0 && distance < least {
            let push = 0.5 * (least / distance - 1.0);
            for (node, push) in [(one, push), (other, -push)] {
                let (x, y) = places[node];
                places[node] =
                    ((x + push * dx).clamp(low.0, high.0), (y + push * dy).clamp(low.1, high.1));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::places;

    #[test]
    fn no_two_nodes_of_a_chain_a_ring_a_star_or_a_grid_are_close() {
        let chain = |count: usize| Vec::from_iter((1..count).map(|at| (at - 1, at)));
        let ring = [chain(12), vec![(11, 0)]].concat();
        let star = Vec::from_iter((1..9).map(|leaf| (0, leaf)));
        let rows = chain(100).into_iter().filter(|(_, to)| to % 10 != 0);
        let grid = rows.chain((10..100).map(|at| (at - 10, at))).collect();
        for (nodes, edges) in [(2, chain(2)), (7, chain(7)), (12, ring), (9, star), (100, grid)] {
            let places = places(nodes, &edges);
            let apart =
                |l: usize, r: usize| (places[l].0 - places[r].0).hypot(places[l].1 - places[r].1);
            assert!((0..nodes).all(|l| (0..l).all(|r| apart(l, r) > 0.5)), "{places:?}");
            assert!(edges.iter().all(|&(from, to)| apart(from, to) < 1.6), "{places:?}");
        }
    }
}
