use devs_tests::*;

#[atomic(outputs(loaves))]
struct Oven;

impl Atomic for Oven {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        1.0
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.loaves.send(3);
    }
}

coupled! {
    struct Shop {
        oven: Oven,
        counter: Counter,
    }
    couplings {
        oven.loaves -> counter.amount;
    }
}

fn main() {
    Simulator::new(Shop { oven: Oven, counter: Counter }).unwrap().run().unwrap();
}
