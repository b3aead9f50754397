//! Studies that compare the declared order of ties with a random one.

use devs_core::prelude::*;
use devs_lab::{Metrics, Params, Results, Study};
use serde_json::{Value, json};

use crate::models::{assert_mentions, queue_study};
use crate::program::{run, study};

/// Bids its number at every multiple of its period.
#[atomic(outputs(bid: u32))]
#[derive(Debug)]
struct Bidder(u32, f64);

impl Atomic for Bidder {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        self.1
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.bid.send(self.0);
    }
}

/// Counts bids. From the time `opens` on, it sells to the first bidder, and objects to `banned`.
#[atomic(inputs(bid: u32))]
#[derive(Debug, Default)]
struct Seller {
    bids: u32,
    buyer: Option<u32>,
    opens: f64,
    banned: Option<u32>,
}

impl Atomic for Seller {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        f64::INFINITY
    }

    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        self.bids += input.bid.len() as u32;
        if cx.now() >= self.opens {
            self.buyer = self.buyer.or(input.bid.first().copied());
            assert!(self.banned.is_none() || self.buyer != self.banned, "not that one");
        }
        Schedule::Keep
    }
}

coupled! {
    struct Market { bidders: [Bidder; 2], seller: Seller }
    couplings { bidders[..].bid -> seller.bid; }
}

/// The bidders meet at 6, 12, 18, …
fn market(opens: f64, banned: Option<u32>) -> Study<Market> {
    let build = move |_: &_| {
        let seller = Seller { opens, banned, ..Seller::default() };
        Ok(Market { bidders: [Bidder(0, 2.0), Bidder(1, 3.0)], seller })
    };
    let measure = |market: &Market, _, metrics: &mut Metrics| {
        metrics.record("bids", f64::from(market.seller.bids));
        metrics.record("buyer", market.seller.buyer.map(f64::from));
    };
    Study::new(Params::new(), build, measure).until(60.0).replications(100).random_ties()
}

fn ties_of(results: &Results) -> Value {
    let document: Value = serde_json::from_str(&results.to_json()).unwrap();
    assert_eq!(document["scenarios"][0].get("ties"), None);
    document["scenarios"][1]["ties"].clone()
}

#[test]
fn the_order_of_a_bag_decides_the_buyer_and_not_the_count() {
    let results = market(30.0, None).run().unwrap();
    assert_eq!(results.tie_dependent_metrics().collect::<Vec<_>>(), ["buyer"]);
    assert_mentions(results.warnings().next().unwrap(), &["simultaneous", "`buyer`"]);
    let [declared, random] = results.scenarios() else { panic!("{results}") };
    assert_eq!(declared.metric("buyer").unwrap().mean(), 0.0);
    // A fair coin, thrown 100 times, has a standard deviation of 0.05.
    let shift = random.difference(declared, "buyer").unwrap().mean();
    assert!((shift - 0.5).abs() < 0.2, "{shift}");

    let ties = ties_of(&results);
    assert_eq!(
        ties["differing_pairs"],
        json!({"bids": 0, "buyer": (100.0 * shift).round() as u64})
    );
    let first = random.observations("buyer").iter().position(|&buyer| buyer == Some(1.0));
    assert_eq!(ties["replication"], first.unwrap());
    let parted = &ties["finding"]["parted"];
    assert_eq!((&parted["time"], &parted["round"]), (&json!(30.0), &json!(1)));
    let events =
        json!([["seller external with bid: 0, bid: 1"], ["seller external with bid: 1, bid: 0"]]);
    assert_eq!(parted["events"], events);
    assert_mentions(&results, &["0 of 100", "nothing", "the mean", "part at time 30", "Some(1)"]);
}

#[test]
fn classic_orders_that_meet_again_within_their_instant_have_not_parted() {
    let classic = |opens| market(opens, None).configure(|builder, _| builder.classic()).run();
    let parted = &ties_of(&classic(30.0).unwrap())["finding"]["parted"];
    assert_eq!((&parted["time"], &parted["round"]), (&json!(30.0), &json!(1)));
    assert_eq!(parted["events"][1][0], "bidders[1] internal");
    assert_eq!(parted["states"].as_array().unwrap().len(), 1);

    // At 32 only one of them bids.
    let harmless = classic(32.0).unwrap();
    assert_eq!(harmless.tie_dependent_metrics().count() + harmless.warnings().count(), 0);
    assert_eq!(ties_of(&harmless)["finding"], json!({"same_states": {"unseen": 0}}));
}

#[cfg(feature = "cells")]
#[test]
fn the_cell_that_differs_is_named() {
    use devs_modelbase::cells::{Cell, Cells, Grid, Kind, Rule};

    /// Keeps the first bid of a round if it is picky, and else counts them.
    struct Stall(bool);

    impl Rule for Stall {
        type State = u32;
        type Vicinity = ();
        type Input = u32;
        type Time = f64;

        fn next(&self, cell: &mut Cell<Self>) -> u32 {
            let mut bids = cell.inputs().map(|(_, bid)| *bid);
            if self.0 { bids.next().unwrap() } else { cell.state() + bids.count() as u32 }
        }

        fn delay(&self, _: &u32, _: &mut Cell<Self>) -> f64 {
            f64::INFINITY
        }
    }

    coupled! {
        struct Bazaar { bidders: [Bidder; 2], stalls: Cells<Stall> }
        couplings { bidders[..].bid -> stalls.cell[5]; }
    }

    let finding = |is_picky| {
        let build = move |_: &_| {
            let stalls =
                Cells::grid(&Grid::new([3, 2])?, [Kind::new(Stall(is_picky))], |_| (0, 9))?;
            Ok(Bazaar { bidders: [Bidder(0, 1.0), Bidder(1, 1.0)], stalls })
        };
        let study = Study::of(Params::new(), build).until(60.0).replications(1).random_ties();
        ties_of(&study.run().unwrap())["finding"].clone()
    };
    let named = json!([{"path": "stalls (2,1)", "states": ["0", "1"]}]);
    assert_eq!(finding(true)["parted"]["states"], named);
    assert_eq!(finding(false), json!({"same_states": {"unseen": 0}}));
}

#[test]
fn a_run_that_only_one_order_survives_is_a_difference() {
    let results = market(30.0, Some(1)).run().unwrap();
    assert_eq!(results.tie_dependent_metrics().count(), 2);
    let parted = &ties_of(&results)["finding"]["parted"];
    assert_eq!(parted["time"], 30.0);
    assert_eq!(parted["states"][0]["states"][0], "goes on");
    assert_mentions(&parted["states"][0]["states"][1], &["panicked", "not that one"]);
}

#[test]
fn a_model_without_ties_gives_its_own_results_twice() {
    let (plain, both) = (queue_study().run().unwrap(), queue_study().random_ties().run().unwrap());
    assert_eq!(both.scenarios().len(), 2 * plain.scenarios().len());
    for (at, scenario) in both.scenarios().iter().enumerate() {
        let expected = plain.scenarios()[at / 2].observations("throughput");
        assert_eq!(scenario.observations("throughput"), expected);
    }
    assert_eq!(ties_of(&both)["finding"], "same_events");
}

#[test]
fn one_order_alone_is_compared_with_nothing() {
    let results = market(30.0, None).set("tie_order", ["random"]).run().unwrap();
    assert!(results.scenarios()[0].metric("buyer").unwrap().mean() > 0.0);
    assert!(!results.to_string().contains("against the declared order"));
}

#[test]
fn a_parameter_that_has_the_name_already_is_refused() {
    let mut params = Params::new();
    params.add("tie_order", "The user's own", ["declared".to_owned()]);
    let study = Study::of(params, |_| Ok(Bidder(0, 1.0))).until(1.0).random_ties();
    assert_mentions(study.run().unwrap_err(), &["`tie_order`"]);
}

#[test]
fn the_flag_does_what_the_method_does_and_is_repeated_by_the_json() {
    let first = run(&["--random-ties", "--baseline=load=0.3", "--format=json"]).success();
    assert_eq!(first, study().random_ties().baseline("load", 0.3).run().unwrap().to_json());
    let document: Value = serde_json::from_str(&first).unwrap();
    let arguments = document["arguments"].as_array().unwrap().iter().filter_map(Value::as_str);
    assert_eq!(run(&arguments.chain(["--format=json"]).collect::<Vec<_>>()).success(), first);
}
