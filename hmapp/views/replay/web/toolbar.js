// What the controls show: the clock, the timeline's chart and the switches.

import { byId, counted, figure, setText } from "./dom.js";

export class Toolbar {
  constructor(scene, state) {
    Object.assign(this, { scene, state });
    byId("scrub").max = scene.lastTimestep;
    document.querySelector("[data-layer=regions]").hidden = !scene.regionCount;
    document.querySelector("[data-layer=pairs]").hidden = !scene.pairs.length;
    document.querySelector("[data-layer=labels]").hidden = !scene.graph;
    byId("backlog").hidden = !scene.hasBacklog;
    for (const part of document.querySelectorAll("[data-for]")) {
      part.hidden = (part.dataset.for === "shifts") !== Boolean(scene.shift);
    }
    for (const id of ["back", "play", "forward"]) byId(id).disabled = !scene.lastTimestep;
    new ResizeObserver(() => this.#drawActivity()).observe(byId("timeline"));
  }

  draw() {
    const { scene, state } = this;
    const { step, heat } = state;
    byId("scrub").value = step;
    byId("play").ariaLabel = state.playing ? "Pause" : "Play";
    const { shift, lastTimestep } = scene;
    const [now, end] = [state.time, lastTimestep].map((time) => scene.timeText(time));
    setText("time", shift ? `${now} / ${end}` : `t = ${step} / ${lastTimestep}`);
    byId("scrub").ariaValueText = shift ? now : null;
    if (scene.hasBacklog) setText("backlog", `backlog ${figure(scene.backlog(state.time))}`);
    const { moving, waiting } = scene.activity(state.time);
    const isPlan = !(shift || scene.work);
    const isStranded = isPlan && step === lastTimestep && !scene.solved;
    setText("moving", `${figure(moving)} moving`);
    setText("waiting", `${figure(waiting)} ${isStranded ? "not home" : "waiting"}`);
    const finished = scene.finishedBy(state.time);
    byId("home").hidden = !isPlan && finished === null;
    if (isPlan) setText("home", `${figure(scene.homeAt(step))} home`);
    else if (shift?.isOneShot) setText("home", `${figure(finished)} home`);
    else setText("home", `${counted(finished ?? 0, scene.taskNoun)} finished`);
    setText("speed", shift ? `${state.speed}× real` : `${state.speed} steps/s`);
    byId("follow").ariaPressed = String(state.following);
    byId("follow").disabled = !state.canFollow;
    for (const button of document.querySelectorAll("[data-layer], [data-heat]")) {
      const on = state.layers[button.dataset.layer] ?? button.dataset.heat === heat;
      button.ariaPressed = String(on);
    }
  }

  // Behind the slider: how many agents move and wait at each time.
  #drawActivity() {
    const { scene } = this;
    const canvas = byId("activity");
    const width = Math.round(canvas.clientWidth * devicePixelRatio);
    const height = Math.round(canvas.clientHeight * devicePixelRatio);
    const context = Object.assign(canvas, { width, height }).getContext("2d");
    const style = getComputedStyle(canvas);
    const times = Array.from({ length: width }, (_, x) => (x / width) * scene.lastTimestep);
    const activity = times.map((time) => scene.activity(time));
    const band = (name, count) => {
      context.fillStyle = style.getPropertyValue(name);
      for (const [x, counts] of activity.entries()) {
        context.fillRect(x, height, 1, (-count(counts) / scene.agents) * height);
      }
    };
    band("--ground", () => scene.agents);
    if (!scene.lastTimestep) return;
    band("--moving", ({ moving, waiting }) => moving + waiting);
    band("--waiting", ({ waiting }) => waiting);
    if (scene.hasBacklog) this.#drawBacklog(context, times, height);
  }

  // As a line over those, up to its own peak.
  #drawBacklog(context, times, height) {
    const backlog = times.map((time) => this.scene.backlog(time));
    const peak = backlog.reduce((most, count) => Math.max(most, count), 1);
    Object.assign(context, { strokeStyle: this.scene.colours.ink, lineWidth: devicePixelRatio });
    context.beginPath();
    for (const [x, count] of backlog.entries()) {
      context.lineTo(x, height - 1 - (count / peak) * (height - 2));
    }
    context.stroke();
  }
}
