// Tagged words as Scheme data, written as `eceval trace` writes them.

/** @param {number} word */
const tagOf = word => machine.tagNames[(word >>> 24) & 0x7f];
/** @param {number} word */
const datumOf = word => word & 0xffffff;
/** @param {number} word */
const signed = word => (word << 4) >> 4;
/** @param {number} word */
const isPointer = word => (word & 0x40000000) !== 0;
/** @param {number} word */
const isSymbol = word => ((word >>> 24) & 0x78) === 0x40;
/** @param {number} word */
const isMarked = word => word >>> 31 === 1;
/** @param {Cell | undefined} cell */
const hasMoved = cell => cell !== undefined && tagOf(cell[0]) === "broken-heart";

const LONGEST_TEXT = 200;
const MOST_FRAMES = 32;
const MOST_LIMBS = 400;
/** Stands for each half of a cell that the recording left out. */
const UNKNOWN = 0x3fffffff;
/** @type {Record<string, string>} */
const CONSTANTS = { null: "()", false: "#f", true: "#t", unassigned: "*unassigned*", closure: "#<procedure>" };
/** @type {Record<string, string>} */
const ESCAPES = { "\n": "\\n", "\t": "\\t", "\r": "\\r", "\x07": "\\a", "\b": "\\b", "\\": "\\\\" };
/** @type {Record<string, string>} */
const CHARACTER_NAMES = {
  " ": "space", "\n": "newline", "\t": "tab", "\r": "return",
  "\0": "null", "\x07": "alarm", "\b": "backspace", "\x1b": "escape", "\x7f": "delete",
};
const NUMERAL = /^[+-]?(\d+\/0*[1-9]\d*|(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?)$|^[+-](inf|nan)\.0$/;

/**
 * Where a pointer leads, by way of any forwarding address.
 * @param {number} pointer
 */
function addressOf(pointer) {
  const cell = chip.memory.get(datumOf(pointer));
  return datumOf(cell && hasMoved(cell) ? cell[0] : pointer);
}

/** @param {number} pointer @returns {Cell} */
function cellOf(pointer) {
  return chip.memory.get(addressOf(pointer)) || [UNKNOWN, UNKNOWN];
}

/**
 * The first cells of a list.
 * @param {number} list
 * @param {number} most
 */
function pairsOf(list, most = LONGEST_TEXT) {
  const pairs = [];
  for (let rest = list; tagOf(rest) === "pair" && pairs.length < most; rest = cellOf(rest)[1]) pairs.push(cellOf(rest));
  return pairs;
}

/**
 * The elements of a string or a vector.
 * @param {number} pointer
 */
function blockOf(pointer) {
  const length = Math.min(datumOf(cellOf(pointer)[0]), LONGEST_TEXT);
  const half = (/** @type {number} */ index) =>
    (chip.memory.get(addressOf(pointer) + (index >> 1)) || [UNKNOWN, UNKNOWN])[index & 1];
  return Array.from({ length }, (_, index) => half(index + 1));
}

/** @param {number} code */
function character(code) {
  return code <= 0x10ffff ? String.fromCodePoint(code) : "…";
}

/**
 * A fixnum holds up to three characters, each as its code plus one in nine bits.
 * @param {number} list
 */
function unpackText(list) {
  const codes = pairsOf(list).flatMap(([word]) =>
    tagOf(word) === "fixnum" ? [0, 9, 18].map(shift => ((word >> shift) & 0x1ff) - 1) : [datumOf(word)]
  );
  return codes
    .filter(code => code >= 0)
    .map(character)
    .join("");
}

/** @param {string} text @param {string} quote */
function quoted(text, quote) {
  const escaped = Array.from(text, letter => {
    if (letter === quote) return `\\${letter}`;
    return ESCAPES[letter] || (letter < " " ? `\\x${letter.charCodeAt(0).toString(16)};` : letter);
  });
  return quote + escaped.join("") + quote;
}

/** @param {number} word */
function writeSymbol(word) {
  if (cellOf(word)[1] === UNKNOWN) return "…";
  const name = unpackText(cellOf(word)[1]);
  return NUMERAL.test(name) || /^$|^\.$|^#|[^!-\uffff]|[()[\]";'`,|]/.test(name) ? quoted(name, "|") : name;
}

/** @param {number} word */
function writeInteger(word) {
  if (tagOf(word) === "fixnum") return String(signed(word));
  const [negative, list] = cellOf(word);
  const limbs = pairsOf(list, MOST_LIMBS);
  if (limbs.length === 0 || tagOf(limbs[limbs.length - 1][1]) !== "null") return "#<bignum>";
  const size = limbs.reduceRight((high, [limb]) => (high << BigInt(27)) + BigInt(limb & 0x7ffffff), BigInt(0));
  return (tagOf(negative) === "false" ? "" : "-") + size;
}

/**
 * A float points to (exponent . (high . low)), with its sign at the top of `high`.
 * @param {number} word
 */
function writeFloat(word) {
  const [exponent, [high, low]] = [signed(cellOf(word)[0]), cellOf(cellOf(word)[1])];
  const significand = (high & 0x3ffffff) * 2 ** 27 + (low & 0x7ffffff);
  const size = significand && significand * 2 ** (exponent >> 1) * 2 ** (exponent - (exponent >> 1));
  const sign = high & 0x4000000 ? "-" : "";
  if (exponent >= 6000) return "+nan.0";
  if (size === Infinity) return `${sign || "+"}inf.0`;
  return sign + String(size).replace("e+", "e").replace(/^\d+$/, "$&.0");
}

/** @param {number} word @returns {string} */
function writeAtom(word) {
  const tag = tagOf(word);
  if (word === UNKNOWN) return "…";
  if (isSymbol(word)) return writeSymbol(word);
  if (tag.endsWith("-primitive")) return `#<primitive ${primitiveName(word)}>`;
  switch (tag) {
    case "fixnum":
    case "bignum":
      return writeInteger(word);
    case "ratio":
      return cellOf(word).map(writeInteger).join("/");
    case "flonum":
      return writeFloat(word);
    case "text":
      return quoted(unpackText(cellOf(word)[0]), '"');
    case "string":
      return quoted(blockOf(word).map(datumOf).map(character).join(""), '"');
    case "char": {
      const letter = character(datumOf(word));
      return `#\\${CHARACTER_NAMES[letter] || (letter < " " ? `x${datumOf(word).toString(16)}` : letter)}`;
    }
    case "label":
      return `#<label ${machine.labels[datumOf(word)] || datumOf(word)}>`;
    default:
      return CONSTANTS[tag] || `#<${tag}>`;
  }
}

/** @param {number} primitive */
function primitiveName(primitive) {
  return writeSymbol(cellOf(cellOf(primitive)[1])[0]);
}

/**
 * The length is bounded, so circular data ends too.
 * @param {number} root
 */
function write(root) {
  let text = "";
  /** @param {string} opening @param {number[]} elements @param {number | null} tail */
  const list = (opening, elements, tail) => {
    text += opening;
    elements.forEach((element, index) => datum(element, index > 0 ? " " : ""));
    if (tail !== null) datum(tail, " . ");
    text += ")";
  };
  /** @param {number} word @param {string} gap */
  const datum = (word, gap) => {
    if (text.length > LONGEST_TEXT) return;
    text += gap;
    const pairs = pairsOf(word);
    if (pairs.length > 0) {
      const tail = pairs[pairs.length - 1][1];
      list(
        "(",
        pairs.map(pair => pair[0]),
        tagOf(tail) === "null" ? null : tail
      );
    } else if (tagOf(word) === "vector") list("#(", blockOf(word), null);
    else text += writeAtom(word);
  };
  datum(root, "");
  return text;
}

/** @param {number} word */
function briefValue(word) {
  const tag = tagOf(word);
  if (tag === "global-environment") return "GE";
  if (tag === "closure") return "[proc]";
  if (tag === "broken-heart") return `♥${datumOf(word)}`;
  if (tag.endsWith("-primitive")) return `[${primitiveName(word)}]`;
  return (tag === "label" && machine.labels[datumOf(word)]) || write(word);
}

/**
 * An environment is written as its frames.
 * @param {number} word
 */
function brief(word) {
  const pairs = pairsOf(word, MOST_FRAMES);
  const endsInGlobal = pairs.length > 0 && tagOf(pairs[pairs.length - 1][1]) === "global-environment";
  if (!endsInGlobal || pairs.some(([frame]) => tagOf(frame) !== "pair"))
    return shortened(briefValue(word), LONGEST_TEXT);
  const frames = pairs.map(([frame]) => {
    const [names, values] = cellOf(frame).map(list => pairsOf(list));
    const bindings = names
      .slice(0, values.length)
      .map(([name], index) => `${briefValue(name)}=${briefValue(values[index][0])}`);
    return `{${bindings.join(" ")}}`;
  });
  return shortened(frames.join(""), LONGEST_TEXT);
}

/**
 * Whether a word is best shown as a pointer to two boxes.
 * @param {number} word
 */
function isStructure(word) {
  return (
    isPointer(word) && !isSymbol(word) && !/^(text|string|vector|bignum|ratio|flonum|.*-primitive)$/.test(tagOf(word))
  );
}

/**
 * A word as the book's figure 5.14 has it: p for a pair, n for a number, e0 for the empty list.
 * @param {number} word
 */
function typedPointer(word) {
  const tag = tagOf(word);
  if (tag === "fixnum") return `n${signed(word)}`;
  if (tag === "null") return "e0";
  return isStructure(word)
    ? `${tag === "pair" ? "p" : tag === "closure" ? "λ" : "@"}${datumOf(word)}`
    : briefValue(word);
}
