// The controls: keys, buttons, playing, dragging, and the position in the URL.

/** Browsers refuse a page that rewrites its URL too often. */
const URL_DELAY_MS = 150;
const SHORTEST_FRAME_MS = 25;
const OUTPUT_SHOWN = 60;

const forms = /** @type {HTMLSelectElement} */ (byId("forms"));
const speed = /** @type {HTMLSelectElement} */ (byId("speed"));
let stride = STRIDES[0];
/**
 * The register that is drawn alone.
 * @type {string | null}
 */
let chosen = null;
let [player, urlTimer] = [0, 0];

function showHeader() {
  const { cycle } = chip.spot;
  const index = Math.max(countWhile(run.forms, form => form.start <= cycle) - 1, 0);
  const [form, next] = [run.forms[index], run.forms[index + 1]];
  const isLast = cycle >= (next ? next.start : run.cycles) - 1;
  forms.selectedIndex = index;
  byId("outcome").textContent = form && form.outcome !== null && isLast ? `⇒ ${form.outcome}` : "";
  const printed = countWhile(run.output, ([done]) => done <= cycle);
  const bytes = Uint8Array.from(run.output.slice(Math.max(printed - 4 * OUTPUT_SHOWN, 0), printed), ([, byte]) => byte);
  byId("output").textContent = new TextDecoder().decode(bytes).slice(-OUTPUT_SHOWN).replace(/\n/g, "⏎");
  byId("clock").textContent = `cycle ${run.from + cycle} of ${run.from + run.cycles}`;
}

function show() {
  showHeader();
  showController();
  showDataPaths();
  showRegisters(chosen);
  showStack();
  if (machine.spaces > 0) {
    showBoxes(chosen);
    showMemory();
  }
  showTimeline();
  strideControls.forEach((control, index) => control.classList.toggle("chosen", STRIDES[index] === stride));
}

function writeUrl() {
  const fields = new URLSearchParams({ cycle: String(run.from + chip.spot.cycle) });
  if (chip.spot.at > 0) fields.set("at", String(chip.spot.at));
  if (chosen !== null) fields.set("draw", chosen);
  history.replaceState(null, "", `#${fields}`);
}

/**
 * Any numbers will do: the nearest real spot is taken.
 * @param {Spot} spot
 */
function go(spot) {
  const within = (/** @type {number} */ value, /** @type {number} */ most) =>
    Math.min(Math.max(Math.floor(value) || 0, 0), most);
  const cycle = within(spot.cycle, run.cycles);
  chip.seek({ cycle, at: within(spot.at, chip.sites(cycle).length) });
  show();
  clearTimeout(urlTimer);
  urlTimer = setTimeout(writeUrl, URL_DELAY_MS);
}

function readUrl() {
  const fields = new URLSearchParams(location.hash.slice(1));
  chosen = machine.registers.find(name => name === fields.get("draw")) || null;
  go(
    fields.has("cycle")
      ? { cycle: Number(fields.get("cycle")) - run.from, at: Number(fields.get("at")) }
      : startOfForm(0)
  );
}

/**
 * Whether there was that far to go.
 * @param {number} direction
 * @param {number} count
 */
function step(direction, count = 1) {
  let [spot, left] = [chip.spot, count];
  for (let next; left > 0 && (next = stride.move(spot, direction)); left--) spot = next;
  go(spot);
  return left === 0;
}

/** @param {boolean} playing */
function setPlaying(playing) {
  clearInterval(player);
  const rate = Number(speed.value);
  const interval = Math.max(1000 / rate, SHORTEST_FRAME_MS);
  player = playing
    ? setInterval(() => step(1, Math.round((rate * interval) / 1000)) || setPlaying(false), interval)
    : 0;
  byId("play").textContent = playing ? "Pause" : "Play";
}

/**
 * @param {typeof stride} kind
 * @param {number} side 0 for back.
 */
function press(kind, side) {
  setPlaying(false);
  stride = kind;
  step(side === 0 ? -1 : 1);
}

const strideControls = STRIDES.map(kind => {
  const [back, forward] = ["Previous", "Next"].map((verb, side) => {
    const button = html("button", "", side === 0 ? "◀" : "▶");
    button.title = `${verb} ${kind.name} (key ${kind.signs[side]})`;
    button.setAttribute("aria-label", button.title);
    button.addEventListener("click", () => press(kind, side));
    return button;
  });
  return html("span", "stride", back, kind.name, html("kbd", "", kind.signs.join(" ")), forward);
});

/** @type {Record<string, () => void>} */
const OTHER_KEYS = {
  " ": () => setPlaying(player === 0),
  Home: () => go(startOfForm(0)),
  End: () => go({ cycle: run.cycles, at: 0 }),
};

addEventListener("keydown", event => {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  const kind = STRIDES.find(({ keys }) => keys.includes(event.key));
  if (kind) press(kind, kind.keys.indexOf(event.key));
  else if (event.key in OTHER_KEYS) OTHER_KEYS[event.key]();
  else return;
  event.preventDefault();
});
addEventListener("hashchange", readUrl);
addEventListener("resize", show);
byId("play").addEventListener("click", () => setPlaying(player === 0));
speed.addEventListener("change", () => setPlaying(player !== 0));
forms.addEventListener("change", () => go(startOfForm(run.forms[forms.selectedIndex].start)));
byId("registers").addEventListener("pointerdown", event => {
  const row = event.target instanceof Element ? event.target.closest("tr") : null;
  const name = (row && row.dataset.name) || null;
  chosen = name === chosen ? null : name;
  go(chip.spot);
});
byId("timeline").addEventListener("pointerdown", event => {
  byId("timeline").setPointerCapture(event.pointerId);
  go({ cycle: cycleUnder(event), at: 0 });
});
byId("timeline").addEventListener("pointermove", event => {
  if (byId("timeline").hasPointerCapture(event.pointerId)) go({ cycle: cycleUnder(event), at: 0 });
});

document.body.classList.toggle("no-heap", machine.spaces === 0);
document.body.classList.toggle("no-stack", !machine.hasStack);
byId("strides").append(...strideControls);
byId("timeline").setAttribute("aria-valuemin", String(run.from));
byId("timeline").setAttribute("aria-valuemax", String(run.from + run.cycles));
byId("deepest").textContent = peaks(story.depths, 1)[0].toLocaleString("en");
byId("fullest").textContent = peaks(story.heapUse, 1)[0].toLocaleString("en");
run.forms.forEach(form => forms.append(new Option(shortened(form.text, 70))));
forms.hidden = run.forms.every(form => form.text === "");
readUrl();
