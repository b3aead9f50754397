// What the tests do to a page, as a user would: by events on its elements.
const errors = [];
addEventListener("error", (event) => errors.push(event.message));
addEventListener("securitypolicyviolation", (event) => errors.push(event.blockedURI));

const $ = (selector) => document.querySelector(selector);
const range = () => $("#range").textContent;
const rowCount = () => Number($("canvas").getAttribute("aria-label").match(/\d+/)[0]);
const rowY = (row) => 24 + 26 * row + 13;

function fire(Kind, type, x, row, more = {}) {
  const { left, top } = $("canvas").getBoundingClientRect();
  $("canvas").dispatchEvent(new Kind(type, { clientX: left + x, clientY: top + rowY(row), ...more }));
}

function tipAt(x, row) {
  fire(PointerEvent, "pointermove", x, row);
  return $("#tip").hidden ? null : $("#tip").textContent;
}

function find(text) {
  $("#find").value = text;
  $("#find").dispatchEvent(new Event("input"));
}

// The stretches of one colour along the middle of a row, as [left, right].
function stretches(row, colour) {
  const { data } = $("canvas").getContext("2d").getImageData(0, rowY(row) + 6, $("canvas").width, 1);
  const found = [];
  for (let x = 0; x < data.length / 4; x++) {
    if (`rgb(${data.slice(4 * x, 4 * x + 3).join(", ")})` !== colour) continue;
    if (x - found.at(-1)?.[1] < 12) found.at(-1)[1] = x + 1;
    else found.push([x, x + 1]);
  }
  return found;
}

const colourOf = (phase) =>
  [...document.querySelectorAll("#phases > span")].find((key) => key.textContent === phase).firstChild.style.background;

function answer(steps) {
  addEventListener("load", () => {
    let result = null;
    try {
      result = steps();
    } catch (error) {
      errors.push(String(error));
    }
    document.documentElement.textContent = JSON.stringify({ result, errors }).replace(/[<>&\u00a0]/g, (c) =>
      `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`);
  });
}
