use devs_tests::*;

struct Oven;

coupled! {
    struct Shop {
        oven: Oven,
        counter: Counter,
    }
    couplings {
        oven.loaves -> counter.amount with |loaves| loaves.len();
    }
}

fn run(shop: Shop) {
    Simulator::new(shop).unwrap().run().unwrap();
}

fn main() {}
