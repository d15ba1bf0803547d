// Spans of time, such as waits or delays. They are numbered robot by robot, in the order of time.

import { firstsOf, lastAtMost, totalsOf } from "./arrays.js";

export class Spans {
  constructor(counts, gaps, partsOfSecond) {
    this.firsts = firstsOf(counts);
    this.times = totalsOf(gaps, partsOfSecond); // each one's beginning and end
  }

  // The robot's span at that time, or null.
  at(robot, time) {
    const { times, firsts } = this;
    const at = lastAtMost(times, time, 2 * firsts[robot], 2 * firsts[robot + 1]);
    return at % 2 === 0 ? { index: at / 2, since: times[at], until: times[at + 1] } : null;
  }

  secondsOf(index) {
    return this.times[2 * index + 1] - this.times[2 * index];
  }

  secondsWithin(robot, from, to) {
    const { times } = this;
    const [first, beyond] = [2 * this.firsts[robot], 2 * this.firsts[robot + 1]];
    let [at, seconds] = [lastAtMost(times, from, first, beyond) + 1, 0];
    for (at -= at % 2; at < beyond && times[at] < to; at += 2) {
      seconds += Math.min(times[at + 1], to) - Math.max(times[at], from);
    }
    return seconds;
  }
}
