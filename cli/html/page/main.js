/* Fills the page, one input at a time. */
/* global FOLD_COLOUR, KINDS, REGION_COLOUR, Picture, byId, element, formatBytes, readInput */
/* global showCharts, showTable */
'use strict';

/** How many different gibibytes the program's own choices may lie in, and still be drawn. */
const MOST_SCATTER = 20;

const report = JSON.parse(byId('data').textContent);

/** @type {Picture[]} */
const pictures = [];

/** @param {Row[]} rows */
function verdictOn(rows) {
  const cost = (row) => row.figures.peak_page_table_bound_bytes.mean;
  const spread = (row) => row.figures.peak_span_bytes.mean;
  const count = (row, name) => (row.figures[name] || {mean: 0}).mean;
  const failed = (row) => count(row, 'failed_placements') + count(row, 'refused_calls');
  // A policy that left memory unmapped looks cheap, so only those that failed least are compared.
  const known = rows.filter((row) => row.figures.peak_span_bytes);
  const fewest = known.reduce((least, row) => Math.min(least, failed(row)), Infinity);
  const ranked = known.filter((row) => failed(row) === fewest)
    .sort((a, b) => spread(a) - spread(b));
  const [best, worst] = [ranked[0], ranked[ranked.length - 1]];
  if (!best || spread(best) === spread(worst)) {
    return '';
  }
  const span = (row) => formatBytes(spread(row));
  return `${best.policy} keeps its blocks within ${span(best)} and needs about ` +
    `${formatBytes(cost(best))} of page tables; ${worst.policy} spreads them over ` +
    `${span(worst)} and needs about ${formatBytes(cost(worst))}.`;
}

/** @param {Row[]} rows */
function noteOnSpaces(rows) {
  const drawn = rows.filter((row) => row.history);
  if (!drawn.some((row) => row.spaces > 1)) {
    return '';
  }
  const ordinals = [...new Set(drawn.map((row) => row.history.ordinal))].join(' or ');
  return `This input has ${drawn[0].spaces} address spaces. The pictures and curves show the one ` +
    `with the most mapped at its peak (number ${ordinals}); the table covers them all.`;
}

/** @param {Row} row */
function figureFor(row) {
  if (row.history && row.history.picture) {
    const picture = new Picture(row, pictures);
    pictures.push(picture);
    return picture.figure;
  }
  const reason = row.whyNotDrawn || 'the page would be too large; compare fewer inputs or policies';
  return element('figure', {}, element('b', {}, row.policy),
    element('figcaption', {}, `No picture: ${reason}.`));
}

function drawPictures() {
  for (const picture of pictures) {
    picture.drawsAllBlocks = byId('all-blocks').checked;
    picture.draw();
  }
}

/** Some programs, such as V8, scatter so many blocks themselves that they bury the policy's. */
function chooseBlocks() {
  const buried = pictures.some(({row}) => {
    const {blocks} = row.history.picture;
    const chosen = blocks.filter(({placed}) => !placed);
    const gibibytes = new Set(chosen.map(({start}) => Math.floor(start / 2 ** 30)));
    return gibibytes.size > MOST_SCATTER && chosen.length < blocks.length;
  });
  byId('all-blocks').checked = !buried;
  byId('blocks-note').textContent = buried ?
    'This program scatters many, under any policy. Some lie in what is shown as gaps.' : '';
}

function showInput() {
  const input = report.inputs[byId('input').selectedIndex];
  const rows = readInput(input, report.metrics);
  byId('failures').textContent = input.failures.trim();
  byId('verdict').textContent = verdictOn(rows);
  byId('space-note').textContent = noteOnSpaces(rows);
  byId('region-key').hidden = !rows.some(({history}) => history && history.regions.length > 0);
  byId('all-metrics').onchange = () => showTable(rows, report.metrics, report.seeds);
  showTable(rows, report.metrics, report.seeds);
  pictures.length = 0;
  byId('pictures').replaceChildren(...rows.map(figureFor));
  showCharts(rows);
  chooseBlocks();
  drawPictures();
}

function showLegend() {
  const hatching = 'repeating-linear-gradient(135deg, #666 0 3px, #fff 3px 4px)';
  const entries = [
    ...Object.values(KINDS),
    {name: 'address chosen by the program', colour: hatching},
    {name: 'folded gap', colour: FOLD_COLOUR},
  ];
  byId('legend').append(...entries.map(({name, colour}) => (
    element('span', {}, element('i', {style: `background: ${colour}`}), name))));
  const frame = element('i', {style: `outline: 1.5px solid ${REGION_COLOUR}`});
  byId('legend').append(element('span', {id: 'region-key'}, frame, 'region'));
}

function showProvenance() {
  const {command, version, seeds, firstSeed, lastSeed} = report;
  byId('command').textContent = command;
  byId('provenance').textContent = `vmsim ${version}, ` + (seeds === 1 ? `seed ${firstSeed}.` :
    `seeds ${firstSeed} to ${lastSeed}. Pictures and curves show seed ${firstSeed}.`);
  byId('table-note').textContent =
    seeds === 1 ? '' : `Figures are means over ${seeds} seeds, with 95% confidence intervals.`;
}

byId('input').append(...report.inputs.map(({name}) => element('option', {}, name)));
byId('input').addEventListener('change', showInput);
byId('all-blocks').addEventListener('change', drawPictures);
window.addEventListener('resize', drawPictures);
showLegend();
showProvenance();
showInput();
