// All that moves in steps: the agents, their trails, the chosen one's path, and marks of trouble.

import { FULL_TURN, strokeOnWhite, traceCorners } from "./marks.js";
import { NOBODY } from "./scene.js";

const TRAIL_STEPS = 4;
const [HEADINGS_FROM, NUMBERS_FROM] = [7, 26]; // pixels to a cell
const MOST_DISCS = 3000; // a larger crowd of small agents is drawn as squares, which is far quicker

export class AgentLayer {
  constructor(canvas, scene, camera, state) {
    Object.assign(this, { canvas, scene, camera, state });
    this.byHue = scene.colours.agents.map(() => []);
    for (const [agent, hue] of scene.hues.entries()) this.byHue[hue].push(agent);
    this.xs = new Float32Array(scene.agents); // on the screen
    this.ys = new Float32Array(scene.agents);
  }

  draw() {
    const { scene, camera, state } = this;
    const context = camera.begin(this.canvas);
    const groups = this.#placeAgents();
    const count = groups.reduce((sum, group) => sum + group.length, 0);
    this.radius = Math.max(Math.min(camera.scale, scene.map.largestMarker) * 0.42, 1.2);
    context.lineJoin = context.lineCap = "round";
    // The way and the goal come first, so that they hide no agent.
    if (state.agent !== NOBODY) this.#drawWay(context, state.agent);
    context.globalAlpha = state.agent !== NOBODY ? 0.6 : 1;
    for (const [hue, agents] of groups.entries()) {
      const colour = state.heat ? `${scene.colours.ink}90` : scene.colours.agents[hue];
      context.fillStyle = context.strokeStyle = colour;
      if (state.layers.trails && !state.heat) this.#drawTrails(context, agents);
      if (count > MOST_DISCS && this.radius < 4) this.#drawSquares(context, agents);
      else this.#drawDiscs(context, agents);
    }
    if (scene.hasDelays && !state.heat) this.#drawLate(context, groups.flat());
    if (camera.scale >= HEADINGS_FROM) this.#drawHeadings(context, groups.flat());
    if (camera.scale >= NUMBERS_FROM) this.#drawNumbers(context, groups.flat());
    context.globalAlpha = 1;
    for (const agent of scene.trouble?.agents ?? []) this.#drawCulprit(context, agent);
    if (state.agent !== NOBODY) this.#drawChosen(context, state.agent);
  }

  // Returns those in sight, by hue.
  #placeAgents() {
    const { scene, xs, ys } = this;
    const { left, top, scale, width, height } = this.camera;
    const [time, margin] = [this.state.time, scale * TRAIL_STEPS];
    return this.byHue.map((agents) =>
      agents.filter((agent) => {
        const x = left + (scene.between(scene.xs, agent, time) + 0.5) * scale;
        const y = top + (scene.between(scene.ys, agent, time) + 0.5) * scale;
        xs[agent] = x;
        ys[agent] = y;
        if (scene.isGone(agent, time)) return false;
        return x > -margin && y > -margin && x < width + margin && y < height + margin;
      }),
    );
  }

  #radiusOf(agent) {
    const { time, heat } = this.state;
    return this.radius * (heat ? 0.45 : time >= this.scene.arrivals[agent] ? 0.66 : 1);
  }

  #drawSquares(context, agents) {
    for (const agent of agents) {
      const half = this.#radiusOf(agent);
      context.fillRect(this.xs[agent] - half, this.ys[agent] - half, 2 * half, 2 * half);
    }
  }

  #drawDiscs(context, agents) {
    const { scene, state } = this;
    context.strokeStyle = scene.colours.ink;
    context.lineWidth = Math.max(this.radius / 6, 1);
    for (const agent of agents) {
      this.#circle(context, agent, this.#radiusOf(agent));
      context.fill();
      const underWay = state.time < Math.min(scene.arrivals[agent], scene.lastTimestep);
      if (underWay && !state.heat && scene.waitsAt(agent, state.step)) context.stroke();
    }
  }

  #circle(context, agent, radius) {
    context.beginPath();
    context.arc(this.xs[agent], this.ys[agent], radius, 0, FULL_TURN);
  }

  #drawTrails(context, agents) {
    const { time } = this.state;
    const from = Math.max(time - TRAIL_STEPS * this.scene.ticks, 0);
    context.save();
    context.globalAlpha *= 0.26;
    context.lineWidth = this.radius;
    context.lineCap = this.radius < 4 ? "butt" : "round";
    for (const agent of agents) {
      if (from < this.scene.lastMoves[agent]) this.#strokePath(context, agent, from, time);
    }
    context.restore();
  }

  #strokePath(context, agent, from, to) {
    const { scene, camera } = this;
    const passAt = (time) => {
      const [x, y] = scene.position(agent, time);
      const jumped = time > from && scene.jumpsAt(agent, Math.ceil(time) - 1);
      context[jumped ? "moveTo" : "lineTo"](...camera.toScreen(x, y));
    };
    context.beginPath();
    passAt(from);
    for (let time = Math.floor(from) + 1; time < to; time++) passAt(time);
    passAt(to);
    context.stroke();
  }

  // Hollow, with a ring in the colour of alarm.
  #drawLate(context, agents) {
    const { scene, state, radius } = this;
    Object.assign(context, { fillStyle: scene.colours.floor, strokeStyle: scene.colours.alarm });
    context.lineWidth = Math.max(radius / 2.5, 1.5);
    for (const agent of agents.filter((agent) => scene.isLate(agent, state.step))) {
      this.#circle(context, agent, radius);
      context.fill();
      context.stroke();
    }
  }

  #drawHeadings(context, agents) {
    const { scene, state, radius } = this;
    if (!scene.facing || state.heat) return;
    const inner = this.camera.scale >= NUMBERS_FROM ? 0.72 : 0.4; // a number needs the middle
    context.fillStyle = scene.colours.ink;
    for (const agent of agents) {
      const angle = scene.facing.angle(agent, state.time);
      const corner = (reach, aside) => [
        this.xs[agent] + radius * reach * Math.cos(angle + aside),
        this.ys[agent] + radius * reach * Math.sin(angle + aside),
      ];
      context.beginPath();
      context.moveTo(...corner(1.2, 0));
      for (const side of [1, -1]) context.lineTo(...corner(inner, side * (1.9 - 1.9 * inner)));
      context.fill();
    }
  }

  #drawNumbers(context, agents) {
    if (this.state.heat) return;
    context.textAlign = "center";
    context.textBaseline = "middle";
    const { colours } = this.scene;
    for (const agent of agents) {
      context.fillStyle = this.scene.isLate(agent, this.state.step) ? colours.ink : "white";
      const size = this.#radiusOf(agent) * Math.min(1.1, 2.4 / String(agent).length);
      if (size < 7) continue;
      context.font = `600 ${Math.round(size)}px system-ui, sans-serif`;
      context.fillText(agent, this.xs[agent], this.ys[agent] + size / 14);
    }
  }

  #drawCulprit(context, agent) {
    context.strokeStyle = this.scene.colours.ink;
    context.lineWidth = 2;
    this.#circle(context, agent, this.radius + 3.5);
    context.stroke();
  }

  #drawWay(context, agent) {
    const { scene, camera, state } = this;
    const colour = scene.colour(agent);
    const leg = scene.work?.aim(agent, state.step);
    const [begin, end] = leg ? [leg.from, leg.until] : [0, scene.lastMoves[agent]];
    const width = Math.max(this.radius / 2.5, 2.5);
    const [goalX, goalY] = camera.toScreen(...scene.goal(agent, state.step));
    const stroke = (style, lineWidth, from, to) => {
      Object.assign(context, { strokeStyle: style, lineWidth });
      this.#strokePath(context, agent, from, to);
    };
    stroke("white", width + 3, begin, end);
    stroke(`${scene.colours.ink}70`, width, begin, Math.min(state.time, end));
    stroke(colour, width, Math.min(state.time, end), end);
    if (scene.arrivals[agent] === Infinity) {
      context.setLineDash([2, 2 * width]);
      context.beginPath();
      context.moveTo(...camera.toScreen(...scene.cell(agent, end)));
      context.lineTo(goalX, goalY);
      context.stroke();
      context.setLineDash([]);
    }
    if (!scene.hasGoal(agent, state.step)) return;
    traceCorners(context, [goalX, goalY], Math.max(this.radius, 6) + 3);
    strokeOnWhite(context, colour, 2.5);
  }

  #drawChosen(context, agent) {
    const { scene, camera } = this;
    const [colour, half] = [scene.colour(agent), Math.max(this.radius, 6)];
    for (const [style, radius] of [
      [scene.colours.ink, half + 4],
      ["white", half + 2],
      [colour, half],
    ]) {
      context.fillStyle = style;
      this.#circle(context, agent, radius);
      context.fill();
    }
    this.#drawHeadings(context, [agent]);
    if (camera.scale >= NUMBERS_FROM) this.#drawNumbers(context, [agent]);
  }
}
