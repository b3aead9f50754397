use devs_tests::*;

#[atomic]
fn oven() {}

fn main() {}
