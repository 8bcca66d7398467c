/* An address axis on which large gaps take a few pixels, whatever their size. */
/* exported AddressAxis */
'use strict';

/** @typedef {Interval & {folded: boolean, bottom: number, height: number}} Stretch */

const FOLD_PIXELS = 15;
const MOST_FOLDED_SHARE = 0.4;

/** @param {Interval} interval */
function sizeOf(interval) {
  return interval.end - interval.start;
}

/**
 * Joins intervals that are at most `reach` apart.
 * @param {Interval[]} intervals sorted by start @param {number} reach @returns {Interval[]}
 */
function clustersOf(intervals, reach) {
  const clusters = [];
  for (const {start, end} of intervals) {
    const last = clusters[clusters.length - 1];
    if (last && start - last.end <= reach) {
      last.end = Math.max(last.end, end);
    } else {
      clusters.push({start, end});
    }
  }
  return clusters;
}

/** @param {number[]} numbers */
function sum(numbers) {
  return numbers.reduce((total, number) => total + number, 0);
}

class AddressAxis {
  /**
   * A gap is folded if it is over a quarter of all the addresses in use. Clusters share the rest by
   * the square root of their size, so that a huge reservation does not flatten the others.
   * @param {Interval[]} used sorted by start @param {number} bottom @param {number} height
   */
  constructor(used, bottom, height) {
    const clusters = clustersOf(used, sum(clustersOf(used, 0).map(sizeOf)) / 4);
    const folds = Math.max(clusters.length - 1, 0);
    const foldHeight = Math.min(FOLD_PIXELS, MOST_FOLDED_SHARE * height / folds);
    const weightOf = (cluster) => Math.sqrt(sizeOf(cluster));
    const scale = (height - folds * foldHeight) / sum(clusters.map(weightOf));
    /** @type {Stretch[]} */
    this.stretches = [];
    let y = bottom;
    const add = (interval, folded, pixels) => {
      this.stretches.push({...interval, folded, bottom: y, height: pixels});
      y -= pixels;
    };
    clusters.forEach((cluster, i) => {
      if (i > 0) {
        add({start: clusters[i - 1].end, end: cluster.start}, true, foldHeight);
      }
      add(cluster, false, scale * weightOf(cluster));
    });
  }

  /**
   * The first stretch that passes the test, which the later ones pass too; or else the last.
   * @param {(stretch: Stretch) => boolean} test
   */
  first(test) {
    let low = 0;
    for (let high = this.stretches.length - 1; low < high;) {
      const middle = (low + high) >> 1;
      [low, high] = test(this.stretches[middle]) ? [low, middle] : [middle + 1, high];
    }
    return this.stretches[low];
  }

  /** @param {number} address */
  yOf(address) {
    const stretch = this.first(({end}) => address <= end);
    return stretch.bottom - stretch.height * (address - stretch.start) / sizeOf(stretch);
  }

  /** @param {number} y */
  stretchAt(y) {
    return this.first(({bottom, height}) => y >= bottom - height);
  }

  /** @param {number} y */
  addressAt(y) {
    const stretch = this.stretchAt(y);
    return stretch.start + sizeOf(stretch) * (stretch.bottom - y) / stretch.height;
  }
}
