// The panels of the machine itself: controller, data paths, registers and stack.

const STACK_SHOWN = 48;
/** The characters that fit in a box of the drawing, beside the longest name. */
const VALUE_WIDTH = 16;

// A long line is broken between operands, never within one.
const controllerLines = machine.sites.map(({ text, isLabel }) => {
  const pieces = text.split(/ (?=\()/).flatMap(piece => [" ", html("span", "", piece)]);
  return html("li", isLabel ? "label" : "", ...pieces.slice(1));
});
controllerLines.forEach(line => byId("controller").append(line));

function showController() {
  const list = byId("controller");
  list.querySelectorAll(".current, .shares").forEach(line => line.classList.remove("current", "shares"));
  chip.sites(chip.spot.cycle).forEach(site => controllerLines[site].classList.add("shares"));
  const line = controllerLines[chip.site()];
  if (!line) return;
  line.classList.add("current");
  // The listing stays still for as long as the line is well within sight.
  const height = (line.offsetTop - list.scrollTop) / list.clientHeight;
  if (height < 0.05 || height > 0.8) list.scrollTop = line.offsetTop - list.clientHeight / 4;
}

/** @param {string} id @param {string} text @param {number} width */
function writeInBox(id, text, width) {
  const value = byId("paths").querySelector(`#${id} .value`);
  if (value) value.textContent = text === "*unassigned*" ? "" : shortened(text, width);
}

function showDataPaths() {
  const word = chip.word(chip.spot.cycle);
  const lit = new Set(word ? word.lit : []);
  byId("paths")
    .querySelectorAll("g")
    .forEach(figure => figure.classList.toggle("lit", lit.has(figure.id)));
  machine.registers.forEach((_, index) => writeInBox(`r${index}`, brief(chip.register(index)), VALUE_WIDTH));
  writeInBox("car", brief(chip.places[Place.car]), VALUE_WIDTH - 1);
  writeInBox("cdr", brief(chip.places[Place.cdr]), VALUE_WIDTH - 1);
  writeInBox("u_allocator", String(chip.places[Place.free]), VALUE_WIDTH);
  writeInBox("u_stack", String(chip.places[Place.stackPointer]), VALUE_WIDTH);

  const inside = word && word.routine ? ` of ${word.routine}` : "";
  byId("routine").textContent = word ? `microword ${chip.addresses[chip.spot.cycle]}${inside}` : "";
  // A dispatch can have dozens of arms, so only the tooltip lists them.
  const operations = word ? word.operations : ["The recording ends here."];
  const textContent = operations.map(text => text.replace(" <- ", " ← ")).join("; ");
  const title = [...operations, ...(word && word.table ? [word.table] : [])].join("; ");
  Object.assign(byId("operations"), { textContent, title });
  const carried = chip.buses.flatMap((value, bus) =>
    value === null ? [] : [`${"AB"[bus]} = ${shortened(brief(value), 26)}`]
  );
  byId("buses").textContent = carried.join("    ");
}

/** @type {number[]} */
let registersShown = [];

/** @param {string | null} chosen The register that is drawn alone. */
function showRegisters(chosen) {
  const count = machine.ownRegisters + (chip.places[Place.collecting] ? machine.collectorRegisters : 0);
  const words = machine.registers.slice(0, count).map((_, index) => chip.register(index));
  const rows = words.map((word, index) => {
    const name = machine.registers[index];
    const datum = String(tagOf(word) === "fixnum" ? signed(word) : datumOf(word));
    const row = html(
      "tr",
      "",
      titled("th", name),
      ...[tagOf(word), datum, brief(word)].map(text => titled("td", text))
    );
    row.classList.toggle("changed", index in registersShown && registersShown[index] !== word);
    row.classList.toggle("chosen", name === chosen);
    row.dataset.name = name;
    return row;
  });
  registersShown = words;
  byId("registers").replaceChildren(...rows);
}

function showStack() {
  const depth = chip.places[Place.stackPointer];
  const slots = Array.from({ length: Math.min(depth, STACK_SHOWN) }, (_, below) => {
    const [first, second] = chip.memory.get(depth - 1 - below) || [0, 0];
    return titled("li", second === 0 ? brief(first) : `${brief(first)} & ${brief(second)}`);
  });
  if (depth > STACK_SHOWN) slots.push(html("li", "", `… ${depth - STACK_SHOWN} more`));
  byId("stack").replaceChildren(...slots);
  byId("depth").textContent = `depth ${depth}`;
}
