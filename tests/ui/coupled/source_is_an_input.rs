use devs_tests::*;

coupled! {
    struct Shop {
        generator: Generator,
        processor: Processor,
    }
    couplings {
        processor.job -> generator.stop with |_| ();
    }
}

fn main() {}
