// All that stands still: the floor, boundary pairs, region numbers and goals.

import { drawArrowhead } from "./arrowhead.js";

const PAIRS_FROM = 2.5; // pixels to a cell
const LABEL_PIXELS = 11;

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
    const picture = JSON.stringify([camera.version, devicePixelRatio, layers, heat, step]);
    if (picture === this.picture) return;
    this.picture = picture;
    const context = camera.begin(this.canvas);
    this.painter.drawFloor(context, heat, layers.regions);
    if (layers.pairs && camera.scale >= PAIRS_FROM) this.#drawPairs(context);
    if (layers.regions) this.#drawNumbers(context);
    if (layers.goals) this.#drawGoals(context, step);
    if (layers.labels && this.scene.clock) this.#drawLabels(context);
  }

  // The first go first, and any that would hide one of those is left out.
  #drawLabels(context) {
    const { scene, camera } = this;
    const [seen, boxes] = [camera.inSight(), []];
    Object.assign(context, { textAlign: "center", textBaseline: "top", lineWidth: 3 });
    Object.assign(context, { fillStyle: scene.colours.ink, strokeStyle: scene.colours.floor });
    context.font = `${LABEL_PIXELS}px system-ui, sans-serif`;
    for (const vertex of scene.clock.labelled.filter((vertex) => seen(...scene.point(vertex)))) {
      const [name, [x, middle]] = [
        scene.vertexNames[vertex],
        camera.toScreen(...scene.point(vertex)),
      ];
      const [half, y] = [context.measureText(name).width / 2 + 2, middle + camera.scale / 2 + 2];
      const hides = (box) =>
        Math.abs(box.x - x) < box.half + half && Math.abs(box.y - y) < LABEL_PIXELS;
      if (boxes.some(hides)) continue;
      boxes.push({ x, y, half });
      context.strokeText(name, x, y);
      context.fillText(name, x, y);
    }
  }

  #drawPairs(context) {
    const { scene, camera } = this;
    const size = Math.min(camera.scale * 0.36, 2 + camera.scale * 0.14);
    const seen = camera.inSight();
    context.fillStyle = `${scene.colours.ink}80`;
    for (let at = 0; at < scene.pairs.length / (scene.vertexNames ? 1 : 2); at += 2) {
      const [exit, entry] = [scene.pointIn(scene.pairs, at), scene.pointIn(scene.pairs, at + 1)];
      if (!scene.shows(exit, entry)) continue;
      if (seen(...exit) || seen(...entry)) drawArrowhead(context, camera, exit, entry, size);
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
      const centre = scene.pointIn(scene.centres, region);
      if (across < 36 || !seen(...centre)) continue;
      context.font = `600 ${Math.round(Math.min(8 + across / 12, 30))}px system-ui, sans-serif`;
      context.fillText(region, ...camera.toScreen(...centre));
    }
  }

  #drawGoals(context, step) {
    const { scene, camera } = this;
    const half = Math.max(camera.scale * 0.36, 1);
    const seen = camera.inSight();
    context.lineWidth = Math.max(camera.scale / 16, 1);
    for (let agent = 0; agent < scene.agents; agent++) {
      const goal = scene.goal(agent, step);
      if (!(scene.hasGoal(agent, step) && seen(...goal))) continue;
      const [x, y] = camera.toScreen(...goal);
      context.strokeStyle = scene.colour(agent);
      context.strokeRect(x - half, y - half, 2 * half, 2 * half);
    }
  }
}
