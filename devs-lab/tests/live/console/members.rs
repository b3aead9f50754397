//! Members of a population at the console.

use devs_core::Population;
use devs_core::prelude::*;
use devs_lab::{Params, Study};

use super::{Bench, assert_has};

/// Lasts for its number.
#[atomic]
#[derive(Debug)]
struct Spark(f64);

impl Atomic for Spark {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        self.0
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        cx.retire();
    }
}

coupled! {
    struct Fire { sparks: Population<Spark> }
    inputs { light: f64 }
    couplings { self.light -> sparks.add with |&life| Spark(life); }
}

#[test]
fn members_join_and_leave_on_the_screen() {
    let fire = |_: &_| Ok(Fire { sparks: Population::from_iter([Spark(9.0)]) });
    let mut bench = Bench::new(Study::new(Params::new(), fire, |_, _, _| {}).until(20.0));
    let lit = bench.run("inject light 2") + &bench.run("step");
    let rounds = lit + &bench.run("step");
    assert_has(&rounds, "joins     sparks[1]  Spark(2.0)");
    assert_has(&rounds, "leaves    sparks[1]  Spark(2.0)");
    assert!(!bench.run("print q").contains("sparks[1]"));
}
