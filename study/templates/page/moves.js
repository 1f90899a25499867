// What happens when in the run, and the ways to move through it.

/** Plays the whole run once. */
function survey() {
  const series = () => new Uint32Array(run.cycles + 1);
  const [depths, heapUse] = [series(), series()];
  /** Each write to the heap; `forward` is the address that a broken heart holds. */
  const writes = /** @type {{cycle: number, address: number, forward: number | null}[]} */ ([]);
  const collections = /** @type {{start: number, end: number}[]} */ ([]);
  for (let cycle = 0, wasCollecting = false; cycle <= run.cycles; cycle++) {
    depths[cycle] = chip.places[Place.stackPointer];
    heapUse[cycle] = chip.places[Place.heapUsed];
    const collecting = chip.places[Place.collecting] === 1;
    if (collecting && !wasCollecting) collections.push({ start: cycle, end: cycle });
    if (collecting) collections[collections.length - 1].end = cycle + 1;
    wasCollecting = collecting;
    const word = chip.word(cycle);
    if (!word) break;
    let address = -1;
    chip.eachChange(cycle, (place, change) => {
      chip.flip(place, change);
      if (place >= MEMORY_PLACE && address < 0) address = (place - MEMORY_PLACE) >>> 1;
    });
    const cell = address >= machine.heapStart && word.steps.some(step => step.access) && chip.memory.get(address);
    if (cell) writes.push({ cycle, address, forward: hasMoved(cell) ? datumOf(cell[0]) : null });
  }
  chip.rewind();
  return { depths, heapUse, writes, collections };
}

const story = survey();

/**
 * How many items at the front of a list pass a test.
 * @template T
 * @param {T[]} items
 * @param {(item: T) => boolean} test
 */
function countWhile(items, test) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** How many writes to the heap are complete. */
function writesDone() {
  return countWhile(story.writes, entry => entry.cycle < chip.spot.cycle);
}

/**
 * The cells that the present collection has moved, the latest first.
 * @param {number} most
 */
function recentMoves(most) {
  const collection = story.collections.find(({ start, end }) => start <= chip.spot.cycle && chip.spot.cycle < end);
  const moves = [];
  for (let index = writesDone() - 1; collection && index >= 0 && moves.length < most; index--) {
    const { cycle, address, forward } = story.writes[index];
    if (cycle < collection.start) break;
    if (forward !== null) moves.push({ from: address, to: forward });
  }
  return moves;
}

/** @typedef {(spot: Spot, direction: number) => Spot | undefined} Move */

/** @param {boolean} labels @returns {Move} */
function bySite(labels) {
  return (spot, direction) => {
    for (let cycle = spot.cycle; cycle >= 0 && cycle <= run.cycles; cycle += direction) {
      const stops = chip
        .sites(cycle)
        .flatMap((site, index) => (machine.sites[site].isLabel === labels ? [index + 1] : []));
      const ahead = stops.filter(at => cycle !== spot.cycle || (at - spot.at) * direction > 0);
      if (ahead.length > 0) return { cycle, at: ahead[direction > 0 ? 0 : ahead.length - 1] };
    }
    return undefined;
  };
}

/**
 * @param {number[]} cycles In order.
 * @returns {Move}
 */
function byStops(cycles) {
  return (spot, direction) => {
    const passed = countWhile(cycles, cycle =>
      direction > 0 || spot.at > 0 ? cycle <= spot.cycle : cycle < spot.cycle
    );
    const cycle = cycles[direction > 0 ? passed : passed - 1];
    return cycle === undefined ? undefined : { cycle: Math.min(cycle, run.cycles), at: 0 };
  };
}

/** @type {Move} */
function byCycle(spot, direction) {
  const cycle = direction < 0 && spot.at > 0 ? spot.cycle : spot.cycle + direction;
  return cycle >= 0 && cycle <= run.cycles ? { cycle, at: 0 } : undefined;
}

/** The first of each pair of keys goes back. */
const STRIDES = [
  { name: "cycle", keys: ["ArrowLeft", "ArrowRight"], signs: ["←", "→"], move: byCycle },
  { name: "instruction", keys: ["ArrowUp", "ArrowDown"], signs: ["↑", "↓"], move: bySite(false) },
  { name: "label", keys: ["PageUp", "PageDown"], signs: ["PgUp", "PgDn"], move: bySite(true) },
  {
    name: "heap write",
    keys: [",", "."],
    signs: [",", "."],
    move: byStops(story.writes.map(entry => entry.cycle + 1)),
  },
  {
    name: "collection",
    keys: ["[", "]"],
    signs: ["[", "]"],
    move: byStops(story.collections.flatMap(({ start, end }) => [start, end])),
  },
].slice(0, machine.spaces > 0 ? undefined : 3);

/**
 * The first label of a form, past the last cycles of reading it.
 * @param {number} cycle
 */
function startOfForm(cycle) {
  const NEAR = 100;
  const start = { cycle, at: 0 };
  const label = run.from + cycle === 0 || cycle > 0 ? bySite(true)(start, 1) : undefined;
  const isEvaluator = run.forms.some(form => form.text !== "");
  return label && isEvaluator && label.cycle < cycle + NEAR ? label : start;
}
