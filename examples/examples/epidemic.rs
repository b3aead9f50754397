//! An epidemic that spreads among cells, each with a population that is susceptible, infected or
//! recovered.
//!
//! Try `--report report.html` to watch it, or `--set scenario=FILE.json` for a scenario of your own.

use devs_lab::cells::ScenarioFile;
use devs_lab::{Metrics, Params, Run, Study};
use devs_modelbase::ParameterError;
use devs_modelbase::cells::{Cell, Cells, Grid, Kind, Neighbourhood, Rule};
use serde::Deserialize;

/// A population, and its three shares.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
pub struct Sir {
    pub p: f64,
    pub s: f64,
    pub i: f64,
    pub r: f64,
}

/// Susceptibility, virulence, and the share of the infected that recovers in a step.
#[derive(Deserialize)]
pub struct Disease {
    susc: f64,
    vir: f64,
    rec: f64,
}

impl Rule for Disease {
    type State = Sir;
    type Vicinity = f64;
    type Input = ();
    type Time = f64;

    fn next(&self, cell: &mut Cell<Self>) -> Sir {
        let Sir { p, s, i, r } = *cell.state();
        let contacts: f64 =
            cell.neighbours().map(|near| near.state().i * near.state().p * near.vicinity()).sum();
        let caught = s * self.susc * (self.vir * contacts / p).min(1.0);
        let round = |share: f64| (share * 1000.0).round() / 1000.0;
        let (i, r) = (round(i + caught - i * self.rec), round(r + i * self.rec));
        Sir { p, s: 1.0 - i - r, i, r }
    }

    fn delay(&self, _: &Sir, _: &mut Cell<Self>) -> f64 {
        1.0
    }
}

/// 100 × 100 cells, with the first cases in one of them.
pub fn country() -> Result<Cells<Disease>, ParameterError> {
    let town = Kind::new(Disease { susc: 0.8, vir: 0.4, rec: 0.2 })
        .hears(Neighbourhood::von_neumann(1), 0.25)
        .hears(Neighbourhood::relative([[0, 0]]), 1.0);
    let healthy = Sir { p: 100.0, s: 1.0, i: 0.0, r: 0.0 };
    Cells::grid(&Grid::new([100, 100])?.origin([-24, -24])?, [town], |at| match at {
        [12, 12] => (0, Sir { s: 0.9, i: 0.1, ..healthy }),
        _ => (0, healthy),
    })
}

fn measure(cells: &Cells<Disease>, _: f64, metrics: &mut Metrics) {
    let sum = |share: fn(&Sir) -> f64| cells.states().iter().map(share).sum::<f64>();
    metrics.record("susceptible", sum(|cell| cell.s));
    metrics.record("infected", sum(|cell| cell.i));
    metrics.record("recovered", sum(|cell| cell.r));
    metrics.record("changes", cells.changes());
}

pub fn study() -> Study<Cells<Disease>> {
    let mut params = Params::new();
    let scenario = params.add("scenario", "A scenario file", ["built-in".to_owned()]);
    let build = move |run: &Run| match run.param(scenario).as_str() {
        "built-in" => Ok(country()?),
        file => Ok(ScenarioFile::read(file)?.build()?),
    };
    Study::new(params, build, measure).until(f64::INFINITY).replications(1)
}

fn main() -> std::process::ExitCode {
    study().main()
}
