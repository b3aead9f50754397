//! Turning a drawn number into time.

use core::fmt;

use devs_core::{Context, HasPorts, Time};

/// The duration `drawn`. If it is none, the run fails with a message that calls it `purpose`.
#[inline(always)]
pub(crate) fn duration<M: HasPorts>(
    drawn: f64,
    purpose: &'static str,
    cx: &mut Context<M>,
) -> M::Time {
    M::Time::from_f64(drawn).unwrap_or_else(|| {
        cx.fail(BadDraw { drawn, purpose });
        M::Time::INFINITY
    })
}

/// The instant at which the duration `drawn` ends, if it starts now.
#[inline(always)]
pub(crate) fn deadline<M: HasPorts>(
    drawn: f64,
    purpose: &'static str,
    cx: &mut Context<M>,
) -> M::Time {
    // An exact sum that overflows would panic. The margin covers the rounding of this estimate.
    let estimate = (cx.now().to_f64() + drawn) * (1.0 + 1e-12);
    match (M::Time::from_f64(drawn), M::Time::from_f64(estimate)) {
        (Some(span), Some(_)) => cx.now() + span,
        _ => {
            cx.fail(BadDraw { drawn, purpose });
            M::Time::INFINITY
        }
    }
}

#[inline(always)]
pub(crate) fn earlier<T: Time>(one: T, other: T) -> T {
    if one < other { one } else { other }
}

struct BadDraw {
    drawn: f64,
    purpose: &'static str,
}

impl fmt::Display for BadDraw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let flaw = if self.drawn >= 0.0 { "too long for its time type" } else { "not a duration" };
        write!(f, "it drew {:?} as {}, which is {flaw}", self.drawn, self.purpose)
    }
}
