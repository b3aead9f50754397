//! Generator, processor, transducer: one model flat, nested, under Classic DEVS, and instrumented.
//!
//! ```text
//! ┌─ frame ──────────────────────┐
//! │  generator ──job──┬──────────┼──▶ processor ──┐
//! │      ▲            ▼ arrived  │                │
//! │      └──stop── transducer ◀──┼────solved──────┘
//! └───────────────────┼──────────┘
//!                     ▼ report
//! ```
//!
//! The processor takes 15 and drops the jobs that arrive meanwhile. At 100 the transducer reports
//! and stops the generator.

use devs_core::prelude::*;
use devs_modelbase::{
    Generator, Instrument, Job, Probed, Processor, Summary, Transducer, Variable,
};

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const END: f64 = 100.0;

coupled! {
    pub struct Flat {
        pub generator: Generator,
        pub processor: Processor,
        pub transducer: Transducer,
    }
    outputs { report: Summary, traffic: Job }
    couplings {
        generator.job -> processor.job, transducer.arrived, self.traffic;
        processor.done -> transducer.solved, self.traffic;
        transducer.report -> self.report;
        transducer.report -> generator.stop with |_| ();
    }
}

coupled! {
    pub struct Frame {
        pub transducer: Transducer,
        pub generator: Generator,
    }
    inputs { start: (), solved: Job, lost: Job }
    outputs { job: Job }
    couplings {
        self.start -> generator.start;
        self.solved -> transducer.solved;
        self.lost -> transducer.lost;
        generator.job -> self.job, transducer.arrived;
        transducer.report -> generator.stop with |_| ();
    }
}

coupled! {
    /// Under Classic DEVS, ties go by declaration order: the processor, then the frame.
    pub struct Nested {
        pub processor: Processor,
        pub frame: Frame,
    }
    inputs { start: () }
    couplings {
        self.start -> frame.start;
        frame.job -> processor.job;
        processor.done -> frame.solved;
    }
}

coupled! {
    /// A job that comes just as another is finished finds the processor still busy.
    pub struct FrameFirst {
        pub processor: Processor,
        pub frame: Frame,
    }
    couplings {
        frame.job -> processor.job;
        processor.done -> frame.solved;
    }
    select [frame, processor]
}

coupled! {
    pub struct Instrumented {
        pub processor: Probed<Processor, Instrument<Processor, Job, u64>>,
        pub frame: Frame,
    }
    outputs { lost: Job, dropped_so_far: u64 }
    couplings {
        frame.job -> processor.job;
        processor.done -> frame.solved;
        processor.before_external -> frame.lost, self.lost;
        processor.before_internal -> self.dropped_so_far;
    }
}

pub fn frame(period: f64) -> Result<Frame> {
    Ok(Frame {
        transducer: Transducer::new(0.0)?.report_at(END)?,
        generator: Generator::new(Variable::constant(period)?).first_after(0.0)?,
    })
}

pub fn processor() -> Result<Processor> {
    Ok(Processor::new(Variable::constant(15.0)?))
}

pub fn instrumented(period: f64) -> Result<Instrumented> {
    let instrument = Instrument::<Processor>::new()
        .before_external(|processor, input, lost| {
            let taken = usize::from(processor.current().is_none());
            lost.extend(input.job.iter().skip(taken).copied());
        })
        .before_internal(|processor, dropped| dropped.send(processor.dropped()));
    Ok(Instrumented { processor: Probed::new(processor()?, instrument), frame: frame(period)? })
}

/// The report, and the time of the transducer's last input before it.
pub fn run_flat(period: f64) -> Result<(Summary, f64)> {
    let Frame { transducer, generator } = frame(period)?;
    let mut sim = Simulator::new(Flat { generator, processor: processor()?, transducer })?;
    let (mut report, mut last_input) = (None, 0.0);
    sim.run_until_with(END, |time, out| match out.report.drain().next() {
        Some(summary) => report = Some(summary),
        None => last_input = time,
    })?;
    Ok((report.ok_or("the transducer did not report")?, last_input))
}

pub fn run_nested(period: f64, is_classic: bool) -> Result<Summary> {
    let builder = Simulator::builder(Nested { processor: processor()?, frame: frame(period)? });
    let mut sim = if is_classic { builder.classic() } else { builder }.build()?;
    sim.run()?;
    Ok(sim.model().frame.transducer.summary(END))
}

pub fn run_frame_first(period: f64) -> Result<Summary> {
    let mut sim = Simulator::new(FrameFirst { processor: processor()?, frame: frame(period)? })?;
    sim.run()?;
    Ok(sim.model().frame.transducer.summary(END))
}

fn main() -> Result<()> {
    println!("period  solved  throughput  turnaround  solved/last input");
    let periods = [25.0, 20.0, 15.0, 10.0, 5.0];
    for period in periods {
        let (Summary { solved, throughput, system_time, .. }, last_input) = run_flat(period)?;
        let (throughput, turnaround) = throughput.zip(system_time.mean()).ok_or("no data")?;
        let ratio = format!("{solved}/{last_input} = {:.4}", solved as f64 / last_input);
        println!("{period:>6}  {solved:>6}  {throughput:>10.2}  {turnaround:>10}  {ratio:>17}");
    }

    let solved = |run: fn(f64) -> Result<Summary>| -> Result<Vec<u64>> {
        periods.iter().map(|&period| Ok(run(period)?.solved)).collect()
    };
    println!("\nSolved at the same periods");
    println!("nested, Parallel:         {:?}", solved(|period| run_nested(period, false))?);
    println!("Classic, processor first: {:?}", solved(|period| run_nested(period, true))?);
    println!("Classic, frame first:     {:?}", solved(run_frame_first)?);

    let mut lost = Vec::new();
    Simulator::new(instrumented(10.0)?)?
        .run_until_with(END, |_, out| lost.extend(out.lost.iter().map(|job| job.created)))?;
    println!("\nAt period 10, the jobs of these times are lost: {lost:?}");
    Ok(())
}
