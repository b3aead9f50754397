use devs_modelbase::continuous::Integrator;

fn stiffen(level: Integrator<3>) -> Integrator<3> {
    level.stiff()
}

fn main() {
    let _ = stiffen;
}
