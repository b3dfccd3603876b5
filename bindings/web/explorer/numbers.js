// Numbers as a person reads them.

/**
 * @param {number} value
 * @param {number} digits The significant ones.
 */
export function format(value, digits) {
  const [rounded, size] = [Number(value.toPrecision(digits)), Math.abs(value)];
  // Survey coordinates keep their millimetres, as in the command's output.
  if (size >= 10 ** digits && size < 1e12) return String(Number(value.toFixed(digits > 4 ? 3 : 0)));
  return size !== 0 && (size < 1e-4 || size >= 1e12) ? rounded.toExponential() : String(rounded);
}

/**
 * A row of numbers, with 0 for what is only rounding beside the largest.
 *
 * @param {number[]} values
 * @param {number} digits
 */
export function formatRow(values, digits) {
  const noise = Math.max(...values.map(Math.abs)) * 1e-14;
  return values.map((value) => format(Math.abs(value) < noise ? 0 : value, digits));
}

/**
 * The nearest multiple of a power of ten, without the noise that multiplying would leave.
 *
 * @param {number} value
 * @param {number} step
 */
export function snap(value, step) {
  return Number((Math.round(value / step) * step).toPrecision(14)) + 0;
}
