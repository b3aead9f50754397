use devs_tests::*;

coupled! {
    struct Shop {
        servers: Vec<Processor>,
        counter: Counter,
        #[param] weights: Vec<u32>,
    }
    couplings {
        for (i, weight) in weights.iter().enumerate() {
            servers[i].done -> counter.amount with |_| *weight;
        }
    }
}

fn main() {}
