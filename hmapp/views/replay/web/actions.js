// All that the viewer can do, by whichever means.

import { byId } from "./dom.js";
import { NOBODY } from "./scene.js";

const ZOOM_STEP = 1.5;
const PAN_PIXELS = 80;
const CELLS_AROUND = 4;

export function createActions(scene, camera, state) {
  // Where on the map the choice is, if anywhere. An order without a robot is at its first stop.
  function chosenPoint() {
    const { chosen, agent, time } = state;
    if (agent !== NOBODY) return scene.position(agent, time);
    return chosen && scene.map.point(chosen.spot ?? scene.orders.stopsOf(chosen.order)[0]);
  }

  function reveal() {
    const point = chosenPoint();
    if (point && !camera.isOnScreen(camera.toScreen(...point), 0)) camera.lookAt(point);
  }

  // The choice is one of { agent }, { order } and { spot }, or null.
  function choose(chosen) {
    state.choose(chosen);
    reveal();
  }

  const chooseAgent = (agent) => choose(agent === NOBODY ? null : { agent });

  return {
    choose,
    chooseAgent,
    reveal,
    chooseNext: (by) => chooseAgent((Math.max(state.agent + by, -1) + scene.agents) % scene.agents),
    chooseDelayed: () => chooseAgent(state.nextDelayed()),
    chooseBlocker() {
      const isRobot = scene.shift && state.agent !== NOBODY;
      const blocker = isRobot ? scene.blockerOf(state.agent, state.time) : NOBODY;
      if (blocker !== NOBODY) chooseAgent(blocker);
    },
    // Shows the choice from near by. An order is shown at a time when a robot has it, if any does.
    goTo(chosen) {
      state.choose(chosen);
      if ("order" in chosen && state.agent === NOBODY) {
        const { orders } = scene;
        state.seek(orders.spells(chosen.order)[0]?.from ?? orders.releases[chosen.order]);
      }
      camera.closeIn(chosenPoint());
    },
    toggleFollowing() {
      state.following = !state.following && state.canFollow;
      if (state.following) camera.closeIn(chosenPoint());
    },
    keepFollowing() {
      if (state.following && state.agent !== NOBODY) camera.lookAt(chosenPoint());
    },
    seek: (time) => state.seek(time),
    step: (by) => state.seek(state.step + by),
    zoom(notches) {
      const point = chosenPoint();
      camera.zoom(ZOOM_STEP ** notches, ...(point ? camera.toScreen(...point) : []));
    },
    pan(dx, dy) {
      state.following = false;
      camera.pan(-dx * PAN_PIXELS, -dy * PAN_PIXELS);
    },
    fit() {
      state.following = false;
      camera.fit();
    },
    showRegion(region) {
      const [left, top, right, bottom] = scene.bounds(region);
      const around = CELLS_AROUND;
      state.following = false;
      camera.show(left - around, top - around, right + around, bottom + around);
    },
    toggleKeys: () => byId("keys").toggleAttribute("hidden"),
    dismiss() {
      choose(null);
      byId("keys").hidden = true;
    },
  };
}
