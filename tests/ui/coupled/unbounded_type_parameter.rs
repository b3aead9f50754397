use devs_tests::*;

coupled! {
    struct Shop<S> {
        server: S,
    }
}

fn main() {}
