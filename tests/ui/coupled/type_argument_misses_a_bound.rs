use devs_tests::*;

#[atomic(inputs(item: T))]
struct Sorter<T>(Vec<T>);

impl<T: Ord> Atomic for Sorter<T> {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        f64::INFINITY
    }
}

coupled! {
    struct Shop {
        generator: Generator,
        sorter: Sorter<Job>,
    }
    couplings {
        generator.job -> sorter.item;
    }
}

fn main() {}
