use devs_tests::*;

coupled! {
    struct Shop {
        generator: Generator,
        processor: Processor,
    }
    couplings {
        generator.job -> processor.done;
    }
}

fn main() {}
