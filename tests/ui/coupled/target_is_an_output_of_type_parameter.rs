use devs_tests::*;

#[interface(inputs(job: Job), outputs(done: Job))]
trait Server {}

coupled! {
    struct Shop<S: Server> {
        generator: Generator,
        server: S,
    }
    couplings {
        generator.job -> server.done;
    }
}

fn main() {}
