use devs_tests::*;

coupled! {
    struct Shop {
        generator: Generator,
        clock: Clock,
    }
    couplings {
        clock.tick -> generator.start;
    }
}

fn main() {}
