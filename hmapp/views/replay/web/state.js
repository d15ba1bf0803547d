// What the viewer has chosen: the time, the speed, the layers, and an agent, order or place.

import { clamp } from "./camera.js";
import { NOBODY } from "./scene.js";

const SPEEDS = [0.5, 1, 2, 4, 8, 15, 30, 60, 120, 250, 500, 2000]; // timesteps a second
const MOST_SECONDS = 40; // for the whole plan, at the first speed
// In its place, a shift plays this many moves a second, and at least this much faster than real.
const [MOVES_A_SECOND, LEAST_SPEED_UP] = [3, 8];

export class State {
  constructor(scene) {
    this.scene = scene;
    this.time = scene.trouble?.timestep ?? 0;
    this.playing = false;
    const enough = scene.shift
      ? Math.max(MOVES_A_SECOND * scene.shift.moveSeconds, LEAST_SPEED_UP)
      : Math.max(scene.lastTimestep / MOST_SECONDS, 2 * scene.ticks);
    this.speed = SPEEDS.find((speed) => speed >= enough) ?? SPEEDS.at(-1);
    const goals = scene.agents <= 60 || (scene.lastTimestep === 0 && !scene.trouble);
    this.layers = { regions: true, pairs: true, labels: true, trails: scene.agents <= 2000, goals };
    this.heat = null;
    this.chosen = null; // or one of { agent }, { order } and { spot }
    this.following = false; // whether the camera stays on the chosen agent
  }

  // The chosen agent, or the one that has the chosen order at present.
  get agent() {
    const { agent = NOBODY, order } = this.chosen ?? {};
    return order === undefined ? agent : this.scene.holder(order, this.time);
  }

  get canFollow() {
    return this.chosen !== null && !("spot" in this.chosen);
  }

  choose(chosen) {
    this.chosen = chosen;
    this.following &&= this.canFollow;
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
    this.delays ??= Array.from(scene.hues, (_, agent) => scene.delay(agent));
    this.ranking ??= [...scene.hues.keys()].sort((a, b) => this.delays[b] - this.delays[a]);
    this.rank = this.ranking[this.rank] === this.agent ? (this.rank + 1) % scene.agents : 0;
    return this.ranking[this.rank];
  }
}
