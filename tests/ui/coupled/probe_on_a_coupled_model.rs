use devs_tests::*;

coupled! {
    struct Line {
        processor: Processor,
    }
    inputs { job: Job }
}

coupled! {
    struct Shop {
        generator: Generator,
        line: devs_core::Probed<Line, ()>,
    }
    couplings {
        generator.job -> line.job;
    }
}

fn main() {}
