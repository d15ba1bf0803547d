// Finds agents, places and orders by their names, whatever the case and the accents.

import { NOWHERE } from "./scene.js";

const MOST_FOUND = 8;
const KIND_WORDS = {
  robot: "agent",
  agent: "agent",
  order: "order",
  task: "order",
  place: "spot",
};
const CELL_NAME = /^\(?\s*(\d+)\s*[, ]\s*(\d+)\s*\)?$/;
const [WHOLE_NAME, ITS_BEGINNING, A_PART] = [0, 1, 2]; // how well a name matches, best first

const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();

export class Search {
  constructor(scene) {
    this.scene = scene;
  }

  // For each kind, its names and whose they are. A long list is made only when it is needed.
  #makeLists() {
    const { names, hues, map, shift } = this.scene;
    const orders = shift?.isOneShot ? null : this.scene.orders;
    const listOf = (pairs) => ({
      names: pairs.map(([, name]) => plain(name)),
      owners: pairs.map(([owner]) => owner),
    });
    const places = [...(map.names?.keys() ?? [])];
    return {
      agent: listOf([...names.entries(), ...[...hues.keys()].map((agent) => [agent, `${agent}`])]),
      spot: listOf(places.flatMap((spot) => map.namesOf(spot).map((name) => [spot, name]))),
      order: listOf([...(orders?.names.entries() ?? [])]),
    };
  }

  // The best matches, each with a `choice` such as { agent: 3 }. A first word may name the kind.
  find(text) {
    const wanted = plain(text);
    if (!wanted) return [];
    this.lists ??= this.#makeLists();
    const matches = Object.keys(this.lists).flatMap((kind) => this.#matches(kind, wanted));
    const [, word, rest] = /^([a-z]+)\s*(.+)$/.exec(wanted) ?? [];
    if (Object.hasOwn(KIND_WORDS, word)) matches.push(...this.#matches(KIND_WORDS[word], rest));
    const [, x, y] = (!this.scene.graph && CELL_NAME.exec(wanted)) || [];
    const cell = x ? this.scene.map.spotAt(Number(x), Number(y)) : NOWHERE;
    if (cell !== NOWHERE) matches.push({ kind: "spot", owner: cell, rank: WHOLE_NAME });
    const found = new Map();
    for (const { kind, owner, rank } of matches.sort((one, other) => one.rank - other.rank)) {
      const [key, isExact] = [`${kind} ${owner}`, rank === WHOLE_NAME];
      if (found.has(key)) continue;
      found.set(key, { choice: { [kind]: owner }, isExact, ...this.#describe(kind, owner) });
    }
    return [...found.values()].slice(0, MOST_FOUND);
  }

  #matches(kind, wanted) {
    const { names, owners } = this.lists[kind];
    const byRank = [[], [], []];
    for (let index = 0; index < names.length; index++) {
      const at = names[index].indexOf(wanted);
      if (at < 0) continue;
      const rank = names[index] === wanted ? WHOLE_NAME : at ? A_PART : ITS_BEGINNING;
      if (byRank[rank].length < MOST_FOUND) byRank[rank].push({ kind, owner: owners[index], rank });
    }
    return byRank.flat();
  }

  #describe(kind, owner) {
    const { scene } = this;
    if (kind === "agent") return { text: scene.name(owner), remark: "" };
    if (kind === "order") {
      const remark = `order, released at ${scene.timeText(scene.orders.releases[owner])}`;
      return { text: scene.orders.names[owner], remark };
    }
    const remark = [...scene.map.namesOf(owner).slice(1, 2), "place"].join(" · ");
    return { text: scene.map.spotText(owner), remark };
  }
}
