use devs_tests::*;

coupled! {
    struct Shop {
        generator: Generator,
        processor: Processor,
    }
    couplings {
        generator.clock.tick -> processor.job;
    }
}

fn main() {}
