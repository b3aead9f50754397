use devs_tests::*;

coupled! {
    struct Shop {
        generator: Generator,
        processor: Processor,
    }
    coupling { generator.job -> processor.job; }
}

fn main() {}
