use devs_tests::*;

#[atomic]
struct Oven;

impl Atomic for Oven {
    fn time_advance(&self, cx: &mut Context<Self>) -> f64 {
        cx.rng().random()
    }
}

fn main() {}
