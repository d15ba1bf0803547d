// All that the viewer can do, by whichever means.

import { byId } from "./dom.js";
import { NOBODY } from "./scene.js";

const ZOOM_STEP = 1.5;
const PAN_PIXELS = 80;
const CELLS_AROUND = 4;

export function createActions(scene, camera, state) {
  const choose = (agent) => {
    state.agent = agent;
    if (agent === NOBODY) return;
    const [x, y] = scene.cell(agent, state.step);
    const [left, top, right, bottom] = camera.sight();
    if (x < left || x >= right || y < top || y >= bottom) camera.centreOn(x + 0.5, y + 0.5);
  };
  return {
    choose,
    chooseNext: (by) => choose((Math.max(state.agent + by, -1) + scene.agents) % scene.agents),
    chooseDelayed: () => choose(state.nextDelayed()),
    seek: (time) => state.seek(time),
    step: (by) => state.seek(state.step + by),
    zoom(notches) {
      const chosen = state.agent !== NOBODY;
      const anchor = chosen ? camera.toScreen(...scene.cell(state.agent, state.step)) : [];
      camera.zoom(ZOOM_STEP ** notches, ...anchor);
    },
    pan: (dx, dy) => camera.pan(-dx * PAN_PIXELS, -dy * PAN_PIXELS),
    showRegion(region) {
      const [left, top, right, bottom] = scene.bounds(region);
      const around = CELLS_AROUND;
      camera.show(left - around, top - around, right + around, bottom + around);
    },
    toggleKeys: () => byId("keys").toggleAttribute("hidden"),
    dismiss() {
      choose(NOBODY);
      byId("keys").hidden = true;
    },
  };
}
