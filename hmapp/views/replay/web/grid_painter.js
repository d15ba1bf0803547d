// A grid's cells, walls and borders.

import { channels, floorColours } from "./floor.js";
import { WALL } from "./scene.js";

const GRID_FROM = 14; // pixels to a cell

export class GridPainter {
  constructor(scene, camera) {
    Object.assign(this, { scene, camera, floors: {} });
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

  drawFloor(context, heat, { regions: withRegions }) {
    const { scene } = this;
    const kind = heat ?? withRegions;
    this.floors[kind] ??= this.#paint(floorColours(scene, heat, withRegions));
    const { left, top, scale } = this.camera;
    context.imageSmoothingEnabled = scale * devicePixelRatio < 1;
    context.drawImage(this.floors[kind], left, top, scene.width * scale, scene.height * scale);
    context.strokeStyle = scene.colours.wall;
    context.lineWidth = 1;
    context.strokeRect(left, top, scene.width * scale, scene.height * scale);
    if (scale >= GRID_FROM) this.#drawGrid(context);
    if (withRegions) this.#drawEdges(context, this.borders, `${scene.colours.ink}55`, 1);
    this.#drawEdges(context, this.failed, scene.colours.alarm, Math.min(1 + scale / 16, 3));
  }

  // A canvas with a pixel for each cell.
  #paint(colourOf) {
    const { scene } = this;
    const wall = channels(scene.colours.wall);
    const image = new ImageData(scene.width, scene.height);
    const pixels = image.data.fill(255);
    for (let index = 0; index < scene.regions.length; index++) {
      const colour = scene.regions[index] ? colourOf(index) : wall;
      for (let channel = 0; channel < 3; channel++) pixels[4 * index + channel] = colour[channel];
    }
    const canvas = new OffscreenCanvas(scene.width, scene.height);
    canvas.getContext("2d").putImageData(image, 0, 0);
    return canvas;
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

  #drawEdges(context, edges, colour, width) {
    const { left, top, scale } = this.camera;
    const seen = this.camera.inSight();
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
}
