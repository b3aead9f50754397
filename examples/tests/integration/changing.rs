//! The factory, whose machines come and go, against the values of an independent implementation.

use crate::assert_near;
use crate::programs::factory;

#[test]
fn the_factory_rents_936_machine_days_and_mostly_peaks_at_four() {
    let results = factory::study().replications(200).run().unwrap();
    let scenario = &results.scenarios()[0];
    assert_near(scenario.metric("machine_days").unwrap().mean(), 936.0, 4.0);
    let peaks = scenario.observations("peak");
    let fours = peaks.iter().filter(|&&peak| peak == Some(4.0)).count();
    assert_near(fours as f64 / 200.0, 0.9, 0.08);
}
