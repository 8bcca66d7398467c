/* Reads the data that the C files of cli/html/ write. */
/* global formatBytes, formatCount */
/* exported PAGE, KINDS, peakOf, readInput, readStandings */
'use strict';

/**
 * @typedef {{name: string, meaning: string, unit: 'count'|'bytes'|'ratio'|'ns'|'bits'}} Metric
 * @typedef {{start: number, end: number}} Interval half-open
 * @typedef {{name: string, colour: string}} Kind
 * @typedef {Interval & {born: number, died: number, drawn: Interval, kind: Kind,
 *   protection: string, placed: boolean, ranges: number, mapped: number}} Block
 *   `died` is Infinity if it outlived the input. `drawn` is the time that it is drawn over
 * @typedef {Interval & {label: string, born: number, died: number, depth: number,
 *   compact: boolean, placed: boolean}} Region `died` is as for a block
 * @typedef {{event: number, line: number, call: string, name: string}} Origin
 * @typedef {Origin & Interval & {time: number, size: number, reason: string, free: number,
 *   orMore: boolean, planRegion: string, gaps: number, largestGap: number, inWay: number,
 *   blocks: Array<Origin & Interval>}} Attempt
 *   a call that went wrong. Its interval is where it had to go, or had the least in its way
 * @typedef {{ordinal: number, events: number, holes: number[], curveStride: number,
 *   regions: Region[], regionsLeftOut: number, failures: number, attempts: Attempt[],
 *   curves: Object<string, number[]>, picture: ?{stride: number, blocks: Block[]}}} SpaceHistory
 * @typedef {{policy: string, summary: string, whyNotDrawn: string, finished: number, index: number,
 *   spaces?: number, figures: Object<string, {mean: number, margin: number, estimate: boolean,
 *   lowerBound: boolean}>, label: string, failsUnderSomeSeed: boolean,
 *   history: ?SpaceHistory}} Row one policy. Unknown figures are absent
 * @typedef {{text: string, mean: number, margin?: number, best?: boolean}} Cell
 * @typedef {{title?: string, baseline?: string, tradeOff: string, unbeaten: string, note: string,
 *   columns: Array<{heading: string, meaning: string, baseline: string}>,
 *   rows: Array<{beatenBy: string, contends: boolean, cells: Array<?Cell>}>}} Standings
 */

const PAGE = 4096;
const TRAIT = {read: 1, write: 2, execute: 4, file: 8, shared: 16, placed: 32};
const CURVES = ['mapped', 'span', 'largestHole', 'tableBound', 'tables', 'mappings'];

/** After Okabe and Ito's palette, which colour-blind readers can tell apart. */
const KINDS = {
  anonymous: {name: 'anonymous memory', colour: '#0072b2'},
  file: {name: 'file', colour: '#e69f00'},
  code: {name: 'code', colour: '#7a2e00'},
  shared: {name: 'shared', colour: '#cc79a7'},
  reserved: {name: 'reserved, no access', colour: '#5cc2a0'},
};

/** Reads the numbers of a packed string in turn. */
class Unpacker {
  /** @param {string} text */
  constructor(text) {
    this.text = text;
    this.at = 0;
  }

  get done() {
    return this.at >= this.text.length;
  }

  number() {
    const digits = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
    let value = 0;
    for (let weight = 1, digit = 32; digit >= 32; weight *= 32) {
      digit = digits.indexOf(this.text[this.at++]);
      value += (digit % 32) * weight;
    }
    return value;
  }

  step() {
    const value = this.number();
    return value % 2 ? (1 - value) / 2 : value / 2;
  }
}

/** @param {number} traits @returns {Kind} */
function kindOf(traits) {
  if (!(traits & (TRAIT.read | TRAIT.write | TRAIT.execute))) {
    return KINDS.reserved;
  }
  if (traits & TRAIT.execute) {
    return KINDS.code;
  }
  if (traits & TRAIT.shared) {
    return KINDS.shared;
  }
  return traits & TRAIT.file ? KINDS.file : KINDS.anonymous;
}

/**
 * A thinned picture is true at the multiples of its stride, so bars are drawn from one to another.
 * Those that were kept for a peak in between have none, and keep their own times.
 * @param {number} born @param {number} died @param {number} stride @returns {Interval}
 */
function drawnTime(born, died, stride) {
  const [start, end] = [born, died].map((time) => Math.ceil(time / stride) * stride);
  return start < end ? {start, end} : {start: born, end: died};
}

/** @param {{rectangles: string, stride: number}} picture @returns {Block[]} */
function readBlocks({rectangles, stride}) {
  const numbers = new Unpacker(rectangles);
  const blocks = [];
  for (let born = 0, start = 0; !numbers.done;) {
    born += numbers.step();
    const life = numbers.number();
    start += numbers.step() * PAGE;
    const size = numbers.number() * PAGE;
    const traits = numbers.number();
    const ranges = numbers.number();
    const died = life ? born + life - 1 : Infinity;
    blocks.push({
      start, end: start + size, born, died, ranges,
      mapped: ranges > 1 ? numbers.number() * PAGE : size,
      drawn: drawnTime(born, died, stride),
      kind: kindOf(traits),
      protection: [...'rwx'].map((letter, bit) => (traits & (1 << bit) ? letter : '-')).join(''),
      placed: Boolean(traits & TRAIT.placed),
    });
  }
  return blocks.sort((a, b) => a.start - b.start);
}

/** @returns {Region} */
function readRegion([label, first, pages, born, died, depth, compact, placed]) {
  return {
    label, start: first * PAGE, end: (first + pages) * PAGE, born, died: died || Infinity, depth,
    compact: Boolean(compact), placed: Boolean(placed),
  };
}

/** @param {boolean} touched whether the input has touches @returns {SpaceHistory} */
function readHistory(packed, touched) {
  const numbers = new Unpacker(packed.curves);
  const length = Math.ceil(packed.events / packed.curveStride);
  const curves = Object.fromEntries(CURVES.map((name) => {
    const unit = name === 'mappings' ? 1 : PAGE;
    let value = 0;
    return [name, Array.from({length}, () => (value += numbers.step() * unit))];
  }));
  curves.pageTables = touched ? curves.tables : curves.tableBound;
  const {picture} = packed;
  return {
    ...packed, curves, picture: picture && {stride: picture.stride, blocks: readBlocks(picture)},
    regions: packed.regions.map(readRegion).sort((a, b) => a.depth - b.depth),
  };
}

/** @param {{rows: Object[]}} input @param {Metric[]} metrics @returns {Row[]} */
function readInput(input, metrics) {
  return input.rows.map((row, index) => {
    const figures = Object.fromEntries(row.figures.flatMap((figure, i) => (
      figure ? [[metrics[i].name, {
        mean: figure[0], margin: figure[1], estimate: figure[2] === 'estimate',
        lowerBound: figure[2] === 'bound',
      }]] : [])));
    const has = (name) => name in figures && figures[name].mean > 0;
    return {
      ...row, index, figures,
      label: row.policy + (has('foresight') ? ' (with foresight)' : ''),
      failsUnderSomeSeed: ['failed_placements', 'refused_calls', 'fixed_collisions'].some(has),
      history: row.history ? readHistory(row.history, 'peak_page_table_bytes' in figures) : null,
    };
  });
}

/** The cells come in the terminal's ASCII. @returns {Standings} */
function readStandings(packed) {
  const typeset = (text) => (
    text.replace('+-', '\u00b1 ').replace('>=', '\u2265 ').replace('x', '\u00d7'));
  const readCell = (cell) => cell && (
    {text: typeset(cell[0]), mean: cell[1], margin: cell[2], best: cell[3]});
  return {
    ...packed,
    columns: packed.columns.map((column) => ({...column, baseline: typeset(column.baseline)})),
    rows: packed.rows.map((row) => ({...row, cells: row.cells.map(readCell)})),
  };
}

/**
 * The highest point of a curve of the pictured space, marked as the run's own figure is.
 * @param {Row} row @param {string} curve @returns {Cell}
 */
function peakOf({history, figures}, curve) {
  const mean = Math.max(...history.curves[curve]);
  const figure = {
    mappings: figures.peak_mappings,
    pageTables: figures.peak_page_table_bytes || figures.peak_page_table_bound_bytes,
  }[curve];
  const format = curve === 'mappings' ? formatCount : formatBytes;
  return {mean, text: (figure && figure.estimate ? '~' : '') + format(mean)};
}
