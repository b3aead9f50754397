use devs_tests::*;

struct Oven;

impl Atomic for Oven {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        1.0
    }
}

fn main() {}
