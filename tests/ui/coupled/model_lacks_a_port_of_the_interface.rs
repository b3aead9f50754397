use devs_tests::*;

#[interface(inputs(job: Job), outputs(done: Job))]
trait Server {}

coupled! {
    struct Shop<S: Server> {
        server: S,
    }
    inputs { job: Job }
    couplings {
        self.job -> server.job;
    }
}

fn main() {
    let _ = Shop { server: Counter };
}
