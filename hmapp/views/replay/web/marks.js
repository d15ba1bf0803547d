// Marks that are drawn in several layers. All sizes are pixels.

export const FULL_TURN = 2 * Math.PI;
export const CHARGER_COLOUR = "#fbe870";
// The outline of a lightning bolt, as the x and y of each corner in turn, from -1 to 1.
const BOLT = [0.3, -1, -0.6, 0.15, -0.05, 0.15, -0.3, 1, 0.6, -0.15, 0.05, -0.15];

export function traceCircle(context, [x, y], radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, FULL_TURN);
}

export function traceLine(context, points) {
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
}

// The four corners of a square mark a goal. They leave whoever stands on it in plain sight.
export function traceCorners(context, [x, y], half) {
  const arm = Math.min(half / 2, 10);
  context.beginPath();
  for (const dx of [-1, 1]) {
    for (const dy of [-1, 1]) {
      context.moveTo(x + dx * (half - arm), y + dy * half);
      context.lineTo(x + dx * half, y + dy * half);
      context.lineTo(x + dx * half, y + dy * (half - arm));
    }
  }
}

// A charger is a yellow pad with a bolt on it.
export function drawCharger(context, [x, y], half, ink) {
  Object.assign(context, { fillStyle: CHARGER_COLOUR, strokeStyle: ink, lineWidth: 1 });
  context.beginPath();
  context.roundRect(x - half, y - half, 2 * half, 2 * half, half / 3);
  context.fill();
  context.stroke();
  const size = Math.min(0.7 * half, 12);
  context.beginPath();
  for (let at = 0; at < BOLT.length; at += 2) {
    context.lineTo(x + size * BOLT[at], y + size * BOLT[at + 1]);
  }
  context.fillStyle = ink;
  context.fill();
}

// Strokes what was traced, on a white seam that sets it off from the floor.
export function strokeOnWhite(context, colour, width) {
  Object.assign(context, { strokeStyle: "white", lineWidth: width + 3 });
  context.stroke();
  Object.assign(context, { strokeStyle: colour, lineWidth: width });
  context.stroke();
}

// An arrowhead on the way between two points, by default halfway.
export function drawArrowhead(context, [fromX, fromY], [toX, toY], size, share = 0.5) {
  const length = Math.hypot(toX - fromX, toY - fromY) || 1;
  const [dx, dy] = [(size * (toX - fromX)) / length, (size * (toY - fromY)) / length];
  const [x, y] = [fromX + (toX - fromX) * share, fromY + (toY - fromY) * share];
  context.beginPath();
  context.moveTo(x + 1.4 * dx, y + 1.4 * dy);
  context.lineTo(x - 0.7 * dx - dy, y - 0.7 * dy + dx);
  context.lineTo(x - 0.7 * dx + dy, y - 0.7 * dy - dx);
  context.fill();
}
