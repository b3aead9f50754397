use devs_tests::*;

coupled! {
    struct Shop {
        generator: Generator,
        counter: Counter,
    }
    couplings {
        generator.job -> counter.amount;
    }
}

fn main() {}
