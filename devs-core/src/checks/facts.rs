//! Checks that run as constants, for components whose types name no generic parameter.
//!
//! Each is used as a const argument of a type. If it fails, that type becomes the compiler's error
//! type, which silences everything that depends on it: one mistake, one error.

use core::marker::PhantomData;

use super::text::{Text, contains, distance, same};
use crate::engine::ports::{RawPorts, key};
use crate::engine::tree::component::Component;
use crate::time::RawTime;
use crate::{Atomic, ExactTime, HasPorts, Port};

/// Asks about a type that may be no model: the inherent constants win where they apply, and
/// [`NoModel`] answers otherwise.
pub struct Facts<C>(PhantomData<C>);

/// The inputs and the outputs of a component's elements, and whether it is a population.
type Sides<'a> = ([&'a [Port]; 2], bool);

impl<C: Component> Facts<C> {
    pub const TIME: Option<u8> = Some(<C::Element as HasPorts>::Time::TAG);
    pub const WELL_FORMED: bool = C::Element::WELL_FORMED;
    pub const PORTS: Option<Sides<'static>> = Some((
        [<C::Element as HasPorts>::Inputs::PORTS, <C::Element as HasPorts>::Outputs::PORTS],
        C::IS_POPULATION,
    ));
}

impl<M: Atomic> Facts<M> {
    pub const BEHAVES: bool = true;
}

pub trait NoModel {
    const BEHAVES: bool = false;
    const TIME: Option<u8> = None;
    const WELL_FORMED: bool = true;
    const PORTS: Option<Sides<'static>> = None;
}

impl<C> NoModel for Facts<C> {}

/// Stands for a type once its const argument has been evaluated.
pub struct Gate<const PASSED: u8>;

pub trait Pass<T> {
    type Through;
}

impl<T, const PASSED: u8> Pass<T> for Gate<PASSED> {
    type Through = T;
}

/// A time type by its tag. A coupled model names its time this way so that its public interface
/// does not mention the types of its components, which may be private.
pub trait Tagged {
    type Time;
}

impl Tagged for Gate<{ f64::TAG }> {
    type Time = f64;
}

impl Tagged for Gate<{ ExactTime::TAG }> {
    type Time = ExactTime;
}

pub const fn time_tag<T: crate::Time>() -> u8 {
    T::TAG
}

const fn time_name(tag: u8) -> &'static str {
    if tag == f64::TAG { "f64" } else { "ExactTime" }
}

#[track_caller]
pub const fn behaviour(behaves: bool, name: &str) -> u8 {
    let mut text = Text::new();
    text.push(&["the atomic model `", name, "` has no behaviour; write `impl Atomic for ", name]);
    text.push(&["`, where only `time_advance` is required"]);
    assert!(behaves, "{}", text.as_str());
    0
}

/// Checks that a field is a model and, if `expected` is given, that it counts time as `standard` does.
#[track_caller]
pub const fn component(
    time: Option<u8>,
    _well_formed: bool,
    expected: Option<u8>,
    [field, field_type, standard]: [&str; 3],
) -> u8 {
    let mut text = Text::new();
    match (time, expected) {
        (None, _) if contains(field_type, "Probed<") => {
            text.push(&["`", field, "` is not a DEVS model: `", field_type, "` needs an atomic "]);
            text.push(&["model and a probe that fits it; `Probed::new` says what is missing"]);
        }
        (None, _)
            if contains(field_type, "<")
                && !contains(field_type, "Vec<")
                && !contains(field_type, "Population<") =>
        {
            text.push(&["`", field, "` is not a DEVS model: check that the type arguments of `"]);
            text.push(&[field_type, "` meet the bounds of its `impl Atomic`; if the field is "]);
            text.push(&["plain data, mark it `#[param]`"]);
        }
        (None, _) => {
            text.push(&["`", field, "` is not a DEVS model: `", field_type, "` is neither an "]);
            text.push(&["`#[atomic]` nor a `coupled!` struct, nor an array, `Vec`, `Option` or "]);
            text.push(&["`Box` of one; if the field is plain data, mark it `#[param]`"]);
        }
        (Some(time), Some(expected)) if time != expected => {
            text.push(&["mixed time types: `", field, "` counts time in `", time_name(time)]);
            text.push(&["`, but `", standard, "` in `", time_name(expected)]);
            text.push(&["`; give every atomic the same `time = ...`"]);
        }
        _ => return 0,
    }
    panic!("{}", text.as_str())
}

/// Checks that a component has a port on the given side (0 for inputs), and returns its key.
#[track_caller]
pub const fn port(ports: Option<Sides<'_>>, side: usize, [field, name]: [&str; 2]) -> u64 {
    // A field that is no model has its own error.
    let Some((ports, is_population)) = ports else { return key(name) };
    if has(ports[side], name) {
        return key(name);
    }
    let sides = ["input", "output"];
    let mut text = Text::new();
    if has(ports[1 - side], name) {
        text.push(&["`", name, "` is an ", sides[1 - side], " of `", field, "`, but a coupling "]);
        text.push(&[["ends", "starts"][side], " at an ", sides[side], " of a component"]);
    } else {
        text.push(&["`", field, "` has no ", sides[side], " `", name, "`"]);
        if let Some(similar) = similar(ports[side], name) {
            text.push(&["; did you mean `", similar, "`?"]);
            panic!("{}", text.as_str())
        }
    }
    let mut rest = ports[side];
    match rest.len() {
        0 => text.push(&["; it has no ", sides[side], "s"]),
        1 => text.push(&["; its only ", sides[side], " is "]),
        _ => text.push(&["; its ", sides[side], "s are "]),
    }
    while let [port, others @ ..] = rest {
        text.push(&["`", port.name, if others.is_empty() { "`" } else { "`, " }]);
        rest = others;
    }
    if is_population && side == 0 {
        text.push(&["; the population itself takes `", field, ".add` and `", field, ".remove`"]);
    }
    panic!("{}", text.as_str())
}

/// As [`port`], for the input `add` or `remove` without an element, which a population has.
#[track_caller]
pub const fn command(ports: Option<Sides<'_>>, side: usize, names: [&str; 2]) -> u64 {
    if matches!(ports, Some((_, true))) { key(names[1]) } else { port(ports, side, names) }
}

const fn has(mut ports: &[Port], name: &str) -> bool {
    while let [port, rest @ ..] = ports {
        if same(port.name, name) {
            return true;
        }
        ports = rest;
    }
    false
}

/// The closest name, if it is within a typing slip.
const fn similar(mut ports: &[Port], name: &str) -> Option<&'static str> {
    let (mut best, mut limit) = (None, name.len().div_ceil(3));
    while let [port, rest @ ..] = ports {
        let distance = distance(port.name, name);
        if distance <= limit {
            (best, limit) = (Some(port.name), distance.saturating_sub(1));
        }
        ports = rest;
    }
    best
}
