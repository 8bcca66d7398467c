/* One policy's picture on the page: hovering, zooming and saving. */
/* global PAGE, PRINT_SCALE, byId, button, element, savePng, layOut, paint */
/* global describeAttempt, failureNotes, formatAddress, formatBytes, formatCount, peakOf */
/* exported Picture */
'use strict';

/** @typedef {{x: number, y: number}} Point */

const ALL_ADDRESSES = {start: 0, end: Infinity};
const LEAST_DRAG = 5;
const MARK_REACH = 4;

/** @param {Block} block @param {number} stride */
function describeBlock(block, stride) {
  const size = formatBytes(block.end - block.start);
  const until = block.died === Infinity ? 'the end' : formatCount(block.died);
  const what = `${block.protection} (${block.kind.name})`;
  return [
    `${formatAddress(block.start)}\u2013${formatAddress(block.end)}`,
    block.ranges > 1 ?
      `${formatCount(block.ranges)} blocks, ${formatBytes(block.mapped)} of ${size}\n` +
        `the largest is ${what}` :
      `${size}, ${what}`,
    `from event ${formatCount(block.born)} to ${until}` +
      (stride > 1 ? `, to within ${formatCount(stride)}` : ''),
    block.placed ? 'placed by the policy' : 'address chosen by the program',
  ].join('\n');
}

/** @param {Region[]} path from the outermost region in */
function describePath(path) {
  return path.map(({label}) => label).join(' \u203a ');
}

/** @param {Region[]} path to the region, which comes last */
function describeRegion(path) {
  const {start, end, born, died, compact, placed} = path[path.length - 1];
  return [
    `region ${describePath(path)}`,
    `${formatAddress(start)}\u2013${formatAddress(end)}`,
    formatBytes(end - start) + (compact ? ', compact' : ''),
    `from event ${formatCount(born)} to ${died === Infinity ? 'the end' : formatCount(died)}`,
    placed ? 'placed by the policy' : 'address chosen by the program',
  ].join('\n');
}

/** @param {Row} row */
function describeCosts(row) {
  const [mappings, tables, span] = ['mappings', 'pageTables', 'span'].map((curve) => (
    peakOf(row, curve).text));
  return `${mappings} mappings, ${tables} of page tables, span ${span}`;
}

/** @param {SpaceHistory} history */
function describeReduction({picture: {stride, blocks}, regionsLeftOut}) {
  const banded = blocks.some(({ranges}) => ranges > 1);
  return (stride > 1 ? ` Sampled every ${formatCount(stride)} events.` : '') +
    (banded ? ' Neighbours are joined into bands; paler is emptier.' : '') +
    (regionsLeftOut > 0 ? ` ${formatCount(regionsLeftOut)} regions are not drawn.` : '');
}

/** @param {MouseEvent} event @param {string} text empty to hide the tooltip */
function showTooltip(event, text) {
  const tooltip = Object.assign(byId('tooltip'), {textContent: text, hidden: !text});
  const left = Math.min(event.clientX + 14, window.innerWidth - tooltip.offsetWidth - 20);
  const top = Math.min(event.clientY + 14, window.innerHeight - tooltip.offsetHeight);
  Object.assign(tooltip.style, {left: `${left}px`, top: `${top}px`});
}

class Picture {
  /** @param {Row} row @param {Picture[]} group the pictures that share a time axis */
  constructor(row, group) {
    this.row = row;
    this.group = group;
    this.view = this.wholeView();
    this.drawsAllBlocks = true;
    /** @type {?Point} */
    this.dragStart = null;
    this.canvas = element('canvas', {className: 'picture', role: 'img'});
    this.selection = element('div', {className: 'selection', hidden: true});
    this.zoomOutButton = button('Zoom out', () => this.zoomOut());
    const caption = `${row.summary}.${describeReduction(row.history)}`;
    this.figure = element('figure', {}, this.canvas, this.selection, element('figcaption', {},
      button('Save PNG', () => this.save()), this.zoomOutButton, caption,
      ...failureNotes(row)));
    this.canvas.addEventListener('pointerdown', (event) => this.press(event));
    this.canvas.addEventListener('pointermove', (event) => this.move(event));
    this.canvas.addEventListener('pointerup', (event) => this.release(event));
    this.canvas.addEventListener('pointercancel', () => this.endDrag());
    this.canvas.addEventListener('pointerleave', (event) => showTooltip(event, ''));
    this.canvas.addEventListener('dblclick', () => this.zoomOut());
  }

  /** @returns {View} */
  wholeView() {
    return {time: {start: 0, end: this.row.history.events}, addresses: ALL_ADDRESSES};
  }

  get titles() {
    const suffix = this.drawsAllBlocks ? '' : ' (placed blocks only)';
    const {policy, spaces, history} = this.row;
    const space = spaces > 1 ? `, space ${history.ordinal} of ${spaces}` : '';
    return {title: policy + space + suffix, subtitle: describeCosts(this.row)};
  }

  draw() {
    const {history, policy} = this.row;
    const {time, addresses} = this.view;
    const blocks = history.picture.blocks.filter(({placed}) => placed || this.drawsAllBlocks);
    this.layout = layOut({...history, blocks}, this.view, this.figure.clientWidth);
    paint(this.canvas, this.layout, {...this.titles, scale: Math.max(window.devicePixelRatio, 2)});
    this.canvas.setAttribute('aria-label', `${policy}, events ${time.start} to ${time.end}`);
    this.zoomOutButton.hidden =
      addresses === ALL_ADDRESSES && time.end - time.start === history.events;
  }

  save() {
    const canvas = element('canvas', {});
    paint(canvas, this.layout, {...this.titles, scale: PRINT_SCALE, withKey: true});
    savePng(canvas, this.row.policy);
  }

  /** @param {PointerEvent} event @returns {Point} the nearest point of the plot */
  pointOf(event) {
    const {left, top, width, height} = this.layout.plot;
    const clamp = (value, low, size) => Math.min(Math.max(value, low), low + size);
    return {x: clamp(event.offsetX, left, width), y: clamp(event.offsetY, top, height)};
  }

  /** @param {Point} point */
  describe({x, y}) {
    const {bars, frames, marks, axis} = this.layout;
    const [mark] = marks.filter((other) => Math.abs(other.x - x) <= MARK_REACH)
      .sort((a, b) => Math.abs(a.x - x) - Math.abs(b.x - x));
    if (mark) {
      return `${mark.number}. ${describeAttempt(mark.attempt)}`;
    }
    const within = (slack) => ({left, top, width, height}) => (
      x >= left - slack && x <= left + width + slack &&
      y >= top - slack && y <= top + height + slack);
    const bar = bars.findLast(within(0)) || bars.findLast(within(2));
    if (bar) {
      const {block} = bar;
      const path = this.row.history.regions.filter(({start, end, born, died}) => (
        start <= block.start && block.end <= end && born <= block.born && block.born < died));
      return describeBlock(block, this.row.history.picture.stride) +
        (path.length > 0 ? `\nin region ${describePath(path)}` : '');
    }
    const path = frames.filter(within(0)).map(({region}) => region);
    const stretch = axis.stretchAt(y);
    return [
      stretch && stretch.folded ? `${formatBytes(stretch.end - stretch.start)} gap` : '',
      path.length > 0 ? describeRegion(path) : '',
    ].filter(Boolean).join('\n');
  }

  /** @param {PointerEvent} event */
  press(event) {
    if (event.button === 0) {
      this.dragStart = this.pointOf(event);
      this.canvas.setPointerCapture(event.pointerId);
    }
  }

  /** @param {PointerEvent} event */
  move(event) {
    const [from, to] = [this.dragStart, this.pointOf(event)];
    const inPlot = to.x === event.offsetX && to.y === event.offsetY;
    showTooltip(event, inPlot && !from ? this.describe(to) : '');
    if (from) {
      this.selection.hidden = false;
      Object.assign(this.selection.style, {
        left: `${Math.min(from.x, to.x)}px`, width: `${Math.abs(from.x - to.x)}px`,
        top: `${Math.min(from.y, to.y)}px`, height: `${Math.abs(from.y - to.y)}px`,
      });
    }
  }

  endDrag() {
    this.dragStart = null;
    this.selection.hidden = true;
  }

  /** A flat drag zooms time alone, and an upright one addresses. @param {PointerEvent} event */
  release(event) {
    const [from, to] = [this.dragStart || this.pointOf(event), this.pointOf(event)];
    this.endDrag();
    if (Math.abs(from.y - to.y) >= LEAST_DRAG && this.layout.bars.length > 0) {
      const pageAt = (y) => this.layout.axis.addressAt(y) / PAGE;
      this.view.addresses = {
        start: Math.floor(pageAt(Math.max(from.y, to.y))) * PAGE,
        end: Math.ceil(pageAt(Math.min(from.y, to.y))) * PAGE,
      };
    }
    if (Math.abs(from.x - to.x) >= LEAST_DRAG) {
      const {left, width} = this.layout.plot;
      const {start, end} = this.view.time;
      const timeAt = (x) => start + (end - start) * (x - left) / width;
      const time = {
        start: Math.floor(timeAt(Math.min(from.x, to.x))),
        end: Math.ceil(timeAt(Math.max(from.x, to.x))),
      };
      this.group.forEach((picture) => Object.assign(picture.view, {time}));
    }
    this.group.forEach((picture) => picture.draw());
  }

  zoomOut() {
    for (const picture of this.group) {
      picture.view = picture.wholeView();
      picture.draw();
    }
  }
}
