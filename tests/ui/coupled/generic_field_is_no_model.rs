use devs_tests::*;

coupled! {
    struct Shop<T: Clone> {
        generator: Generator,
        spare: Vec<T>,
    }
}

fn main() {}
