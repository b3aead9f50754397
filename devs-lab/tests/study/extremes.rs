//! Values of any size.

use devs_lab::{Estimate, Params};
use serde_json::Value;

use crate::models::*;

/// t(2) at 95 %, from its closed form, over √3.
fn half_width_of_1_2_3() -> f64 {
    0.95 * (2.0 / (1.0 - 0.95 * 0.95) / 3.0_f64).sqrt()
}

#[test]
fn an_interval_is_the_same_in_any_unit() {
    for unit in [1e-305, 1e-200, 1e-160, 1e160, 1e200, 1e307] {
        let study = scripted(Params::new(), move |run| Some((run.replication() + 1) as f64 * unit));
        let results = study.replications(3).run().unwrap();
        let estimate = results.scenarios()[0].metric("x").unwrap();
        assert_close(estimate.std_dev().unwrap() / unit, 1.0, 1e-12);
        assert!(estimate.variance().unwrap() > 0.0);
        let document: Value = serde_json::from_str(&results.to_json()).unwrap();
        let high = document["scenarios"][0]["metrics"]["x"]["ci"][1].as_f64().unwrap();
        assert_close(high / unit, 2.0 + half_width_of_1_2_3(), 1e-9);
        assert_mentions(&results, &[&format!("{:e} ± {:.1e}", 2.0 * unit, 2.5 * unit)]);
    }
}

#[test]
fn the_largest_numbers_have_a_mean_and_a_difference() {
    let estimate = Estimate::new([f64::MAX, f64::MIN], 0.95).unwrap();
    assert_eq!((estimate.mean(), estimate.interval()), (0.0, Some((f64::MIN, f64::MAX))));

    let mut params = Params::new();
    let sign = params.add("sign", "", [1.0, -1.0]);
    let study = scripted(params, move |run| {
        Some(run.param(sign) * 1e308 * f64::from(run.replication() == 0))
    });
    let results = study.run().unwrap();
    let difference = results.scenarios()[0].difference(&results.scenarios()[1], "x").unwrap();
    assert_close(difference.mean() / 1e307, 1.0, 1e-12);
}

#[test]
fn the_table_shows_a_narrow_interval_around_a_large_mean() {
    for (offset, step, expected) in
        [(1e13, 1.0, "10000000000001.0 ± 2.5"), (1e20, 1e12, "1.00000001e20 ± 2.5e12")]
    {
        let study =
            scripted(Params::new(), move |run| Some(offset + run.replication() as f64 * step));
        assert_mentions(study.replications(3).run().unwrap(), &[expected]);
    }
}

#[test]
fn a_very_long_value_or_name_is_printed_whole() {
    let long = "x".repeat(70_000);
    let note = format!("note={long},short");
    assert_mentions(crate::program::run(&["--set", &note]).success(), &[&long]);

    let mut params = Params::new();
    params.add(&long, "", [1]);
    assert_mentions(scripted(params, |_| None).set("other", [1]).run().unwrap_err(), &[&long]);
}
