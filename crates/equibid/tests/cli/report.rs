//! What the report tells a reader who never saw the command.

use calamine::Data;

use crate::support::{Cells, Desk};

/// The labels of the plot with this caption.
fn labels<'a>(page: &'a str, caption: &str) -> Vec<&'a str> {
    let (_, rest) = page.split_once(&format!("<figcaption>{caption}<")).expect(caption);
    let texts = rest.split_once("</svg>").unwrap().0.split("</text>");
    texts.filter_map(|text| Some(text.rsplit_once('>')?.1.trim())).collect()
}

#[test]
fn a_report_names_its_file_its_firms_its_designs_and_what_import_assumed() {
    let desk = Desk::new();
    desk.put("plants.csv", "owner,name,alpha,beta,capacity\n<b>A,a,20,1,500\nB,b,22,1,500\n");
    desk.put("load.csv", "period,load,actual\n1,60,55\n2,65,70\n3,75,72\n");
    desk.run("import plants.csv --load load.csv -o study.xlsx");
    let ran = desk.run("solve study.xlsx --mechanism ts,sfsp -o out.html");
    assert!(ran.out.contains("higher welfare in all 3 hours, by "), "{}", ran.out);
    let page = desk.text("out.html");
    for words in [
        "<dd>study.xlsx</dd>",
        "2 firms: &lt;b&gt;A (1 plant) and B (1 plant).",
        "Two settlements (ts)",
        "Stochastic settlement (sfsp)",
    ] {
        assert!(page.contains(words), "{words}");
    }
    let book = Cells::read(&desk.path("study.xlsx"));
    let notes = book.0["Notes"].iter().filter(|((row, column), _)| *row > 0 && *column == 1);
    assert_eq!(page.matches("<li>").count(), notes.count());
    assert!(page.contains("elasticity") && !page.contains("<b>"));
    assert!(labels(&page, "Prices over time").contains(&"stochastic settlement"));

    let entries = equibid::read(desk.path("study.xlsx"), &Default::default()).unwrap();
    let records = equibid::run(equibid::Task::Solve, entries, &Default::default()).unwrap();
    equibid::write(desk.path("library.html"), &records).unwrap();
    assert_eq!(desk.text("library.html").matches("<li>").count(), page.matches("<li>").count());
}

#[test]
fn a_report_leaves_out_just_the_assumptions_that_were_edited() {
    let desk = Desk::new();
    desk.put("plants.csv", "name,alpha,capacity\na,20,500\nb,22,500\n");
    desk.run("import plants.csv -o study.xlsx");
    let notes = ["elasticity is", "delta is", "s b is", "firm of its own", "beta is 0", "Five"];
    let left_out = |edit: Option<(&str, &str, Data)>| {
        let mut cells = Cells::read(&desk.path("study.xlsx"));
        if let Some((sheet, header, value)) = edit {
            let sheet = cells.0.get_mut(sheet).unwrap();
            let column = sheet.iter().find(|(at, own)| at.0 == 0 && **own == *header).unwrap().0.1;
            sheet.insert((1, column), value);
        }
        cells.save(&desk.path("edited.xlsx"));
        let ran = desk.run("solve edited.xlsx -o out.html");
        assert!(ran.code < 2, "{}", ran.err);
        let page = desk.text("out.html");
        let list = page.split_once("id=\"assumed\"").unwrap().1.split_once("</ul>").unwrap().0;
        Vec::from_iter(notes.into_iter().filter(|note| !list.contains(note)))
    };
    assert_eq!(left_out(None), [""; 0]);
    for (sheet, header, value, note) in [
        ("Market", "elasticity", Data::Float(0.37), notes[0]),
        ("Market", "delta", Data::Float(0.37), notes[1]),
        ("Firms", "delta", Data::Float(0.37), notes[1]),
        ("Market", "b", Data::Float(0.37), notes[2]),
        ("Plants", "beta", Data::Float(0.01), notes[4]),
        ("Load", "load", Data::Float(400.0), notes[5]),
    ] {
        assert_eq!(left_out(Some((sheet, header, value))), [note], "{sheet} {header}");
    }
}
