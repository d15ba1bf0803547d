// The scene that page.py packs: the map, the agents' paths, and what follows from them.

import { Clock } from "./clock.js";
import { Work } from "./work.js";

export const NOBODY = -1;
export const WALL = -1;
export const NOWHERE = -1;

async function unpack([itemSize, text]) {
  const packed = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = await new Response(stream).arrayBuffer();
  return itemSize === 1 ? new Uint8Array(bytes) : new Int32Array(bytes);
}

export async function unpackScene(json) {
  const { arrays, ...facts } = JSON.parse(json);
  for (const name of Object.keys(arrays)) arrays[name] = await unpack(arrays[name]);
  return { ...facts, ...arrays };
}

// A spot is the index of a cell or a vertex. GridScene and GraphScene say where each one is.
export class Scene {
  constructor(unpacked) {
    Object.assign(this, unpacked);
    this.agents = this.lastMoves.length;
    this.regionCount = this.tints.length;
    this.solved = this.verdict === "solved";
    // xs and ys hold each agent's points up to its last move, from firsts[agent] on.
    this.firsts = new Int32Array(this.agents + 1);
    for (const [agent, moves] of this.lastMoves.entries()) {
      this.firsts[agent + 1] = this.firsts[agent] + moves + 1;
    }
    this.tracePaths();
    this.work = this.aims ? new Work(this) : null;
    this.clock = this.clock ? new Clock(this) : null;
    this.arrivals = Float64Array.from(this.lastMoves, (last, agent) =>
      !this.work && String(this.cell(agent, last)) === String(this.goal(agent)) ? last : Infinity,
    );
    this.#countActivity();
  }

  #countActivity() {
    const [spots, times] = [this.regions.length, this.lastTimestep + 1];
    this.heat = { traffic: new Uint32Array(spots), waiting: new Uint32Array(spots) };
    this.movingAt = new Uint32Array(times);
    this.waitingAt = new Uint32Array(times);
    this.waits = new Uint32Array(this.agents);
    if (this.clock) return this.clock.countActivity();
    for (let agent = 0; agent < this.agents; agent++) {
      const end = Math.min(this.arrivals[agent], times);
      for (let time = 0; time < end; time++) {
        const waits = this.waitsAt(agent, time);
        (waits ? this.waitingAt : this.movingAt)[time]++;
        if (time === this.lastTimestep) break;
        const spot = this.spot(this.place(agent, time + 1));
        this.waits[agent] += waits;
        if (spot === NOWHERE || this.work?.turnsAt(agent, time)) continue;
        if (!waits && !this.movesAt(agent, time)) continue; // it is between two cells
        (waits ? this.heat.waiting : this.heat.traffic)[spot]++;
      }
    }
  }

  // Where xs and ys have the agent's cell at a whole time.
  place(agent, time) {
    return this.firsts[agent] + Math.min(time, this.lastMoves[agent]);
  }

  cell(agent, time) {
    const place = this.place(agent, time);
    return [this.xs[place], this.ys[place]];
  }

  // With xs or ys, the agent's coordinate at any time.
  between(coordinates, agent, time) {
    if (this.clock) return this.clock.coordinate(agent, time, coordinates === this.xs ? 0 : 1);
    const step = Math.floor(time);
    const here = this.#exactly(coordinates, agent, step);
    const share = this.jumpsAt(agent, step) ? Math.round(time - step) : time - step;
    return here + (this.#exactly(coordinates, agent, step + 1) - here) * share;
  }

  #exactly(coordinates, agent, time) {
    const slide = this.work?.slide(agent, time, coordinates === this.xs) ?? 0;
    return coordinates[this.place(agent, time)] + slide;
  }

  // Whether the edge between two points is drawn. Those between storeys may be too many.
  shows([x, y], [toX, toY]) {
    return this.reach === null || Math.hypot(toX - x, toY - y) <= this.reach;
  }

  jumpsAt(agent, time) {
    return this.reach !== null && !this.shows(this.cell(agent, time), this.cell(agent, time + 1));
  }

  movesAt(agent, time) {
    const [here, there] = [this.place(agent, time), this.place(agent, time + 1)];
    return this.xs[here] !== this.xs[there] || this.ys[here] !== this.ys[there];
  }

  waitsAt(agent, time) {
    if (this.clock) return this.clock.waitsAt(agent, time);
    // A run's last frame has no next step, so it shows the one that led there.
    if (this.work && time && time === this.lastTimestep) return this.waitsAt(agent, time - 1);
    const acts = this.work?.turnsAt(agent, time) || this.work?.slidesAt(agent, time);
    return !(acts || this.movesAt(agent, time));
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
    return this.pointIn(this.goals, this.goalIndex(agent, time));
  }

  isGone(agent, time) {
    return this.leaves && time >= this.arrivals[agent] + 1;
  }

  name(agent) {
    return this.names.length ? `${this.names[agent]} (agent ${agent})` : `Agent ${agent}`;
  }

  colour(agent) {
    return this.colours.agents[this.hues[agent]];
  }

  // Timesteps lost against the agent's shortest path; for one that is not home, those it waited.
  delay(agent) {
    const arrival = this.arrivals[agent];
    return arrival === Infinity ? this.waits[agent] : arrival - this.shortest[agent];
  }

  homeAt(time) {
    return this.agents - this.movingAt[time] - this.waitingAt[time];
  }

  regionOf(spot) {
    return spot === NOWHERE ? WALL : this.regions[spot] - 1;
  }

  // The box around a region's cells, as left, top, right and bottom.
  bounds(region) {
    const box = [this.width, this.height, 0, 0];
    this.regions.forEach((number, index) => {
      if (number - 1 !== region) return;
      const [x, y] = this.point(index);
      box[0] = Math.min(box[0], x);
      box[1] = Math.min(box[1], y);
      box[2] = Math.max(box[2], x + 1);
      box[3] = Math.max(box[3], y + 1);
    });
    return box;
  }

  // The regions that the agent passes through, each with the time at which it enters.
  visits(agent) {
    const visits = [];
    for (let time = 0; this.regionCount && time <= this.lastMoves[agent]; time++) {
      const region = this.regionOf(this.spot(this.place(agent, time)));
      if (region !== visits.at(-1)?.region) visits.push({ region, time });
    }
    return visits;
  }

  nearestAgent(x, y, time, reach) {
    let [nearest, least] = [NOBODY, reach ** 2];
    for (let agent = 0; agent < this.agents; agent++) {
      if (this.isGone(agent, time)) continue;
      const dx = this.between(this.xs, agent, time) + 0.5 - x;
      const dy = this.between(this.ys, agent, time) + 0.5 - y;
      if (dx * dx + dy * dy < least) [nearest, least] = [agent, dx * dx + dy * dy];
    }
    return nearest;
  }
}
