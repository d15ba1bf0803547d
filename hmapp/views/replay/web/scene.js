// The scene that page.py packs: the map, the agents' paths, and what follows from them.

export const NOBODY = -1;
export const WALL = -1;

async function unpack([itemSize, text]) {
  const packed = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = await new Response(stream).arrayBuffer();
  return itemSize === 1 ? new Uint8Array(bytes) : new Int32Array(bytes);
}

export async function loadScene(json) {
  const { arrays, ...facts } = JSON.parse(json);
  for (const name of Object.keys(arrays)) arrays[name] = await unpack(arrays[name]);
  return new Scene(facts, arrays);
}

class Scene {
  constructor(facts, { starts, moves, landings, ...arrays }) {
    Object.assign(this, facts, arrays);
    this.agents = this.lastMoves.length;
    this.regionCount = this.tints.length;
    this.solved = this.verdict === "solved";
    this.#tracePaths(starts, moves, landings);
    this.#countActivity();
  }

  // xs and ys hold each agent's cells up to its last move, from firsts[agent] on.
  #tracePaths(starts, moves, landings) {
    const { steps } = this;
    this.xs = new Int32Array(moves.length + this.agents);
    this.ys = new Int32Array(moves.length + this.agents);
    this.firsts = new Int32Array(this.agents);
    this.arrivals = new Float64Array(this.agents);
    let [place, landing] = [0, 0];
    for (let agent = 0; agent < this.agents; agent++) {
      let [x, y] = starts.subarray(2 * agent);
      this.firsts[agent] = place;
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
      const [goalX, goalY] = this.goal(agent);
      this.arrivals[agent] = x === goalX && y === goalY ? this.lastMoves[agent] : Infinity;
    }
  }

  #countActivity() {
    const [cells, times] = [this.width * this.height, this.lastTimestep + 1];
    this.heat = { traffic: new Uint32Array(cells), waiting: new Uint32Array(cells) };
    this.movingAt = new Uint32Array(times);
    this.waitingAt = new Uint32Array(times);
    this.waits = new Uint32Array(this.agents);
    for (let agent = 0; agent < this.agents; agent++) {
      const end = Math.min(this.arrivals[agent], times);
      for (let time = 0; time < end; time++) {
        const waits = !this.movesAt(agent, time);
        (waits ? this.waitingAt : this.movingAt)[time]++;
        if (time === this.lastTimestep) break;
        const place = this.place(agent, time + 1);
        this.waits[agent] += waits;
        if (this.contains(this.xs[place], this.ys[place])) {
          const counts = waits ? this.heat.waiting : this.heat.traffic;
          counts[this.ys[place] * this.width + this.xs[place]]++;
        }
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
    const step = Math.floor(time);
    const here = coordinates[this.place(agent, step)];
    return here + (coordinates[this.place(agent, step + 1)] - here) * (time - step);
  }

  movesAt(agent, time) {
    const [here, there] = [this.place(agent, time), this.place(agent, time + 1)];
    return this.xs[here] !== this.xs[there] || this.ys[here] !== this.ys[there];
  }

  goal(agent) {
    return [this.goals[2 * agent], this.goals[2 * agent + 1]];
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

  contains(x, y) {
    return x >= 0 && y >= 0 && x < this.width && y < this.height;
  }

  region(x, y) {
    return this.contains(x, y) ? this.regions[y * this.width + x] - 1 : WALL;
  }

  // The box around a region's cells, as left, top, right and bottom.
  bounds(region) {
    const box = [this.width, this.height, 0, 0];
    this.regions.forEach((number, index) => {
      if (number - 1 !== region) return;
      const [x, y] = [index % this.width, Math.floor(index / this.width)];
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
      const region = this.region(...this.cell(agent, time));
      if (region !== visits.at(-1)?.region) visits.push({ region, time });
    }
    return visits;
  }

  nearestAgent(x, y, time, reach) {
    let [nearest, least] = [NOBODY, reach ** 2];
    for (let agent = 0; agent < this.agents; agent++) {
      const dx = this.between(this.xs, agent, time) + 0.5 - x;
      const dy = this.between(this.ys, agent, time) + 0.5 - y;
      if (dx * dx + dy * dy < least) [nearest, least] = [agent, dx * dx + dy * dy];
    }
    return nearest;
  }
}
