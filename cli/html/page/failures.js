/* The calls that went wrong: their marks on a picture, and their explanations. */
/* global element, formatAddress, formatBytes, formatCount */
/* exported FAILURE_COLOUR, describeAttempt, failureNotes, paintFailures */
'use strict';

const FAILURE_COLOUR = '#d7191c';

/** @param {Origin} origin */
function describeOrigin({call, name, line}) {
  return [call, name, line > 0 ? `at line ${formatCount(line)}` : ''].filter(Boolean).join(' ');
}

/** @param {Attempt} attempt @returns {string[]} */
function describeBlocksInWay({start, end, inWay, blocks}) {
  if (inWay === 0) {
    return [];
  }
  return [
    `In the way at ${formatAddress(start)}\u2013${formatAddress(end)}:`,
    ...blocks.map((block) => (
      `\u2022 ${formatBytes(block.end - block.start)} from ${describeOrigin(block)}`)),
    ...inWay > blocks.length ? [`\u2022 and ${formatCount(inWay - blocks.length)} more`] : [],
  ];
}

/** @param {Attempt} attempt */
function describeAttempt(attempt) {
  const {size, orMore, event, reason, planRegion, free, gaps, largestGap} = attempt;
  const room = `${formatBytes(free)} was free, in ${formatCount(gaps)} ` +
    (gaps === 1 ? 'gap.' : `gaps of at most ${formatBytes(largestGap)}.`);
  return [
    `${describeOrigin(attempt)}, event ${event}` + (size > 0 ? `, ${formatBytes(size)}` : '') +
      `${orMore ? ' or more' : ''}. ${reason.replace(/\.$/, '')}.`,
    ...planRegion ? [`The plan sends it to the region ${planRegion}.`] : [],
    ...gaps > 0 ? [room] : [],
    ...describeBlocksInWay(attempt),
  ].join('\n');
}

/** The first is explained in full view, and the rest on request. @param {Row} row */
function failureNotes({history: {attempts, failures}, failsUnderSomeSeed}) {
  const note = (text) => element('p', {className: 'failure'}, text);
  if (attempts.length === 0) {
    return failsUnderSomeSeed && failures === 0 ?
      [note('Nothing fails under this seed, but requests do under others.')] : [];
  }
  const [first, ...rest] = attempts.map((attempt, i) => (
    note(`${i + 1}. ${describeAttempt(attempt)}`)));
  const marked = failures > attempts.length ?
    `Only the first ${attempts.length} of ${formatCount(failures)} failures are marked` :
    `${rest.length} more`;
  return failures > 1 ? [first, element('details', {}, element('summary', {}, marked), ...rest)] :
    [first, ...rest];
}

/**
 * A line marks the moment, and a thick part of it the addresses that were wanted. A number that
 * would cover an earlier one is left out.
 * @param {CanvasRenderingContext2D} context @param {Layout} layout
 */
function paintFailures(context, {marks, plot}) {
  for (const {x, wanted} of marks) {
    context.fillStyle = '#fff';
    context.fillRect(x - 1.25, plot.top, 2.5, plot.height);
    if (wanted) {
      context.fillRect(x - 4, wanted.top - 1, 8, wanted.height + 2);
    }
    context.fillStyle = FAILURE_COLOUR;
    context.fillRect(x - 0.5, plot.top, 1, plot.height);
    if (wanted) {
      context.fillRect(x - 3, wanted.top, 6, wanted.height);
    }
  }
  context.textAlign = 'center';
  let labelledTo = -Infinity;
  for (const {x, number} of marks) {
    if (x - 6 > labelledTo) {
      context.fillStyle = FAILURE_COLOUR;
      context.fillRect(x - 6, plot.top - 7, 12, 12);
      context.fillStyle = '#fff';
      context.fillText(String(number), x, plot.top - 0.5);
      labelledTo = x + 7;
    }
  }
}
