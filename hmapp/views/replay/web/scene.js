// What every scene has: a map, its regions, and agents. StepScene and ShiftScene move the agents.
//
// A spot is the index of a cell or a vertex, and the scene's `map` says where each one is.

export const NOBODY = -1;
export const WALL = -1;
export const NOWHERE = -1;

export class Scene {
  constructor(unpacked, map) {
    Object.assign(this, unpacked, { map });
    this.agents = this.hues.length;
    this.regionCount = this.tints.length;
    this.solved = this.verdict === "solved";
  }

  colour(agent) {
    return this.colours.agents[this.hues[agent]];
  }

  // Whether the edge between two points is drawn. Those between storeys may be too many.
  shows([x, y], [toX, toY]) {
    return this.reach === null || Math.hypot(toX - x, toY - y) <= this.reach;
  }

  regionOf(spot) {
    return spot === NOWHERE ? WALL : this.regions[spot] - 1;
  }

  region(x, y) {
    return this.regionOf(this.map.spotAt(x, y));
  }

  // The box around a region's cells, as left, top, right and bottom.
  bounds(region) {
    const box = [this.width, this.height, 0, 0];
    this.regions.forEach((number, index) => {
      if (number - 1 !== region) return;
      const [x, y] = this.map.point(index);
      box[0] = Math.min(box[0], x);
      box[1] = Math.min(box[1], y);
      box[2] = Math.max(box[2], x + 1);
      box[3] = Math.max(box[3], y + 1);
    });
    return box;
  }

  nearestAgent(x, y, time, reach) {
    let [nearest, least] = [NOBODY, reach];
    for (let agent = 0; agent < this.agents; agent++) {
      if (this.isGone(agent, time)) continue;
      const [atX, atY] = this.position(agent, time);
      const apart = Math.hypot(atX + 0.5 - x, atY + 0.5 - y);
      if (apart < least) [nearest, least] = [agent, apart];
    }
    return nearest;
  }
}
