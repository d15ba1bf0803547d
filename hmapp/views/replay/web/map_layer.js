// All that stands still: the floor, borders, boundary pairs, region numbers and goals.

import { paintFloor } from "./floor.js";
import { WALL } from "./scene.js";

// The sizes of a cell, in pixels, from which on these are drawn.
const GRID_FROM = 14;
const PAIRS_FROM = 2.5;

export class MapLayer {
  constructor(canvas, scene, camera, state) {
    Object.assign(this, { canvas, scene, camera, state });
    this.floors = {};
    this.sizes = new Uint32Array(scene.regionCount + 1);
    for (const number of scene.regions) this.sizes[number]++;
    this.borders = this.#trace((one, other) => one !== WALL && other !== WALL);
    const failed = scene.trouble?.region ?? null;
    this.failed = this.#trace((one, other) => one === failed || other === failed);
  }

  // The edges between cells of different regions that `wanted` accepts, as x, y, dx and dy.
  #trace(wanted) {
    const { scene } = this;
    const edges = [];
    for (let y = 0; scene.regionCount && y <= scene.height; y++) {
      for (let x = 0; x <= scene.width; x++) {
        const here = scene.region(x, y);
        const left = scene.region(x - 1, y);
        const above = scene.region(x, y - 1);
        if (here !== left && wanted(here, left)) edges.push([x, y, 0, 1]);
        if (here !== above && wanted(here, above)) edges.push([x, y, 1, 0]);
      }
    }
    return edges;
  }

  draw() {
    const { scene, camera, state } = this;
    const { layers, heat } = state;
    const picture = JSON.stringify([camera.version, devicePixelRatio, layers, heat]);
    if (picture === this.picture) return;
    this.picture = picture;
    const context = camera.begin(this.canvas);
    const kind = heat ?? layers.regions;
    this.floors[kind] ??= paintFloor(scene, heat, layers.regions);
    const { left, top, scale } = camera;
    context.imageSmoothingEnabled = scale * devicePixelRatio < 1;
    context.drawImage(this.floors[kind], left, top, scene.width * scale, scene.height * scale);
    context.strokeStyle = scene.colours.wall;
    context.lineWidth = 1;
    context.strokeRect(left, top, scene.width * scale, scene.height * scale);
    if (scale >= GRID_FROM) this.#drawGrid(context);
    if (layers.regions) this.#drawEdges(context, this.borders, `${scene.colours.ink}55`, 1);
    if (layers.pairs && scale >= PAIRS_FROM) this.#drawPairs(context);
    if (layers.regions) this.#drawNumbers(context);
    this.#drawEdges(context, this.failed, scene.colours.alarm, Math.min(1 + scale / 16, 3));
    if (layers.goals) this.#drawGoals(context);
  }

  #drawGrid(context) {
    const { width, height, colours } = this.scene;
    const { left, top, scale } = this.camera;
    const [fromX, fromY, toX, toY] = this.camera.sight();
    context.fillStyle = `${colours.ink}12`;
    for (let x = Math.max(fromX, 1); x < Math.min(toX, width); x++) {
      context.fillRect(Math.round(left + x * scale), top, 1, height * scale);
    }
    for (let y = Math.max(fromY, 1); y < Math.min(toY, height); y++) {
      context.fillRect(left, Math.round(top + y * scale), width * scale, 1);
    }
  }

  #inSight() {
    const [left, top, right, bottom] = this.camera.sight(1);
    return (x, y) => x >= left && x <= right && y >= top && y <= bottom;
  }

  #drawEdges(context, edges, colour, width) {
    const { left, top, scale } = this.camera;
    const seen = this.#inSight();
    context.fillStyle = colour;
    for (const [x, y, dx, dy] of edges) {
      if (!seen(x, y)) continue;
      const [fromX, fromY] = [
        left + x * scale - (dy * width) / 2,
        top + y * scale - (dx * width) / 2,
      ];
      context.fillRect(fromX, fromY, dx ? scale : width, dy ? scale : width);
    }
  }

  // An arrowhead on the border, which points from the exit to the entry.
  #drawPairs(context) {
    const { scene, camera } = this;
    const { pairs } = scene;
    const size = Math.min(camera.scale * 0.36, 2 + camera.scale * 0.14);
    const seen = this.#inSight();
    context.fillStyle = `${scene.colours.ink}80`;
    for (let at = 0; at < pairs.length; at += 4) {
      if (!seen(pairs[at], pairs[at + 1])) continue;
      const [dx, dy] = [pairs[at + 2] - pairs[at], pairs[at + 3] - pairs[at + 1]];
      const [x, y] = camera.toScreen(pairs[at] + dx / 2, pairs[at + 1] + dy / 2);
      context.beginPath();
      context.moveTo(x + 1.4 * size * dx, y + 1.4 * size * dy);
      context.lineTo(x - size * (0.7 * dx + dy), y - size * (0.7 * dy + dx));
      context.lineTo(x - size * (0.7 * dx - dy), y - size * (0.7 * dy - dx));
      context.fill();
    }
  }

  #drawNumbers(context) {
    const { scene, camera } = this;
    context.textAlign = "center";
    context.textBaseline = "middle";
    context.fillStyle = `${scene.colours.ink}50`;
    const seen = this.#inSight();
    for (let region = 0; region < scene.regionCount; region++) {
      const across = Math.sqrt(this.sizes[region + 1]) * camera.scale;
      const centre = scene.centres.subarray(2 * region, 2 * region + 2);
      if (across < 36 || !seen(...centre)) continue;
      context.font = `600 ${Math.round(Math.min(8 + across / 12, 30))}px system-ui, sans-serif`;
      context.fillText(region, ...camera.toScreen(...centre));
    }
  }

  #drawGoals(context) {
    const { scene, camera } = this;
    const half = Math.max(camera.scale * 0.36, 1);
    const seen = this.#inSight();
    context.lineWidth = Math.max(camera.scale / 16, 1);
    for (let agent = 0; agent < scene.agents; agent++) {
      if (!seen(...scene.goal(agent))) continue;
      const [x, y] = camera.toScreen(...scene.goal(agent));
      context.strokeStyle = scene.colour(agent);
      context.strokeRect(x - half, y - half, 2 * half, 2 * half);
    }
  }
}
