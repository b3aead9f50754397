use devs_tests::*;

coupled! {
    struct Shop {
        generator: Generator,
        processor: Processor,
    }
    couplings {
        generator.job[0] -> processor.job;
    }
}

fn main() {}
