// Plays each grid of cells. Text of the model's reaches the page through textContent alone.
"use strict";
(() => {
  // From light to dark, so that it also reads in grey.
  const SCALE = [[255, 247, 214], [250, 190, 88], [224, 96, 60], [142, 36, 96], [38, 20, 74]];
  const KINDS = [[233, 237, 242], [104, 146, 194], [240, 120, 20], [44, 48, 58], [46, 139, 87], [192, 57, 43],
    [142, 110, 200], [232, 208, 60], [120, 80, 50], [227, 140, 190]];
  const OTHER = [176, 176, 176];
  const [SIDE, WHOLE] = [600, "state"];
  const css = (colour) => `rgb(${colour.join(", ")})`;
  const brief = (number, digits) => String(Number(number.toPrecision(digits)));

  // A frame as a flat list of runs: first pixel, end, text. `film.rs` describes the code.
  function decode(code) {
    let [at, end] = [0, 0];
    function number() {
      for (let [value, weight] = [0, 1]; ; weight *= 32) {
        const digit = code.charCodeAt(at++) - 63;
        value += (digit % 32) * weight;
        if (digit < 32) return value;
      }
    }
    const runs = [];
    while (at < code.length) {
      const head = number();
      const start = end + (head >> 1);
      end = start + (head & 1 ? number() : 1);
      runs.push(start, end, number());
    }
    return Uint32Array.from(runs);
  }

  // The values in a `Debug` text by their paths. `A { b: (1, C) }` has `state`, `b.0` and `b.1`.
  function fieldsOf(text) {
    const [found, open] = [new Map(), []];
    for (const [token] of text.matchAll(/"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^\s,:(){}[\]]+:?|[,(){}[\]]/g)) {
      const inner = open.at(-1);
      if ("({[".includes(token)) open.push({ position: 0 });
      else if (")}]".includes(token)) open.pop();
      else if (token === "," && inner) open[open.length - 1] = { position: inner.position + 1 };
      else if (token.endsWith(":") && inner) inner.name = token.slice(0, -1);
      else {
        const path = open.map(({ name, position }) => name ?? position).join(".") || WHOLE;
        if (found.size < 32 && !found.has(path)) found.set(path, token);
      }
    }
    return found;
  }

  // Each field that varies, with its value in each text; or else the whole text.
  function columnsOf(texts) {
    const columns = new Map();
    texts.forEach((text, i) => {
      for (const [path, value] of fieldsOf(text)) {
        if (!columns.has(path) && columns.size < 64) columns.set(path, new Array(texts.length).fill(null));
        if (columns.has(path)) columns.get(path)[i] = value;
      }
    });
    const varying = [...columns].filter(([, values]) => values.some((value) => value !== values[0]));
    return new Map(varying.length ? varying : [[WHOLE, texts]]);
  }

  function swatch(background, ...texts) {
    const [item, patch] = [document.createElement("span"), document.createElement("i")];
    patch.style.background = background;
    patch.className = texts.length > 1 ? "scale" : "";
    item.append(...texts.slice(0, -1), patch, texts.at(-1));
    return item;
  }

  // The colour of each value, and the legend: a scale for quantities, and a key for the rest.
  function paletteOf(values) {
    const isNumber = (value) => value !== null && value !== "" && Number.isFinite(Number(value));
    const distinct = [...new Set(values)];
    const numbers = distinct.filter(isNumber).map(Number);
    const isFew = distinct.length <= KINDS.length && numbers.every(Number.isInteger);
    if (isFew || numbers.length < 2) {
      const kinds = distinct.filter((value) => value !== null);
      if (numbers.length === kinds.length) kinds.sort((a, b) => a - b);
      if (kinds.every((value) => value === "true" || value === "false")) kinds.sort();
      const colours = new Map(kinds.slice(0, KINDS.length).map((value, i) => [value, KINDS[i]]));
      const legend = [...colours].map(([value, colour]) => swatch(css(colour), value));
      if (colours.size < distinct.length) legend.push(swatch(css(OTHER), "other"));
      return [values.map((value) => colours.get(value) ?? OTHER), legend];
    }
    const [low, high] = [Math.min, Math.max].map((pick) => numbers.reduce((a, b) => pick(a, b)));
    function shade(value) {
      const place = ((value - low) / (high - low) || 0) * (SCALE.length - 1);
      const i = Math.min(Math.floor(place), SCALE.length - 2);
      return SCALE[i].map((part, channel) => Math.round(part + (SCALE[i + 1][channel] - part) * (place - i)));
    }
    const legend = [swatch(`linear-gradient(to right, ${SCALE.map(css)})`, brief(low, 4), brief(high, 4))];
    if (numbers.length < distinct.length) legend.push(swatch(css(OTHER), "no number"));
    return [values.map((value) => (isNumber(value) ? shade(Number(value)) : OTHER)), legend];
  }

  function setUp(player) {
    const [button, slider, clock, choice, key, canvas, data] =
      ["button", "input", "output", "select", ".key", "canvas", "script"].map((part) => player.querySelector(part));
    const { origin, size, step, texts, frames } = JSON.parse(data.textContent);
    const [width, height] = size.map((side) => Math.ceil(side / step));
    const [runs, last] = [frames.map(([, code]) => decode(code)), frames.length - 1];
    const columns = columnsOf(texts);
    const pen = Object.assign(canvas, { width, height }).getContext("2d");
    const picture = pen.createImageData(width, height);
    const [pixels, states] = [new Uint32Array(picture.data.buffer), new Uint32Array(width * height)];
    let [shown, colours, timer, pointer] = [-1, null, null, null];

    function show(frame) {
      for (let i = frame < shown ? 0 : shown + 1; i <= frame; i++) {
        for (let j = 0; j < runs[i].length; j += 3) states.fill(runs[i][j + 2], runs[i][j], runs[i][j + 1]);
      }
      slider.value = shown = frame;
      for (let i = 0; i < states.length; i++) pixels[i] = colours[states[i]];
      pen.putImageData(picture, 0, 0);
      clock.textContent = `${frame ? "time" : "start, time"} ${brief(frames[frame][0], 9)}`;
      slider.setAttribute("aria-valuetext", clock.textContent);
      canvas.setAttribute("aria-label", `The cells at ${clock.textContent}`);
      if (pointer) tell();
    }

    function recolour() {
      const [shades, legend] = paletteOf(columns.get(choice.value));
      colours = new Uint32Array(Uint8Array.from(shades.flatMap((shade) => [...shade, 255])).buffer);
      key.replaceChildren(...legend);
      show(Math.max(shown, 0));
    }

    function tell() {
      const [tip, box] = [document.getElementById("tip"), canvas.getBoundingClientRect()];
      const within = (share, count) => Math.max(0, Math.min(Math.floor(share * count), count - 1));
      const x = within((pointer.clientX - box.left) / box.width, width);
      const y = within((pointer.clientY - box.top) / box.height, height);
      const coordinates = origin.map((lowest, axis) => lowest + ([x, y][axis] ?? 0) * step);
      tip.textContent = `(${coordinates})\n${texts[states[y * width + x]]}`;
      tip.hidden = false;
      tip.style.left = "0";
      tip.style.left = `${Math.max(0, Math.min(pointer.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
      tip.style.top = `${Math.min(pointer.clientY + 18, innerHeight - tip.offsetHeight)}px`;
    }

    function pause() {
      clearInterval(timer);
      [timer, button.textContent] = [null, "Play"];
    }

    // Eight frames a second, or more if the film would otherwise last over 15 seconds.
    function play() {
      if (shown === last) show(0);
      const interval = Math.max(33, Math.min(125, 15000 / last));
      const stride = Math.max(1, Math.round((last * interval) / 15000));
      button.textContent = "Pause";
      timer = setInterval(() => {
        show(Math.min(shown + stride, last));
        if (shown === last) pause();
      }, interval);
    }

    const fit = SIDE / Math.max(width, height);
    const zoom = fit >= 3 ? Math.min(Math.floor(fit), 40) : fit;
    canvas.style.width = `${Math.max(width * zoom, 12)}px`;
    canvas.style.aspectRatio = `${Math.max(width * zoom, 12)} / ${Math.max(height * zoom, 12)}`;
    slider.max = last;
    choice.append(...[...columns.keys()].map((path) => new Option(path, path)));
    button.onclick = () => (timer === null ? play() : pause());
    slider.oninput = () => (pause(), show(Number(slider.value)));
    choice.onchange = recolour;
    canvas.onpointermove = (event) => ((pointer = event), tell());
    canvas.onpointerleave = () => ([pointer, document.getElementById("tip").hidden] = [null, true]);
    recolour();
  }

  document.querySelectorAll(".player").forEach(setUp);
})();
