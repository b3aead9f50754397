use devs_tests::*;

coupled! {
    struct Shop {
        generator: Generator,
        counter: Counter,
    }
    couplings {
        generator.job -> counter.amount with |job| job.id;
    }
}

fn main() {}
