use devs_tests::*;

coupled! {
    struct Shop {
        buffer: Dispatcher,
        relays: Vec<Dispatcher>,
        servers: Vec<Processor>,
    }
    couplings {
        buffer.job[..] -> servers[_].job;
    }
}

fn main() {}
