// Which part of the map is on the screen. Map coordinates are in cells, the screen's in CSS pixels.

const MARGIN = 14;
const LARGEST_CELL = 160;
const LARGEST_METRE = 200;
const CELLS_FROM_NEAR = 14; // across the screen's shorter side

export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

export class Camera {
  constructor(scene) {
    this.scene = scene;
    this.width = this.height = this.scale = 1;
    this.left = this.top = 0; // where the map's corner is on the screen
    this.fitted = true;
    this.version = 0;
  }

  resize(width, height) {
    const centre = this.toMap(this.width / 2, this.height / 2);
    Object.assign(this, { width, height });
    if (this.fitted) this.fit();
    else this.centreOn(...centre);
  }

  fit() {
    this.show(0, 0, this.scene.width, this.scene.height);
    this.fitted = true;
  }

  show(left, top, right, bottom) {
    this.scale = this.#scaleFor(right - left, bottom - top);
    this.centreOn((left + right) / 2, (top + bottom) / 2);
  }

  #scaleFor(columns, rows) {
    const room = (pixels) => Math.max(pixels - 2 * MARGIN, 1);
    return Math.min(room(this.width) / columns, room(this.height) / rows, LARGEST_CELL);
  }

  centreOn(x, y) {
    this.#moveTo(this.width / 2 - x * this.scale, this.height / 2 - y * this.scale);
  }

  // Puts the middle of a cell in the middle of the screen.
  lookAt([x, y]) {
    const [atX, atY] = this.toScreen(x, y);
    const isThere = Math.hypot(atX - this.width / 2, atY - this.height / 2) < 0.01;
    if (!isThere) this.centreOn(x + 0.5, y + 0.5);
  }

  closeIn(point) {
    this.scale = Math.max(this.scale, this.#scaleFor(CELLS_FROM_NEAR, CELLS_FROM_NEAR));
    this.centreOn(point[0] + 0.5, point[1] + 0.5);
  }

  pan(dx, dy) {
    this.#moveTo(this.left + dx, this.top + dy);
  }

  // The point under (x, y) on the screen stays there.
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const [mapX, mapY] = this.toMap(x, y);
    const least = this.#scaleFor(this.scene.width, this.scene.height) / 2;
    const most = Math.max(LARGEST_CELL, this.scene.metre ? LARGEST_METRE / this.scene.metre : 0);
    this.scale = clamp(this.scale * factor, least, most);
    this.#moveTo(x - mapX * this.scale, y - mapY * this.scale);
  }

  // Some of the map always stays in sight.
  #moveTo(left, top) {
    const { scene, scale, width, height } = this;
    this.left = clamp(left, width / 8 - scene.width * scale, (width * 7) / 8);
    this.top = clamp(top, height / 8 - scene.height * scale, (height * 7) / 8);
    this.fitted = false;
    this.version++;
  }

  toMap(x, y) {
    return [(x - this.left) / this.scale, (y - this.top) / this.scale];
  }

  // The middle of a cell, on the screen.
  toScreen(x, y) {
    return [this.left + (x + 0.5) * this.scale, this.top + (y + 0.5) * this.scale];
  }

  // The cells in sight, and `extra` more all round, as left, top, right and bottom.
  sight(extra = 0) {
    const [left, top] = this.toMap(0, 0).map(Math.floor);
    const [right, bottom] = this.toMap(this.width, this.height).map(Math.ceil);
    return [left - extra, top - extra, right + extra, bottom + extra];
  }

  isOnScreen([x, y], margin) {
    return x >= -margin && y >= -margin && x <= this.width + margin && y <= this.height + margin;
  }

  inSight() {
    const [left, top, right, bottom] = this.sight(1);
    return (x, y) => x >= left && x <= right && y >= top && y <= bottom;
  }

  // The canvas's context, cleared, for drawing in CSS pixels.
  begin(canvas) {
    const [width, height] = [this.width, this.height].map((n) => Math.round(n * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) {
      Object.assign(canvas, { width, height });
    }
    const context = canvas.getContext("2d");
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, this.width + 1, this.height + 1);
    return context;
  }
}
