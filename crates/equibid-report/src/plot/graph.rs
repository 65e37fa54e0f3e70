//! A drawing of nodes that have values, and of edges that carry flows.

use std::collections::HashMap;

use equibid_drawing::{Anchor, Colour, Drawing, Pen, Position};
use equibid_study::{extremes, words::rounded};

use super::{
    frame::{MARGIN, span},
    layout,
    legend::{Sample, legend},
    style::{STYLES, WIDTH},
};

/// The most nodes that can be drawn. The layout takes time as their square.
pub const MOST_NODES: usize = 400;
/// The colours of an edge that is marked, and of one that is not.
const MARKED: Colour = Colour(0x99_0022);
const UNMARKED: Colour = Colour(0xA0_A0A0);
/// One direction is stretched at most this much more than the other, to fill the drawing.
const STRETCH: f64 = 1.6;

/// Nodes are kept this many radii apart, which leaves room for their names.
const SPACING: f64 = 4.0;
/// In pixels: the margin for the names of the outermost nodes.
const LABEL_ROOM: f64 = 22.0;
/// In pixels: the room for the key to the values.
const KEY_ROOM: f64 = 20.0;

/// The dots under a node stand in rows of this many, and in at most two.
const DOTS_A_ROW: usize = 5;
/// A small drawing has room in its legend for this many kinds of dot.
const FEW_KINDS: usize = 4;

/// How much a drawing has room for. Sizes are in pixels.
struct Sizing {
    most_nodes: usize,
    size: (f64, f64),
    radius: f64,
    font: f64,
    /// The characters of a node's name. With none, nodes show their values by colour alone.
    name_length: usize,
    labels_every_edge: bool,
}

const NARROW: (f64, f64) = (WIDTH, 310.0);
const WIDE: (f64, f64) = (1100.0, 750.0);
#[rustfmt::skip]
const DETAILS: [Sizing; 4] = [
    Sizing { most_nodes: 6, size: NARROW, radius: 24.0, font: 15.0, name_length: 16, labels_every_edge: true },
    Sizing { most_nodes: 30, size: WIDE, radius: 19.0, font: 13.0, name_length: 14, labels_every_edge: true },
    Sizing { most_nodes: 130, size: WIDE, radius: 12.0, font: 10.0, name_length: 8, labels_every_edge: false },
    Sizing { most_nodes: MOST_NODES, size: WIDE, radius: 5.0, font: 10.0, name_length: 0, labels_every_edge: false },
];

/// A link between two nodes.
pub struct Edge {
    /// The places of its two nodes in the list.
    pub ends: (usize, usize),
    /// What it carries from the first to the second.
    pub flow: f64,
    /// What is written beside it.
    pub label: String,
    /// Whether it stands out.
    pub is_marked: bool,
}

/// A connected graph.
pub struct Graph<'a> {
    /// Each node's name and value.
    pub nodes: Vec<(&'a str, f64)>,
    /// Its edges. Several may join the same nodes.
    pub edges: Vec<Edge>,
    /// The dots under each node, by their places in `kinds`.
    pub dots: Vec<Vec<usize>>,
    /// In the legend: what a dot of each colour is.
    pub kinds: Vec<String>,
    /// In the legend: what the values are, an edge, and a marked edge.
    pub titles: [&'a str; 3],
}

/// The area that two boxes share. Each is its centre, and half its width and height.
fn overlap((one, half): (Position, Position), (other, reach): (Position, Position)) -> f64 {
    let across = half.0 + reach.0 - (one.0 - other.0).abs();
    let up = half.1 + reach.1 - (one.1 - other.1).abs();
    across.max(0.0) * up.max(0.0)
}

/// Writes `text` with its centre at a point.
fn write(area: &mut Drawing, text: &str, at: Position, size: f64, colour: Colour) {
    area.text(text, at, Anchor::Middle, size, colour);
}

/// Scales the places of nodes of this radius to fill an area, but for a margin.
fn fitted(places: &[Position], (width, height): (f64, f64), radius: f64) -> Vec<Position> {
    let margin = radius + LABEL_ROOM;
    let xs = span(places.iter().map(|place| place.0));
    let ys = span(places.iter().map(|place| place.1));
    let across = (width - 3.0 * margin) / (xs.end - xs.start);
    let up = (height - 2.0 * margin) / (ys.end - ys.start);
    // A straight chain has a height of rounding, or of none.
    let across =
        if ys.end - ys.start > 0.5 && places.len() > 2 { across.min(STRETCH * up) } else { across };
    let up = up.min(STRETCH * across);
    let fit = |&(x, y): &Position| {
        (
            0.5 * width + across * (x - 0.5 * (xs.start + xs.end)),
            0.5 * height + up * (y - 0.5 * (ys.start + ys.end)),
        )
    };
    let mut places: Vec<_> = places.iter().map(fit).collect();
    let corner = (width - margin, height - margin);
    layout::separate(&mut places, SPACING * radius, (margin, margin), corner);
    places
}

/// An edge as it lies in the drawing.
struct DrawnEdge {
    middle: Position,
    /// The unit vector from its first node to its second, and half the way between them.
    along: Position,
    half: f64,
    /// Which side its label is on, as 1 or −1.
    side: f64,
}

impl DrawnEdge {
    fn point(&self, forward: f64, aside: f64) -> Position {
        let (x, y) = self.along;
        (self.middle.0 + forward * x - aside * y, self.middle.1 + forward * y + aside * x)
    }
}

impl Graph<'_> {
    fn detail(&self) -> &'static Sizing {
        let mut details = DETAILS.iter().skip(usize::from(self.kinds.len() > FEW_KINDS));
        let fits = details.find(|detail| self.nodes.len() <= detail.most_nodes);
        fits.unwrap_or(&DETAILS[DETAILS.len() - 1])
    }

    /// Whether it needs the width of the page.
    pub fn is_wide(&self) -> bool {
        self.detail().size == WIDE
    }

    /// Each edge's segment. Edges that join the same nodes lie side by side.
    fn segments(&self, places: &[Position]) -> Vec<DrawnEdge> {
        let pair = |edge: &Edge| (edge.ends.0.min(edge.ends.1), edge.ends.0.max(edge.ends.1));
        let mut left: HashMap<_, f64> = HashMap::new();
        self.edges.iter().for_each(|edge| *left.entry(pair(edge)).or_default() += 1.0);
        let counts = left.clone();
        let segment = |edge: &Edge| {
            let (from, to) = (places[edge.ends.0], places[edge.ends.1]);
            let length = (to.0 - from.0).hypot(to.1 - from.1).max(1.0);
            let count = counts[&pair(edge)];
            let rank = *left.entry(pair(edge)).and_modify(|count| *count -= 1.0).or_default();
            let turn = if edge.ends.0 < edge.ends.1 { 1.0 } else { -1.0 };
            let aside = turn * (rank + 0.5 - 0.5 * count) / count;
            let mut segment = DrawnEdge {
                middle: (0.5 * (from.0 + to.0), 0.5 * (from.1 + to.1)),
                along: ((to.0 - from.0) / length, (to.1 - from.1) / length),
                half: 0.5 * length,
                side: if aside > 0.0 { 1.0 } else { -1.0 },
            };
            segment.middle = segment.point(0.0, 1.6 * self.detail().radius * aside);
            segment
        };
        self.edges.iter().map(segment).collect()
    }

    /// Draws each edge, as wide as its flow is large, with an arrow where it has one.
    fn draw_edges(&self, area: &mut Drawing, segments: &[DrawnEdge]) {
        let largest = self.edges.iter().fold(0.0, |most, edge| edge.flow.abs().max(most));
        for (edge, segment) in self.edges.iter().zip(segments) {
            let share = if largest > 0.0 { edge.flow.abs() / largest } else { 0.0 };
            let width = 1.0 + 3.0 * share + f64::from(u8::from(edge.is_marked));
            let colour = if edge.is_marked { MARKED } else { UNMARKED };
            let ends = [-segment.half, segment.half].map(|at| segment.point(at, 0.0));
            area.line(ends, Pen::new(colour, width));
            if edge.flow != 0.0 {
                let size = edge.flow.signum() * (0.2 * self.detail().radius + width);
                let corners = [(size, 0.0), (-size, 0.8 * size), (-size, -0.8 * size)];
                let arrow = corners.map(|(forward, aside)| segment.point(forward, aside));
                area.polygon(arrow.into(), Some(colour), None);
            }
        }
    }

    /// Labels each edge where that covers least of the nodes and of the labels before it.
    fn label_edges(&self, area: &mut Drawing, segments: &[DrawnEdge], places: &[Position]) {
        let Sizing { font, labels_every_edge, radius, .. } = *self.detail();
        let height = font;
        // A node takes room for its name above it, and for its dots below.
        let mut taken = Vec::from_iter(places.iter().map(|&at| (at, (radius, radius + height))));
        let labelled = self.edges.iter().zip(segments);
        for (edge, segment) in labelled.filter(|(edge, _)| edge.is_marked || labels_every_edge) {
            // The steeper the edge, the more of the label's length must clear it.
            let half = (0.3 * height * edge.label.chars().count() as f64, 0.6 * height);
            let clear = segment.side * (height + half.0 * segment.along.1.abs());
            let spots = [0.0, 0.4, -0.4].into_iter().flat_map(|share| {
                [clear, -clear].map(|aside| segment.point(share * segment.half, aside))
            });
            let covered = |at| taken.iter().map(|&other| overlap((at, half), other)).sum::<f64>();
            let at = spots.min_by(|&l, &r| covered(l).total_cmp(&covered(r)));
            let at = at.unwrap_or(segment.middle);
            taken.push((at, half));
            let colour = if edge.is_marked { MARKED } else { Colour::BLACK };
            write(area, &edge.label, at, font, colour);
        }
    }

    fn draw_nodes(&self, area: &mut Drawing, places: &[Position]) {
        let Sizing { radius, font, name_length, .. } = *self.detail();
        let values = span(self.nodes.iter().map(|node| node.1));
        for (&(name, value), &(x, y)) in self.nodes.iter().zip(places) {
            let share = (value - values.start) / (values.end - values.start);
            area.circle((x, y), radius, Some(Colour::viridis(share)), None);
            if name_length > 0 {
                let ink = if share > 0.6 { Colour::BLACK } else { Colour::WHITE };
                write(area, &rounded(value, 3), (x, y), font, ink);
                let name: String = name.chars().take(name_length).collect();
                write(area, &name, (x, y - radius - 0.6 * font), font, Colour::BLACK);
            }
        }
    }

    /// Draws each node's dots. Where they are too many, it draws one of each kind.
    fn draw_dots(&self, area: &mut Drawing, places: &[Position]) {
        let radius = self.detail().radius;
        let size = (0.3 * radius).round().clamp(2.0, 5.0);
        let step = 2.0 * size + 1.0;
        for (dots, &(x, y)) in self.dots.iter().zip(places) {
            let mut dots = dots.clone();
            dots.sort_unstable();
            if dots.len() > 2 * DOTS_A_ROW {
                dots.dedup();
            }
            for (row, down) in dots.chunks(DOTS_A_ROW).zip((0..).map(f64::from)) {
                let left = x - 0.5 * step * (row.len() - 1) as f64;
                for (&kind, across) in row.iter().zip((0..).map(f64::from)) {
                    let at = (left + step * across, y + radius + step * (down + 0.6));
                    let (symbol, colour) = (STYLES[kind].symbol, STYLES[kind].pen.colour);
                    area.circle(at, size + 1.0, Some(Colour::WHITE), None);
                    symbol.draw(area, at, 0.8 * size, colour, Some(colour));
                }
            }
        }
    }

    /// "price: 20 (dark) to 31.5 (light)".
    fn key_to_values(&self) -> String {
        let ends = extremes(self.nodes.iter().map(|node| node.1)).unwrap_or_default();
        let (least, most) = (rounded(ends.0, 3), rounded(ends.1, 3));
        if least == most {
            format!("{}: {least}", self.titles[0])
        } else {
            format!("{}: {least} (dark) to {most} (light)", self.titles[0])
        }
    }

    /// It as SVG. Every value must be finite.
    pub fn svg(&self) -> String {
        let Sizing { size, radius, .. } = *self.detail();
        let ends: Vec<_> = self.edges.iter().map(|edge| edge.ends).collect();
        let places = layout::places(self.nodes.len(), &ends);
        let [_, plain, marked] = self.titles;
        let mut area = Drawing::new(size.0, MARGIN);
        let edges = [(plain, Pen::new(UNMARKED, 2.0)), (marked, Pen::new(MARKED, 4.0))];
        let edges =
            edges.map(|(words, pen)| (words, Sample { pen: Some(pen), ..Sample::default() }));
        let kinds = self.kinds.iter().zip(STYLES).map(|(kind, style)| {
            let symbol = Some((style.symbol, style.pen.colour, Some(style.pen.colour)));
            (&**kind, Sample { symbol, ..Sample::default() })
        });
        legend(&mut area, edges.into_iter().chain(kinds));
        let mut places = fitted(&places, size, radius);
        places.iter_mut().for_each(|place| place.1 += area.height);
        let segments = self.segments(&places);
        self.draw_edges(&mut area, &segments);
        self.draw_nodes(&mut area, &places);
        self.draw_dots(&mut area, &places);
        self.label_edges(&mut area, &segments, &places);
        area.height += size.1 + KEY_ROOM;
        let key = (0.5 * size.0, area.height - 12.0);
        write(&mut area, &self.key_to_values(), key, 14.0, Colour::BLACK);
        area.inline_svg()
    }
}
