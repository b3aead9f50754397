use devs_tests::*;

coupled! {
    struct Shop {
        generator: Generator,
        processor:,
    }
    couplings {
        generator.job -> processor.job;
    }
}

fn read(shop: &Shop) -> &Generator {
    &shop.generator
}

fn main() {}
