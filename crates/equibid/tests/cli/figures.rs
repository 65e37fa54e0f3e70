//! One figure, as PDF or SVG.

use crate::support::{Desk, number};

const TS: &str = "#0072B2";
const SFSP: &str = "#D55E00";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.run("example duopoly -o d.json");
    desk
}

/// The figure that a command writes.
fn figure(desk: &Desk, line: &str) -> String {
    let ran = desk.run(&format!("{line} -o f.svg"));
    assert!(ran.code < 2, "{}", ran.err);
    desk.text("f.svg")
}

fn texts(svg: &str) -> Vec<&str> {
    svg.lines().filter_map(|line| Some(line.strip_suffix("</text>")?.split_once('>')?.1)).collect()
}

/// The elements of one kind that have a colour.
fn elements<'a>(svg: &'a str, kind: &str, colour: &str) -> Vec<&'a str> {
    svg.lines().filter(|line| line[1..].starts_with(kind) && line.contains(colour)).collect()
}

/// The heights of the points of each line in a colour, apart from its sample in the legend.
fn lines(svg: &str, colour: &str) -> Vec<Vec<f64>> {
    let heights = |line: &str| {
        let points = line.split_once("points=\"").unwrap().1.trim_end_matches("\"/>").split(' ');
        points.map(|point| point.split_once(',').unwrap().1.parse().unwrap()).collect()
    };
    let all = elements(svg, "polyline", colour).into_iter();
    all.filter(|line| !line.contains("width=\"0.8\"")).skip(1).map(heights).collect()
}

#[test]
fn a_line_is_the_key_of_the_results_and_a_gain_has_its_zero() {
    let desk = desk();
    let sweep = "sweep d.json --mechanism ts,sfsp --vary b=0.5:4:8";
    let rows = desk.run(&format!("{sweep} --json")).rows();
    let gains = rows.chunks(2).map(|own| number(&own[1]["welfare"]) - number(&own[0]["welfare"]));
    let gains: Vec<_> = gains.collect();
    let svg = figure(&desk, sweep);
    let [heights] = &lines(&svg, SFSP)[..] else { panic!("{svg}") };
    let scale = (heights[7] - heights[0]) / (gains[7] - gains[0]);
    let height = |gain: f64| heights[0] + scale * (gain - gains[0]);
    assert!(
        scale < 0.0 && gains.iter().zip(heights).all(|(&gain, y)| (height(gain) - y).abs() < 0.05)
    );
    let zero = elements(&svg, "polyline", "#555555")[0].rsplit_once(',').unwrap().1;
    assert!((zero.trim_end_matches("\"/>").parse::<f64>().unwrap() - height(0.0)).abs() < 0.05);
    // Each point has a symbol, and so has the legend.
    assert_eq!(elements(&svg, "polygon", SFSP).len(), 9);
    assert!(texts(&svg).contains(&"Gain in welfare"));
}

#[test]
fn a_design_looks_the_same_in_any_order_and_in_a_map() {
    let desk = desk();
    for designs in ["ts,sfsp", "sfsp,ts", "sfsp"] {
        let svg = figure(
            &desk,
            &format!("sweep d.json --mechanism {designs} --vary b=1,2,3 --plot welfare"),
        );
        assert!(lines(&svg, SFSP)[0].is_sorted_by(|one, next| one < next), "{designs}");
        assert!(elements(&svg, "polyline", SFSP).iter().all(|line| line.contains("dasharray")));
        assert!(elements(&svg, "polyline", TS).iter().all(|line| !line.contains("dasharray")));
    }
    // Stochastic settlement wins at a low b, and only a loss is hatched.
    for (designs, is_hatched) in [("ts,sfsp", false), ("sfsp,ts", true)] {
        let svg =
            figure(&desk, &format!("sweep d.json --mechanism {designs} --vary Z=1,1.1 b=0.2,0.4"));
        let fills = elements(&svg, "rect", "fill=\"#").into_iter().skip(1);
        let is_orange = |rect: &str| rect[13..15] > rect[17..19];
        assert!(fills.clone().count() > 4 && fills.clone().all(is_orange), "{svg}");
        assert_eq!(!elements(&svg, "path", "#222222").is_empty(), is_hatched);
        assert!(texts(&svg).contains(&"higher under stochastic settlement"));
    }
}

#[test]
fn a_line_breaks_at_a_jump_and_where_nothing_is_proven() {
    let desk = desk();
    // Past a spread of 1.7 two settlements have another equilibrium.
    let svg = figure(&desk, "sweep d.json --mechanism ts,sfsp --vary spread=1:2.4:8");
    assert_eq!(Vec::from_iter(lines(&svg, SFSP).iter().map(Vec::len)), [4, 4]);

    let sweep = "sweep d.json --mechanism sfsp --vary b=0.02:5:12:log --method plain --max-rep 30";
    let statuses = desk.run(&format!("{sweep} --json")).column("status");
    let proven = statuses.iter().filter(|status| *status == "equilibrium").count();
    let svg = figure(&desk, sweep);
    assert!(proven < 12 && texts(&svg).contains(&"not proven"));
    assert_eq!(lines(&svg, SFSP).concat().len(), proven);
    assert_eq!(elements(&svg, "path", "#464646").len(), 1 + 12 - proven);
}

#[test]
fn one_case_a_batch_and_a_series_have_their_figures() {
    let desk = desk();
    let welfare = number(&desk.run("solve d.json --json").rows()[0]["welfare"]);
    assert!(texts(&figure(&desk, "solve d.json")).contains(&&*format!("{welfare:.1}")));
    desk.run("example wind -o wind.json");
    let svg = figure(&desk, "solve wind.json --plot profit1");
    assert!(["owned by coal", "Firm 1's profit"].iter().all(|own| texts(&svg).contains(own)));
    desk.run("example week -o week.xlsx");
    let svg = figure(&desk, "solve week.xlsx --cases 1-3 --mechanism ts");
    assert!(texts(&svg).contains(&"Hours from the first period") && lines(&svg, TS)[0].len() == 3);
}

#[test]
fn labels_are_text_in_a_figure_and_in_the_report() {
    let desk = desk();
    let labels = "--label α2=<b>Κόστος&€ --label SFSP=New=$x$ --label welfare=Wohl";
    let sweep = "sweep d.json --mechanism ts,sfsp --vary alpha2=40,50 --plot welfare";
    let svg = figure(&desk, &format!("{sweep} {labels} -o r.html -o f.pdf"));
    let page = desk.text("r.html");
    for words in ["&lt;b&gt;Κόστος&amp;€", "New=$x$", "Wohl"] {
        assert!(texts(&svg).contains(&words) && texts(&page).contains(&words), "{words}");
    }
    assert!(page.contains("<th>Wohl</th>") && page.contains("stands for stochastic settlement"));
    assert!(svg.contains("width=\"252pt\"") && svg.contains("@font-face"));
    let pdf = String::from_utf8_lossy(&std::fs::read(desk.path("f.pdf")).unwrap()).into_owned();
    // The table for copying text has Κ and €.
    for part in ["%PDF-1.4", "/MediaBox [0 0 252 ", "/FontFile2", "<039A>", "<20AC>"] {
        assert!(pdf.contains(part), "{part}");
    }
}

#[test]
fn what_cannot_be_drawn_is_said() {
    let desk = desk();
    for (key, words) in [
        ("welfar", "the nearest is `welfare`"),
        ("status", "not a number"),
        ("welfare_gain", "takes two designs"),
        ("cycle_period", "no result has a value"),
    ] {
        desk.run(&format!("solve d.json --plot {key} -o f.pdf")).assert_refused(&["f.pdf", words]);
        assert!(!desk.path("f.pdf").exists());
    }
    for (line, words) in [
        ("solve d.json --plot f -o a.csv", "--plot has no effect"),
        ("solve d.json --label wlfare=W -o a.svg", "The label of `wlfare` has no effect"),
        ("solve d.json --label welfare=福 -o a.pdf", "cannot set the letters 福"),
        ("sweep d.json --vary Z=1:2:5 b=1,2 delta=1,2 -o a.pdf", "room for 4 plots"),
    ] {
        assert!(desk.run(line).err.contains(words), "{line}");
    }
}
