use devs_tests::*;

coupled! {
    struct Shop {
        processor: Processor,
    }
    inputs { job: Job }
    outputs { done: Job }
    couplings {
        self.done -> processor.job;
    }
}

fn main() {}
