use devs_core::Population;
use devs_tests::*;

coupled! {
    struct Shop {
        generator: Generator,
        processors: Population<Processor>,
    }
    couplings {
        generator.job -> processors.job;
    }
}

fn main() {}
