// The heap as boxes and pointers. A cdr leads to the right and a car leads down. Cars are taken from the right, each
// to a fresh row, so no arrow crosses a box; a cell that is drawn elsewhere is named by its address instead.

const Box = { height: 20, pointerWidth: 20, characterWidth: 6.7, gap: 17, rowHeight: 42, margin: 8, longestAtom: 9 };
const MOST_ROWS = { alone: 24, together: 3 };

class Picture {
  /** @param {number} width */
  constructor(width) {
    this.width = width;
    this.rows = 0;
    /** @type {Element[]} */
    this.shapes = [];
    /** @type {Set<number>} */
    this.drawn = new Set();
    const latest = story.writes[writesDone() - 1];
    this.written = latest && latest.cycle === chip.spot.cycle - 1 ? latest.address : -1;
  }

  /** The top of a fresh row. */
  newRow() {
    return this.rows++ * Box.rowHeight + 18;
  }

  /** @param {string} kind @param {number} x @param {number} y @param {string} text */
  text(kind, x, y, text) {
    this.shapes.push(svg("text", { class: kind, x, y }, text));
  }

  /**
   * Rightwards or downwards, from a dot.
   * @param {number} x
   * @param {number} y
   * @param {number} toX
   * @param {number} toY
   */
  arrow(x, y, toX, toY) {
    const head = toY === y ? "l-6 -2.5v5z" : "l-2.5 -6h5z";
    this.shapes.push(
      svg("circle", { class: "solid", cx: x, cy: y, r: 2.5 }),
      svg("path", { d: `M${x} ${y}L${toX} ${toY}` }),
      svg("path", { class: "solid", d: `M${toX} ${toY}${head}` })
    );
  }

  /** @param {string | null} text Null for a half that an arrow leaves. */
  static halfWidth(text) {
    return Math.max(Box.pointerWidth, text === null ? 0 : Array.from(text).length * Box.characterWidth + 8);
  }

  /**
   * What stands in a half that no arrow leaves.
   * @param {number} word
   */
  static caption(word) {
    if (tagOf(word) === "null") return "";
    return shortened(
      isStructure(word) && tagOf(word) !== "closure" ? typedPointer(word) : briefValue(word),
      Box.longestAtom
    );
  }

  /**
   * Gives the right edge.
   * @param {number} address
   * @param {number} x
   * @param {number} y
   * @param {(string | null)[]} texts
   */
  cell(address, x, y, texts) {
    const cell = chip.memory.get(address);
    const state = hasMoved(cell)
      ? "moved"
      : address === this.written
        ? "changed"
        : cell && isMarked(cell[0])
          ? "marked"
          : "";
    const group = svg("g", { class: state }, svg("text", { class: "address", x: x + 15, y: y - 6 }, String(address)));
    let left = x;
    for (const text of texts) {
      const width = Picture.halfWidth(text);
      group.append(svg("rect", { x: left, y, width, height: Box.height }));
      if (text === "") group.append(svg("path", { d: `M${left} ${y + Box.height}l${width} ${-Box.height}` }));
      else if (text) group.append(svg("text", { class: "atom", x: left + width / 2, y: y + Box.height / 2 }, text));
      left += width;
    }
    this.shapes.push(group);
    return left;
  }

  /**
   * Whether an arrow may lead to a new drawing of this word at `x`.
   * @param {number} word
   * @param {number} x
   */
  canDraw(word, x) {
    if (!isStructure(word) || tagOf(word) === "closure" || this.drawn.has(addressOf(word))) return false;
    return x + cellOf(word).reduce((width, half) => width + Picture.halfWidth(Picture.caption(half)), 0) < this.width;
  }

  /** @param {number} list @param {number} x @param {number} y @param {number} lastRow */
  list(list, x, y, lastRow) {
    const [middle, inset] = [y + Box.height / 2, Box.pointerWidth / 2];
    const below = [];
    for (let pointer = list, left = x, goesOn = true; goesOn;) {
      const [car, cdr] = cellOf(pointer);
      this.drawn.add(addressOf(pointer));
      const descends = this.rows + below.length < lastRow && this.canDraw(car, left);
      if (descends) {
        below.push({ car, left });
        this.drawn.add(addressOf(car));
      }
      const carText = descends ? null : Picture.caption(car);
      const next = left + Picture.halfWidth(carText) + Box.pointerWidth + Box.gap;
      goesOn = this.canDraw(cdr, next);
      const right = this.cell(addressOf(pointer), left, y, [carText, goesOn ? null : Picture.caption(cdr)]);
      if (goesOn) this.arrow(right - inset, middle, next, middle);
      [pointer, left] = [cdr, next];
    }
    for (const { car, left } of below.reverse()) {
      const top = this.newRow();
      this.arrow(left + inset, middle, left + inset, top);
      this.list(car, left, top, lastRow);
    }
  }

  /**
   * @param {[string, number][]} roots A name and a pointer each.
   * @param {number} mostRows For each root.
   */
  roots(roots, mostRows) {
    const nameEnd = Box.margin + Math.max(...roots.map(([name]) => Picture.halfWidth(name)));
    for (const [name, word] of roots) {
      const top = this.newRow();
      const [middle, left] = [top + Box.height / 2, nameEnd + Box.gap + 3];
      this.text("root", Box.margin, middle, name);
      this.arrow(nameEnd, middle, left, middle);
      if (this.drawn.has(addressOf(word))) this.text("", left + 4, middle, `${typedPointer(word)}, above`);
      else this.list(word, left, top, this.rows - 1 + mostRows);
    }
  }

  /**
   * Each old cell, with the forwarding address that leads to its copy.
   * @param {{from: number, to: number}[]} moves
   */
  moves(moves) {
    const column = (this.width - 2 * Box.margin) / 2;
    const captions = (/** @type {number} */ address) =>
      (chip.memory.get(address) || [UNKNOWN, UNKNOWN]).map(Picture.caption);
    const heading = this.newRow() + Box.height / 2;
    this.text("root", Box.margin, heading, "old space");
    this.text("root", Box.margin + column + Box.gap, heading, "new space");
    for (const { from, to } of moves) {
      const top = this.newRow();
      const right = this.cell(from, Box.margin, top, captions(from));
      this.arrow(right, top + Box.height / 2, Box.margin + column + Box.gap, top + Box.height / 2);
      this.cell(to, Box.margin + column + Box.gap, top, captions(to));
    }
  }
}

/** @param {string | null} chosen The register that is drawn alone. */
function showBoxes(chosen) {
  const [panel, scale] = [byId("boxes"), rem() / 12];
  const picture = new Picture(Math.max(panel.offsetWidth / scale - 14, 300));
  const moves = recentMoves(Math.max(Math.floor(panel.clientHeight / scale / Box.rowHeight) - 1, 1));
  const named = machine.registers.slice(0, machine.ownRegisters);
  const roots = named
    .map((name, index) => /** @type {[string, number]} */ ([name, chip.register(index)]))
    .filter(([name, word]) => isStructure(word) && (chosen === null || name === chosen));
  // A new cell is often held by a temporary, on its way to a register.
  const holder = machine.registers.findIndex(
    (_, index) => isStructure(chip.register(index)) && datumOf(chip.register(index)) === picture.written
  );
  if (chosen === null && holder >= named.length) roots.unshift([machine.registers[holder], chip.register(holder)]);

  if (moves.length > 0) picture.moves(moves);
  else
    picture.roots(
      roots.map(([name, word]) => [shortened(name, Box.longestAtom), word]),
      roots.length > 1 ? MOST_ROWS.together : MOST_ROWS.alone
    );
  const [width, height] = [picture.width, picture.rows * Box.rowHeight];
  const drawing = svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, width: width * scale, height: height * scale },
    ...picture.shapes
  );
  panel.replaceChildren(
    picture.rows > 0
      ? drawing
      : html("p", "", chosen === null ? "No register points to a pair." : `${chosen} points to no pair.`)
  );
  byId("collection").textContent = chip.places[Place.collecting] ? "collecting garbage" : "";
}
