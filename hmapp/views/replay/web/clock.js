// What a run in seconds has besides. The scene's timesteps are then frames of it.

const DOINGS = ["idle", "driving", "waiting", "at a stop"];
const [MOVING, WAITING] = [1, 2];
const DAY = 86400;

export class Clock {
  constructor(scene) {
    const { clock, visitCounts, visitTimes, doing, backlog } = scene;
    Object.assign(this, clock, { scene, doings: doing, backlog, frames: scene.lastTimestep + 1 });
    this.firsts = new Int32Array(visitCounts.length + 1);
    for (const [agent, count] of visitCounts.entries()) {
      this.firsts[agent + 1] = this.firsts[agent] + count;
    }
    // Each visit's arrival and departure, in frames.
    let parts = 0;
    this.times = Float64Array.from(visitTimes, (difference) => {
      parts += difference;
      return parts / this.partsOfFrame;
    });
  }

  // Where `times` has the agent's last arrival or departure by then.
  #latest(agent, time) {
    let [index, beyond] = [2 * this.firsts[agent], 2 * this.firsts[agent + 1] - 1];
    while (beyond - index > 1) {
      const middle = (index + beyond) >> 1;
      if (this.times[middle] <= time) index = middle;
      else beyond = middle;
    }
    return index;
  }

  coordinate(agent, time, axis) {
    const [index, { scene, times }] = [this.#latest(agent, time), this];
    const here = scene.pointIn(scene.visitPlaces, index >> 1)[axis];
    if (index % 2 === 0) return here;
    const there = scene.pointIn(scene.visitPlaces, (index >> 1) + 1)[axis];
    return here + ((there - here) * (time - times[index])) / (times[index + 1] - times[index]);
  }

  // The times between these two at which its path may bend.
  bends(agent, from, to) {
    return this.times.subarray(this.#latest(agent, from) + 1, this.#latest(agent, to) + 1);
  }

  waitsAt(agent, frame) {
    return this.doings[agent * this.frames + frame] === WAITING;
  }

  countActivity() {
    const { scene, doings, frames } = this;
    scene.heat = { traffic: Uint32Array.from(scene.visitSpots), waiting: scene.waited };
    for (const [at, doing] of doings.entries()) {
      scene.movingAt[at % frames] += doing === MOVING;
      scene.waitingAt[at % frames] += doing === WAITING;
      scene.waits[Math.floor(at / frames)] += doing === WAITING ? this.frameSeconds : 0;
    }
  }

  text(frame) {
    const whole = Math.floor((this.timeOfDay ?? 0) + frame * this.frameSeconds);
    const seconds = this.timeOfDay === null ? whole : whole % DAY;
    const two = (number) => String(Math.floor(number) % 60).padStart(2, "0");
    return `${Math.floor(seconds / 3600)}:${two(seconds / 60)}:${two(seconds)}`;
  }

  facts(agent, frame) {
    const { task, stop } = this.scene.work.aim(agent, frame);
    return {
      Task: task < 0 ? "none" : `${this.taskNames[task]}, stop ${stop + 1}`,
      Doing: DOINGS[this.doings[agent * this.frames + frame]],
      Waits: `${this.scene.waits[agent]} s`,
    };
  }
}
