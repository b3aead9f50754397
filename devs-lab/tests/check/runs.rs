//! A counterexample as text, as a trace and as a report.

use devs_lab::trace::{Format, Trace};

use crate::assert_mentions;
use crate::models::{Dial, NEVER, is, room};

#[test]
fn a_run_is_told_round_by_round_with_the_order_that_it_needs() {
    let verdict =
        room(2, vec![vec![0, 1]]).explore().unwrap().never(|room| room.ears[0].0 == [1, 0]);
    let expected = "\
refuted by a run of 1 round, to time 1; the condition then holds

start
  callers[0] is Caller(Some(0)) until 1
  callers[1] is Caller(Some(1)) until 1
  ears[0] is Ear([])
round 1 at 1
  callers[1] sends name: 1
  callers[1] sends knock: ()
  callers[0] sends name: 0
  callers[0] sends knock: ()
  callers[0] fires and becomes Caller(None)
  callers[1] fires and becomes Caller(None)
  ears[0] gets name: 1
  ears[0] gets name: 0
  ears[0] gets knock: ()
  ears[0] gets knock: ()
  ears[0] becomes Ear([1, 0])";
    assert_eq!(verdict.to_string(), expected);

    let mut text = Vec::new();
    verdict.counterexample().unwrap().trace(Trace::to_writer(&mut text, Format::Text)).unwrap();
    assert_mentions(String::from_utf8(text).unwrap(), &["after   Ear([1, 0])", "1  end"]);
}

#[test]
fn the_report_lists_the_rounds_and_keeps_names_as_text() {
    let checker = Dial::new(|_| NEVER, |at, _| at).poked(&[], |_, value, _| Some(value));
    let space = checker.input("<script>", |input| input.poke.send(7)).explore().unwrap();
    let page = space.never(is(7)).counterexample().unwrap().report().unwrap().to_html();
    assert_mentions(page, &["a run of 1 round", "with the input `&lt;script&gt;`", "gets poke: 7"]);
}

#[test]
fn the_report_of_a_panic_shows_the_run_up_to_it() {
    let space = Dial::new(|_| 1.0, |at, _| if at == 1 { panic!("snapped") } else { 1 }).explore();
    let page = space.never_fails().counterexample().unwrap().report().unwrap().to_html();
    assert_mentions(page, &["The run failed: panicked", "snapped", "round 2 at 2"]);
}
