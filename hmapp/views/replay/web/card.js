// The card beside the map, about the agent, the order or the place that is chosen.

import { byId, element, setText } from "./dom.js";
import { agentFacts, orderFacts, placeFacts, robotFacts } from "./facts.js";
import { NOBODY } from "./scene.js";

export class Card {
  constructor(scene, state, actions) {
    Object.assign(this, { scene, state, actions, visits: [], chips: [], rows: new Map() });
  }

  draw() {
    const { scene, state } = this;
    const { chosen, time, step, agent } = state;
    byId("card").hidden = !chosen;
    byId("side").hidden = !chosen && byId("keys").hidden;
    const [isNew, hasMoved] = [chosen !== this.chosen, time !== this.time];
    Object.assign(this, { chosen, time });
    if (!chosen || !(isNew || hasMoved)) return;
    if (isNew) this.#showVisits(chosen);
    const { title, rows, note = "" } = this.#facts(chosen, time);
    setText("agent-name", title);
    setText("note", note);
    byId("swatch").hidden = agent === NOBODY;
    if (agent !== NOBODY) byId("swatch").style.background = scene.colour(agent);
    this.#showRows(Object.entries(rows).filter(([, parts]) => parts !== null));
    const current = this.visits.findLastIndex((visit) => visit.time <= step);
    for (const [index, chip] of this.chips.entries()) chip.ariaCurrent = String(index === current);
  }

  #facts({ agent, order, spot }, time) {
    const { scene } = this;
    if (order !== undefined) return orderFacts(scene, order, time);
    if (spot !== undefined) return placeFacts(scene, spot, time);
    return (scene.shift ? robotFacts : agentFacts)(scene, agent, time);
  }

  // A row that says the same as before keeps its elements, so its buttons work while the run plays.
  #showRows(rows) {
    const [list, before] = [byId("agent-facts"), this.rows];
    this.rows = new Map();
    for (const [heading, parts] of rows) {
      const key = JSON.stringify([heading, parts]);
      this.rows.set(key, before.get(key) ?? this.#row(heading, [parts].flat()));
    }
    const wanted = [...this.rows.values()].flat();
    for (const child of [...list.children]) if (!wanted.includes(child)) child.remove();
    for (const [index, child] of wanted.entries()) {
      if (list.children[index] !== child) list.insertBefore(child, list.children[index] ?? null);
    }
  }

  #row(heading, parts) {
    const value = element("dd", "");
    value.append(...parts.map((part) => (typeof part === "string" ? part : this.#link(part))));
    return [element("dt", heading), value];
  }

  #link(part) {
    const { scene, actions } = this;
    const link = (text, onclick) => element("button", text, { type: "button", onclick });
    if ("time" in part) return link(scene.timeText(part.time), () => actions.seek(part.time));
    const choose = () => actions.choose(part);
    if ("agent" in part) return link(scene.name(part.agent), choose);
    return link(
      "spot" in part ? scene.map.spotText(part.spot) : scene.orders.names[part.order],
      choose,
    );
  }

  #showVisits({ agent }) {
    const { scene } = this;
    this.visits = agent !== undefined && scene.regionCount ? scene.visits(agent) : [];
    this.chips = this.visits.map(({ region, time }) =>
      element("button", region, {
        type: "button",
        title: `Enters at t = ${time}`,
        onclick: () => this.actions.seek(time),
      }),
    );
    byId("visits").replaceChildren(...(this.chips.length ? ["Regions ", ...this.chips] : []));
  }
}
