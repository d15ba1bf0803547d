// A plan or a lifelong run in steps: the agents' paths, and what follows from them.

import { firstsOf } from "./arrays.js";
import { counted } from "./dom.js";
import { Facing } from "./facing.js";
import { cellText } from "./grid_map.js";
import { NOWHERE, Scene } from "./scene.js";
import { Spans } from "./spans.js";
import { Work } from "./work.js";

export class StepScene extends Scene {
  noun = "agent";
  taskNoun = "task";

  constructor(unpacked, map) {
    super(unpacked, map);
    // xs and ys hold each agent's points up to its last move, from firsts[agent] on.
    this.firsts = firstsOf(Int32Array.from(this.lastMoves, (moves) => moves + 1));
    if (this.route) {
      this.xs = Float32Array.from(this.route, (vertex) => this.points[2 * vertex]);
      this.ys = Float32Array.from(this.route, (vertex) => this.points[2 * vertex + 1]);
    } else {
      this.#traceMoves();
    }
    this.work = this.aims ? new Work(this) : null;
    // A one-shot plan has its headings beside xs and ys.
    const headingAt = (agent, time) => this.stepHeadings[this.place(agent, time)];
    this.facing = this.stepHeadings ? new Facing(headingAt) : this.work?.facing;
    this.delays = this.lateCounts ? new Spans(this.lateCounts, this.lateGaps, 1) : null;
    this.hasDelays = Boolean(this.delays || this.work?.late);
    this.arrivals = Float64Array.from(this.lastMoves, (last, agent) =>
      !this.work && String(this.cell(agent, last)) === String(this.goal(agent)) ? last : Infinity,
    );
    this.#countActivity();
  }

  #traceMoves() {
    const { steps, starts, moves, landings } = this;
    this.xs = new Int32Array(this.firsts.at(-1));
    this.ys = new Int32Array(this.firsts.at(-1));
    let [place, landing] = [0, 0];
    for (let agent = 0; agent < this.agents; agent++) {
      let [x, y] = starts.subarray(2 * agent);
      for (let left = this.lastMoves[agent]; left >= 0; left--) {
        this.xs[place] = x;
        this.ys[place] = y;
        const move = left ? moves[place - agent] : steps.length;
        if (move < steps.length) {
          x += steps[move][0];
          y += steps[move][1];
        } else if (move > steps.length) {
          x = landings[landing++];
          y = landings[landing++];
        }
        place++;
      }
    }
  }

  #countActivity() {
    const [spots, times] = [this.regions.length, this.lastTimestep + 1];
    this.heat = { traffic: new Uint32Array(spots), waiting: new Uint32Array(spots) };
    this.movingAt = new Uint32Array(times);
    this.waitingAt = new Uint32Array(times);
    this.waits = new Uint32Array(this.agents);
    for (let agent = 0; agent < this.agents; agent++) {
      const end = Math.min(this.arrivals[agent], times);
      for (let time = 0; time < end; time++) {
        const waits = this.waitsAt(agent, time);
        (waits ? this.waitingAt : this.movingAt)[time]++;
        if (time === this.lastTimestep) break;
        const spot = this.spot(this.place(agent, time + 1));
        this.waits[agent] += waits;
        if (spot === NOWHERE || this.facing?.turnsAt(agent, time)) continue;
        if (!waits && !this.movesAt(agent, time)) continue; // it is between two cells
        (waits ? this.heat.waiting : this.heat.traffic)[spot]++;
      }
    }
  }

  // Where xs and ys have the agent's cell at a whole time.
  place(agent, time) {
    return this.firsts[agent] + Math.min(time, this.lastMoves[agent]);
  }

  spot(place) {
    return this.route ? this.route[place] : this.map.spotAt(this.xs[place], this.ys[place]);
  }

  position(agent, time) {
    return [this.between(this.xs, agent, time), this.between(this.ys, agent, time)];
  }

  cell(agent, time) {
    const place = this.place(agent, time);
    return [this.xs[place], this.ys[place]];
  }

  // With xs or ys, the agent's coordinate at any time.
  between(coordinates, agent, time) {
    const step = Math.floor(time);
    const here = this.#exactly(coordinates, agent, step);
    const share = this.jumpsAt(agent, step) ? Math.round(time - step) : time - step;
    return here + (this.#exactly(coordinates, agent, step + 1) - here) * share;
  }

  #exactly(coordinates, agent, time) {
    const slide = this.work?.slide(agent, time, coordinates === this.xs) ?? 0;
    return coordinates[this.place(agent, time)] + slide;
  }

  jumpsAt(agent, time) {
    return this.reach !== null && !this.shows(this.cell(agent, time), this.cell(agent, time + 1));
  }

  movesAt(agent, time) {
    const [here, there] = [this.place(agent, time), this.place(agent, time + 1)];
    if (this.route) return this.route[here] !== this.route[there];
    return this.xs[here] !== this.xs[there] || this.ys[here] !== this.ys[there];
  }

  waitsAt(agent, time) {
    // A run's last frame has no next step, so it shows the one that led there.
    if (this.work && time && time === this.lastTimestep) return this.waitsAt(agent, time - 1);
    const acts = this.facing?.turnsAt(agent, time) || this.work?.slidesAt(agent, time);
    return !(acts || this.movesAt(agent, time));
  }

  // Whether a delay holds the agent in the step that begins at a whole time.
  isLate(agent, time) {
    return Boolean(this.work?.isLate(agent, time) || this.delays?.at(agent, time + 0.5));
  }

  hasGoal(agent, time) {
    return !this.work || this.work.aim(agent, time).task >= 0;
  }

  // Where `goals` has the agent's goal. Only in a lifelong run does the time matter.
  goalIndex(agent, time) {
    return this.work ? this.work.aim(agent, time).index : agent;
  }

  goal(agent, time = 0) {
    if (!this.hasGoal(agent, time)) return this.cell(agent, time);
    return this.map.pointIn(this.goals, this.goalIndex(agent, time));
  }

  isGone(agent, time) {
    return this.leaves && time >= this.arrivals[agent] + 1;
  }

  name(agent) {
    return this.names.length ? `${this.names[agent]} (agent ${agent})` : `Agent ${agent}`;
  }

  placeText(agent, time) {
    if (!this.route) return cellText(this.cell(agent, time));
    return this.map.spotText(this.route[this.place(agent, time)]);
  }

  goalText(agent, time) {
    if (!this.route) return cellText(this.goal(agent, time));
    return this.map.spotText(this.goals[this.goalIndex(agent, time)]);
  }

  timeText(time) {
    return `timestep ${time}`;
  }

  // The timestep that a text means, or NaN.
  readTime(text) {
    return Number(/^(?:t\s*=\s*)?(\d+)$/i.exec(text)?.[1]);
  }

  waitingText(steps) {
    return `${counted(steps, "step")} of waiting`;
  }

  // Timesteps lost against the agent's shortest path; for one that is not home, those it waited.
  delay(agent) {
    const arrival = this.arrivals[agent];
    return arrival === Infinity ? this.waits[agent] : arrival - this.shortest[agent];
  }

  homeAt(time) {
    return this.agents - this.movingAt[time] - this.waitingAt[time];
  }

  activity(time) {
    const step = Math.floor(time);
    return { moving: this.movingAt[step], waiting: this.waitingAt[step] };
  }

  // The tasks that are finished by then, or null where there are none.
  finishedBy(time) {
    return this.work?.hasTasks ? this.work.finishedBy[Math.floor(time)] : null;
  }

  // The regions that the agent passes through, each with the time at which it enters.
  visits(agent) {
    const visits = [];
    for (let time = 0; time <= this.lastMoves[agent]; time++) {
      const region = this.regionOf(this.spot(this.place(agent, time)));
      if (region !== visits.at(-1)?.region) visits.push({ region, time });
    }
    return visits;
  }
}
