use devs_tests::*;

coupled! {
    struct Shop {
        generator: Generator,
        processor: Processor,
    }
    couplings {
        generator.job -> processor.job;
        generator.job -> processor.job;
    }
}

fn main() {}
