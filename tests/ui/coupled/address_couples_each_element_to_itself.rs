use devs_tests::*;

coupled! {
    struct Shop {
        buffer: Dispatcher,
        relays: Vec<Dispatcher>,
        servers: Vec<Processor>,
    }
    couplings {
        servers[_].done -> servers[_].job;
    }
}

fn main() {}
