// The recorded run, and the state of the chip at any spot in it. study/src/recording.rs describes the format.

/** @type {Run} */
const run = JSON.parse(byId("run").textContent || "");
const machine = run.machine;

const Place = {
  address: 0,
  site: 1,
  stackPointer: 2,
  free: 3,
  heapUsed: 4,
  collecting: 5,
  car: 6,
  cdr: 7,
  registers: 8,
};
const MEMORY_PLACE = Place.registers + machine.registers.length;

/** @param {string} base64 */
function unpackNumbers(base64) {
  const bytes = atob(base64);
  const numbers = new Uint32Array(bytes.length);
  let count = 0;
  for (let index = 0, shift = 0; index < bytes.length; index++) {
    const byte = bytes.charCodeAt(index);
    numbers[count] |= (byte & 0x7f) << shift;
    shift = byte & 0x80 ? shift + 7 : 0;
    if (shift === 0) count++;
  }
  return numbers.subarray(0, count);
}

class Replay {
  constructor() {
    this.places = new Uint32Array(MEMORY_PLACE);
    /** @type {Map<number, Cell>} */
    this.memory = new Map();
    /** @type {Spot} */
    this.spot = { cycle: 0, at: 0 };
    /**
     * What the buses carry in the present cycle.
     * @type {(number | null)[]}
     */
    this.buses = [];
    this.first = unpackNumbers(run.first);
    this.rewind();

    this.frames = unpackNumbers(run.frames);
    this.frameStarts = new Uint32Array(run.cycles + 1);
    this.addresses = new Uint32Array(run.cycles + 1).fill(this.places[Place.address]);
    for (let cycle = 0; cycle < run.cycles; cycle++) {
      this.frameStarts[cycle + 1] = this.frameStarts[cycle] + 1 + 2 * this.frames[this.frameStarts[cycle]];
      this.addresses[cycle + 1] = this.addresses[cycle];
      this.eachChange(cycle, (place, change) => {
        if (place === Place.address) this.addresses[cycle + 1] ^= change;
      });
    }
  }

  /** Goes straight to the first cycle. */
  rewind() {
    this.places.fill(0);
    this.memory.clear();
    this.spot = { cycle: 0, at: 0 };
    for (let index = 0; index < this.first.length; index += 2) this.flip(this.first[index], this.first[index + 1]);
  }

  /** @param {number} place @param {number} change */
  flip(place, change) {
    if (place < MEMORY_PLACE) {
      this.places[place] ^= change;
      return;
    }
    const address = (place - MEMORY_PLACE) >>> 1;
    const half = (place - MEMORY_PLACE) & 1;
    let cell = this.memory.get(address);
    if (!cell) this.memory.set(address, (cell = [0, 0]));
    cell[half] = (cell[half] ^ change) >>> 0;
  }

  /** @param {number} cycle @param {(place: number, change: number) => void} visit */
  eachChange(cycle, visit) {
    for (let index = this.frameStarts[cycle] + 1; index < this.frameStarts[cycle + 1]; index += 2) {
      visit(this.frames[index], this.frames[index + 1]);
    }
  }

  /**
   * Does a cycle, or undoes it.
   * @param {number} cycle
   */
  flipCycle(cycle) {
    this.eachChange(cycle, (place, change) => this.flip(place, change));
  }

  /** Does or undoes the part of the present cycle that comes before the spot. */
  flipPart() {
    const { cycle, at } = this.spot;
    const word = this.word(cycle);
    if (!word || at === 0) return;
    let reached = 0;
    const done = word.steps.filter(step => (reached += step.site === undefined ? 0 : 1) < at);
    const accessed = done.some(step => step.access);
    this.eachChange(cycle, (place, change) => {
      const isAccess = place >= MEMORY_PLACE || (place >= Place.stackPointer && place <= Place.heapUsed);
      if (isAccess ? accessed : done.some(step => step.load === place)) this.flip(place, change);
    });
  }

  /** @param {Spot} spot */
  seek(spot) {
    this.flipPart();
    let cycle = this.spot.cycle;
    while (cycle < spot.cycle) this.flipCycle(cycle++);
    while (cycle > spot.cycle) this.flipCycle(--cycle);
    const word = this.word(cycle);
    this.buses = (word ? word.buses : []).map(
      source => source && (source.place === undefined ? source.constant || 0 : this.places[source.place])
    );
    this.spot = spot;
    this.flipPart();
  }

  /**
   * None runs after the last cycle.
   * @param {number} cycle
   */
  word(cycle) {
    if (cycle in run.stalls) return machine.stalls[run.stalls[cycle]];
    return cycle < run.cycles ? machine.words[this.addresses[cycle]] : undefined;
  }

  /**
   * The labels and instructions that a cycle reaches.
   * @param {number} cycle
   */
  sites(cycle) {
    const word = this.word(cycle);
    const ranBefore = this.addresses[cycle - 1] === this.addresses[cycle] && !(cycle - 1 in run.stalls);
    if (!word || (word.waits && ranBefore)) return [];
    return word.steps.flatMap(step => (step.site === undefined ? [] : [step.site]));
  }

  /** The site of the spot; before a cycle, the first that has work in it. */
  site() {
    const { cycle, at } = this.spot;
    if (at > 0) return this.sites(cycle)[at - 1];
    const word = this.word(cycle);
    let site = this.places[Place.site] - 1;
    for (const step of word ? word.steps : []) {
      if (step.site === undefined) break;
      site = step.site;
    }
    return site;
  }

  /** @param {number} index */
  register(index) {
    return this.places[Place.registers + index];
  }
}

const chip = new Replay();
