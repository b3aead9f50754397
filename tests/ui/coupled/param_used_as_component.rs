use devs_tests::*;

coupled! {
    struct Shop {
        generator: Generator,
        #[param] limit: u32,
    }
    couplings {
        generator.job -> limit.job;
    }
}

fn main() {}
