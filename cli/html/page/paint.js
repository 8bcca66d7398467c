/* Lays out and paints one policy's address space. */
/* global AddressAxis, KINDS, PAGE, formatAddress, formatBytes, formatCount, paintFailures */
/* exported layOut, paint, FOLD_COLOUR, REGION_COLOUR */
'use strict';

/**
 * @typedef {{time: Interval, addresses: Interval}} View
 * @typedef {{left: number, top: number, width: number, height: number}} Box
 * @typedef {{width: number, height: number, plot: Box, view: View, axis: AddressAxis,
 *   bars: Array<Box & {block: Block}>, frames: Array<Box & {region: Region}>,
 *   marks: Array<{attempt: Attempt, number: number, x: number, wanted: ?Box}>}} Layout
 */

const PICTURE_HEIGHT = 420;
const MARGIN = {left: 96, top: 44, right: 6, bottom: 20};
const FOLD_COLOUR = '#dedede';
const REGION_COLOUR = '#4b2e83';
const LABEL_HEIGHT = 12;
const NESTING_INSET = 3;

/** @param {Interval} a @param {Interval} b @returns {Interval} */
function intersect(a, b) {
  return {start: Math.max(a.start, b.start), end: Math.min(a.end, b.end)};
}

/** @param {Region[]} regions @param {View} view */
function regionsInView(regions, view) {
  return regions
    .map((region) => ({
      region,
      time: intersect({start: region.born, end: region.died}, view.time),
      ...intersect(region, view.addresses),
    }))
    .filter(({time, start, end}) => start < end && time.start < time.end);
}

/**
 * A region is mostly empty, so only its two ends claim room on the axis.
 * @param {Interval[]} blocks @param {Interval[]} regions @returns {Interval[]} sorted by start
 */
function addressesInUse(blocks, regions) {
  const ends = regions.flatMap(({start, end}) => (
    [{start, end: start + PAGE}, {start: end - PAGE, end}]));
  return [...blocks, ...ends].sort((a, b) => a.start - b.start);
}

/**
 * A mark stands in the middle of its call's time. The addresses that it wanted are cut to those
 * that the axis has.
 * @param {Attempt[]} attempts @param {View} view @param {AddressAxis} axis
 * @param {(part: Interval & {time: Interval}) => Box} boxOf
 */
function marksOf(attempts, view, axis, boxOf) {
  const {stretches} = axis;
  const shown = stretches.length === 0 ? {start: 0, end: 0} :
    {start: stretches[0].start, end: stretches[stretches.length - 1].end};
  return attempts.map((attempt, i) => {
    const time = {start: attempt.time + 0.5, end: attempt.time + 0.5};
    const addresses = intersect(attempt, shown);
    const wanted = addresses.start < addresses.end ? boxOf({time, ...addresses}) : null;
    return {attempt, number: i + 1, time: time.start, wanted};
  }).filter(({time}) => view.time.start <= time && time <= view.time.end);
}

/**
 * @param {{blocks: Block[], regions: Region[], attempts: Attempt[]}} contents
 * @param {View} view @param {number} width
 * @returns {Layout}
 */
function layOut({blocks, regions, attempts}, view, width) {
  const plot = {
    left: MARGIN.left, top: MARGIN.top, width: width - MARGIN.left - MARGIN.right,
    height: PICTURE_HEIGHT - MARGIN.top - MARGIN.bottom,
  };
  const visible = blocks
    .map((block) => (
      {block, time: intersect(block.drawn, view.time), ...intersect(block, view.addresses)}))
    .filter(({time, start, end}) => start < end && time.start < time.end);
  const framed = regionsInView(regions, view);
  const used = addressesInUse(visible, framed);
  const axis = new AddressAxis(used, plot.top + plot.height, plot.height);
  const scale = plot.width / (view.time.end - view.time.start);
  /* Among bands, shade means density, which bars thickened to a whole pixel would overstate. */
  const leastHeight = visible.some(({block}) => block.ranges > 1) ? 0.1 : 1;
  const boxOf = ({time, start, end}) => ({
    left: plot.left + scale * (time.start - view.time.start),
    width: Math.max(scale * (time.end - time.start), 1),
    top: axis.yOf(end),
    height: Math.max(axis.yOf(start) - axis.yOf(end), leastHeight),
  });
  const bars = visible.map((part) => ({block: part.block, ...boxOf(part)}));
  const frames = framed.map((part) => ({region: part.region, ...boxOf(part)}));
  /* Thin bars go last, so that their larger neighbours do not cover them. */
  bars.sort((a, b) => b.height - a.height);
  const marks = marksOf(attempts, view, axis, boxOf).map((mark) => (
    {...mark, x: plot.left + scale * (mark.time - view.time.start)}));
  return {width, height: PICTURE_HEIGHT, plot, view, axis, bars, frames, marks};
}

/**
 * White hatching, for blocks whose address the policy did not choose.
 * @param {CanvasRenderingContext2D} context
 */
function fixedPattern(context) {
  const tile = Object.assign(document.createElement('canvas'), {width: 6, height: 6});
  const pen = tile.getContext('2d');
  pen.strokeStyle = '#fff';
  pen.moveTo(0, 6);
  pen.lineTo(6, 0);
  pen.stroke();
  return context.createPattern(tile, 'repeat');
}

/** @param {CanvasRenderingContext2D} context @param {Layout} layout */
function paintBars(context, {bars}) {
  const hatching = fixedPattern(context);
  for (const {block, left, top, width, height} of bars) {
    const seam = height > 4 && block.ranges === 1 ? 0.5 : 0;
    context.globalAlpha = 0.25 + 0.75 * block.mapped / (block.end - block.start);
    context.fillStyle = block.kind.colour;
    context.fillRect(left, top + seam, width, height - seam);
    if (!block.placed) {
      context.fillStyle = hatching;
      context.fillRect(left, top, width, height);
    }
  }
  context.globalAlpha = 1;
}

/**
 * Each level ends a little further left, so that frames which share an edge still show as nested.
 * @param {Box & {region: Region}} frame
 */
function insetWidth({region, width}) {
  return Math.max(width - NESTING_INSET * region.depth, width / 2);
}

/** @param {CanvasRenderingContext2D} context @param {Layout} layout */
function paintFrames(context, {frames}) {
  context.strokeStyle = REGION_COLOUR;
  for (const frame of frames) {
    context.lineWidth = frame.region.depth === 1 ? 1.5 : 0.75;
    context.strokeRect(frame.left, frame.top, insetWidth(frame), frame.height);
  }
  context.lineWidth = 1;
}

/**
 * Names each frame at its top right, or to the left of the names that are already there.
 * @param {CanvasRenderingContext2D} context @param {Layout} layout
 */
function labelFrames(context, {frames}) {
  const drawn = [];
  context.textAlign = 'left';
  for (const frame of frames.filter(({height}) => height >= LABEL_HEIGHT)) {
    const {region: {label}, top} = frame;
    const width = context.measureText(label).width + 6;
    const beside = drawn.filter((other) => Math.abs(other.top - top) < LABEL_HEIGHT &&
      other.left > frame.left);
    const left = Math.min(frame.left + insetWidth(frame), ...beside.map((b) => b.left - 2)) - width;
    if (left >= frame.left) {
      context.fillStyle = REGION_COLOUR;
      context.fillRect(left, top, width, LABEL_HEIGHT);
      context.fillStyle = '#fff';
      context.fillText(label, left + 3, top + LABEL_HEIGHT / 2 + 0.5);
      drawn.push({left, top});
    }
  }
}

/**
 * Keeps each label that is clear of the ones before it.
 * @param {Array<{y: number, text: string}>} labels
 * @param {number} distance
 */
function spaced(labels, distance) {
  const kept = [];
  for (const label of labels) {
    if (kept.every(({y}) => Math.abs(y - label.y) >= distance)) {
      kept.push(label);
    }
  }
  return kept;
}

/** @param {CanvasRenderingContext2D} context @param {Stretch[]} folds @param {Box} plot */
function labelFolds(context, folds, plot) {
  const labels = [...folds].sort((a, b) => (b.end - b.start) - (a.end - a.start)).map((fold) => (
    {y: fold.bottom - fold.height / 2, text: `${formatBytes(fold.end - fold.start)} gap`}));
  const thin = folds.some(({height}) => height < LABEL_HEIGHT);
  context.textAlign = 'left';
  for (const {y, text} of spaced(labels, thin ? 4 * LABEL_HEIGHT : LABEL_HEIGHT)) {
    context.fillStyle = FOLD_COLOUR;
    context.fillRect(plot.left + 1, y - 6, context.measureText(text).width + 6, 12);
    context.fillStyle = '#222';
    context.fillText(text, plot.left + 4, y + 0.5);
  }
}

/** @param {CanvasRenderingContext2D} context @param {Layout} layout */
function paintAxes(context, {plot, view, axis}) {
  context.strokeStyle = '#888';
  context.strokeRect(plot.left - 0.5, plot.top - 0.5, plot.width + 1, plot.height + 1);
  context.fillStyle = '#444';
  const clusters = axis.stretches.filter(({folded}) => !folded);
  const addresses = [...clusters.slice(-1).map(({end}) => end), ...clusters.map((c) => c.start)];
  context.textAlign = 'right';
  const labels = addresses.map((address) => ({y: axis.yOf(address), text: formatAddress(address)}));
  for (const {y, text} of spaced(labels, 2 * LABEL_HEIGHT)) {
    context.fillText(text, plot.left - 4, y, plot.left - 4);
  }
  const y = plot.top + plot.height + 12;
  context.fillText(formatCount(view.time.end), plot.left + plot.width, y);
  context.textAlign = 'center';
  context.fillText('events \u2192', plot.left + plot.width / 2, y);
  context.textAlign = 'left';
  context.fillText(formatCount(view.time.start), plot.left, y);
}

/**
 * A saved picture has no page around it, so it carries the key to its colours.
 * @param {CanvasRenderingContext2D} context @param {number} y
 */
function paintKey(context, y) {
  let x = 2;
  for (const {name, colour} of Object.values(KINDS)) {
    const [word] = name.split(/[ ,]/);
    context.fillStyle = colour;
    context.fillRect(x, y - 4, 12, 8);
    context.fillStyle = '#444';
    context.fillText(word, x + 15, y);
    x += context.measureText(word).width + 26;
  }
}

/**
 * @param {HTMLCanvasElement} canvas @param {Layout} layout
 * @param {{title: string, subtitle: string, scale: number, withKey?: boolean}} options
 */
function paint(canvas, layout, {title, subtitle, scale, withKey}) {
  const {plot, axis, width} = layout;
  canvas.width = width * scale;
  canvas.height = (layout.height + (withKey ? 18 : 0)) * scale;
  const context = canvas.getContext('2d');
  context.fillStyle = '#fff';
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.scale(scale, scale);
  context.textBaseline = 'middle';
  context.fillStyle = '#1a1a1a';
  context.font = 'bold 15px sans-serif';
  context.fillText(title, 0, 10, width);
  context.font = '12px sans-serif';
  context.fillText(subtitle, 0, 27, width);
  context.font = '10px sans-serif';
  const folds = axis.stretches.filter(({folded}) => folded);
  context.fillStyle = FOLD_COLOUR;
  folds.forEach(({bottom, height}) => context.fillRect(plot.left, bottom, plot.width, -height));
  paintBars(context, layout);
  labelFolds(context, folds, plot);
  paintFrames(context, layout);
  labelFrames(context, layout);
  paintAxes(context, layout);
  paintFailures(context, layout);
  if (withKey) {
    paintKey(context, layout.height + 8);
  }
}
