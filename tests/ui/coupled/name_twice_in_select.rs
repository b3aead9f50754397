use devs_tests::*;

coupled! {
    struct Shop {
        generator: Generator,
        processor: Processor,
    }
    select [processor, processor]
}

fn main() {}
