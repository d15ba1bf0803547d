// Mouse and touch on the map: drag, pinch, wheel, click, and the tip under the pointer.

import { byId, counted } from "./dom.js";
import { blocksAt } from "./facts.js";
import { NOBODY, NOWHERE, WALL } from "./scene.js";

const REACH_PIXELS = 8;
const CLICK_PIXELS = 4; // a press that moves further is a drag

export function bindPointer(scene, camera, state, actions) {
  const [canvas, tip] = [byId("agents"), byId("tip")];
  const pressed = new Map();
  let travelled = 0;

  // How far from the pointer a marker may be, in cells.
  const markerReach = () =>
    Math.max(Math.min(camera.scale, scene.map.largestMarker) / 2, REACH_PIXELS) / camera.scale;

  function agentAt(x, y) {
    const body = scene.body ? Math.max(scene.body.width, scene.body.length) / 2 : 0;
    return scene.nearestAgent(...camera.toMap(x, y), state.time, Math.max(markerReach(), body));
  }

  const spotAt = (x, y) => scene.map.spotAt(...camera.toMap(x, y), markerReach());

  // A click chooses an agent, or else a graph's place. On a grid it would always hit a cell.
  function click(x, y) {
    const [agent, spot] = [agentAt(x, y), spotAt(x, y)];
    const isPlace = scene.graph && spot !== NOWHERE && !scene.map.isAdded(spot);
    if (agent === NOBODY && isPlace) actions.choose({ spot });
    else actions.chooseAgent(agent);
  }

  function showTip(x, y) {
    const [agent, spot] = [agentAt(x, y), spotAt(x, y)];
    const region = scene.regionOf(spot);
    const parts = spot === NOWHERE ? [] : [scene.map.spotText(spot), ...blocksAt(scene, spot)];
    if (region !== WALL && scene.regionCount) parts.push(`region ${region}`);
    if (region !== WALL && state.heat) {
      const count = scene.heat[state.heat][spot];
      parts.push(state.heat === "traffic" ? counted(count, "move") : scene.waitingText(count));
    }
    if (agent !== NOBODY) parts.push(scene.name(agent));
    canvas.classList.toggle("pointing", agent !== NOBODY);
    tip.hidden = !parts.length;
    tip.textContent = parts.join(" · ");
    tip.style.left = `${Math.max(Math.min(x + 14, camera.width - tip.offsetWidth), 0)}px`;
    tip.style.top = `${y < 40 ? y + 20 : y - 30}px`;
  }

  function drag(id, x, y) {
    const [fromX, fromY] = pressed.get(id);
    const other = [...pressed].find(([key]) => key !== id)?.[1];
    pressed.set(id, [x, y]);
    travelled += Math.hypot(x - fromX, y - fromY);
    if (other) {
      const span = (atX, atY) => Math.max(Math.hypot(atX - other[0], atY - other[1]), 1);
      camera.zoom(span(x, y) / span(fromX, fromY), ...other);
    } else {
      if (travelled >= CLICK_PIXELS) state.following = false;
      camera.pan(x - fromX, y - fromY);
    }
  }

  canvas.onpointerdown = ({ pointerId, offsetX, offsetY, button }) => {
    if (button !== 0) return;
    canvas.setPointerCapture(pointerId);
    pressed.set(pointerId, [offsetX, offsetY]);
    travelled = pressed.size > 1 ? Infinity : 0;
    tip.hidden = true;
  };
  canvas.onpointermove = ({ pointerId, offsetX, offsetY }) => {
    if (pressed.has(pointerId)) drag(pointerId, offsetX, offsetY);
    else showTip(offsetX, offsetY);
  };
  canvas.onpointerup = ({ pointerId, offsetX, offsetY }) => {
    if (pressed.delete(pointerId) && travelled < CLICK_PIXELS) {
      click(offsetX, offsetY);
    }
  };
  canvas.onpointercancel = canvas.onpointerleave = ({ pointerId }) => {
    pressed.delete(pointerId);
    tip.hidden = true;
  };
  canvas.onwheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    camera.zoom(Math.exp(-pixels / (event.ctrlKey ? 100 : 400)), event.offsetX, event.offsetY);
  };
}
