// What a lifelong run has besides its paths: each agent's tasks, headings and delays over time.

import { Facing } from "./facing.js";

const AIM_FIELDS = 4; // a time, an agent, its task and the stop's number

export class Work {
  constructor({ aims, finishes, headings, late, slides, ticks, agents, lastTimestep }) {
    Object.assign(this, { aims, late, slides, ticks, times: lastTimestep + 1 });
    this.facing = headings && new Facing((agent, time) => this.#at(headings, agent, time) / ticks);
    this.firstAims = new Int32Array(agents + 1);
    for (let aim = 0; aim * AIM_FIELDS < aims.length; aim++) {
      this.firstAims[aims[aim * AIM_FIELDS + 1] + 1] = aim + 1;
    }
    this.hasTasks = aims.some((task, at) => at % AIM_FIELDS === 2 && task >= 0);
    this.finishedBy = new Uint32Array(this.times);
    this.finishTimes = Array.from({ length: agents }, () => []);
    for (let at = 0; at < finishes.length; at += 2) {
      this.finishedBy[finishes[at]]++;
      this.finishTimes[finishes[at + 1]].push(finishes[at]);
    }
    for (let time = 1; time < this.times; time++) {
      this.finishedBy[time] += this.finishedBy[time - 1];
    }
  }

  // Where the agent is to go at that time, and from when until when. A task of -1 is none.
  aim(agent, time) {
    const end = this.firstAims[agent + 1];
    let [index, beyond] = [this.firstAims[agent], end];
    while (beyond - index > 1) {
      const middle = (index + beyond) >> 1;
      if (this.aims[middle * AIM_FIELDS] <= time) index = middle;
      else beyond = middle;
    }
    const [from, , task, stop] = this.aims.subarray(index * AIM_FIELDS);
    const until = beyond < end ? this.aims[beyond * AIM_FIELDS] : this.times - 1;
    return { index, task, stop, from, until };
  }

  #at(values, agent, time) {
    return values[agent * this.times + Math.min(time, this.times - 1)];
  }

  isLate(agent, time) {
    return Boolean(this.late && this.#at(this.late, agent, time));
  }

  // How far the agent has driven beyond its cell at a whole time, along x or y.
  slide(agent, time, alongX) {
    if (!this.slides) return 0;
    const way = (alongX ? Math.cos : Math.sin)(this.facing.angle(agent, time));
    return (Math.round(way) * this.#at(this.slides, agent, time)) / this.ticks;
  }

  slidesAt(agent, time) {
    const { slides } = this;
    return Boolean(slides) && this.#at(slides, agent, time) !== this.#at(slides, agent, time + 1);
  }

  facts(agent, time) {
    const { task, stop } = this.aim(agent, time);
    const finishes = this.finishTimes[agent];
    return {
      Late: this.late ? (this.isLate(agent, time) ? "yes" : "no") : null,
      Task: task < 0 ? "none" : `${task}, stop ${stop + 1}`,
      Finished: `${finishes.filter((at) => at <= time).length} of ${finishes.length}`,
    };
  }
}
