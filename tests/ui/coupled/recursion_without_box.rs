use devs_tests::*;

coupled! {
    struct Shop {
        processor: Processor,
        branches: Vec<Self>,
    }
    inputs { job: Job }
    couplings {
        processor.done -> branches[..].job;
    }
}

fn main() {}
