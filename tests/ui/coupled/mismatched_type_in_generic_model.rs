use devs_tests::*;

coupled! {
    struct Shop<T> {
        queue: Queue<T>,
        counter: Counter,
    }
    couplings {
        queue.next -> counter.amount;
    }
}

fn main() {}
