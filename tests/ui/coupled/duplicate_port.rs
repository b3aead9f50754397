use devs_tests::*;

coupled! {
    struct Shop {
        processor: Processor,
    }
    inputs { job: Job, job: u32 }
    couplings {
        self.job -> processor.job;
    }
}

fn main() {}
