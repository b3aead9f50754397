// The timing diagram. Only the rows and the times in view are drawn, so its size does not matter.
// Text of the model's reaches the page through textContent and fillText alone.
"use strict";
(() => {
  const byId = (id) => document.getElementById(id);

  if (!byId("timeline")) return;

  // A lane has `states` as [time, kind, phase, state] and `messages` as [time, isOutput, port,
  // value], each in order of time. Kinds, phases, states, ports and values index `texts`.
  const { start, end, texts, lanes } = JSON.parse(byId("timeline").textContent);
  const [ROW, AXIS, FOLD_ABOVE, MAX_TIP_LINES] = [26, 24, 8, 12];
  const PALETTE = ["#7db4e6", "#f2b866", "#7fcbb0", "#e3a0c4", "#e8dd6b", "#b3a5e6", "#f0957a", "#a9c97a"];
  const RESTING = /^(passive|idle|empty|off|free|stopped|observing|done)$/i;
  const [INK, FAINT, GRID, SENT, RECEIVED] = ["#1f2937", "#5b6574", "#e2e8f0", "#b34700", "#1d4e89"];
  const scroller = byId("lanes");
  const canvas = scroller.querySelector("canvas");
  const pen = canvas.getContext("2d");
  const tip = byId("tip");
  const whole = { from: start, to: end > start ? end : start + 1 };
  let view, rows, width, height, gutter;

  const colours = new Map();
  let used = 0;
  for (const lane of lanes) {
    for (const [, , phase] of lane.states) {
      if (colours.has(phase) || !texts[phase]) continue;
      colours.set(phase, RESTING.test(texts[phase]) ? "#e9edf2" : PALETTE[used++ % PALETTE.length]);
    }
  }

  function addKey(text, colour, glyph) {
    const [item, swatch] = [document.createElement("span"), document.createElement(glyph ? "span" : "i")];
    swatch.style[glyph ? "color" : "background"] = colour;
    swatch.textContent = glyph ?? "";
    item.append(swatch, text);
    byId("phases").append(item);
  }
  for (const [phase, colour] of [...colours].slice(0, 16)) addKey(texts[phase], colour);
  addKey(" input", RECEIVED, "▼");
  addKey(" output", SENT, "▲");

  // Folds each large collection into one row. `from` is where in the paths to look for an index.
  function fold(members, from, depth) {
    const result = [];
    for (let i = 0; i < members.length; ) {
      const { path } = members[i];
      const bracket = path.indexOf("[", from);
      const prefix = path.slice(0, bracket + 1);
      let next = i + 1;
      while (bracket >= 0 && members[next]?.path.startsWith(prefix)) next++;
      const run = members.slice(i, next);
      if (run.length > FOLD_ABOVE) {
        const children = fold(run, bracket + 1, depth + 1);
        result.push({ label: `${prefix}..] ×${run.length.toLocaleString("en")}`, members: run, children, depth });
      } else {
        for (const lane of run) result.push({ label: lane.path, lane, depth });
      }
      i = next;
    }
    return result;
  }
  const tree = fold(lanes, 0, 0);
  const unfolded = (list) => list.flatMap((row) => (row.open ? [row, ...unfolded(row.children)] : [row]));

  function listRows() {
    const wanted = byId("find").value.trim().toLowerCase();
    const found = lanes.filter((lane) => lane.path.toLowerCase().includes(wanted));
    rows = wanted ? found.map((lane) => ({ label: lane.path, lane, depth: 0 })) : unfolded(tree);
    const total = AXIS + Math.max(rows.length, 1) * ROW;
    scroller.firstElementChild.style.height = `${total}px`;
    [width, height] = [scroller.clientWidth, Math.min(total, scroller.clientHeight)];
    const longest = rows.reduce((most, row) => Math.max(most, row.label.length + 2 * row.depth), 8);
    gutter = Math.min(24 + 7 * longest, width / 3);
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    [canvas.style.width, canvas.style.height] = [`${width}px`, `${height}px`];
    draw();
  }

  // The margin keeps marks at the first and the last instant in sight.
  const plotWidth = () => width - gutter - 16;
  const xOf = (time) => gutter + 6 + ((time - view.from) / (view.to - view.from)) * plotWidth();
  const timeOf = (x) => view.from + ((x - gutter - 6) / plotWidth()) * (view.to - view.from);
  const brief = (time) => String(Number(time.toPrecision(12)));

  // How many events are at or before `time`.
  function upTo(events, time) {
    let [low, high] = [0, events.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (events[middle][0] <= time) low = middle + 1;
      else high = middle;
    }
    return low;
  }
  const between = (events, from, to) => events.slice(upTo(events, from), upTo(events, to));

  function drawPhases({ states }, y) {
    for (let i = Math.max(upTo(states, view.from) - 1, 0); states[i]?.[0] <= view.to; ) {
      const [time, , phase] = states[i];
      const first = i;
      while (states[i]?.[2] === phase && states[i][0] <= view.to) i++;
      if (!texts[phase]) continue;
      const left = xOf(Math.max(time, view.from));
      const right = xOf(Math.min(states[i]?.[0] ?? whole.to, view.to));
      pen.fillStyle = colours.get(phase);
      pen.fillRect(left, y + 5, right - left, ROW - 10);
      // A notch for each transition, while there is room to tell them apart.
      if (right - left > 6 * (i - first)) {
        pen.fillStyle = "#fff";
        for (let j = first; j < i; j++) pen.fillRect(xOf(states[j][0]) - 0.5, y + 5, 1, j > first ? 3 : ROW - 10);
      }
      if (right - left > 20 && pen.measureText(texts[phase]).width + 10 < right - left) {
        pen.fillStyle = INK;
        pen.fillText(texts[phase], left + 6, y + ROW / 2 + 1);
      }
    }
  }

  function drawMessages({ messages }, y) {
    const lastX = [-Infinity, -Infinity];
    for (const [time, isOutput] of between(messages, timeOf(gutter + 5), view.to)) {
      const x = xOf(time);
      if (x - lastX[isOutput] < 2) continue;
      lastX[isOutput] = x;
      const [base, point] = isOutput ? [y + ROW - 1, y + ROW - 7] : [y + 1, y + 7];
      pen.fillStyle = isOutput ? SENT : RECEIVED;
      pen.beginPath();
      pen.moveTo(x - 3.5, base);
      pen.lineTo(x + 3.5, base);
      pen.lineTo(x, point);
      pen.fill();
    }
  }

  // A folded collection shows how many transitions its members make.
  const transitionsOf = (row) =>
    (row.transitions ??= row.members.flatMap((lane) => lane.states.slice(1)).sort((a, b) => a[0] - b[0]));

  function drawActivity(row, y) {
    const counts = [];
    for (let x = xOf(view.from) - 1; x < xOf(view.to); x += 3) {
      counts.push(upTo(transitionsOf(row), timeOf(x + 3)) - upTo(transitionsOf(row), timeOf(x)));
    }
    const most = Math.max(...counts);
    pen.fillStyle = "#3b6fb6";
    counts.forEach((count, bin) => {
      const bar = count && Math.max(2, (count / most) * (ROW - 6));
      pen.fillRect(xOf(view.from) - 1 + 3 * bin, y + ROW - 3 - bar, 2, bar);
    });
  }

  function ticks() {
    const rough = ((view.to - view.from) * (60 + 5 * brief(Math.round(view.to)).length)) / plotWidth();
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
    const first = Math.ceil(view.from / step);
    return Array.from({ length: Math.floor(view.to / step) - first + 1 }, (_, i) => (first + i) * step);
  }

  function draw() {
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.font = "12px system-ui, sans-serif";
    pen.textBaseline = "middle";
    pen.fillStyle = "#fff";
    pen.fillRect(0, 0, width, height);
    pen.fillStyle = GRID;
    for (const time of ticks()) pen.fillRect(Math.round(xOf(time)), AXIS, 1, height);
    const first = Math.floor(scroller.scrollTop / ROW);
    rows.slice(first, first + height / ROW + 1).forEach((row, i) => {
      const y = AXIS + (first + i) * ROW - scroller.scrollTop;
      if (row.lane) {
        drawPhases(row.lane, y);
        drawMessages(row.lane, y);
      } else {
        drawActivity(row, y);
      }
      pen.fillStyle = "#fff";
      pen.fillRect(0, y, gutter, ROW);
      const [indent, arrow] = [8 + 14 * row.depth, row.lane ? "" : row.open ? "▾ " : "▸ "];
      const room = Math.max(Math.floor((gutter - indent) / 6.5), 4);
      const label = row.label.length > room ? `…${row.label.slice(1 - room)}` : row.label;
      pen.fillStyle = INK;
      pen.fillText(arrow + label, indent, y + ROW / 2 + 1, gutter - indent);
    });
    pen.fillStyle = "#f8fafc";
    pen.fillRect(0, 0, width, AXIS);
    pen.fillStyle = FAINT;
    pen.fillText("time", 8, AXIS / 2);
    for (const time of ticks()) {
      const textWidth = pen.measureText(brief(time)).width;
      pen.fillText(brief(time), Math.min(xOf(time) - textWidth / 2, width - textWidth - 2), AXIS / 2);
    }
    const digits = 3 + Math.max(0, Math.ceil(Math.log10(Math.abs(view.to) / (view.to - view.from))));
    byId("range").textContent = [view.from, view.to].map((time) => Number(time.toPrecision(digits))).join(" to ");
    canvas.setAttribute("aria-label", `Timing diagram with ${rows.length} rows`);
  }

  function show(from, span) {
    const finest = Math.max(Math.abs(whole.from), Math.abs(whole.to)) * 1e-10;
    span = Math.min(Math.max(span, finest), whole.to - whole.from);
    from = Math.max(Math.min(from, whole.to - span), whole.from);
    view = { from, to: from + span };
    draw();
  }
  const span = () => view.to - view.from;
  const zoom = (factor, about = view.from + span() / 2) => show(about - (about - view.from) * factor, span() * factor);
  const pan = (share) => show(view.from + share * span(), span());
  const rowAt = (event) => event.offsetY > AXIS && rows[Math.floor((event.offsetY - AXIS + scroller.scrollTop) / ROW)];

  function describe(row, x) {
    const [from, to] = [timeOf(x - 4), timeOf(x + 4)];
    if (!row.lane) {
      const count = between(transitionsOf(row), from, to).length;
      return [row.label, `${count} transitions here`, `click to ${row.open ? "fold" : "unfold"}`];
    }
    if (x < gutter) return [row.label];
    const { states, messages } = row.lane;
    const near = between(states, from, to);
    const current = upTo(states, timeOf(x));
    const stateLines = (near.length ? near : states.slice(Math.max(current - 1, 0), current)).map(
      ([time, kind, , state]) => [time, `${texts[kind]}: ${texts[state]}`],
    );
    const messageLines = between(messages, from, to).map(([time, isOutput, port, value]) => [
      time,
      `${isOutput ? "output" : "input"} ${texts[port]}: ${texts[value]}`,
    ]);
    const all = [...messageLines, ...stateLines].sort((a, b) => a[0] - b[0]);
    const lines = all.slice(0, MAX_TIP_LINES).map(([time, text]) => `${brief(time)}  ${text}`);
    if (all.length > lines.length) lines.push(`and ${all.length - lines.length} more`);
    return [row.label, ...lines];
  }

  let dragged = null;
  canvas.onpointerdown = (event) => (dragged = event.offsetX > gutter ? timeOf(event.offsetX) : null);
  canvas.onpointerleave = () => (tip.hidden = true);
  canvas.onpointermove = (event) => {
    if (!event.buttons) dragged = null;
    const row = rowAt(event);
    tip.hidden = dragged !== null || !row;
    if (dragged !== null) return show(view.from + dragged - timeOf(event.offsetX), span());
    if (!row) return;
    tip.textContent = describe(row, event.offsetX).join("\n");
    tip.style.left = "0";
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
    const below = event.clientY + 18;
    tip.style.top = `${below + tip.offsetHeight > innerHeight ? Math.max(0, below - 30 - tip.offsetHeight) : below}px`;
  };
  canvas.onclick = (event) => {
    const row = rowAt(event);
    if (!row?.children || event.offsetX > gutter) return;
    row.open = !row.open;
    listRows();
  };
  canvas.ondblclick = (event) => event.offsetX > gutter && zoom(0.25, timeOf(event.offsetX));
  canvas.addEventListener("wheel", (event) => {
    const sideways = Math.abs(event.deltaX) > Math.abs(event.deltaY);
    if (event.ctrlKey || event.metaKey) zoom(event.deltaY > 0 ? 1.25 : 0.8, timeOf(event.offsetX));
    else if (sideways) pan(event.deltaX / plotWidth());
    else return;
    event.preventDefault();
  }, { passive: false });
  const keys = { "+": () => zoom(0.5), "-": () => zoom(2), ArrowLeft: () => pan(-0.2), ArrowRight: () => pan(0.2) };
  scroller.onkeydown = (event) => event.ctrlKey || event.metaKey || keys[event.key]?.();
  byId("zoom-in").onclick = keys["+"];
  byId("zoom-out").onclick = keys["-"];
  byId("zoom-all").onclick = () => show(whole.from, Infinity);
  byId("find").oninput = listRows;
  scroller.onscroll = draw;
  addEventListener("resize", listRows);

  // Start close enough to read the busiest lane.
  const crowded = lanes.map((lane) => lane.states[60]?.[0]).filter((time) => time > start);
  view = { from: whole.from, to: crowded.reduce((a, b) => Math.min(a, b), whole.to) };
  listRows();
})();
