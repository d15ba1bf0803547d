// Where a grid's cells are, and what they are called.

import { NOWHERE } from "./scene.js";

export const cellText = ([x, y]) => `(${x}, ${y})`;

export class GridMap {
  noun = "cell";
  placeSize = 2; // in a list of places, each is an x and a y
  largestMarker = Infinity;

  constructor({ width, height }) {
    Object.assign(this, { width, height });
  }

  spotAt(x, y) {
    const inside = x >= 0 && y >= 0 && x < this.width && y < this.height;
    return inside ? Math.floor(y) * this.width + Math.floor(x) : NOWHERE;
  }

  point(spot) {
    return [spot % this.width, Math.floor(spot / this.width)];
  }

  pointIn(places, index) {
    return [places[2 * index], places[2 * index + 1]];
  }

  spotText(spot) {
    return cellText(this.point(spot));
  }

  // The user's places at which a move begins and ends.
  placesAround(tail, head) {
    return [tail, head];
  }

  isAdded() {
    return false;
  }

  namesOf() {
    return [];
  }
}
