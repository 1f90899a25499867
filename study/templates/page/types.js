// The records that study/src/page.rs and machine_data.rs write. Only the type checker reads this file.

/**
 * @typedef {object} Microword
 * @property {string | null} routine
 * @property {string[]} operations
 * @property {string | null} table
 * @property {string[]} lit The figures of the drawing that it uses.
 * @property {{site?: number, load?: number, access?: boolean}[]} steps In the order of the program.
 * @property {({place?: number, constant?: number} | null)[]} buses
 * @property {number | null} reads
 * @property {boolean} waits
 */

/**
 * @typedef {object} Machine
 * @property {string[]} registers
 * @property {number} ownRegisters
 * @property {number} collectorRegisters
 * @property {{text: string, isLabel: boolean}[]} sites
 * @property {Record<number, Microword>} words
 * @property {Microword[]} stalls What stands for the word in a stalled cycle, for each cause.
 * @property {Record<number, string>} labels
 * @property {string[]} tagNames
 * @property {boolean} hasStack
 * @property {number} heapStart
 * @property {number} spaces
 * @property {number} spaceCells
 * @property {number} addressMask
 */

/**
 * @typedef {object} Run
 * @property {Machine} machine
 * @property {number} from
 * @property {number} cycles
 * @property {{start: number, text: string, outcome: string | null}[]} forms
 * @property {[number, number][]} output
 * @property {Record<number, number>} stalls The cause of each stalled cycle.
 * @property {string} first
 * @property {string} frames
 */

/**
 * Just before a cycle if `at` is zero, and else at that one of the labels and instructions that the cycle reaches.
 * @typedef {{cycle: number, at: number}} Spot
 */

/** @typedef {[number, number]} Cell */
