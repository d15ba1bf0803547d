// All that moves in a shift: the robots, their trails and stops, and what the chosen one is up to.

import { drawArrowhead, strokeOnWhite, traceCircle, traceCorners, traceLine } from "./marks.js";
import { NO_STOP } from "./orders.js";
import { NOBODY } from "./scene.js";
import { DRIVING, LATE, WAITING } from "./shift_scene.js";

const TRAIL_MOVES = 4;
// In pixels. A robot is a disc if it has no body, or one too small to see.
const [SMALLEST_DISC, LARGEST_DISC] = [3, 10];
const STOP_MARK = 8; // from its middle to its sides
const NUMBERED_FROM = 13; // across the robot

export class RobotLayer {
  constructor(canvas, scene, camera, state, painter) {
    Object.assign(this, { canvas, scene, camera, state, painter });
  }

  draw() {
    const { scene, camera, state } = this;
    const { agent, time } = state;
    const context = camera.begin(this.canvas);
    context.lineJoin = context.lineCap = "round";
    this.#measure();
    const all = [...scene.hues.keys()];
    this.centres = all.map((robot) => camera.toScreen(...scene.position(robot, time)));
    const seen = all.filter((robot) =>
      camera.isOnScreen(this.centres[robot], 4 * this.radius + 40),
    );
    const blocker = agent === NOBODY ? NOBODY : scene.blockerOf(agent, time);

    // Ways, stops and labels come first, so that they hide no robot.
    if (state.layers.trails && !state.heat) this.#drawTrails(context, seen);
    if (state.layers.goals) for (const robot of all) this.#drawStop(context, robot, 1.5);
    if (agent !== NOBODY) this.#drawWay(context, agent);
    if (blocker !== NOBODY) this.#drawLink(context, agent, blocker);
    if (scene.graph) this.#drawLabels(context, seen);
    for (const robot of seen) {
      const isSetOff = robot === agent || robot === blocker;
      context.globalAlpha = state.heat && !isSetOff ? 0.35 : 1;
      this.#drawRobot(context, robot);
    }
    context.globalAlpha = 1;
    for (const robot of scene.trouble?.agents ?? []) this.#drawRing(context, robot, 1);
    if (blocker !== NOBODY) this.#drawRing(context, blocker, 2, [4, 4]);
    if (agent !== NOBODY) this.#drawRing(context, agent, 2);
  }

  // Sets the robots' size on the screen, and the radius of a circle around one.
  #measure() {
    const [{ body }, { scale }] = [this.scene, this.camera];
    const radius = body ? (Math.hypot(body.width, body.length) * scale) / 2 : 0;
    this.isDisc = radius < SMALLEST_DISC;
    if (this.isDisc) {
      this.radius = Math.max(body ? 0 : Math.min(scale * 0.42, LARGEST_DISC), SMALLEST_DISC);
      this.width = this.length = 2 * this.radius;
    } else {
      Object.assign(this, { radius, width: body.width * scale, length: body.length * scale });
    }
  }

  // A place's name makes room for a robot that stands on it.
  #drawLabels(context, robots) {
    const { scene, state } = this;
    const standing = robots.filter((robot) => scene.doing(robot, state.time) !== DRIVING);
    const centres = standing.map((robot) => this.centres[robot]);
    const isTaken = (x, y) => centres.some(([atX, atY]) => Math.hypot(atX - x, atY - y) < 1);
    this.painter.drawLabels(context, (x, y) => (isTaken(x, y) ? this.radius + 5 : 0));
  }

  #traceWay(context, robot, from, to) {
    const points = this.scene.tracks.way(robot, from, to);
    traceLine(
      context,
      points.map((point) => this.camera.toScreen(...point)),
    );
  }

  #drawTrails(context, robots) {
    const { scene, state } = this;
    const from = Math.max(state.time - TRAIL_MOVES * scene.shift.moveSeconds, 0);
    context.lineWidth = Math.min(this.width / 2, 6);
    for (const robot of robots) {
      context.strokeStyle = `${scene.colour(robot)}42`;
      this.#traceWay(context, robot, from, state.time);
      context.stroke();
    }
  }

  #drawStop(context, robot, width) {
    const { scene, camera } = this;
    const stop = scene.nextStop(robot, this.state.time);
    if (stop === null) return;
    traceCorners(context, camera.toScreen(...scene.map.point(stop)), STOP_MARK);
    Object.assign(context, { strokeStyle: scene.colour(robot), lineWidth: width });
    context.stroke();
  }

  #drawWay(context, robot) {
    const { scene, camera, state } = this;
    const { next, from, until } = scene.aim(robot, state.time);
    if (next === NO_STOP) return;
    const now = Math.min(Math.max(state.time, from), until);
    const stroke = (strokeStyle, since, to) => {
      Object.assign(context, { strokeStyle, lineWidth: 4 });
      this.#traceWay(context, robot, since, to);
      context.stroke();
    };
    stroke(`${scene.colours.ink}30`, from, now);
    stroke(`${scene.colour(robot)}a0`, now, until);
    // The robot may lose its order on the way, or the run may end.
    const ends = [scene.position(robot, until), scene.map.point(scene.nextStop(robot, state.time))];
    context.setLineDash([1, 7]);
    traceLine(
      context,
      ends.map((point) => camera.toScreen(...point)),
    );
    context.stroke();
    context.setLineDash([]);
    this.#drawStop(context, robot, 3);
  }

  // An arrow from a waiting robot to the one that it waits for.
  #drawLink(context, robot, blocker) {
    const ends = [this.centres[robot], this.centres[blocker]];
    traceLine(context, ends);
    strokeOnWhite(context, this.scene.colours.ink, 1.5);
    context.fillStyle = this.scene.colours.ink;
    drawArrowhead(context, ...ends, 4);
  }

  #drawRobot(context, robot) {
    const { scene, state, width, length } = this;
    const { ink, alarm, floor } = scene.colours;
    const doing = scene.doing(robot, state.time);
    const narrowest = Math.min(width, length);
    context.save();
    context.translate(...this.centres[robot]);
    context.rotate(scene.tracks.angle(robot, state.time));
    const outline = new Path2D();
    if (this.isDisc) outline.arc(0, 0, this.radius, 0, 2 * Math.PI);
    else outline.rect(-length / 2, -width / 2, length, width);
    context.fillStyle = doing === LATE ? floor : scene.colour(robot);
    context.fill(outline);
    // Its rim and its nose lie within the outline, which is to scale.
    context.clip(outline);
    if (doing === WAITING || doing === LATE) {
      context.strokeStyle = doing === LATE ? alarm : ink;
      context.lineWidth = Math.min(Math.max(narrowest / 4, 2.5), 7);
      context.stroke(outline);
    }
    if (narrowest >= 7) {
      const depth = narrowest * (narrowest < NUMBERED_FROM ? 0.5 : 0.24);
      context.fillStyle = doing === LATE ? ink : "white";
      traceLine(context, [
        [length / 2 - depth, -0.8 * depth],
        [length / 2, 0],
        [length / 2 - depth, 0.8 * depth],
      ]);
      context.fill();
    }
    context.restore();
    if (narrowest < NUMBERED_FROM) return;
    const size = Math.min(narrowest * Math.min(0.6, 1.1 / String(robot).length), 20);
    Object.assign(context, { textAlign: "center", textBaseline: "middle" });
    context.font = `600 ${Math.round(size)}px system-ui, sans-serif`;
    context.fillStyle = doing === LATE ? ink : "white";
    context.fillText(robot, this.centres[robot][0], this.centres[robot][1] + size / 14);
  }

  #drawRing(context, robot, lineWidth, dashes = []) {
    Object.assign(context, { strokeStyle: this.scene.colours.ink, lineWidth });
    context.setLineDash(dashes);
    traceCircle(context, this.centres[robot], this.radius + 3);
    context.stroke();
    context.setLineDash([]);
  }
}
