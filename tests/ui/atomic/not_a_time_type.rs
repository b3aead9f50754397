use devs_tests::*;

#[atomic(time = u32)]
struct Oven;

impl Atomic for Oven {
    fn time_advance(&self, _: &mut Context<Self>) -> u32 {
        1
    }
}

fn main() {}
