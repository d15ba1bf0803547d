// Marks that are drawn in several layers. All sizes are pixels.

export const FULL_TURN = 2 * Math.PI;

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
