// A shift's orders, and which robot had each of them when.
//
// An event gives a robot an order or none, or it begins a stop. Events stand robot by robot.

import { firstsOf, lastAtMost, totalsOf } from "./arrays.js";
import { NOBODY } from "./scene.js";

export const NO_ORDER = -1;
export const NO_STOP = -1;

export class Orders {
  constructor(scene) {
    const { partsOfSecond, orderNames, seconds } = scene.shift;
    Object.assign(this, { names: orderNames, spots: scene.stopSpots, end: seconds });
    this.releases = totalsOf(scene.releaseGaps, partsOfSecond);
    this.firstStops = firstsOf(scene.stopCounts);
    this.dwells = Float64Array.from(scene.stopDwells, (parts) => parts / partsOfSecond);
    this.firsts = firstsOf(scene.eventCounts);
    this.times = totalsOf(scene.eventGaps, partsOfSecond);
    this.orders = Int32Array.from(scene.eventOrders, (number) => number - 1);
    this.stops = Int32Array.from(scene.eventStops, (number) => number - 1);
    this.knownSpells = new Map();

    const events = [...this.times.keys()];
    const beginnings = events.filter((event) => this.stops[event] === 0);
    this.beginnings = Float64Array.from(beginnings, (event) => this.times[event]).sort();
    const lastStops = events.filter((event) => this.#isLastStop(event));
    this.finishes = Float64Array.from(lastStops, (event) => this.#leaves(event)).sort();
  }

  stopsOf(order) {
    return this.spots.subarray(this.firstStops[order], this.firstStops[order + 1]);
  }

  #isLastStop(event) {
    const stop = this.stops[event];
    return stop !== NO_STOP && stop + 1 === this.stopsOf(this.orders[event]).length;
  }

  // When the robot may go on after an event.
  #leaves(event) {
    const stop = this.stops[event];
    const dwell = stop === NO_STOP ? 0 : this.dwells[this.firstStops[this.orders[event]] + stop];
    return this.times[event] + dwell;
  }

  #latest(robot, time) {
    return lastAtMost(this.times, time, this.firsts[robot], this.firsts[robot + 1]);
  }

  #timeAfter(robot, event) {
    return event + 1 < this.firsts[robot + 1] ? this.times[event + 1] : this.end;
  }

  // The robot's order, the stop that it is making, and the next one. It heads there between the
  // times `from` and `until`.
  aim(robot, time) {
    const event = this.#latest(robot, time);
    const none = { order: NO_ORDER, making: NO_STOP, next: NO_STOP };
    if (event < this.firsts[robot] || this.orders[event] === NO_ORDER) return none;
    const [from, isLast] = [this.#leaves(event), this.#isLastStop(event)];
    if (isLast && time >= from) return none;
    return {
      order: this.orders[event],
      making: time < from ? this.stops[event] : NO_STOP,
      next: isLast ? NO_STOP : this.stops[event] + 1,
      from,
      until: this.#timeAfter(robot, event),
    };
  }

  // Who had the order, in the order of time, with the times of the stops that each made.
  spells(order) {
    if (!this.knownSpells.has(order)) {
      const spells = [];
      for (let at = this.orders.indexOf(order); at >= 0; at = this.orders.indexOf(order, at + 1)) {
        const [robot, time] = [lastAtMost(this.firsts, at), this.times[at]];
        if (this.stops[at] === NO_STOP) spells.push({ robot, from: time, stops: [] });
        else spells.at(-1).stops.push(time);
        const isFinished = this.#isLastStop(at) && this.#leaves(at) <= this.end + 0.01;
        const isLost = at + 1 < this.firsts[robot + 1] && this.stops[at + 1] === NO_STOP;
        const until = isFinished ? this.#leaves(at) : isLost ? this.times[at + 1] : Infinity;
        Object.assign(spells.at(-1), { until, isFinished });
      }
      this.knownSpells.set(
        order,
        spells.sort((one, other) => one.from - other.from || one.until - other.until),
      );
    }
    return this.knownSpells.get(order);
  }

  holder(order, time) {
    return (
      this.spells(order).find(({ from, until }) => from <= time && time < until)?.robot ?? NOBODY
    );
  }

  // How the robot's present work began. `gained` tells from whom it took its order over, and
  // `lost` which order it gave up, and to whom, unless it has made a stop since. Each may be null.
  handovers(robot, time) {
    const first = this.firsts[robot];
    const latest = this.#latest(robot, time);
    let event = latest;
    while (event >= first && this.stops[event] !== NO_STOP) event--;
    const changes = { gained: null, lost: null };
    if (event < first) return changes;
    const [order, when] = [this.orders[event], this.times[event]];
    if (order !== NO_ORDER && this.aim(robot, time).order === order) {
      const before = this.spells(order).findLast((spell) => spell.from < when);
      if (before && before.robot !== robot) changes.gained = { robot: before.robot, time: when };
    }
    const hadOne = event === latest && event > first && this.stops[event - 1] === NO_STOP;
    const old = hadOne ? this.orders[event - 1] : NO_ORDER;
    if (old !== NO_ORDER && old !== order) {
      // A robot that goes to charge may give an order up in the moment in which it got it.
      const others = this.spells(old).filter((spell) => spell.robot !== robot);
      const after = others.find((spell) => spell.from >= when && spell.from <= time);
      changes.lost = { order: old, robot: after?.robot ?? NOBODY, time: after?.from ?? when };
    }
    return changes;
  }

  // Who gets the order next, and when, if the robot that has it now is to lose it; or else null.
  nextHandover(order, time) {
    const spells = this.spells(order);
    const present = spells.findLastIndex((spell) => spell.from <= time);
    const { until, isFinished } = spells[present];
    if (isFinished || until === Infinity) return null;
    const next = spells[present + 1];
    const isPassedOn = next && next.robot !== spells[present].robot;
    return isPassedOn ? { robot: next.robot, time: next.from } : { robot: NOBODY, time: until };
  }

  // The orders that are released, and not begun.
  backlog(time) {
    return lastAtMost(this.releases, time) - lastAtMost(this.beginnings, time);
  }

  finishedBy(time) {
    return lastAtMost(this.finishes, time) + 1;
  }

  finishedByRobot(robot, time) {
    let count = 0;
    for (let event = this.firsts[robot]; event < this.firsts[robot + 1]; event++) {
      count += this.#isLastStop(event) && this.#leaves(event) <= time;
    }
    return count;
  }
}
