//! A clock that jumps to each deadline, and acts out a script on the way.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use devs_lab::real_time::Clock;

#[derive(Clone, Default)]
pub(crate) struct FakeClock(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    now: Duration,
    oversleep: Duration,
    script: VecDeque<(Duration, Box<dyn FnOnce() + Send>)>,
}

impl FakeClock {
    /// A clock whose every wait ends this much after its deadline.
    pub(crate) fn oversleeping(oversleep: Duration) -> Self {
        Self(Arc::new(Mutex::new(State { oversleep, ..State::default() })))
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.now().as_secs_f64()
    }

    /// Does `action` at this time, as another thread would. Give the times in order.
    pub(crate) fn at<R>(&self, seconds: f64, action: impl FnOnce() -> R + Send + 'static) {
        let action = Box::new(|| drop(action()));
        self.0.lock().unwrap().script.push_back((Duration::from_secs_f64(seconds), action));
    }

    /// Lets time pass without waking anybody, as slow work does.
    pub(crate) fn spend(&self, seconds: f64) {
        let end = self.now() + Duration::from_secs_f64(seconds);
        while self.act_by(end) {}
        self.0.lock().unwrap().now = end;
    }

    fn act_by(&self, limit: Duration) -> bool {
        let mut state = self.0.lock().unwrap();
        let Some((time, action)) = state.script.pop_front_if(|(time, _)| *time <= limit) else {
            return false;
        };
        state.now = state.now.max(time);
        drop(state);
        action();
        true
    }
}

impl Clock for FakeClock {
    fn now(&self) -> Duration {
        self.0.lock().unwrap().now
    }

    fn wait_until(&self, deadline: Option<Duration>) {
        if !self.act_by(deadline.unwrap_or(Duration::MAX)) {
            let mut state = self.0.lock().unwrap();
            state.now = deadline.expect("this wait would never end") + state.oversleep;
        }
    }
}
