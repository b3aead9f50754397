use devs_tests::*;

coupled! {
    struct Shop {
        generator: Generator,
        counter: Counter,
    }
    couplings {
        generator.result -> counter.amount with |job| job.id as u32;
    }
}

fn main() {}
