//! Changing a model between rounds, and branching a run.

use devs_core::prelude::*;
use devs_core::{ErrorKind, Observer, Population, Snapshot, Stream};

/// Draws a number every `period`, and sends it.
#[atomic(inputs(heard: u64), outputs(drawn: u64), random)]
#[derive(Debug, Clone, Default)]
struct Drawer {
    period: f64,
    started: Vec<f64>,
    /// The time, the time since the last transition, and the number.
    draws: Vec<(f64, f64, u64)>,
    heard: usize,
}

fn drawer(period: f64) -> Drawer {
    Drawer { period, ..Drawer::default() }
}

impl Atomic for Drawer {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.started.push(cx.now());
    }

    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        self.period
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.drawn.send(0);
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.draws.push((cx.now(), cx.elapsed(), cx.rng().next_u64()));
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        self.heard += input.heard.len();
        Schedule::Keep
    }
}

coupled! {
    #[derive(Clone)]
    struct Room {
        row: Vec<Drawer>,
        guest: Option<Box<Drawer>>,
        crowd: Population<Drawer>,
        host: Drawer,
        #[param] links: Vec<(usize, usize)>,
    }
    inputs { news: u64 }
    couplings {
        self.news -> row[..].heard;
        for &(from, to) in links { row[from].drawn -> row[to].heard; }
    }
}

fn room() -> Room {
    let crowd = Population::from_iter([drawer(3.0), drawer(3.0)]);
    Room { row: vec![drawer(4.0)], guest: None, crowd, host: drawer(4.0), links: Vec::new() }
}

fn at_five() -> Simulator<Room> {
    let mut sim = Simulator::builder(room()).seed(7).build().unwrap();
    sim.run_until(5.0).unwrap();
    sim
}

/// The draws of the atomic at `path`, if they come at these times after these waits.
fn draws(path: &str, times: &[(f64, f64)]) -> Vec<(f64, f64, u64)> {
    let mut stream = Stream::new(7, 0, path);
    times.iter().map(|&(time, wait)| (time, wait, stream.next_u64())).collect()
}

#[test]
fn survivors_keep_plan_last_time_and_stream_and_the_new_start_now() {
    let mut sim = at_five();
    let number = sim.edit(|room| {
        room.host.period = 1.0;
        room.row.push(drawer(2.0));
        room.guest = Some(Box::new(drawer(3.5)));
        room.crowd.remove(0);
        room.crowd.add(drawer(4.0))
    });
    assert_eq!(number, Ok(2));
    sim.run_until(9.0).unwrap();
    let room = sim.model();
    assert_eq!(room.host.draws, draws("host", &[(4.0, 4.0), (8.0, 4.0), (9.0, 1.0)]));
    assert_eq!(room.row[1].draws, draws("row[1]", &[(7.0, 2.0), (9.0, 2.0)]));
    assert_eq!(room.guest.as_ref().unwrap().draws, draws("guest", &[(8.5, 3.5)]));
    let crowd: Vec<_> = room.crowd.iter().map(|(_, member)| member.draws.clone()).collect();
    let elder = draws("crowd[1]", &[(3.0, 3.0), (6.0, 3.0), (9.0, 3.0)]);
    assert_eq!(crowd, [elder, draws("crowd[2]", &[(9.0, 4.0)])]);
    assert_eq!([&room.host.started, &room.row[1].started], [&[0.0], &[5.0]]);
}

#[test]
fn a_component_that_comes_back_is_new() {
    let mut sim = at_five();
    sim.edit(|room| room.row.clear()).unwrap();
    sim.edit(|room| room.row.push(drawer(1.0))).unwrap();
    sim.run_until(6.0).unwrap();
    assert_eq!(sim.model().row[0].draws, draws("row[0]", &[(6.0, 1.0)]));
}

#[test]
fn couplings_are_made_again_and_pending_input_takes_them() {
    let mut sim = at_five();
    sim.inject(5.0, |input| input.news.send(1)).unwrap();
    sim.edit(|room| {
        room.row.push(drawer(100.0));
        room.links.push((0, 1));
    })
    .unwrap();
    sim.run_until(12.0).unwrap();
    // The news, and the draws at 8 and 12.
    assert_eq!(sim.model().row[1].heard, 3);
}

#[test]
fn a_refused_edit_stops_runs_until_another_mends_it() {
    let breaks: [(fn(&mut Room), _, _); 3] = [
        (|room| room.links.push((0, 5)), ErrorKind::BadCoupling, "Room"),
        (|room| room.row.push(drawer(-1.0)), ErrorKind::BadTimeAdvance, "row[1]"),
        (|room| _ = room.crowd.add(drawer(-1.0)), ErrorKind::BadTimeAdvance, "crowd[2]"),
    ];
    for (mistake, kind, path) in breaks {
        let mut sim = at_five();
        let error = sim.edit(mistake).unwrap_err();
        assert_eq!((error.kind(), error.path(), error.time()), (kind, path, 5.0));
        assert_eq!(sim.clone().run_until(9.0), Err(error));
        assert!(sim.describe().models().iter().any(|model| model.path() == path));
        sim.edit(|room| {
            room.links.clear();
            let all = room.row.iter_mut().chain(room.crowd.iter_mut().map(|(_, member)| member));
            all.for_each(|drawer| drawer.period = drawer.period.abs());
        })
        .unwrap();
        sim.run_until(8.0).unwrap();
        assert_eq!(sim.model().host.draws, draws("host", &[(4.0, 4.0), (8.0, 4.0)]));
        let mended = sim.model().row.get(1).or(sim.model().crowd.get(2));
        assert_eq!(mended.map_or(3, |drawer| drawer.draws.len()), 3);
    }
}

#[test]
fn a_run_that_has_failed_cannot_be_edited() {
    let mut sim = at_five();
    sim.edit(|room| room.host.period = -1.0).unwrap();
    let error = sim.run_until(9.0).unwrap_err();
    assert_eq!(sim.edit(|_| unreachable!()), Err::<(), _>(error));
}

#[test]
fn an_edit_beyond_the_depth_limit_is_final() {
    coupled! { struct Chain { rest: Option<Box<Chain>>, end: Drawer } }
    let link = |rest: Option<Chain>| Chain { rest: rest.map(Box::new), end: drawer(1.0) };
    let mut sim = Simulator::builder(link(None)).max_depth(2).build().unwrap();
    let error = sim.edit(|chain| *chain = link(Some(link(Some(link(None)))))).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::SizeLimit);
    sim.inspect(|_| unreachable!("nothing is left to show"));
    assert_eq!(sim.edit(|chain| chain.rest = None), Err(error));
}

#[test]
fn branches_draw_fresh_numbers_and_keep_their_plans() {
    let warm = at_five();
    let later = |branch: Option<u64>| {
        let mut sim = warm.clone();
        branch.inspect(|&branch| sim.reseed(branch));
        sim.edit(|room| _ = room.crowd.add(drawer(1.0))).unwrap();
        sim.run_until(8.0).unwrap();
        let (room, member) = (sim.model(), |number| sim.model().crowd.get(number).unwrap());
        assert_eq!([room.host.draws[1].0, member(0).draws[1].0], [8.0, 6.0]);
        [room.host.draws[1].2, member(0).draws[1].2, member(2).draws[0].2]
    };
    assert_eq!(later(Some(1)), later(Some(1)));
    let mut numbers = [later(None), later(Some(0)), later(Some(1))].concat();
    numbers.push(warm.model().host.draws[0].2);
    numbers.sort_unstable();
    numbers.dedup();
    assert_eq!(numbers.len(), 10, "not even the warm-up's numbers come again");
}

#[test]
fn an_observer_hears_of_an_edit_and_numbers_stay() {
    struct Log(Vec<String>);

    impl Observer<f64> for Log {
        fn start(&mut self, model: &Snapshot<'_, f64>) {
            self.0.push(format!("+{} {}", model.number(), model.path()));
        }

        fn leave(&mut self, model: &Snapshot<'_, f64>) {
            self.0.push(format!("-{} {}", model.number(), model.path()));
        }
    }

    let mut sim = Simulator::builder(room()).observer(Log(Vec::new())).build().unwrap();
    sim.edit(|room| (room.row.push(drawer(1.0)), room.crowd.remove(0))).unwrap();
    let log = ["+0 row[0]", "+1 crowd[0]", "+2 crowd[1]", "+3 host", "+4 row[1]", "-1 crowd[0]"];
    assert_eq!(sim.observer().0, log);
    let mut numbers = Vec::new();
    sim.inspect(|model| numbers.push(model.number()));
    assert_eq!(numbers, [0, 4, 2, 3]);
}
