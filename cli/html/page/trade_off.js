/* The chart of bits against page tables, which opens the page. */
/* global LINE_COLOURS, SHAPES, addChart, byId, formatBytes, titled */
/* exported showTradeOff */
'use strict';

/** @typedef {{left: number, right: number, top: number, bottom: number}} Bounds */

const POINT_RADIUS = 6;
const NAME_HEIGHT = 14;

/** The settings of one policy differ in what follows its name. @param {string} policy */
function familyOf(policy) {
  return policy.split(':')[0];
}

/** @param {Bounds} a @param {Bounds} b */
function boundsOverlap(a, b) {
  return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

/** The points that are shown, those that coincide as one. @param {Chart} chart */
function spotsOf(chart) {
  const spots = [];
  chart.data.datasets.forEach(({shortName, unbeaten}, i) => {
    const [{x, y}] = chart.getDatasetMeta(i).data;
    if (chart.isDatasetVisible(i)) {
      const near = spots.find((spot) => Math.hypot(spot.x - x, spot.y - y) < 1.5 * POINT_RADIUS);
      const spot = near || spots[spots.push({x, y, names: [], unbeaten: false}) - 1];
      spot.names[unbeaten && !spot.unbeaten ? 'unshift' : 'push'](shortName);
      spot.x = Math.max(spot.x, x);
      spot.unbeaten = spot.unbeaten || unbeaten;
    }
  });
  return spots;
}

/** Where a name of this width could go around a point, the best first. @returns {Bounds[]} */
function placesAround({x, y}, width) {
  const reach = POINT_RADIUS + 4;
  return [0, -1, 1].flatMap((line) => [x + reach, x - reach - width].map((left) => {
    const top = y + (line - 0.5) * NAME_HEIGHT;
    return {left, right: left + width, top, bottom: top + NAME_HEIGHT};
  }));
}

/** Writes each name beside its point where there is room. The legend has them all. */
const POINT_NAMES = {
  id: 'pointNames',
  afterDatasetsDraw(chart) {
    const {ctx, chartArea: area} = chart;
    const spots = spotsOf(chart).sort((a, b) => b.unbeaten - a.unbeaten);
    const taken = spots.map(({x, y}) => ({
      left: x - POINT_RADIUS, right: x + POINT_RADIUS,
      top: y - POINT_RADIUS, bottom: y + POINT_RADIUS,
    }));
    ctx.save();
    Object.assign(ctx, {font: '12px sans-serif', textAlign: 'left', textBaseline: 'top'});
    for (const spot of spots) {
      const {names} = spot;
      const text = names.length > 2 ? `${names[0]} and ${names.length - 1} more` : names.join(', ');
      const place = placesAround(spot, ctx.measureText(text).width).find((bounds) => (
        bounds.left >= area.left && bounds.right <= area.right && bounds.bottom <= area.bottom &&
        !taken.some((other) => boundsOverlap(bounds, other))));
      if (place) {
        ctx.fillStyle = spot.unbeaten ? '#1a1a1a' : '#666';
        ctx.fillText(text, place.left, place.top + 1);
        taken.push(place);
      }
    }
    ctx.restore();
  },
};

/** Draws the seeds' interval of each point's page tables. */
const INTERVALS = {
  id: 'intervals',
  beforeDatasetsDraw(chart) {
    const {ctx, scales, chartArea} = chart;
    chart.data.datasets.forEach(({data: [{x, y, margin}], borderColor}, i) => {
      if (chart.isDatasetVisible(i)) {
        const top = Math.max(scales.y.getPixelForValue(y + margin), chartArea.top);
        const bottom = scales.y.getPixelForValue(Math.max(y - margin, scales.y.min));
        ctx.fillStyle = borderColor;
        ctx.fillRect(scales.x.getPixelForValue(x) - 0.5, top, 1, bottom - top);
      }
    });
  },
};

/**
 * Each policy has a colour, and its settings differ by shape. A lone policy's have both.
 * @param {Row[]} rows @param {Standings} standings @param {number} bits @param {number} tables
 */
function pointsOf(rows, standings, bits, tables) {
  const families = [...new Set(rows.map(({policy}) => familyOf(policy)))];
  return rows.flatMap(({policy, label, index}) => {
    const {cells, beatenBy, contends} = standings.rows[index];
    const hue = families.length > 1 ? families.indexOf(familyOf(policy)) : index;
    const colour = LINE_COLOURS[hue % LINE_COLOURS.length];
    return cells[bits] && cells[tables] ? [{
      label: label + (contends ? '' : ' (fails more)'),
      shortName: families.length > 1 ? policy : policy.slice(policy.indexOf(':') + 1),
      unbeaten: !beatenBy,
      data: [{x: cells[bits].mean, y: cells[tables].mean, margin: cells[tables].margin}],
      description: `${cells[bits].text} bits, page tables ${cells[tables].text}`,
      pointStyle: SHAPES[index % SHAPES.length], pointRadius: POINT_RADIUS, pointHoverRadius: 8,
      borderColor: colour, borderWidth: 1.5, backgroundColor: beatenBy ? '#fff' : colour,
    }] : [];
  });
}

/** @param {number[]} costs multiples of the baseline's @param {string} baseline */
function multipleAxis(costs, baseline) {
  const label = `page tables, relative to ${baseline}`;
  const ticks = {callback: (value) => `${Number(value.toPrecision(3))}\u00d7`};
  const [low, high] = [Math.min(...costs), Math.max(...costs)];
  if (high < 16 * low) {
    return {type: 'linear', min: 0, grace: '5%', ticks, ...titled(label)};
  }
  const [first, last] = [Math.floor(Math.log2(low) - 0.2), Math.ceil(Math.log2(high) + 0.2)];
  const powers = Array.from({length: last - first + 1}, (_, i) => ({value: 2 ** (first + i)}));
  return {
    type: 'logarithmic', min: 2 ** first, max: 2 ** last, ticks, ...titled(`${label} (log scale)`),
    afterBuildTicks: (axis) => Object.assign(axis, {ticks: powers}),
  };
}

/** @param {Row[]} rows of any input, for their names @param {Standings} summary */
function showTradeOff(rows, summary) {
  const [bits, tables] = ['bits', 'page tables'].map((name) => (
    summary.columns.findIndex(({heading}) => heading === name)));
  const datasets = pointsOf(rows, summary, bits, tables);
  byId('trade-off').hidden = datasets.length === 0;
  if (datasets.length === 0) {
    return;
  }
  const missing = rows.filter(({index}) => (
    [bits, tables].some((column) => !summary.rows[index].cells[column])));
  const most = Math.max(...datasets.map(({data}) => data[0].x), 1);
  const x = {
    min: -most / 25, suggestedMax: 1.05 * most, ...titled('bits of randomness in each address'),
    ticks: {includeBounds: false},
  };
  const y = summary.columns[tables].baseline ?
    multipleAxis(datasets.map(({data}) => data[0].y), summary.baseline) :
    {min: 0, ticks: {callback: (value) => formatBytes(value)}, ...titled('page tables')};
  addChart(byId('trade-off'), {
    title: 'Bits against page tables',
    note: 'Low and to the right is best. A filled point is a policy that no other beats, and a ' +
      'line is the 95% interval of the seeds.' + (missing.length === 0 ? '' :
      ` Not drawn, for want of a figure: ${missing.map(({label}) => label).join(', ')}.`),
    type: 'scatter', data: {datasets}, scales: {x, y}, height: 480,
    plugins: [INTERVALS, POINT_NAMES],
  });
}
