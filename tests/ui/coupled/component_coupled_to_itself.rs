use devs_tests::*;

coupled! {
    struct Shop {
        processor: Processor,
    }
    couplings {
        processor.done -> processor.job;
    }
}

fn main() {}
