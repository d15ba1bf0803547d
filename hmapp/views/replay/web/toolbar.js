// What the controls show: the clock, the timeline's chart, the switches and the legend.

import { byId, counted, figure, setText } from "./dom.js";
import { HEAT_RAMP, heatPeak } from "./floor.js";

const HEAT_TITLES = { traffic: "Moves onto a cell: 0", waiting: "Waits on a cell, log scale: 0" };

export class Toolbar {
  constructor(scene, state) {
    Object.assign(this, { scene, state, peaks: {} });
    byId("scrub").max = scene.lastTimestep;
    byId("legend-ramp").style.background = `linear-gradient(to right, ${HEAT_RAMP})`;
    document.querySelector("[data-layer=regions]").hidden = !scene.regionCount;
    document.querySelector("[data-layer=pairs]").hidden = !scene.pairs.length;
    document.querySelector("[data-layer=labels]").hidden = !scene.clock?.labelled.length;
    byId("backlog").hidden = !scene.clock;
    for (const id of ["back", "play", "forward"]) byId(id).disabled = !scene.lastTimestep;
    new ResizeObserver(() => this.#drawActivity()).observe(byId("timeline"));
  }

  draw() {
    const { scene, state } = this;
    const { step, heat } = state;
    byId("scrub").value = step;
    byId("play").ariaLabel = state.playing ? "Pause" : "Play";
    const { clock, lastTimestep } = scene;
    const [now, end] = [clock?.text(state.time), clock?.text(lastTimestep)];
    setText("time", clock ? `${now} / ${end}` : `t = ${step} / ${lastTimestep}`);
    if (clock) setText("backlog", `backlog ${figure(clock.backlog[step])}`);
    setText("moving", `${figure(scene.movingAt[step])} moving`);
    const stranded = step === scene.lastTimestep && !(scene.solved || scene.work);
    const still = stranded ? "not home" : "waiting";
    setText("waiting", `${figure(scene.waitingAt[step])} ${still}`);
    const tasks = scene.work && counted(scene.work.finishedBy[step], "task");
    setText("home", tasks ? `${tasks} finished` : `${figure(scene.homeAt(step))} home`);
    byId("home").hidden = scene.work?.hasTasks === false;
    setText(
      "speed",
      clock ? `${state.speed * clock.frameSeconds}× real` : `${state.speed} steps/s`,
    );
    for (const button of document.querySelectorAll("[data-layer], [data-heat]")) {
      const on = state.layers[button.dataset.layer] ?? button.dataset.heat === heat;
      button.ariaPressed = String(on);
    }
    byId("legend").hidden = !heat;
    if (heat) {
      const noun = scene.vertexNames ? "vertex" : "cell";
      this.peaks[heat] ??= heatPeak(scene.heat[heat]);
      const title = HEAT_TITLES[heat].replace("Waits", clock ? "Seconds waited" : "Waits");
      setText("legend-title", title.replace("cell", noun));
      setText("legend-most", `${figure(this.peaks[heat])}+`);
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
    const band = (name, count) => {
      context.fillStyle = style.getPropertyValue(name);
      for (let x = 0; x < width; x++) {
        const share = count(Math.floor((x / width) * scene.lastTimestep)) / scene.agents;
        context.fillRect(x, height, 1, -share * height);
      }
    };
    band("--ground", () => scene.agents);
    if (!scene.lastTimestep) return;
    band("--moving", (time) => scene.movingAt[time] + scene.waitingAt[time]);
    band("--waiting", (time) => scene.waitingAt[time]);
    if (scene.clock) this.#drawBacklog(context, width, height);
  }

  // As a line over those, up to its own peak.
  #drawBacklog(context, width, height) {
    const { backlog } = this.scene.clock;
    const peak = backlog.reduce((most, count) => Math.max(most, count), 1);
    Object.assign(context, { strokeStyle: this.scene.colours.ink, lineWidth: devicePixelRatio });
    context.beginPath();
    for (let x = 0; x < width; x++) {
      const share = backlog[Math.floor((x / width) * backlog.length)] / peak;
      context.lineTo(x, height - 1 - share * (height - 2));
    }
    context.stroke();
  }
}
