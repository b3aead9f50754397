use devs_core::Population;
use devs_tests::*;

coupled! {
    struct Shop {
        generator: Generator,
        shops: Population<Self>,
    }
    couplings {
    }
}

fn main() {}
