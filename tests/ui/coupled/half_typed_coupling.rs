use devs_tests::*;

coupled! {
    struct Shop {
        generator: Generator,
        processor: Processor,
    }
    couplings {
        generator.job -> processor.
    }
}

fn build() -> Shop {
    Shop { generator: Generator, processor: Processor }
}

fn main() {}
