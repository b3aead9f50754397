use devs_tests::*;

coupled! {
    struct Shop<T> {
        queue: Queue<T>,
    }
    inputs { item: T }
    couplings {
        self.item -> queue.items;
    }
}

fn main() {}
