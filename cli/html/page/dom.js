/* exported PRINT_SCALE, byId, element, button, savePng */
'use strict';

/** Pixels of a saved figure to each pixel on the screen. */
const PRINT_SCALE = 4;

/** @param {string} id */
function byId(id) {
  return document.getElementById(id);
}

/**
 * Strings among the children become text nodes, so names from inputs can never be markup.
 * @param {string} tag
 * @param {Object<string, string|boolean>} properties
 * @param {...(Node|string)} children
 */
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/** @param {string} label @param {() => void} action */
function button(label, action) {
  const node = element('button', {type: 'button'}, label);
  node.addEventListener('click', action);
  return node;
}

/** @param {HTMLCanvasElement} canvas @param {string} title */
function savePng(canvas, title) {
  const download = `vmsim-${title.toLowerCase().replace(/\W+/g, '-')}.png`;
  element('a', {href: canvas.toDataURL('image/png'), download}).click();
}
