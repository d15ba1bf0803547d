// Where a graph's vertices and lanes are, and what they are called.
//
// As with a cell, a vertex's middle is half a unit right of and below its point. The user's places
// come first. The vertices after them were added to divide lanes, and have no names.

import { firstsOf } from "./arrays.js";
import { NOWHERE } from "./scene.js";

export class GraphMap {
  noun = "vertex";
  placeSize = 1;
  largestMarker = 30; // pixels across; unlike a cell, a vertex has no size to zoom into

  constructor(unpacked) {
    const { points, graph, laneSizes, laneSpots, laneBends } = unpacked;
    Object.assign(this, { points, laneSpots, names: graph.vertexNames });
    this.places = this.names.length;
    this.aliases = new Map();
    for (const [alias, vertex] of graph.aliases) {
      this.aliases.set(vertex, [...(this.aliases.get(vertex) ?? []), alias]);
    }
    // Orders speak of stations, and plans in steps of vertices.
    this.prefersAliases = Boolean(unpacked.shift);

    this.laneFirsts = firstsOf(laneSizes);
    this.lanePoints = new Float32Array(2 * laneSpots.length);
    this.laneEnds = new Map(); // for each added vertex
    let bend = 0;
    for (let lane = 0; lane < laneSizes.length; lane++) {
      const [first, beyond] = [this.laneFirsts[lane], this.laneFirsts[lane + 1]];
      for (let at = first; at < beyond; at++) {
        const spot = laneSpots[at];
        const [source, index] = spot === NOWHERE ? [laneBends, bend++] : [points, spot];
        this.lanePoints[2 * at] = source[2 * index];
        this.lanePoints[2 * at + 1] = source[2 * index + 1];
        if (this.isAdded(spot)) this.laneEnds.set(spot, [laneSpots[first], laneSpots[beyond - 1]]);
      }
    }
  }

  isAdded(vertex) {
    return vertex >= this.places;
  }

  // The nearest of the user's places within reach, or else the nearest added vertex.
  spotAt(x, y, reach = 0.8) {
    let [nearest, least] = [NOWHERE, reach];
    for (let vertex = 0; 2 * vertex < this.points.length; vertex++) {
      if (vertex === this.places && nearest !== NOWHERE) break;
      const [atX, atY] = this.point(vertex);
      const apart = Math.hypot(atX + 0.5 - x, atY + 0.5 - y);
      if (apart < least) [nearest, least] = [vertex, apart];
    }
    return nearest;
  }

  point(vertex) {
    return [this.points[2 * vertex], this.points[2 * vertex + 1]];
  }

  pointIn(vertices, index) {
    return this.point(vertices[index]);
  }

  // All that a vertex is called, with the name that is shown first.
  namesOf(vertex) {
    if (this.isAdded(vertex)) return [];
    const [name, aliases] = [this.names[vertex], this.aliases.get(vertex) ?? []];
    return [...new Set(this.prefersAliases ? [...aliases, name] : [name, ...aliases])];
  }

  spotText(vertex) {
    if (!this.isAdded(vertex)) return this.namesOf(vertex)[0];
    const ends = this.laneEnds.get(vertex)?.map((end) => this.namesOf(end)[0]);
    return ends ? `between ${ends.join(" and ")}` : "on a lane";
  }

  // The user's places at the ends of the lane that an edge belongs to, in the edge's direction.
  placesAround(tail, head) {
    const ends = this.laneEnds.get(tail) ?? this.laneEnds.get(head);
    if (!ends) return [tail, head];
    const isBackwards = tail === ends[1] || head === ends[0];
    return isBackwards ? [ends[1], ends[0]] : ends;
  }
}
