use devs_tests::*;

#[interface(inputs(job: Job), outputs(done: Job))]
trait Server {}

coupled! {
    struct Shop<S: Server> {
        generator: Generator,
        server: S,
    }
    couplings {
        server.finished -> generator.stop with |job| drop(job.id);
    }
}

fn main() {}
