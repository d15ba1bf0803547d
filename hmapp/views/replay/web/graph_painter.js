// A graph's lanes and places, with their directions, rules and names where there is room.

import { floorColours } from "./floor.js";
import { LABEL_HEIGHT, placeLabels } from "./labels.js";
import { drawArrowhead, traceCircle, traceLine } from "./marks.js";

// The sizes of a unit, in pixels, from which on these are drawn. All names show later where some
// places matter more.
const DETAILS_FROM = 6;
const [NAMES_FROM, OTHER_NAMES_FROM] = [30, 36];
// In pixels:
const LARGEST_DOT = 4; // the radius of a plant's place
const SIDE_ROOM = 4; // between a place's marker and a lane that is drawn aside
const PLANT_LABEL_GAP = 11; // which leaves room for the mark of a robot's next stop
const MOST_LABELS = 600;
const LABEL_FONT = `${LABEL_HEIGHT - 2}px system-ui, sans-serif`;
export const BLOCK_COLOUR = "#e9e0f7";

export class GraphPainter {
  constructor(scene, camera) {
    Object.assign(this, { scene, camera, map: scene.map, plant: scene.shift?.plant, labels: [] });
    this.kinds = new Map();
    for (const kind of this.plant ? ["parking", "stations", "passthrough"] : []) {
      for (const vertex of this.plant[kind]) this.kinds.set(vertex, kind);
    }
  }

  drawFloor(context, heat, layers) {
    const { scene, camera, map } = this;
    const { left, top, scale } = camera;
    context.fillStyle = scene.colours.floor;
    if (this.plant) context.fillRect(0, 0, camera.width, camera.height);
    else context.fillRect(left, top, scene.width * scale, scene.height * scale);
    context.lineJoin = context.lineCap = "round";
    this.radius = this.plant
      ? Math.min(scale / 5, LARGEST_DOT)
      : Math.min(scale, map.largestMarker) / 2;
    const seen = camera.inSight();
    const places = [...map.names.keys()].filter((vertex) => seen(...map.point(vertex)));
    const lanes = this.#lanesInSight();
    const colourOf = floorColours(scene, heat, layers.regions);
    if (this.plant && !heat) this.#drawBlocks(context);
    this.#drawLanes(context, lanes);
    if (heat && map.laneEnds.size) this.#drawHeatOfLanes(context, lanes, heat, colourOf);
    for (const vertex of places) {
      if (this.plant && !scene.heat[heat]?.[vertex]) this.#drawPlace(context, vertex);
      else this.#drawDisc(context, vertex, `rgb(${colourOf(vertex)})`);
    }
    this.labels = layers.labels ? this.#findLabels(context, places, lanes) : [];
    if (!this.plant) this.drawLabels(context);
  }

  #onScreen(vertex) {
    return this.camera.toScreen(...this.map.point(vertex));
  }

  #lanesInSight() {
    const { laneFirsts, lanePoints } = this.map;
    const [left, top, right, bottom] = this.camera.sight(1);
    const lanes = [];
    for (let lane = 0; lane + 1 < laneFirsts.length; lane++) {
      let beyond = 0b1111; // a bit for each edge of the screen that all its points are beyond
      for (let at = laneFirsts[lane]; beyond && at < laneFirsts[lane + 1]; at++) {
        const [x, y] = [lanePoints[2 * at], lanePoints[2 * at + 1]];
        beyond &= (x < left) | ((x > right) << 1) | ((y < top) << 2) | ((y > bottom) << 3);
      }
      if (!beyond) lanes.push(lane);
    }
    return lanes;
  }

  // A lane's points on the screen, where they truly are.
  #trueLine(lane) {
    const { laneFirsts, lanePoints } = this.map;
    const line = [];
    for (let at = laneFirsts[lane]; at < laneFirsts[lane + 1]; at++) {
      line.push(this.camera.toScreen(lanePoints[2 * at], lanePoints[2 * at + 1]));
    }
    return line;
  }

  // A lane as it is drawn. One that would hide another swerves aside between its ends.
  line(lane) {
    const line = this.#trueLine(lane);
    const shift = this.scene.laneSides[lane] * (this.radius + Math.min(SIDE_ROOM, this.radius));
    if (!shift) return line;
    const aside = line.map(([x, y], index) => {
      const [from, to] = [line[index - 1] ?? line[0], line[index + 1] ?? line.at(-1)];
      const length = Math.hypot(to[0] - from[0], to[1] - from[1]) || 1;
      const [dx, dy] = [(to[0] - from[0]) / length, (to[1] - from[1]) / length];
      const inwards = (index === 0) - (index === line.length - 1);
      const along = inwards * Math.min(2 * Math.abs(shift), length / 3);
      return [x + along * dx - shift * dy, y + along * dy + shift * dx];
    });
    return [line[0], ...aside, line.at(-1)];
  }

  #drawLanes(context, lanes) {
    const { scene, camera } = this;
    context.fillStyle = context.strokeStyle = scene.colours.wall;
    context.lineWidth = Math.min(0.3 + camera.scale / 30, 1.6);
    for (const lane of lanes) {
      const line = this.line(lane);
      traceLine(context, line);
      context.stroke();
      if (scene.laneIsTwoWay[lane] || camera.scale < DETAILS_FROM) continue;
      // Where two lanes cross in their middles, their arrows would cover each other.
      this.#drawArrow(context, line, this.plant ? 0.6 : 0.5);
    }
  }

  #drawArrow(context, line, share) {
    const lengths = line.slice(1).map(([x, y], at) => Math.hypot(x - line[at][0], y - line[at][1]));
    let left = share * lengths.reduce((sum, length) => sum + length);
    const size = Math.min(this.camera.scale * 0.2, this.plant ? 4 : 5);
    for (const [at, length] of lengths.entries()) {
      if (left < length) return drawArrowhead(context, line[at], line[at + 1], size, left / length);
      left -= length;
    }
  }

  #drawBlocks(context) {
    const { scene, camera } = this;
    context.fillStyle = context.strokeStyle = BLOCK_COLOUR;
    context.lineWidth = 2.5 * this.radius;
    for (const { spots, edges } of this.plant.blocks) {
      for (const [tail, head] of edges) {
        const { points } = scene.tracks.lineOf(tail, head);
        traceLine(
          context,
          points.map((point) => camera.toScreen(...point)),
        );
        context.stroke();
      }
      for (const spot of spots) {
        traceCircle(
          context,
          this.#onScreen(spot),
          (this.map.isAdded(spot) ? 1.25 : 2.5) * this.radius,
        );
        context.fill();
      }
    }
  }

  // An added point has no dot, so its heat colours its piece of the lane.
  #drawHeatOfLanes(context, lanes, heat, colourOf) {
    const { map } = this;
    context.lineWidth = 2 * this.radius;
    for (const lane of lanes) {
      const line = this.#trueLine(lane);
      const spots = map.laneSpots.subarray(map.laneFirsts[lane], map.laneFirsts[lane + 1]);
      const vertices = [...spots.keys()].filter((at) => spots[at] >= 0);
      for (const [index, at] of vertices.entries()) {
        if (!map.isAdded(spots[at]) || !this.scene.heat[heat][spots[at]]) continue;
        const halfway = (other) => {
          const [one, next] = [Math.floor, Math.ceil].map((round) => line[round((at + other) / 2)]);
          return [(one[0] + next[0]) / 2, (one[1] + next[1]) / 2];
        };
        context.strokeStyle = `rgb(${colourOf(spots[at])})`;
        traceLine(context, [halfway(vertices[index - 1]), line[at], halfway(vertices[index + 1])]);
        context.stroke();
      }
    }
  }

  #drawDisc(context, vertex, colour) {
    const { scene } = this;
    const failed = scene.regionOf(vertex) === scene.trouble?.region;
    context.fillStyle = colour;
    context.strokeStyle = failed ? scene.colours.alarm : scene.colours.wall;
    context.lineWidth = Math.min(0.3 + this.camera.scale / 30, 1.6);
    traceCircle(context, this.#onScreen(vertex), this.radius * (this.plant ? 1.75 : 1));
    context.fill();
    if (this.camera.scale >= DETAILS_FROM || failed) context.stroke();
  }

  // As in the legend: a station is a square, a parking place a ring, a passthrough point a diamond.
  #drawPlace(context, vertex) {
    const { wall, floor, ink } = this.scene.colours;
    const [kind, [x, y]] = [this.kinds.get(vertex), this.#onScreen(vertex)];
    const radius = this.radius * (kind ? 1 : 0.75);
    context.fillStyle = { stations: `${ink}b0`, parking: floor, passthrough: floor }[kind] ?? wall;
    Object.assign(context, { strokeStyle: `${ink}b0`, lineWidth: Math.min(radius / 2, 1.4) });
    context.beginPath();
    if (kind === "stations") {
      context.rect(x - radius, y - radius, 2 * radius, 2 * radius);
    } else if (kind === "passthrough") {
      const half = 1.25 * radius;
      for (const dx of [-half, half]) {
        context.lineTo(x + dx, y);
        context.lineTo(x, y + dx);
      }
      context.closePath();
    } else {
      traceCircle(context, [x, y], radius);
    }
    context.fill();
    if (kind === "parking" || kind === "passthrough") context.stroke();
  }

  #findLabels(context, places, lanes) {
    const { camera, map } = this;
    const [first, seen] = [this.plant?.labelled ?? [], new Set(places)];
    const showsAll = camera.scale >= (first.length ? OTHER_NAMES_FROM : NAMES_FROM);
    const named = new Set([...first.filter((one) => seen.has(one)), ...(showsAll ? places : [])]);
    if (!named.size) return [];
    const ways = this.#waysFrom(named, lanes);
    context.font = LABEL_FONT;
    const wanted = [...named].slice(0, MOST_LABELS).map((vertex) => {
      const [text, [x, y]] = [map.spotText(vertex), this.#onScreen(vertex)];
      const { width } = context.measureText(text);
      return { vertex, text, x, y, width, ways: ways.get(vertex), isMain: first.includes(vertex) };
    });
    this.gap = this.plant ? Math.min(camera.scale / 2, PLANT_LABEL_GAP) : this.radius + 2;
    const points = places.map((vertex) => this.#onScreen(vertex));
    return placeLabels(wanted, points, this.gap, camera);
  }

  // For each of these vertices, the directions in which its lanes leave it.
  #waysFrom(vertices, lanes) {
    const { laneFirsts, laneSpots, lanePoints } = this.map;
    const ways = new Map([...vertices].map((vertex) => [vertex, []]));
    const note = (end, next) => {
      const [dx, dy] = [0, 1].map(
        (axis) => lanePoints[2 * next + axis] - lanePoints[2 * end + axis],
      );
      const length = Math.hypot(dx, dy) || 1;
      ways.get(laneSpots[end])?.push([dx / length, dy / length]);
    };
    for (const lane of lanes) {
      note(laneFirsts[lane], laneFirsts[lane] + 1);
      note(laneFirsts[lane + 1] - 1, laneFirsts[lane + 1] - 2);
    }
    return ways;
  }

  // A plant's labels are drawn with its robots. `room` gives the pixels that one needs on a place.
  drawLabels(context, room = () => 0) {
    context.font = LABEL_FONT;
    const { ink, floor } = this.scene.colours;
    Object.assign(context, { textAlign: "left", textBaseline: "middle" });
    Object.assign(context, { strokeStyle: `${floor}c0`, lineWidth: 2.5 });
    for (const { text, x, y, side, box, isMain } of this.labels) {
      const push = Math.max(room(x, y) - this.gap, 0) / Math.hypot(...side);
      const at = [box[0] + push * side[0], box[1] + push * side[1] + LABEL_HEIGHT / 2];
      context.fillStyle = isMain || !this.plant?.labelled.length ? ink : `${ink}a0`;
      context.strokeText(text, ...at);
      context.fillText(text, ...at);
    }
  }
}
