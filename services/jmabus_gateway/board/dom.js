// The only way that anything reaches the page: strings become text nodes, never markup.

export const byId = (id) => document.getElementById(id);

/** `el("p.note.wide", "text", child)`. Children that are null or false are left out. */
export function el(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  node.append(...children.flat().filter((child) => child || child === 0));
  return node;
}

/** Colour a node with one of the tones of tones.css. */
export function toned(tone, node) {
  node.dataset.tone = tone;
  return node;
}

export function button(selector, onClick, ...children) {
  const node = el(`button${selector}`, ...children);
  node.type = "button";
  node.addEventListener("click", onClick);
  return node;
}

/** Leaves the page alone if nothing differs, so a screen reader does not repeat an alert. */
export function fill(parent, children) {
  const same = (child, index) => child.isEqualNode(parent.children[index]);
  if (children.length !== parent.children.length || !children.every(same)) {
    parent.replaceChildren(...children);
  }
}
