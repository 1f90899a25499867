// Making elements. Text goes in only as text, so nothing that a program says can become markup.

/** @param {string} id */
function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no element ${id}`);
  return found;
}

/** @param {string} tag @param {string} className @param {(Node | string)[]} children */
function html(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/**
 * An element whose text may be cut short, so its tooltip has it too.
 * @param {string} tag
 * @param {string} text
 */
function titled(tag, text) {
  return Object.assign(html(tag, "", text), { title: text });
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {(Node | string)[]} children */
function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/**
 * Clears a canvas, and sizes it to the pixels that it covers.
 * @param {string} id
 */
function freshCanvas(id) {
  const canvas = /** @type {HTMLCanvasElement} */ (byId(id));
  const width = (canvas.width = Math.round(canvas.clientWidth * devicePixelRatio));
  const height = (canvas.height = Math.round(canvas.clientHeight * devicePixelRatio));
  return {
    pen: /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { willReadFrequently: true })),
    width,
    height,
  };
}

/** The size of the page's text, in pixels. */
function rem() {
  return parseFloat(getComputedStyle(document.documentElement).fontSize);
}

/** @param {string} text @param {number} width */
function shortened(text, width) {
  const characters = Array.from(text);
  return characters.length > width ? characters.slice(0, width - 1).join("") + "…" : text;
}
