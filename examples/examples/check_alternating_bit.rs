//! The checker with inputs: the alternating-bit protocol over links that may lose any message.
//!
//! ```text
//!  ┌─────────▶ data ─────────┐
//! sender        ▲ lose    receiver
//!  └────────── acks ◀────────┘
//! ```
//!
//! The sender repeats each message until an acknowledgement with its bit comes back. The receiver
//! delivers a message whose bit differs from the last. Without the bit it delivers a repetition too.

use devs_core::prelude::*;
use devs_lab::check::{CheckError, Checker, Space};

/// Messages are counted modulo this, which keeps the model finite.
const NUMBERS: u8 = 4;

const TRANSIT: ExactTime = ExactTime::from_millis(20);

/// An acknowledgement comes just as this runs out, so the order of that tie is searched too.
const TIMEOUT: ExactTime = ExactTime::from_millis(40);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Frame {
    number: u8,
    /// `None` in the variant without the bit.
    bit: Option<bool>,
}

#[atomic(inputs(ack: Frame), outputs(frame: Frame), time = ExactTime)]
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Sender {
    frame: Frame,
    is_waiting: bool,
}

impl Atomic for Sender {
    fn time_advance(&self, _: &mut Context<Self>) -> ExactTime {
        if self.is_waiting { TIMEOUT } else { ExactTime::ZERO }
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.frame.send(self.frame);
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.is_waiting = true;
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        let Frame { number, bit } = self.frame;
        if !input.ack.iter().any(|ack| ack.bit == bit) {
            return Schedule::Keep;
        }
        self.frame = Frame { number: (number + 1) % NUMBERS, bit: bit.map(|bit| !bit) };
        self.is_waiting = false;
        Schedule::Reset
    }
}

/// Carries one frame at a time, in order, and has room for two more to wait.
#[atomic(inputs(frame: Frame, lose: ()), outputs(frame: Frame), time = ExactTime)]
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Link {
    frames: Vec<Frame>,
}

impl Atomic for Link {
    fn time_advance(&self, _: &mut Context<Self>) -> ExactTime {
        if self.frames.is_empty() { ExactTime::INFINITY } else { TRANSIT }
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.frame.send(self.frames[0]);
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.frames.remove(0);
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        let goes_on = !self.frames.is_empty() && input.lose.is_empty();
        if !goes_on && !self.frames.is_empty() {
            self.frames.remove(0);
        }
        self.frames.extend(input.frame.drain());
        self.frames.truncate(3);
        if goes_on { Schedule::Keep } else { Schedule::Reset }
    }
}

/// `due` and `is_wrong` are its user's view. The protocol itself never looks at a number.
#[atomic(inputs(frame: Frame), outputs(ack: Frame), time = ExactTime)]
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Receiver {
    last_bit: Option<bool>,
    owes_ack: bool,
    pub due: u8,
    pub is_wrong: bool,
}

impl Atomic for Receiver {
    fn time_advance(&self, _: &mut Context<Self>) -> ExactTime {
        if self.owes_ack { ExactTime::ZERO } else { ExactTime::INFINITY }
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.ack.send(Frame { bit: self.last_bit, ..Frame::default() });
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.owes_ack = false;
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        for Frame { number, bit } in input.frame.drain() {
            if bit.is_none() || bit != self.last_bit {
                self.is_wrong |= number != self.due;
                self.due = (self.due + 1) % NUMBERS;
            }
            (self.last_bit, self.owes_ack) = (bit, true);
        }
        Schedule::Reset
    }
}

coupled! {
    #[derive(Clone, PartialEq, Eq, Hash)]
    pub struct Protocol {
        sender: Sender,
        data: Link,
        pub receiver: Receiver,
        acks: Link,
    }
    inputs { lose_data: (), lose_ack: () }
    couplings {
        sender.frame -> data.frame;
        data.frame -> receiver.frame;
        receiver.ack -> acks.frame;
        acks.frame -> sender.ack;
        self.lose_data -> data.lose;
        self.lose_ack -> acks.lose;
    }
    select [sender]
}

impl Protocol {
    /// A delivery was out of turn, or the sender has gone on from a message that was not delivered.
    /// With the latter ruled out, no error can hide by being a multiple of `NUMBERS`.
    pub fn is_broken(&self) -> bool {
        let lead = (self.receiver.due + NUMBERS - self.sender.frame.number) % NUMBERS;
        self.receiver.is_wrong || lead > 1
    }
}

/// A frame meets a tick at least twice on its way, so either link can lose any frame.
pub fn explore(has_bit: bool) -> Result<Space<Protocol>, CheckError> {
    let frame = Frame { number: 0, bit: has_bit.then_some(false) };
    let (sender, link) = (Sender { frame, is_waiting: false }, Link::default);
    Checker::new(Protocol { sender, data: link(), receiver: Receiver::default(), acks: link() })
        .tick(ExactTime::from_millis(10))
        .input("lose a frame", |input| input.lose_data.send(()))
        .input("lose an acknowledgement", |input| input.lose_ack.send(()))
        .explore()
}

fn main() -> Result<(), CheckError> {
    for (name, has_bit) in [("With", true), ("Without", false)] {
        let space = explore(has_bit)?;
        println!("{name} the bit: {space}");
        println!("It delivers in order, each message once: {}\n", space.never(Protocol::is_broken));
    }
    Ok(())
}
