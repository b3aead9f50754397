use devs_tests::*;

coupled! {
    struct Shop {
        generator: Generator,
        processor: Processor,
        counter: Counter,
    }
    couplings {
        generator.job -> processor.job
        processor.done -> counter.amount with |_| 1;
    }
}

fn main() {}
