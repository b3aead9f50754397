use devs_tests::*;

coupled! {
    struct Shop {
        generator: Generator,
        processor: Processor,
        counter: Counter,
        name: String,
    }
    couplings {
        generator.job -> procesor.job;
        generator.job -> processor.jobs;
        processor.done -> counter.amount;
    }
}

fn main() {}
