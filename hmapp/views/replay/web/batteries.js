// The robots' batteries. Each starts full, rises within a charge, and falls at all other times.

import { lastAtMost } from "./arrays.js";
import { Spans } from "./spans.js";

export class Batteries {
  constructor({ shift, chargeCounts, chargeGaps, chargeLevels }) {
    Object.assign(this, { ...shift.battery, levels: chargeLevels });
    this.charges = new Spans(chargeCounts, chargeGaps, shift.partsOfSecond);
  }

  // The share of a full charge that the robot has at that time.
  level(robot, time) {
    const { times, firsts } = this.charges;
    const at = lastAtMost(times, time, 2 * firsts[robot], 2 * firsts[robot + 1]);
    if (at < 2 * firsts[robot]) return Math.max(1 - time / this.runtime, 0);
    const charge = at >> 1;
    const until = Math.min(time, times[2 * charge + 1]);
    const charged = this.levels[charge] + (until - times[2 * charge]) / this.chargeTime;
    return Math.max(Math.min(charged, 1) - (time - until) / this.runtime, 0);
  }
}
