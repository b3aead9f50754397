use devs_tests::*;

coupled! {
    struct Shop {
        generator: Generator,
        processor: Processor,
    }
    couplings {
        generator.job -> processor.job filter |job| job.id > 3;
    }
}

fn main() {}
