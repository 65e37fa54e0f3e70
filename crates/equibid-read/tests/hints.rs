//! A message names an option as the caller spells it.

use equibid_files::{Hint, Spelling};
use equibid_read::{Input, ReadOptions, Source, Tree};

#[test]
fn an_error_in_one_case_points_to_the_callers_own_option() {
    let mut options = ReadOptions::default();
    options.spelling =
        Spelling(|hint| if hint == Hint::Mechanism { "the menu" } else { "another" });
    let case = Tree::Object(vec![("Z".into(), Tree::Number(1.0))]);
    let source = Source::new(Input::Trees(vec![case]), &options).unwrap();
    assert_eq!(
        source.entries().next().unwrap().case.unwrap_err(),
        r#"input: case 1: mechanism is missing; give "ts", "ts-spot" or "sfsp", or use the menu"#
    );
}
