// The strip below the map, which says what its colours, marks and lengths mean.

import { byId, figure, setText } from "./dom.js";
import { markedAs } from "./facts.js";
import { HEAT_RAMP, heatPeak } from "./floor.js";
import { BLOCK_COLOUR } from "./graph_painter.js";
import { CHARGER_COLOUR } from "./marks.js";

const LONGEST_BAR = 90; // pixels

export class Legend {
  constructor(scene, camera, state) {
    Object.assign(this, { scene, camera, state, peaks: {}, hasMarks: false });
    byId("legend-ramp").style.background = `linear-gradient(to right, ${HEAT_RAMP})`;
    byId("legend").style.setProperty("--block", BLOCK_COLOUR);
    byId("legend").style.setProperty("--charger", CHARGER_COLOUR);
    byId("scale").hidden = !scene.metre;
    for (const mark of document.querySelectorAll("[data-mark]")) {
      mark.hidden = !markedAs(scene, mark.dataset.mark).length;
      this.hasMarks ||= !mark.hidden;
    }
  }

  draw() {
    const { scene, camera } = this;
    const { heat } = this.state;
    byId("legend").hidden = !(heat || scene.metre || this.hasMarks);
    byId("marks").hidden = Boolean(heat);
    byId("heat").hidden = !heat;
    if (heat) {
      const noun = scene.shift ? "place" : scene.map.noun;
      const waits = `${scene.shift ? "Seconds" : "Steps"} waited on a ${noun}, log scale: 0`;
      this.peaks[heat] ??= heatPeak(scene.heat[heat]);
      setText("legend-title", heat === "traffic" ? `Moves onto a ${noun}: 0` : waits);
      setText("legend-most", `${figure(this.peaks[heat])}+`);
    }
    if (scene.metre) {
      const most = LONGEST_BAR / (scene.metre * camera.scale);
      const tens = 10 ** Math.floor(Math.log10(most));
      const metres = tens * ([5, 2].find((digit) => digit * tens <= most) ?? 1);
      byId("scale-bar").style.width = `${metres * scene.metre * camera.scale}px`;
      setText("scale-text", `${figure(metres)} m`);
    }
  }
}
