// What the viewer has chosen: the time, the speed, the layers and an agent.

import { clamp } from "./camera.js";
import { NOBODY } from "./scene.js";

const SPEEDS = [0.5, 1, 2, 4, 8, 15, 30, 60, 120, 250, 500, 2000]; // timesteps a second
const MOST_SECONDS = 40; // for the whole plan, at the first speed
const MOVES_A_SECOND = 3; // in its place, for a run with a clock

export class State {
  constructor(scene) {
    this.scene = scene;
    this.time = scene.trouble?.timestep ?? 0;
    this.playing = false;
    const enough = scene.clock
      ? MOVES_A_SECOND * scene.clock.moveFrames
      : Math.max(scene.lastTimestep / MOST_SECONDS, 2 * scene.ticks);
    this.speed = SPEEDS.find((speed) => speed >= enough) ?? SPEEDS.at(-1);
    const goals = scene.agents <= 60 || (scene.lastTimestep === 0 && !scene.trouble);
    this.layers = { regions: true, pairs: true, labels: true, trails: scene.agents <= 2000, goals };
    this.heat = null;
    this.agent = NOBODY;
  }

  get step() {
    return Math.floor(this.time);
  }

  togglePlaying() {
    if (this.playing) {
      this.seek(Math.round(this.time));
    } else {
      if (this.time >= this.scene.lastTimestep) this.time = 0;
      this.playing = this.scene.lastTimestep > 0;
    }
  }

  advance(seconds) {
    this.time = Math.min(this.time + seconds * this.speed, this.scene.lastTimestep);
    this.playing = this.time < this.scene.lastTimestep;
  }

  seek(time) {
    this.time = clamp(time, 0, this.scene.lastTimestep);
    this.playing = false;
  }

  changeSpeed(notches) {
    this.speed = SPEEDS[clamp(SPEEDS.indexOf(this.speed) + notches, 0, SPEEDS.length - 1)];
  }

  toggleLayer(name) {
    this.layers[name] = !this.layers[name];
  }

  cycleHeat() {
    this.heat = { null: "traffic", traffic: "waiting", waiting: null }[this.heat];
  }

  // The agent that is next in order of delay; the first, unless the last choice was made this way.
  nextDelayed() {
    const { scene } = this;
    this.ranking ??= [...scene.hues.keys()].sort((a, b) => scene.delay(b) - scene.delay(a));
    this.rank = this.ranking[this.rank] === this.agent ? (this.rank + 1) % scene.agents : 0;
    return this.ranking[this.rank];
  }
}
