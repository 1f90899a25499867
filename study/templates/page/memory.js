// The heap as it lies in RAM: a bar for each space, and the cars and cdrs around the latest write.

const CELL_COLOURS = { empty: "#eceae3", used: "#2f6fbd", dead: "#b4bac2", moved: "#d6336c", marked: "#2f8f5b" };
/** The height of a row of the table, as page.css has it. */
const MEMORY_ROW_REMS = 1.5;

/** @param {number} address */
function spaceStart(address) {
  const space = Math.min(
    Math.max(Math.floor((address - machine.heapStart) / machine.spaceCells), 0),
    machine.spaces - 1
  );
  return machine.heapStart + space * machine.spaceCells;
}

/** @param {number} address @returns {keyof CELL_COLOURS} */
function cellState(address) {
  const [cell, free] = [chip.memory.get(address), chip.places[Place.free]];
  const isWritten = cell !== undefined && (cell[0] !== 0 || cell[1] !== 0);
  if (machine.spaces === 1) return cell && isMarked(cell[0]) ? "marked" : isWritten ? "used" : "empty";
  if (spaceStart(address) === spaceStart(free)) return address < free ? "used" : "empty";
  return hasMoved(cell) ? "moved" : isWritten ? "dead" : "empty";
}

function showSpaces() {
  const { pen, width, height } = freshCanvas("spaces");
  const barHeight = height / machine.spaces;
  for (let space = 0; space < machine.spaces; space++) {
    for (let x = 0; x < width; x++) {
      pen.fillStyle = CELL_COLOURS[cellState(machine.heapStart + Math.floor((space + x / width) * machine.spaceCells))];
      pen.fillRect(x, space * barHeight, 1, barHeight - 2);
    }
  }
}

/**
 * The rows turn a page at a time, so that cells keep their places.
 * @param {string} title
 * @param {number} focus
 * @param {number} rows
 */
function memoryTable(title, focus, rows) {
  const word = chip.word(chip.spot.cycle);
  const read = word && word.reads !== null ? (chip.buses[word.reads] || 0) & machine.addressMask : -1;
  const latest = story.writes[writesDone() - 1];
  const stride = Math.ceil(rows / 2);
  const start = spaceStart(focus);
  const first = Math.max(start, start + Math.floor((focus - start) / stride) * stride + stride + 1 - rows);
  const length = Math.min(rows, start + machine.spaceCells - first);
  const lines = Array.from({ length }, (_, index) => {
    const address = first + index;
    const [state, cell] = [cellState(address), chip.memory.get(address)];
    const isFree = address === chip.places[Place.free];
    const halves = isFree ? ["← free", ""] : state === "empty" ? ["", ""] : cell ? cell.map(typedPointer) : ["…", "…"];
    const line = html(
      "tr",
      isFree ? "free" : state,
      html("th", "", String(address)),
      ...halves.map(text => titled("td", text))
    );
    line.classList.toggle("read", address === read);
    line.classList.toggle("changed", latest !== undefined && address === latest.address);
    return line;
  });
  const headings = [title, "the-cars", "the-cdrs"].map(text => html("th", "", text));
  return html("table", "", html("thead", "", html("tr", "", ...headings)), html("tbody", "", ...lines));
}

function showMemory() {
  showSpaces();
  const panel = byId("cells");
  const rows = Math.max(Math.floor(panel.clientHeight / (MEMORY_ROW_REMS * rem())) - 1, 6);
  const [latest, [move], free] = [story.writes[writesDone() - 1], recentMoves(1), chip.places[Place.free]];
  const half = Math.floor((rows - 1) / 2);
  const focus = machine.spaces === 1 && latest ? latest.address : Math.max(free - 1, spaceStart(free));
  const tables = move
    ? [
        memoryTable("old space", move.from, half),
        memoryTable("new space", latest.forward === null ? latest.address : move.to, half),
      ]
    : [memoryTable("address", focus, rows)];
  panel.replaceChildren(...tables);
  byId("heap-use").textContent = `${chip.places[Place.heapUsed].toLocaleString("en")} cells in use`;
}
