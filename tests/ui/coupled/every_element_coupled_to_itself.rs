use devs_tests::*;

coupled! {
    struct Shop {
        servers: Vec<Processor>,
    }
    couplings {
        servers[..].done -> servers[0].job;
    }
}

fn main() {}
