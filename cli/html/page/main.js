/* Fills the page: the summary, and then one input at a time. */
/* global FAILURE_COLOUR, FOLD_COLOUR, KINDS, REGION_COLOUR, Picture, byId, element, readInput */
/* global readStandings, showCharts, showInputTable, showSpaceTable, showSummaryTable */
/* global showTradeOff */
'use strict';

/** How many different gibibytes the program's own choices may lie in, and still be drawn. */
const MOST_SCATTER = 20;

const report = JSON.parse(byId('data').textContent);

/** @type {Picture[]} */
const pictures = [];

/** One policy has nothing to be compared with. */
function showSummary() {
  const summary = readStandings(report.summary);
  byId('summary').hidden = summary.rows.length < 2;
  byId('verdict').textContent = summary.tradeOff;
  byId('unbeaten').textContent = summary.unbeaten;
  byId('summary-title').textContent = `${summary.title}. ${summary.note}`;
  const rows = readInput(report.inputs[0], report.metrics);
  showSummaryTable(rows, summary);
  showTradeOff(rows, summary);
}

/** @param {Row[]} rows @param {Standings} standings */
function showTable(rows, standings) {
  const ofOneSpace = !byId('scope').hidden && byId('scope-pictured').checked;
  byId('all-metrics').disabled = ofOneSpace;
  const differ = rows.some((row) => Object.values(row.figures).some(({margin}) => margin > 0));
  const means = differ ?
    `Figures are means over ${report.seeds} seeds, with 95% confidence intervals.` :
    `All ${report.seeds} seeds gave the same figures.`;
  const seeds = ofOneSpace ? `Figures are for seed ${report.firstSeed}.` : means;
  byId('table-note').textContent = `${report.seeds > 1 ? seeds : ''} ${standings.note}`;
  if (ofOneSpace) {
    showSpaceTable(rows);
  } else {
    showInputTable(rows, standings, byId('all-metrics').checked ? report.metrics : [],
      report.seeds);
  }
}

/** @param {Row[]} rows */
function showScope(rows) {
  const several = rows.find((row) => row.history && row.spaces > 1);
  byId('scope').hidden = !several;
  byId('space-count').textContent = several ? several.spaces : '';
  byId('space-note').textContent = [
    several ? 'Each picture is of the address space with the most mapped at its peak, or of one ' +
      'in which a call failed.' : '',
    report.seeds > 1 ? `Each picture and its figures are for seed ${report.firstSeed}.` : '',
  ].join(' ');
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
  const standings = readStandings(input.standings);
  byId('input-verdict').textContent = report.inputs.length > 1 ? standings.tradeOff : '';
  const someHave = (list) => rows.some(({history}) => history && history[list].length > 0);
  byId('region-key').hidden = !someHave('regions');
  byId('failure-key').hidden = !someHave('attempts');
  showScope(rows);
  byId('table-options').onchange = () => showTable(rows, standings);
  showTable(rows, standings);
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
  byId('legend').append(element('span', {id: 'failure-key'},
    element('i', {style: `background: ${FAILURE_COLOUR}`}),
    'a call that failed; thick where it came nearest to fitting'));
}

function showProvenance() {
  const {command, version, seeds, firstSeed, lastSeed} = report;
  byId('command').textContent = command;
  byId('provenance').textContent = `vmsim ${version}, ` + (seeds === 1 ? `seed ${firstSeed}.` :
    `seeds ${firstSeed} to ${lastSeed}. Pictures and curves show seed ${firstSeed}.`);
}

byId('input').append(...report.inputs.map(({name}) => element('option', {}, name)));
byId('input').addEventListener('change', showInput);
byId('all-blocks').addEventListener('change', drawPictures);
window.addEventListener('resize', drawPictures);
showLegend();
showProvenance();
showSummary();
showInput();
