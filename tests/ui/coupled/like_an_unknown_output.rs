use devs_tests::*;

coupled! {
    struct Shop {
        buffer: Dispatcher,
        relays: Vec<Dispatcher>,
        servers: Vec<Processor>,
    }
    couplings {
        servers[..].lost like dome -> buffer.job;
    }
}

fn main() {}
