//! DEVStone: LI, HI, HO and HOmod, really nested, with width and depth chosen at run time.

use std::hint::black_box;

use devs_core::prelude::*;

use crate::{OURS, Run, Workload};

/// Fires after zero time on any input, then rests.
#[atomic(inputs(input: usize), outputs(out: usize))]
#[derive(Clone, Default)]
pub struct Stone {
    is_active: bool,
    transitions: u32,
    messages: u32,
}

impl Atomic for Stone {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        if self.is_active { 0.0 } else { f64::INFINITY }
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.out.send(0);
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.is_active = false;
        self.transitions += 1;
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        self.is_active = true;
        self.messages += input.input.len() as u32;
        Schedule::Reset
    }
}

// A level holds either the next level and its own stones, or only the innermost stone.

coupled! {
    pub struct Li { next: Option<Box<Self>>, innermost: Option<Stone>, stones: Vec<Stone> }
    inputs { input: usize }
    outputs { out: usize }
    couplings {
        self.input -> next.input, innermost.input, stones[..].input;
        next.out -> self.out;
        innermost.out -> self.out;
    }
}

coupled! {
    pub struct Hi { next: Option<Box<Self>>, innermost: Option<Stone>, stones: Vec<Stone> }
    inputs { input: usize }
    outputs { out: usize }
    couplings {
        self.input -> next.input, innermost.input, stones[..].input;
        next.out -> self.out;
        innermost.out -> self.out;
        for i in 1..stones.len() {
            stones[i - 1].out -> stones[i].input;
        }
    }
}

coupled! {
    pub struct Ho { next: Option<Box<Self>>, innermost: Option<Stone>, stones: Vec<Stone> }
    inputs { input: usize, input2: usize }
    outputs { out: usize, out2: usize }
    couplings {
        self.input -> next.input, next.input2, innermost.input;
        self.input2 -> stones[..].input;
        next.out -> self.out;
        innermost.out -> self.out;
        stones[..].out -> self.out2;
        for i in 1..stones.len() {
            stones[i - 1].out -> stones[i].input;
        }
    }
}

coupled! {
    pub struct HoMod {
        next: Option<Box<Self>>,
        innermost: Option<Stone>,
        /// Row after row.
        stones: Vec<Stone>,
        #[param] rows: Vec<std::ops::Range<usize>>,
    }
    inputs { input: usize, input2: usize }
    outputs { out: usize }
    couplings {
        self.input -> next.input, innermost.input;
        next.out -> self.out;
        innermost.out -> self.out;
        for (number, row) in rows.iter().enumerate() {
            for i in row.clone() {
                if number == 0 || i == row.start {
                    self.input2 -> stones[i].input;
                }
                if number == 0 {
                    stones[i].out -> next.input2;
                } else {
                    let before = rows[number - 1].clone();
                    let diagonal = before.start + (i - row.start) + 1;
                    for j in if number == 1 { before } else { diagonal..diagonal + 1 } {
                        stones[i].out -> stones[j].input;
                    }
                }
            }
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Li,
    Hi,
    Ho,
    HoMod,
}

/// The atomics, their internal transitions, and the messages that they received.
pub type Counts = [u64; 3];

macro_rules! prepare {
    ($model:ident, $depth:expr, $stones:expr, [$($input:ident),*] $(, $param:ident: $value:expr)?) => {{
        let innermost = $model { next: None, innermost: Some(Stone::default()), stones: Vec::new() $(, $param: Vec::new())? };
        let wrap = |next, _| $model {
            next: Some(Box::new(next)),
            innermost: None,
            stones: vec![Stone::default(); $stones],
            $($param: $value.clone())?
        };
        let mut sim = Simulator::new((1..$depth).fold(innermost, wrap)).expect("it is well formed");
        sim.inject(0.0, |seed| { $(seed.$input.send(0);)* }).expect("time zero is not past");
        Box::new(move || {
            sim.run().expect("it runs");
            let levels = std::iter::successors(Some(sim.model()), |level| level.next.as_deref());
            levels.flat_map(|level| level.stones.iter().chain(&level.innermost)).fold([0; 3], |[atomics, transitions, messages], stone| {
                [atomics + 1, transitions + u64::from(stone.transitions), messages + u64::from(stone.messages)]
            })
        })
    }};
}

/// Builds the model with its seed messages pending.
pub fn prepare(kind: Kind, width: usize, depth: usize) -> Box<dyn FnMut() -> Counts> {
    let (width, depth) = black_box((width, depth));
    match kind {
        Kind::Li => prepare!(Li, depth, width - 1, [input]),
        Kind::Hi => prepare!(Hi, depth, width - 1, [input]),
        Kind::Ho => prepare!(Ho, depth, width - 1, [input, input2]),
        Kind::HoMod => {
            let mut stones = 0;
            let mut row = |len| {
                stones += len;
                stones - len..stones
            };
            let rows: Vec<_> =
                [width - 1].into_iter().chain((1..width).rev()).map(&mut row).collect();
            prepare!(HoMod, depth, stones, [input, input2], rows: rows)
        }
    }
}

/// The name, kind, width and depth, and the internal transitions that theory gives.
pub const SIZES: [(&str, Kind, usize, u64); 4] = [
    ("LI 400x400", Kind::Li, 400, 399 * 399 + 1),
    ("HI 400x400", Kind::Hi, 400, 400 * 399 / 2 * 399 + 1),
    ("HO 400x400", Kind::Ho, 400, 400 * 399 / 2 * 399 + 1),
    ("HOmod 20x20", Kind::HoMod, 20, 689_872),
];

pub fn workloads() -> [Workload; 4] {
    SIZES.map(|(name, kind, size, units)| {
        Workload::new(name, units).with(OURS, move || -> Run {
            let mut run = prepare(kind, size, size);
            Box::new(move || run()[1])
        })
    })
}
