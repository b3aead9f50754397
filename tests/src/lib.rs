//! The models that the compile-error cases wire together. Only their ports matter.

pub use devs_core::prelude::*;

/// A message.
#[derive(Clone)]
pub struct Job {
    /// Its identity.
    pub id: u64,
}

macro_rules! passive {
    ($(#[$attribute:meta] $name:ident $(<$parameter:ident>)?;)*) => {$(
        /// A passive model.
        #[$attribute]
        pub struct $name $(<$parameter>(pub $parameter))?;

        impl $(<$parameter>)? Atomic for $name $(<$parameter>)? {
            fn time_advance(&self, _: &mut Context<Self>) -> Self::Time {
                Time::INFINITY
            }
        }
    )*};
}

passive! {
    #[atomic(inputs(start: (), stop: ()), outputs(job: Job))] Generator;
    #[atomic(inputs(job: Job), outputs(done: Job))] Processor;
    #[atomic(inputs(amount: u32))] Counter;
    #[atomic(inputs(job: Job), outputs(job: [Job]))] Dispatcher;
    #[atomic(outputs(tick: ()), time = ExactTime)] Clock;
    #[atomic(inputs(item: T), outputs(next: T))] Queue<T>;
}
