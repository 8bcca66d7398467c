/* exported formatCount, formatBytes, formatAddress, formatValue */
'use strict';

/** @param {number} count */
function formatCount(count) {
  return count.toLocaleString('en-US', {maximumFractionDigits: count < 1000 ? 1 : 0});
}

/** @param {number} bytes */
function formatBytes(bytes) {
  const units = ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB'];
  const unit = Math.floor(Math.log2(Math.max(bytes, 1)) / 10);
  const value = bytes / 1024 ** unit;
  return `${Number(value.toPrecision(value < 1000 ? 3 : 4))} ${units[unit]}`;
}

/** @param {number} address */
function formatAddress(address) {
  return `0x${address.toString(16)}`;
}

/** @param {Metric['unit']} unit @param {number} value */
function formatValue(unit, value) {
  switch (unit) {
    case 'bytes': return formatBytes(value);
    case 'ratio': return `${(100 * value).toFixed(1)}%`;
    case 'bits': return `${value.toFixed(1)} bits`;
    case 'ns': return `${formatCount(value)} ns`;
    default: return formatCount(value);
  }
}
