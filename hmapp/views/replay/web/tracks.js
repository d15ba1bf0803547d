// Where each robot of a shift is at any time, and which way it points. shift_data.py packs this.
//
// A visit is a robot's stay on a spot. The visits of all robots are numbered in turn.

import { firstsOf, lastAtMost, totalsOf } from "./arrays.js";

const NO_EDGE = -1;

// The way along an edge, through any bends of its curve.
class EdgeLine {
  constructor(points) {
    this.points = points;
    this.reached = [0]; // the length up to each point
    for (const [index, [x, y]] of points.slice(1).entries()) {
      this.reached.push(
        this.reached[index] + Math.hypot(x - points[index][0], y - points[index][1]),
      );
    }
    this.length = this.reached.at(-1);
  }

  #piece(share) {
    return Math.min(lastAtMost(this.reached, share * this.length), this.points.length - 2);
  }

  pointAt(share) {
    const piece = this.#piece(share);
    const [[x, y], [toX, toY]] = [this.points[piece], this.points[piece + 1]];
    const [begins, ends] = [this.reached[piece], this.reached[piece + 1]];
    const along = (share * this.length - begins) / (ends - begins || 1);
    return [x + (toX - x) * along, y + (toY - y) * along];
  }

  angleAt(share) {
    const piece = this.#piece(share);
    const [[x, y], [toX, toY]] = [this.points[piece], this.points[piece + 1]];
    return Math.atan2(toY - y, toX - x);
  }

  part(from, to) {
    const bends = this.points.slice(this.#piece(from) + 1, this.#piece(to) + 1);
    return [this.pointAt(from), ...bends, this.pointAt(to)];
  }
}

export class Tracks {
  // `delays` are the Spans in which robots are late.
  constructor(scene, delays) {
    const { edgeTails, edgeHeads, startSpots, endsOnItsWay, map } = scene;
    const { plant, partsOfSecond } = scene.shift;
    Object.assign(this, { edgeTails, edgeHeads, startSpots, endsOnItsWay, map, delays });
    this.curves = new Map(plant?.curves.map(([tail, head, bends]) => [`${tail} ${head}`, bends]));
    this.lines = [];
    this.firsts = firstsOf(scene.visitCounts);
    this.#traceVisits(scene);
    this.turns = new Float32Array(this.edges.length); // the seconds that it turns on each visit
    for (const [index, visit] of totalsOf(scene.turnGaps).entries()) {
      this.turns[visit] = scene.turnTimes[index] / partsOfSecond;
    }
  }

  // Finds the edge that leads to each visit, and in `times` its arrival and its departure.
  #traceVisits({ choices, edgeSeconds, lossGaps, losses, regions, shift }) {
    const { edgeTails, edgeHeads, firsts } = this;
    const firstEdges = new Int32Array(regions.length);
    for (let edge = edgeTails.length - 1; edge >= 0; edge--) firstEdges[edgeTails[edge]] = edge;
    const edges = new Int32Array(firsts.at(-1)).fill(NO_EDGE);
    const times = new Float64Array(2 * edges.length);
    for (const [index, at] of totalsOf(lossGaps).entries()) {
      times[at] = losses[index] / shift.partsOfSecond;
    }
    this.traffic = new Uint32Array(regions.length);
    for (let [robot, spot] of this.startSpots.entries()) {
      let [time, latest] = [0, 0];
      for (let at = 2 * firsts[robot]; at < 2 * firsts[robot + 1]; at++) {
        if (at % 2 === 0 && at > 2 * firsts[robot]) {
          const edge = firstEdges[spot] + choices[at / 2 - robot - 1];
          edges[at / 2] = edge;
          spot = edgeHeads[edge];
          this.traffic[spot]++;
          time += edgeSeconds[edge];
        }
        time += times[at];
        latest = Math.max(latest, time); // rounding must not turn time back
        times[at] = latest;
      }
    }
    Object.assign(this, { edges, times });
  }

  lineOf(tail, head) {
    const bends = this.curves.get(`${tail} ${head}`) ?? [];
    return new EdgeLine([this.map.point(tail), ...bends, this.map.point(head)]);
  }

  // The line that leads to a visit.
  #lineTo(visit) {
    const edge = this.edges[visit];
    this.lines[edge] ??= this.lineOf(this.edgeTails[edge], this.edgeHeads[edge]);
    return this.lines[edge];
  }

  spotOf(robot, visit) {
    const edge = this.edges[visit];
    return edge === NO_EDGE ? this.startSpots[robot] : this.edgeHeads[edge];
  }

  // The robot's last visit by then. If it has left, the share of the next edge that it has driven.
  locate(robot, time) {
    const { times, delays } = this;
    const [first, beyond] = [2 * this.firsts[robot], 2 * this.firsts[robot + 1]];
    const at = Math.max(lastAtMost(times, time, first, beyond - 1), first);
    if (at % 2 === 0) return { visit: at / 2, isOnEdge: false, share: 0 };
    // A delay stops the robot where it is.
    const driven = (until) => until - times[at] - delays.secondsWithin(robot, times[at], until);
    const share = Math.min(driven(time) / (driven(times[at + 1]) || 1), 1);
    return { visit: at >> 1, isOnEdge: true, share };
  }

  // Whether it has set out for a place that it did not get to before the run's end.
  hasLeftLastVisit(robot, time) {
    const departure = this.times[2 * this.firsts[robot + 1] - 1];
    return Boolean(this.endsOnItsWay[robot]) && time >= departure;
  }

  // The share of its turn that a robot has made on a visit; below 0 before the turn.
  turned(robot, visit, time) {
    if (!this.turns[visit]) return -1;
    const departure = this.times[2 * visit + 1];
    const left = departure - time - this.delays.secondsWithin(robot, time, departure);
    return 1 - left / this.turns[visit];
  }

  position(robot, time) {
    const { visit, isOnEdge, share } = this.locate(robot, time);
    if (isOnEdge) return this.#lineTo(visit + 1).pointAt(share);
    return this.map.point(this.spotOf(robot, visit));
  }

  // Clockwise on the screen, from its right.
  angle(robot, time) {
    const { visit, isOnEdge, share } = this.locate(robot, time);
    if (isOnEdge && this.#lineTo(visit + 1).length) return this.#lineTo(visit + 1).angleAt(share);
    const [arrived, leaving] = [this.#arrivedAt(robot, visit), this.#leaving(robot, visit)];
    if (arrived === null || leaving === null) return arrived ?? leaving ?? 0;
    const turn = Math.atan2(Math.sin(leaving - arrived), Math.cos(leaving - arrived));
    return arrived + turn * Math.min(Math.max(this.turned(robot, visit, time), 0), 1);
  }

  // These two pass over edges of no length, and give null if no other is left.
  #arrivedAt(robot, visit) {
    for (let at = visit; at > this.firsts[robot]; at--) {
      if (this.#lineTo(at).length) return this.#lineTo(at).angleAt(1);
    }
    return null;
  }

  #leaving(robot, visit) {
    for (let at = visit + 1; at < this.firsts[robot + 1]; at++) {
      if (this.#lineTo(at).length) return this.#lineTo(at).angleAt(0);
    }
    return null;
  }

  // The points through which the robot drives between two times.
  way(robot, from, to) {
    const [begin, end] = [this.locate(robot, from), this.locate(robot, to)];
    const points = [];
    for (let visit = begin.visit; visit < end.visit + end.isOnEdge; visit++) {
      const shares = [visit === begin.visit ? begin.share : 0, visit === end.visit ? end.share : 1];
      points.push(...this.#lineTo(visit + 1).part(...shares));
    }
    return points;
  }
}
