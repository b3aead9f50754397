use devs_tests::*;

coupled! {
    struct Shop {
        buffer: Dispatcher,
        relays: Vec<Dispatcher>,
        servers: Vec<Processor>,
    }
    couplings {
        servers[..].done[_] -> relays[_].job;
    }
}

fn main() {}
