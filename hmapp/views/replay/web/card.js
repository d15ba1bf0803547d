// The card about the chosen agent.

import { byId, counted, element, listFacts, setText } from "./dom.js";
import { NOBODY } from "./scene.js";

export class Card {
  constructor(scene, camera, state, actions) {
    Object.assign(this, { scene, camera, state, actions, agent: NOBODY });
  }

  draw() {
    const { scene, state } = this;
    const { agent, step } = state;
    byId("card").hidden = agent === NOBODY;
    const [isNew, stepped] = [agent !== this.agent, step !== this.step];
    Object.assign(this, { agent, step });
    if (agent === NOBODY || !(isNew || stepped)) return;
    if (isNew) this.#introduce(agent);
    const home = scene.arrivals[agent] !== Infinity;
    const shortest = scene.shortest[agent];
    listFacts("agent-facts", {
      Now: scene.isGone(agent, step) ? "gone" : scene.placeText(agent, step),
      Start: scene.placeText(agent, 0),
      Goal: scene.hasGoal(agent, step) ? scene.goalText(agent, step) : null,
      ...(scene.work?.facts(agent, step) ?? {
        Arrival: home ? `t = ${scene.arrivals[agent]}` : "none in this plan",
        Shortest: shortest < 0 ? "no way" : counted(shortest, "step"),
        Delay: home ? counted(scene.delay(agent), "step") : null,
      }),
      Waits: String(scene.waits[agent]),
      ...scene.clock?.facts(agent, step),
    });
    const current = this.visits.findLastIndex((visit) => visit.time <= step);
    for (const [index, chip] of this.chips.entries()) chip.ariaCurrent = String(index === current);
  }

  #introduce(agent) {
    const { scene, camera } = this;
    setText("agent-name", scene.name(agent));
    byId("swatch").style.background = scene.colour(agent);
    this.visits = scene.visits(agent);
    this.chips = this.visits.map(({ region, time }) =>
      element("button", region, {
        type: "button",
        title: `Enters at t = ${time}`,
        onclick: () => this.actions.seek(time),
      }),
    );
    byId("visits").replaceChildren(...(this.chips.length ? ["Regions ", ...this.chips] : []));
    // On the side where it hides neither the agent nor its goal, if there is one.
    const ends = [scene.cell(agent, this.step), scene.goal(agent, this.step)];
    const [one, other] = ends.map((cell) => camera.toScreen(...cell)[0]);
    byId("card").classList.toggle("left", one + other > camera.width);
  }
}
