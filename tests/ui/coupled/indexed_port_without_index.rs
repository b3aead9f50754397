use devs_tests::*;

coupled! {
    struct Shop {
        dispatcher: Dispatcher,
        processor: Processor,
    }
    couplings {
        dispatcher.job -> processor.job;
    }
}

fn main() {}
