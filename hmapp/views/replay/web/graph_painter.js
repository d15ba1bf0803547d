// A graph's edges and vertices, with their directions and names where there is room.

import { drawArrowhead } from "./arrowhead.js";
import { floorColours } from "./floor.js";

// The sizes of a unit, in pixels, from which on these are drawn.
const DISCS_FROM = 6;
const NAMES_FROM = 30;

export class GraphPainter {
  constructor(scene, camera) {
    Object.assign(this, { scene, camera });
  }

  drawFloor(context, heat, withRegions) {
    const { scene } = this;
    const { left, top, scale } = this.camera;
    context.fillStyle = scene.colours.floor;
    context.fillRect(left, top, scene.width * scale, scene.height * scale);
    context.fillStyle = context.strokeStyle = scene.colours.wall;
    context.lineWidth = Math.min(0.3 + scale / 30, 2);
    this.#drawEdges(context, scene.twoWay, false);
    this.#drawEdges(context, scene.oneWay, scale >= DISCS_FROM);
    this.#drawVertices(context, floorColours(scene, heat, withRegions));
  }

  #drawEdges(context, edges, withArrows) {
    const { scene, camera } = this;
    const [left, top, right, bottom] = camera.sight(1);
    const size = Math.min(camera.scale * 0.2, 3 + camera.scale * 0.06);
    for (let at = 0; at < edges.length; at += 2) {
      const [tail, head] = [scene.point(edges[at]), scene.point(edges[at + 1])];
      if (Math.max(tail[0], head[0]) < left || Math.min(tail[0], head[0]) > right) continue;
      if (Math.max(tail[1], head[1]) < top || Math.min(tail[1], head[1]) > bottom) continue;
      context.beginPath();
      context.moveTo(...camera.toScreen(...tail));
      context.lineTo(...camera.toScreen(...head));
      context.stroke();
      if (withArrows) drawArrowhead(context, camera, tail, head, size);
    }
  }

  #drawVertices(context, colourOf) {
    const { scene, camera } = this;
    const [seen, radius] = [camera.inSight(), camera.scale / 2];
    const namesFrom = NAMES_FROM * (scene.clock?.labelled.length ? 1.6 : 1); // labels go first
    context.textAlign = "center";
    context.textBaseline = "top";
    context.font = `${Math.round(Math.min(7 + radius / 5, 16))}px system-ui, sans-serif`;
    for (let vertex = 0; vertex < scene.regions.length; vertex++) {
      if (!seen(...scene.point(vertex))) continue;
      const [x, y] = camera.toScreen(...scene.point(vertex));
      const failed = scene.regionOf(vertex) === scene.trouble?.region;
      context.fillStyle = `rgb(${colourOf(vertex)})`;
      context.strokeStyle = failed ? scene.colours.alarm : scene.colours.wall;
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.fill();
      if (camera.scale >= DISCS_FROM || failed) context.stroke();
      if (camera.scale >= namesFrom && !scene.clock?.labelled.includes(vertex)) {
        context.fillStyle = scene.colours.ink;
        context.fillText(scene.vertexNames[vertex], x, y + radius + 2, 4 * radius);
      }
    }
  }
}
