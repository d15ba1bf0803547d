// A run in metres and seconds. Its timesteps are seconds, and its agents are robots.

import { Batteries } from "./batteries.js";
import { Clock } from "./clock.js";
import { figure } from "./dom.js";
import { NO_ORDER, NO_STOP, Orders } from "./orders.js";
import { NOBODY, Scene } from "./scene.js";
import { Spans } from "./spans.js";
import { Tracks } from "./tracks.js";

export const [IDLE, DRIVING, TURNING, AT_STOP, WAITING, LATE, PLUGGED_IN] = [0, 1, 2, 3, 4, 5, 6];

export class ShiftScene extends Scene {
  noun = "robot";
  taskNoun = "order";

  constructor(unpacked, map) {
    super(unpacked, map);
    const { partsOfSecond, robotWidth, robotLength } = this.shift;
    this.hasBacklog = !this.shift.isOneShot;
    this.clock = new Clock(this.shift);
    this.waits = new Spans(this.waitCounts, this.waitGaps, partsOfSecond);
    this.delays = new Spans(this.lateCounts, this.lateGaps, partsOfSecond);
    this.tracks = new Tracks(this, this.delays);
    this.orders = new Orders(this);
    this.batteries = this.shift.battery ? new Batteries(this) : null;
    // In units of the map, if the robots have a size and the map a scale.
    const hasBody = robotWidth > 0 && this.metre;
    this.body = hasBody
      ? { width: robotWidth * this.metre, length: robotLength * this.metre }
      : null;
    this.heat = { traffic: this.tracks.traffic, waiting: this.#waitsBy(this.waitSpots) };
    this.caused = this.#waitsBy(this.waitCauses);
  }

  #waitsBy(spots) {
    const seconds = new Float64Array(this.regions.length);
    for (const [wait, spot] of spots.entries()) seconds[spot] += this.waits.secondsOf(wait);
    return Uint32Array.from(seconds, Math.round);
  }

  // The time at which to look up what holds from `time` on. It is a little later, since stored
  // times are rounded.
  moment(time) {
    const slack = 1 / this.shift.partsOfSecond;
    return Math.min(time, this.shift.seconds) + slack;
  }

  // As `moment`, but at the run's end it is just before, since all that goes on ends there.
  #ongoing(time) {
    return Math.min(this.moment(time), this.shift.seconds - 1 / this.shift.partsOfSecond);
  }

  position(robot, time) {
    return this.tracks.position(robot, time);
  }

  aim(robot, time) {
    return this.orders.aim(robot, this.moment(time));
  }

  holder(order, time) {
    return this.orders.holder(order, this.moment(time));
  }

  doing(robot, time) {
    const now = this.moment(time);
    const { visit, isOnEdge } = this.tracks.locate(robot, now);
    const isDriving = isOnEdge || this.tracks.hasLeftLastVisit(robot, now);
    const { order, making } = this.aim(robot, time);
    if (making !== NO_STOP) return AT_STOP;
    if (this.delayAt(robot, time) && (isDriving || order !== NO_ORDER)) return LATE;
    if (isDriving) return DRIVING;
    if (this.tracks.turned(robot, visit, now) >= 0) return TURNING;
    if (order !== NO_ORDER) return WAITING;
    return this.chargeAt(robot, time) ? PLUGGED_IN : IDLE;
  }

  // The robot's wait at that time, with the robot in its way and the place that caused it; or null.
  waitAt(robot, time) {
    if (this.doing(robot, time) !== WAITING) return null;
    // Its end and the departure are rounded apart, so the moment may fall just between them.
    const wait = this.waits.at(robot, this.#ongoing(time)) ?? this.waits.at(robot, time);
    if (!wait) return null;
    const blocker = this.waitBlockers[wait.index] - 1;
    return { ...wait, blocker, cause: this.waitCauses[wait.index] };
  }

  blockerOf(robot, time) {
    return this.waitAt(robot, time)?.blocker ?? NOBODY;
  }

  delayAt(robot, time) {
    return this.delays.at(robot, this.#ongoing(time));
  }

  chargeAt(robot, time) {
    return this.batteries?.charges.at(robot, this.#ongoing(time)) ?? null;
  }

  // The user's place on which the robot stands, or the two between which it is.
  whereabouts(robot, time) {
    const { tracks, map } = this;
    const { visit, isOnEdge, share } = tracks.locate(robot, time);
    const spot = tracks.spotOf(robot, visit);
    const moved = isOnEdge ? share : 0;
    const head = moved > 0.001 ? tracks.spotOf(robot, visit + 1) : spot;
    const tail = moved < 0.999 ? spot : head;
    return tail === head && !map.isAdded(tail) ? [tail] : map.placesAround(tail, head);
  }

  nextStop(robot, time) {
    const { order, next } = this.aim(robot, time);
    return next === NO_STOP ? null : this.orders.stopsOf(order)[next];
  }

  activity(time) {
    const counts = { moving: 0, waiting: 0 };
    for (let robot = 0; robot < this.agents; robot++) {
      const doing = this.doing(robot, time);
      counts.moving += doing === DRIVING || doing === TURNING;
      counts.waiting += doing === WAITING || doing === LATE;
    }
    return counts;
  }

  backlog(time) {
    return this.orders.backlog(this.moment(time));
  }

  finishedBy(time) {
    return this.orders.finishedBy(this.moment(time));
  }

  // The seconds that the robot waits in all.
  delay(robot) {
    return this.waits.secondsWithin(robot, 0, this.shift.seconds);
  }

  isGone() {
    return false;
  }

  name(robot) {
    return this.names.length ? `${this.names[robot]} (robot ${robot})` : `Robot ${robot}`;
  }

  timeText(time) {
    return this.clock.text(time);
  }

  readTime(text) {
    return this.clock.read(text);
  }

  waitingText(seconds) {
    return `${figure(seconds)} s of waiting`;
  }
}
