/* The tables: the summary, and one input's figures. */
/* global byId, element, button, formatValue, peakOf */
/* exported showSummaryTable, showInputTable, showSpaceTable */
'use strict';

/**
 * @typedef {{heading: string, meaning: string, baseline?: string,
 *   cellOf: (row: Row) => ?Cell}} Column
 */

/** @param {Standings} standings @returns {Column[]} */
function standingsColumns({columns, rows}) {
  return columns.map((column, i) => ({...column, cellOf: (row) => rows[row.index].cells[i]}));
}

/** @param {Metric} metric @returns {Column} */
function metricColumn({name, meaning, unit}) {
  const cellOf = ({figures}) => {
    if (!figures[name]) {
      return null;
    }
    const {mean, margin, estimate, lowerBound} = figures[name];
    const mark = (estimate ? '~' : '') + (lowerBound ? '\u2265 ' : '');
    const interval = margin ? ` \u00b1 ${formatValue(unit, margin)}` : '';
    return {mean, text: mark + formatValue(unit, mean) + interval};
  };
  return {heading: name.replace(/_(bytes|bits)$/, '').replace(/_/g, ' '), meaning, cellOf};
}

/** @param {?Cell} cell */
function cellElement(cell) {
  return cell ? element('td', {className: cell.best ? 'best' : ''}, cell.text) :
    element('td', {}, '\u2013');
}

/**
 * Rows without the figure go last either way.
 * @param {Row[]} rows @param {?Column} column null for the policy's name @param {1|-1} sign
 */
function sortedBy(rows, column, sign) {
  return [...rows].sort((a, b) => {
    if (!column) {
      return sign * a.policy.localeCompare(b.policy, 'en', {numeric: true});
    }
    const [left, right] = [column.cellOf(a), column.cellOf(b)];
    return left && right ? sign * (left.mean - right.mean) : Number(!left) - Number(!right);
  });
}

/**
 * @param {HTMLTableElement} table @param {Row[]} rows @param {Column[]} columns
 * @param {(row: Row) => string} noteOn what follows a row's name
 */
function fillTable(table, rows, columns, noteOn) {
  const lineOf = (row) => element('tr', {},
    element('th', {scope: 'row', title: row.summary}, row.label + noteOn(row)),
    ...columns.map((column) => cellElement(column.cellOf(row))));
  const body = element('tbody', {}, ...rows.map(lineOf));
  const headings = [null, ...columns].map((column) => {
    const heading = element('th', {scope: 'col', title: column ? column.meaning : ''});
    heading.append(button(column ? column.heading : 'policy', () => {
      const descending = heading.getAttribute('aria-sort') === 'ascending';
      headings.forEach((other) => other.removeAttribute('aria-sort'));
      heading.setAttribute('aria-sort', descending ? 'descending' : 'ascending');
      body.replaceChildren(...sortedBy(rows, column, descending ? -1 : 1).map(lineOf));
    }));
    return heading;
  });
  table.replaceChildren(element('thead', {}, element('tr', {}, ...headings)), body);
}

/** @param {HTMLElement} list @param {Column[]} columns */
function showMeanings(list, columns) {
  list.replaceChildren(...columns.map(({heading, meaning}) => element('div', {},
    element('dt', {}, `${heading}: `), element('dd', {}, `${meaning}.`))));
}

/** @param {Row[]} rows of any input, for their names @param {Standings} summary */
function showSummaryTable(rows, summary) {
  const beatenBy = {
    heading: 'beaten by',
    meaning: 'a policy that is better in some column, and worse in none',
    cellOf: ({index}) => {
      const text = summary.rows[index].beatenBy;
      return {text: text || 'none', mean: Number(Boolean(text)), best: !text};
    },
  };
  const columns = [...standingsColumns(summary), beatenBy];
  fillTable(byId('summary-table'), rows, columns, () => '');
  if (columns.some(({baseline}) => baseline)) {
    byId('summary-table').append(element('tfoot', {}, element('tr', {},
      element('th', {scope: 'row'}, '1.00\u00d7 is'),
      ...columns.map(({baseline}) => element('td', {}, baseline || '')))));
  }
  showMeanings(byId('summary-meanings'), columns);
}

/**
 * @param {Row[]} rows @param {Standings} standings
 * @param {Metric[]} further those to show besides @param {number} seeds
 */
function showInputTable(rows, standings, further, seeds) {
  const columns = [
    ...standingsColumns(standings),
    ...further.filter(({name}) => rows.some((row) => row.figures[name])).map(metricColumn),
  ];
  fillTable(byId('comparison'), rows, columns,
    ({finished}) => (finished < seeds ? ` (${finished} of ${seeds} runs finished)` : ''));
  showMeanings(byId('meanings'), columns);
}

/** The figures of the one address space that each picture shows. @param {Row[]} rows */
function showSpaceTable(rows) {
  const count = (heading, meaning, valueOf) => ({
    heading, meaning,
    cellOf: ({history}) => history && {mean: valueOf(history), text: String(valueOf(history))},
  });
  const peak = (heading, meaning, curve) => (
    {heading, meaning, cellOf: (row) => row.history && peakOf(row, curve)});
  const columns = [
    count('address space', 'which one is drawn, in the order of their starts', (h) => h.ordinal),
    count('failures', 'its calls that failed, were refused or collided', (h) => h.failures),
    peak('mappings', 'most mappings at once, as Linux counts them', 'mappings'),
    peak('page tables', 'most held at once', 'pageTables'),
    peak('mapped', 'most memory mapped at once', 'mapped'),
    peak('span', 'widest spread of the blocks that the policy placed', 'span'),
  ];
  fillTable(byId('comparison'), rows, columns, () => '');
  showMeanings(byId('meanings'), columns);
}
