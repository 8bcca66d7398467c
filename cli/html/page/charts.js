/* The charts that Chart.js draws. */
/* global Chart, PRINT_SCALE, byId, button, element, savePng, formatBytes, formatCount */
/* exported LINE_COLOURS, SHAPES, addChart, showCharts, titled */
'use strict';

/**
 * @typedef {{title: string, note: string, type: string, data: Object, scales: Object,
 *   height?: number, plugins?: Object[], format?: (value: number) => string}} Plan
 *   `height` leaves out the legend, and `format` writes a y value
 */

/** Okabe and Ito's colours. Dashes and shapes tell the policies apart in grey as well. */
const LINE_COLOURS = ['#0072b2', '#e69f00', '#009e73', '#d55e00', '#56b4e9', '#cc79a7', '#000000'];
const DASHES = [[], [8, 3], [2, 2], [10, 3, 2, 3], [4, 6], [14, 4], [1, 5], [6, 2, 2, 2, 2, 2]];
const SHAPES = ['circle', 'triangle', 'rect', 'rectRot'];

const CHART_HEIGHT = 320;

/** A canvas is transparent, which a saved chart should not be. */
const WHITE_GROUND = {
  id: 'whiteGround',
  beforeDraw({ctx, width, height}) {
    ctx.fillStyle = '#fff';
    ctx.fillRect(0, 0, width, height);
  },
};

/** Chart.js's own legend draws boxes, in which the dashes are lost. */
const LINE_LEGEND = {
  usePointStyle: true,
  pointStyleWidth: 30,
  generateLabels: (chart) => Chart.defaults.plugins.legend.labels.generateLabels(chart).map(
    (label) => {
      const {borderDash, borderWidth} = chart.data.datasets[label.datasetIndex];
      return {...label, pointStyle: 'line', lineDash: borderDash, lineWidth: borderWidth};
    }),
};

/** @param {Row} row */
function styleOf({policy, index}) {
  const colour = LINE_COLOURS[index % LINE_COLOURS.length];
  return {
    label: policy, borderColor: colour, backgroundColor: 'transparent', borderWidth: 1.8,
    borderDash: DASHES[index % DASHES.length], pointStyle: SHAPES[index % SHAPES.length],
  };
}

/** @param {string} text */
function titled(text) {
  return {title: {display: true, text}};
}

/**
 * An axis with round binary ticks, logarithmic if the policies differ widely.
 * @param {string} label @param {number[][]} series one for each policy
 */
function byteAxis(label, series) {
  const positive = series.flat().filter((value) => value > 0);
  const low = positive.reduce((a, b) => Math.min(a, b), Infinity);
  const high = positive.reduce((a, b) => Math.max(a, b), 1);
  if (series.map((values) => Math.max(...values)).some((peak) => peak > 0 && high > 32 * peak)) {
    const [first, last] = [Math.floor(Math.log2(low)), Math.ceil(Math.log2(high))];
    const step = Math.ceil((last - first) / 8);
    const ticks = Array.from({length: Math.ceil((last - first) / step) + 1},
      (_, i) => ({value: 2 ** (first + i * step)}));
    return {
      type: 'logarithmic', ...titled(`${label} (log scale)`),
      min: ticks[0].value, max: ticks[ticks.length - 1].value,
      afterBuildTicks: (axis) => Object.assign(axis, {ticks}),
      ticks: {callback: (value) => formatBytes(value)},
    };
  }
  const stepSize = 2 ** Math.ceil(Math.log2(high / 8));
  return {
    type: 'linear', ...titled(label), min: 0,
    ticks: {stepSize, callback: (value) => formatBytes(value)},
  };
}

/**
 * @param {Row[]} rows @param {string} curve @param {string} title @param {string} note
 * @returns {Plan}
 */
function curvePlan(rows, curve, title, note) {
  const datasets = rows.map((row) => {
    const {curves, curveStride, events} = row.history;
    const data = curves[curve].map((y, i) => ({x: i * curveStride, y}));
    data.push({x: events, y: data[data.length - 1].y});
    return {...styleOf(row), data, stepped: true, pointRadius: 0};
  });
  const max = Math.max(...rows.map((row) => row.history.events));
  const isCount = curve === 'mappings';
  const y = isCount ? {...titled('mappings'), min: 0, ticks: {precision: 0}} :
    byteAxis('bytes', rows.map((row) => row.history.curves[curve]));
  const x = {type: 'linear', max, ...titled('events'), ticks: {precision: 0, maxTicksLimit: 7}};
  const format = isCount ? formatCount : formatBytes;
  return {title, note, type: 'line', data: {datasets}, scales: {x, y}, format};
}

/** @param {Row[]} rows @returns {Plan[]} */
function holePlans(rows) {
  const used = rows.flatMap((row) => row.history.holes.flatMap((count, i) => (count ? [i] : [])));
  if (used.length === 0) {
    return [];
  }
  const [first, end] = [Math.min(...used), Math.max(...used) + 1];
  return [{
    title: 'Sizes of holes',
    note: 'Gaps between the placed blocks at the end, each counted under the power of two below.',
    type: 'line',
    format: formatCount,
    data: {
      labels: Array.from({length: end - first}, (_, i) => formatBytes(2 ** (first + i))),
      datasets: rows.map((row) => ({...styleOf(row), data: row.history.holes.slice(first, end)})),
    },
    scales: {x: titled('size of hole'), y: {...titled('holes'), min: 0, ticks: {precision: 0}}},
  }];
}

/** @param {Row[]} allRows @returns {Plan[]} */
function entropyPlans(allRows) {
  const rows = allRows.filter(({figures}) => (
    figures.entropy_bits && figures.peak_page_table_bound_bytes));
  const touched = rows.every(({figures}) => figures.peak_page_table_bytes);
  const costOf = ({figures}) => (
    (touched ? figures.peak_page_table_bytes : figures.peak_page_table_bound_bytes).mean);
  return [
    ['entropy_bits', 'Entropy against page-table cost', 'How hard an address is to guess.'],
    ['entropy_given_previous_bits', 'Entropy after a leak against page-table cost',
      'How hard an address is to guess once the previous one is known.'],
  ].filter(([name]) => rows.some((row) => row.figures[name])).map(([name, title, note]) => ({
    title,
    note: `${note} Low and to the right is best.`,
    type: 'scatter',
    data: {
      datasets: rows.filter((row) => row.figures[name]).map((row) => ({
        ...styleOf(row), pointRadius: 7, data: [{x: row.figures[name].mean, y: costOf(row)}],
        label: row.policy + (row.figures[name].lowerBound ? ' (a lower bound)' : ''),
      })),
    },
    scales: {
      x: {...titled('bits'), min: 0},
      y: byteAxis(touched ? 'page tables' : 'page tables (an estimate)',
        rows.map((row) => [costOf(row)])),
    },
  }));
}

/** @param {Row[]} rows with a history each @returns {Plan[]} */
function historyPlans(rows) {
  const touched = rows.some((row) => row.figures.peak_page_table_bytes);
  return rows.length === 0 ? [] : [
    touched ? curvePlan(rows, 'pageTables', 'Page tables held', 'For the pages touched.') :
      curvePlan(rows, 'pageTables', 'Page tables if all were touched',
        'An estimate of what they would take if every accessible page were touched.'),
    curvePlan(rows, 'mappings', 'Mappings', 'As Linux counts them against vm.max_map_count.'),
    curvePlan(rows, 'mapped', 'Mapped memory', 'The same under every policy, unless calls fail.'),
    curvePlan(rows, 'span', 'Span', 'From the lowest block that the policy placed to the highest.'),
    curvePlan(rows, 'largestHole', 'Largest hole', 'The largest request that would still fit.'),
    ...holePlans(rows),
  ];
}

/**
 * Chart.js gives a legend at most half of the canvas, and drops the entries that do not fit. So the
 * canvas grows with its legend.
 * @param {Chart} chart @param {number} height of the rest of the chart
 */
function makeRoomForLegend(chart, height) {
  const {lineWidths, options: {labels}} = chart.legend;
  const needed = lineWidths.length * (Chart.defaults.font.size + labels.padding) + 10;
  chart.canvas.parentNode.style.height = `${needed + Math.max(height, needed + 20)}px`;
}

/** @param {HTMLElement} parent @param {Plan} plan */
function addChart(parent, plan) {
  const {title, type, data, height = CHART_HEIGHT, plugins = [], format = formatBytes} = plan;
  const canvas = element('canvas', {role: 'img', ariaLabel: title});
  const caption = element('figcaption', {}, plan.note);
  parent.append(element('figure', {}, element('div', {className: 'chart'}, canvas), caption));
  const label = ({dataset, parsed}) => (
    `${dataset.label}: ${dataset.description || format(parsed.y)}`);
  const options = {
    scales: plan.scales,
    animation: false,
    maintainAspectRatio: false,
    interaction: {mode: 'nearest', intersect: false},
    plugins: {
      title: {display: true, text: title, align: 'start', color: '#1a1a1a', font: {size: 15}},
      legend: {
        position: 'bottom', labels: type === 'scatter' ? {usePointStyle: true} : LINE_LEGEND,
      },
      tooltip: {callbacks: {label}},
    },
  };
  const roomForLegend = {id: 'room', afterLayout: (chart) => makeRoomForLegend(chart, height)};
  const chart = new Chart(canvas,
    {type, data, options, plugins: [WHITE_GROUND, roomForLegend, ...plugins]});
  chart.resize();
  caption.prepend(button('Save PNG', () => {
    chart.options.devicePixelRatio = PRINT_SCALE;
    chart.resize();
    savePng(canvas, title);
  }));
}

/** @param {Row[]} rows */
function showCharts(rows) {
  byId('charts').querySelectorAll('canvas').forEach((canvas) => Chart.getChart(canvas).destroy());
  byId('charts').replaceChildren();
  const plans = [...historyPlans(rows.filter((row) => row.history)), ...entropyPlans(rows)];
  byId('chart-section').hidden = plans.length === 0;
  plans.forEach((plan) => addChart(byId('charts'), plan));
}
