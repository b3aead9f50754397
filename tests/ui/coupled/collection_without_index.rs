use devs_tests::*;

coupled! {
    struct Shop {
        generator: Generator,
        servers: Vec<Processor>,
    }
    couplings {
        generator.job -> servers.job;
    }
}

fn main() {}
