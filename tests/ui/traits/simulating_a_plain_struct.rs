use devs_tests::*;

struct Oven;

fn main() {
    let _ = Simulator::new(Oven);
}
