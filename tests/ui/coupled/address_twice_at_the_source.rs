use devs_tests::*;

coupled! {
    struct Shop {
        buffer: Dispatcher,
        relays: Vec<Dispatcher>,
        servers: Vec<Processor>,
    }
    couplings {
        relays[_].job[_] -> servers[_].job;
    }
}

fn main() {}
