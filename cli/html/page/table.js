/* The comparison table, and the meanings of its columns. */
/* global byId, element, button, formatValue */
/* exported showTable */
'use strict';

const MAIN_METRICS = new Set([
  'failed_placements', 'peak_mapped_bytes', 'peak_mappings', 'peak_span_bytes', 'fragmentation',
  'min_largest_hole_bytes', 'peak_page_table_bytes', 'peak_page_table_bound_bytes', 'tlb_misses',
  'final_holes', 'further_blocks', 'entropy_bits', 'entropy_given_previous_bits',
  'ns_per_placement',
]);

/** These are shown as main metrics wherever one of them is above 0. */
const FAILURE_METRICS = new Set([
  'recorded_failures', 'recorded_failures_with_room', 'refused_calls', 'fixed_collisions',
]);

/** @param {Row[]} rows @param {string} name */
function isMain(rows, name) {
  return MAIN_METRICS.has(name) ||
    (FAILURE_METRICS.has(name) && rows.some((row) => (row.figures[name] || {}).mean > 0));
}

/** @param {Row[]} rows @param {Metric} metric */
function meaningOf(rows, metric) {
  const estimate = rows.some((row) => (row.figures[metric.name] || {}).estimate);
  return `${metric.meaning}${estimate ? ' (~ marks an estimate from an incomplete log)' : ''}.`;
}

/** @param {Metric} metric */
function headingOf(metric) {
  return metric.name.replace(/_(bytes|bits)$/, '').replace(/_/g, ' ');
}

/** @param {Row} row @param {Metric} metric */
function cellOf(row, metric) {
  const figure = row.figures[metric.name];
  if (!figure) {
    return element('td', {}, '\u2013');
  }
  const margin = figure.margin ? ` \u00b1 ${formatValue(metric.unit, figure.margin)}` : '';
  return element('td', {title: String(figure.mean)},
    (figure.estimate ? '~' : '') + formatValue(metric.unit, figure.mean) + margin);
}

/** @param {Row[]} rows @param {Metric[]} metrics @param {number} seeds */
function linesOf(rows, metrics, seeds) {
  return rows.map((row) => {
    const note = row.finished < seeds ? ` (${row.finished} of ${seeds} runs finished)` : '';
    const mark = (row.figures.foresight || {}).mean > 0 ? ' (with foresight)' : '';
    return element('tr', {},
      element('th', {scope: 'row', title: row.summary}, row.policy + mark + note),
      ...metrics.map((metric) => cellOf(row, metric)));
  });
}

/**
 * Rows without the figure go last either way.
 * @param {Row[]} rows @param {?Metric} metric null for the policy's name @param {1|-1} sign
 */
function sortedBy(rows, metric, sign) {
  return [...rows].sort((a, b) => {
    if (!metric) {
      return sign * a.policy.localeCompare(b.policy);
    }
    const [left, right] = [a.figures[metric.name], b.figures[metric.name]];
    return left && right ? sign * (left.mean - right.mean) : Number(!left) - Number(!right);
  });
}

/** @param {Row[]} rows @param {Metric[]} allMetrics @param {number} seeds */
function showTable(rows, allMetrics, seeds) {
  const metrics = allMetrics.filter(({name}) => rows.some((row) => row.figures[name]) &&
    (byId('all-metrics').checked || isMain(rows, name)));
  const body = element('tbody', {}, ...linesOf(rows, metrics, seeds));
  const headings = [null, ...metrics].map((metric) => {
    const heading = element('th', {scope: 'col', title: metric ? metric.meaning : ''});
    heading.append(button(metric ? headingOf(metric) : 'policy', () => {
      const descending = heading.getAttribute('aria-sort') === 'ascending';
      headings.forEach((other) => other.removeAttribute('aria-sort'));
      heading.setAttribute('aria-sort', descending ? 'descending' : 'ascending');
      body.replaceChildren(...linesOf(sortedBy(rows, metric, descending ? -1 : 1), metrics, seeds));
    }));
    return heading;
  });
  byId('comparison').replaceChildren(element('thead', {}, element('tr', {}, ...headings)), body);
  byId('meanings').replaceChildren(...metrics.map((metric) => element('div', {},
    element('dt', {}, `${headingOf(metric)}: `), element('dd', {}, meaningOf(rows, metric)))));
}
