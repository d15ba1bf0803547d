// Helpers for long lists of numbers, in which groups such as a robot's visits stand end to end.

// Where each group begins, and after that where the last one ends.
export function firstsOf(counts) {
  const firsts = new Int32Array(counts.length + 1);
  for (const [group, count] of counts.entries()) firsts[group + 1] = firsts[group] + count;
  return firsts;
}

// The running totals of the gaps, each divided by `parts`.
export function totalsOf(gaps, parts = 1) {
  let total = 0;
  return Float64Array.from(gaps, (gap) => {
    total += gap;
    return total / parts;
  });
}

// The last index in that rising part of the list whose number is at most `value`, or `from - 1`.
export function lastAtMost(numbers, value, from = 0, to = numbers.length) {
  let [index, beyond] = [from - 1, to];
  while (beyond - index > 1) {
    const middle = (index + beyond) >> 1;
    if (numbers[middle] <= value) index = middle;
    else beyond = middle;
  }
  return index;
}
