use devs_tests::*;

coupled! {
    struct Shop {
        capacity: usize,
        generator: Generator,
        processor: Processor,
    }
    couplings {
        generator.job -> processor.job;
    }
}

fn main() {}
