// All that stands still: the floor, chargers, boundary pairs, region numbers, goals and a chosen
// place.

import { drawArrowhead, drawCharger, strokeOnWhite, traceCircle } from "./marks.js";

const PAIRS_FROM = 2.5; // pixels to a cell
const SMALLEST_CHARGER = 6; // pixels from its middle to its sides

export class MapLayer {
  constructor(canvas, scene, camera, state, painter) {
    Object.assign(this, { canvas, scene, camera, state, painter });
    this.sizes = new Uint32Array(scene.regionCount + 1);
    for (const number of scene.regions) this.sizes[number]++;
  }

  draw() {
    const { camera, state } = this;
    const { layers, heat } = state;
    const step = this.scene.work && layers.goals ? state.step : 0;
    const spot = state.chosen?.spot;
    const picture = JSON.stringify([camera.version, devicePixelRatio, layers, heat, step, spot]);
    if (picture === this.picture) return;
    this.picture = picture;
    const context = camera.begin(this.canvas);
    this.painter.drawFloor(context, heat, layers);
    this.marker = Math.min(camera.scale, this.scene.map.largestMarker); // pixels across
    if (this.scene.shift && !heat) this.#drawChargers(context);
    if (layers.pairs && camera.scale >= PAIRS_FROM) this.#drawPairs(context);
    if (layers.regions) this.#drawNumbers(context);
    if (layers.goals && !this.scene.shift) this.#drawGoals(context, step);
    if (spot !== undefined) {
      const radius = (this.painter.radius ?? this.marker / 2) + 6;
      traceCircle(context, camera.toScreen(...this.scene.map.point(spot)), radius);
      strokeOnWhite(context, this.scene.colours.ink, 2);
    }
  }

  // Each is a little larger than a robot, so that it shows beneath one.
  #drawChargers(context) {
    const { scene, camera } = this;
    const body = scene.body ? Math.max(scene.body.width, scene.body.length) * camera.scale : 0;
    const half = Math.max((body || this.marker) / 2 + 3, SMALLEST_CHARGER);
    for (const spot of scene.shift.chargers) {
      drawCharger(context, camera.toScreen(...scene.map.point(spot)), half, scene.colours.ink);
    }
  }

  #drawPairs(context) {
    const { scene, camera } = this;
    const size = Math.min(this.marker * 0.36, 2 + this.marker * 0.14);
    const seen = camera.inSight();
    context.fillStyle = `${scene.colours.ink}80`;
    for (let at = 0; at < scene.pairs.length / scene.map.placeSize; at += 2) {
      const [exit, entry] = [
        scene.map.pointIn(scene.pairs, at),
        scene.map.pointIn(scene.pairs, at + 1),
      ];
      if (!scene.shows(exit, entry)) continue;
      if (!(seen(...exit) || seen(...entry))) continue;
      drawArrowhead(context, camera.toScreen(...exit), camera.toScreen(...entry), size);
    }
  }

  #drawNumbers(context) {
    const { scene, camera } = this;
    context.textAlign = "center";
    context.textBaseline = "middle";
    context.fillStyle = `${scene.colours.ink}50`;
    const seen = camera.inSight();
    for (let region = 0; region < scene.regionCount; region++) {
      const across = Math.sqrt(this.sizes[region + 1]) * camera.scale;
      const centre = scene.map.pointIn(scene.centres, region);
      if (across < 36 || !seen(...centre)) continue;
      context.font = `600 ${Math.round(Math.min(8 + across / 12, 30))}px system-ui, sans-serif`;
      context.fillText(region, ...camera.toScreen(...centre));
    }
  }

  #drawGoals(context, step) {
    const { scene, camera } = this;
    const half = Math.max(this.marker * 0.36, 1);
    const seen = camera.inSight();
    context.lineWidth = Math.max(this.marker / 16, 1);
    for (let agent = 0; agent < scene.agents; agent++) {
      const goal = scene.goal(agent, step);
      if (!(scene.hasGoal(agent, step) && seen(...goal))) continue;
      const [x, y] = camera.toScreen(...goal);
      context.strokeStyle = scene.colour(agent);
      context.strokeRect(x - half, y - half, 2 * half, 2 * half);
    }
  }
}
