use devs_tests::*;

#[atomic(outputs(loaves: u32))]
struct Oven;

coupled! {
    struct Shop {
        oven: Oven,
        counter: Counter,
    }
    couplings {
        oven.loaves -> counter.amount;
    }
}

fn main() {
    Simulator::new(Shop { oven: Oven, counter: Counter }).unwrap().run().unwrap();
}
