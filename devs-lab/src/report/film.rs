//! The frames of one grid, in the form that `player.js` reads, and within a budget of bytes.
//!
//! The length of the run is not known ahead. So a film starts with every cell and every instant,
//! and whenever it outgrows its budget it drops every second frame, or every second row and column.

use std::collections::{BTreeMap, HashMap};
use std::mem;
use std::ops::Range;
use std::rc::Rc;

use serde_json::{Value, json};

use super::page::shortened;
use crate::trace::interior::Elements;

/// No screen shows more.
const MAX_SIDE: usize = 1024;
const MAX_FRAMES: usize = 2000;

pub(super) struct Film {
    pub(super) axes: Vec<Range<i32>>,
    /// One row and one column in this many are shown.
    pub(super) step: usize,
    /// The instants at which a cell changed, shown or not.
    pub(super) instants: usize,
    /// One instant in this many ends a frame.
    every: usize,
    /// The first has every pixel, and each other those that changed since the one before.
    frames: Vec<Frame>,
    texts: Texts,
    /// The latest instant with a change, unless it has ended a frame.
    latest: Option<f64>,
    /// The pixels that have changed since the last frame, each with its cell.
    changed: BTreeMap<usize, usize>,
}

struct Frame {
    time: f64,
    /// See [`encode`].
    code: String,
}

/// The states that occur, each once.
#[derive(Default)]
struct Texts {
    list: Vec<Rc<str>>,
    numbers: HashMap<Rc<str>, usize>,
    bytes: usize,
}

impl Texts {
    fn number(&mut self, text: &str) -> usize {
        self.numbers.get(text).copied().unwrap_or_else(|| {
            // As much as it can take in the page, where these characters are escaped.
            let escaped = text.matches(|c| matches!(c, '<' | '"' | '\\' | ..' ')).count();
            self.bytes += text.len() + 5 * escaped + 3;
            let text = Rc::<str>::from(text);
            self.numbers.insert(text.clone(), self.list.len());
            self.list.push(text);
            self.list.len() - 1
        })
    }
}

impl Film {
    pub(super) fn new(axes: &[Range<i32>], time: f64, all: Elements<'_>) -> Self {
        let longest = axes.iter().take(2).map(Range::len).max().unwrap_or(1);
        let mut film = Self {
            axes: axes.to_vec(),
            step: longest.div_ceil(MAX_SIDE).max(1),
            instants: 0,
            every: 1,
            frames: Vec::new(),
            texts: Texts::default(),
            latest: None,
            changed: BTreeMap::new(),
        };
        let mut texts = Texts::default();
        let pixels = all.numbers().filter_map(|cell| {
            Some((film.pixel(cell)?, texts.number(&shortened(&all.text(cell)))))
        });
        film.frames = vec![Frame { time, code: encode(pixels) }];
        Self { texts, ..film }
    }

    /// The cells along the first two axes.
    pub(super) fn size(&self) -> [usize; 2] {
        [0, 1].map(|axis| self.axes.get(axis).map_or(1, Range::len))
    }

    /// The frames after the first.
    pub(super) fn shown_instants(&self) -> usize {
        self.frames.len() - 1
    }

    /// Where a cell is in the picture, if it is shown.
    fn pixel(&self, cell: usize) -> Option<usize> {
        sampled(cell, self.size(), self.step)
    }

    /// Reads states only to end a frame, since writing them as text is most of the cost. The first
    /// call of an instant finds them as the instant before left them.
    pub(super) fn note(&mut self, time: f64, news: Elements<'_>, budget: usize) {
        let is_due = self.instants.is_multiple_of(self.every) || time.is_infinite();
        if let Some(latest) = self.latest.take_if(|latest| is_due && *latest < time) {
            let pixels = mem::take(&mut self.changed).into_iter();
            let text = |(pixel, cell)| (pixel, self.texts.number(&shortened(&news.text(cell))));
            self.frames.push(Frame { time: latest, code: encode(pixels.map(text)) });
            self.fit(budget);
        }
        for cell in news.numbers() {
            self.instants += usize::from(self.latest.replace(time) != Some(time));
            self.changed.extend(self.pixel(cell).map(|pixel| (pixel, cell)));
        }
    }

    /// Pixels get other numbers, so this is for when a frame has just ended, or the film.
    pub(super) fn fit(&mut self, budget: usize) {
        loop {
            let bytes: usize = self.frames.iter().map(|frame| frame.code.len() + 24).sum();
            let [width, height] = self.size().map(|side| side.div_ceil(self.step));
            // The coarser the picture is already, the fewer frames are worth keeping.
            let enough = (width.max(height) / 4).clamp(12, 120);
            match (bytes + self.texts.bytes > budget, self.frames.len()) {
                (false, ..=MAX_FRAMES) => return,
                (_, frames) if frames > enough => self.thin(2, 1),
                _ if width * height > 1 => self.thin(1, 2),
                _ => return,
            }
        }
    }

    /// Keeps one frame in `in_time`, and one row and column in `in_space`.
    fn thin(&mut self, in_time: usize, in_space: usize) {
        let size = self.size().map(|side| side.div_ceil(self.step));
        let (frames, texts) = (mem::take(&mut self.frames), mem::take(&mut self.texts));
        let (first, rest) = frames.split_at(1);
        for merged in [first].into_iter().chain(rest.chunks(in_time)) {
            let mut pixels = BTreeMap::new();
            for frame in merged {
                decode(&frame.code, &mut |pixel, text| {
                    pixels.extend(sampled(pixel, size, in_space).map(|pixel| (pixel, text)));
                });
            }
            let pixels = pixels.into_iter();
            let code = encode(pixels.map(|(at, text)| (at, self.texts.number(&texts.list[text]))));
            self.frames.push(Frame { time: merged[merged.len() - 1].time, code });
        }
        self.every *= in_time;
        self.step *= in_space;
    }

    pub(super) fn to_json(&self) -> Value {
        let origin: Vec<_> = self.axes.iter().map(|axis| axis.start).collect();
        let texts: Vec<&str> = self.texts.list.iter().map(|text| &**text).collect();
        let frames: Vec<_> = self.frames.iter().map(|frame| (frame.time, &frame.code)).collect();
        let (size, step) = (self.size(), self.step);
        json!({ "origin": origin, "size": size, "step": step, "texts": texts, "frames": frames })
    }
}

/// The number of a point of a picture among those of every `step`-th row and column.
fn sampled(point: usize, [width, height]: [usize; 2], step: usize) -> Option<usize> {
    let (x, y) = (point % width, point / width);
    let is_kept = y < height && x.is_multiple_of(step) && y.is_multiple_of(step);
    is_kept.then(|| y / step * width.div_ceil(step) + x / step)
}

/// The digit 0. The 64 from here on need no escape in the page, but for one backslash.
const ZERO: u8 = b'?';

/// Writes pixels, in rising order, with the numbers of their texts.
///
/// A run of equal neighbours is: twice the pixels skipped before it, plus 1 if it is longer than
/// one; then its length, if so; then its text. A number is in base 32, lowest digit first, with 32
/// added to each digit but the last.
fn encode(pixels: impl Iterator<Item = (usize, usize)>) -> String {
    let mut code = String::new();
    let mut write = |mut number: usize| {
        while number >= 32 {
            code.push(char::from(ZERO + 32 + (number % 32) as u8));
            number /= 32;
        }
        code.push(char::from(ZERO + number as u8));
    };
    let (mut pixels, mut end) = (pixels.peekable(), 0);
    while let Some((start, text)) = pixels.next() {
        let mut length = 1;
        while pixels.next_if_eq(&(start + length, text)).is_some() {
            length += 1;
        }
        write(2 * (start - end) + usize::from(length > 1));
        if length > 1 {
            write(length);
        }
        write(text);
        end = start + length;
    }
    code
}

fn decode(code: &str, visit: &mut dyn FnMut(usize, usize)) {
    let mut numbers = code.as_bytes().split_inclusive(|digit| digit - ZERO < 32).map(|digits| {
        digits.iter().rev().fold(0, |number, digit| 32 * number + usize::from((digit - ZERO) % 32))
    });
    let mut end = 0;
    while let Some(head) = numbers.next() {
        let mut next = || numbers.next().expect("a run is written whole");
        let (start, length) = (end + head / 2, if head % 2 == 1 { next() } else { 1 });
        let text = next();
        end = start + length;
        (start..end).for_each(|pixel| visit(pixel, text));
    }
}
