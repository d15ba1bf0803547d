// Finds room for the names of a graph's places, so that each is plainly nearest to its own place.

export const LABEL_HEIGHT = 13; // pixels, as are all sizes here
const CLEARLY_FURTHER = 6; // that any other place must be from a label, than its own
const SAME_PLACE = 1;
const TILE = 64; // the side of the squares by which things nearby are looked up
const DIAGONAL = Math.SQRT1_2;
// Where a label may lie, seen from its place, with the best first.
const LABEL_SIDES = [
  ...[
    [0, 1],
    [0, -1],
    [1, 0],
    [-1, 0],
  ],
  ...[
    [1, 1],
    [-1, 1],
    [1, -1],
    [-1, -1],
  ],
];

// Boxes on the screen, each as left, top, right and bottom.
class Boxes {
  tiles = new Map();

  *#tilesOf([left, top, right, bottom], margin = 0) {
    for (let x = Math.floor((left - margin) / TILE); x * TILE <= right + margin; x++) {
      for (let y = Math.floor((top - margin) / TILE); y * TILE <= bottom + margin; y++) {
        yield x * 4096 + y;
      }
    }
  }

  add(box) {
    for (const tile of this.#tilesOf(box)) {
      if (!this.tiles.has(tile)) this.tiles.set(tile, []);
      this.tiles.get(tile).push(box);
    }
  }

  // Those that are nearer to this one than `reach`.
  near(box, reach) {
    const found = [...this.#tilesOf(box, reach)].flatMap((tile) => this.tiles.get(tile) ?? []);
    return found.filter((other) => gapBetween(box, other) < reach);
  }
}

function gapBetween(one, other) {
  const apart = (axis) => Math.max(one[axis] - other[axis + 2], other[axis] - one[axis + 2], 0);
  return Math.hypot(apart(0), apart(1));
}

// How far a side points along any of the lanes that leave a place, from 0 to 1.
function alongLanes([dx, dy], ways) {
  const cosines = ways.map(([x, y]) => (dx * x + dy * y) / Math.hypot(dx, dy));
  return Math.round(10 * Math.max(0, ...cosines)) / 10;
}

// Returns those of the `wanted` that have room, each with its `side` and `box`. The first go first.
//
// Each has its place's `x` and `y`, its text's `width`, and the `ways` in which lanes leave there.
// One that `isMain` may lie closer to others.
// `places` has the points of all places in sight, and `gap` is the room between place and label.
export function placeLabels(wanted, places, gap, camera) {
  const [dots, taken, labels] = [new Boxes(), new Boxes(), []];
  for (const [x, y] of places) dots.add([x, y, x, y]);
  for (const label of wanted) {
    const { x, y, width, ways } = label;
    if (!camera.isOnScreen([x, y], 0)) continue;
    const boxOn = ([dx, dy]) => {
      const reach = dx && dy ? gap * DIAGONAL : gap;
      const left = x + dx * reach + ((dx - 1) * width) / 2;
      const top = y + dy * reach + ((dy - 1) * LABEL_HEIGHT) / 2;
      return [left, top, left + width, top + LABEL_HEIGHT];
    };
    const isOwn = (dot) => Math.hypot(dot[0] - x, dot[1] - y) < SAME_PLACE;
    const hasRoom = (side, reach) => {
      const box = boxOn(side);
      const isInSight = camera.isOnScreen(box, 0) && camera.isOnScreen(box.slice(2), 0);
      return isInSight && !taken.near(box, 2).length && dots.near(box, reach).every(isOwn);
    };
    const sides = [...LABEL_SIDES].sort((a, b) => alongLanes(a, ways) - alongLanes(b, ways));
    let side = sides.find((side) => hasRoom(side, gap + CLEARLY_FURTHER));
    // In a row of places, a label that is centred above or below its own is still plain.
    if (label.isMain) side ??= sides.find((side) => !side[0] && hasRoom(side, gap - 0.1));
    if (!side) continue;
    taken.add(boxOn(side));
    labels.push({ ...label, side, box: boxOn(side) });
  }
  return labels;
}
