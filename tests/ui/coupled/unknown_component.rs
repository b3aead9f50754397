use devs_tests::*;

coupled! {
    struct Shop {
        generator: Generator,
        processor: Processor,
    }
    couplings {
        generator.job -> procesor.job;
    }
}

fn main() {}
