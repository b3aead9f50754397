use devs_tests::*;

coupled! {
    struct Shop {
        processor: Processor,
    }
    outputs { count: u32 }
    couplings {
        processor.done -> self.count;
    }
}

fn main() {}
