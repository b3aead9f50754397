// The model's diagram. It zooms by its width, and pans by scrolling the box around it.
"use strict";
(() => {
  const box = document.getElementById("diagram");
  if (!box) return;
  const svg = box.querySelector("svg");
  const natural = svg.width.baseVal.value;
  const [STEP, MOST] = [2, 4];
  const fitted = () => Math.min(natural, box.clientWidth);

  // Keeps the point under (x, y) in its place; by default the middle of the box.
  function zoom(factor, x, y) {
    const [frame, before] = [box.getBoundingClientRect(), svg.getBoundingClientRect()];
    [x, y] = [x ?? frame.left + frame.width / 2, y ?? frame.top + frame.height / 2];
    const least = Math.min(fitted(), ((0.8 * innerHeight) / before.height) * before.width);
    const width = Math.max(least, Math.min(before.width * factor, natural * MOST));
    Object.assign(svg.style, { width: `${width}px`, maxWidth: "none" });
    const after = svg.getBoundingClientRect();
    box.scrollLeft += after.left + ((x - before.left) * after.width) / before.width - x;
    box.scrollTop += after.top + ((y - before.top) * after.height) / before.height - y;
  }

  const keys = { "+": () => zoom(STEP), "=": () => zoom(STEP), "-": () => zoom(1 / STEP) };
  const click = (id, action) => (document.getElementById(id).onclick = action);
  click("diagram-in", keys["+"]);
  click("diagram-out", keys["-"]);
  click("diagram-actual", () => zoom(natural / svg.getBoundingClientRect().width));
  click("diagram-all", () => zoom(0));
  box.onkeydown = (event) => void (event.ctrlKey || event.metaKey || keys[event.key]?.());
  box.ondblclick = (event) => zoom(STEP, event.clientX, event.clientY);
  box.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.25 : 0.8, event.clientX, event.clientY);
  }, { passive: false });

  // A finger scrolls the box by itself.
  let held = null;
  svg.onpointerdown = (event) => {
    if (event.pointerType !== "touch") held = [event.clientX + box.scrollLeft, event.clientY + box.scrollTop];
  };
  addEventListener("pointermove", (event) => {
    if (!event.buttons) held = null;
    if (held) box.scrollTo(held[0] - event.clientX, held[1] - event.clientY);
  });

  // A part in a closed block or a stack is marked on the innermost block that holds it.
  const blocks = [...svg.querySelectorAll("g[data-path]")];
  for (const { dataset: { swallows } } of document.querySelectorAll("[data-swallows]")) {
    const fold = (path) => path.replace(/\[[^\]]*\]/g, "[]");
    const holds = ({ dataset: { path } }) =>
      path.includes("[..]") ? `${fold(swallows)}.`.startsWith(`${fold(path)}.`) : `${swallows}.`.startsWith(`${path}.`);
    blocks.findLast(holds)?.classList.add("swallows");
  }
})();
