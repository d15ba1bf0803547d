// Buttons and keys.

import { byId } from "./dom.js";

export function bindButtons(actions, state) {
  const clicks = {
    play: () => state.togglePlaying(),
    back: () => actions.step(-1),
    forward: () => actions.step(1),
    slower: () => state.changeSpeed(-1),
    faster: () => state.changeSpeed(1),
    "zoom-out": () => actions.zoom(-1),
    "zoom-in": () => actions.zoom(1),
    fit: actions.fit,
    follow: actions.toggleFollowing,
    "most-delayed": actions.chooseDelayed,
    "close-card": actions.dismiss,
    help: actions.toggleKeys,
  };
  for (const [id, action] of Object.entries(clicks)) byId(id).onclick = action;
  for (const button of document.querySelectorAll("[data-layer]")) {
    button.onclick = () => state.toggleLayer(button.dataset.layer);
  }
  for (const button of document.querySelectorAll("[data-heat]")) {
    button.onclick = () => {
      state.heat = state.heat === button.dataset.heat ? null : button.dataset.heat;
    };
  }
  // Or Space would press the last button clicked, and not play.
  addEventListener("click", (event) => event.detail && event.target.closest("button")?.blur());
  byId("scrub").oninput = (event) => actions.seek(event.target.valueAsNumber);
}

export function bindKeys(scene, actions, state) {
  const keys = {
    " ": () => state.togglePlaying(),
    arrowleft: (event) => actions.step(event.shiftKey ? -10 : -1),
    arrowright: (event) => actions.step(event.shiftKey ? 10 : 1),
    home: () => actions.seek(0),
    end: () => actions.seek(scene.lastTimestep),
    arrowup: () => state.changeSpeed(1),
    arrowdown: () => state.changeSpeed(-1),
    "+": () => actions.zoom(1),
    "=": () => actions.zoom(1),
    "-": () => actions.zoom(-1),
    0: actions.fit,
    w: () => actions.pan(0, -1),
    a: () => actions.pan(-1, 0),
    s: () => actions.pan(0, 1),
    d: () => actions.pan(1, 0),
    "[": () => actions.chooseNext(-1),
    "]": () => actions.chooseNext(1),
    m: actions.chooseDelayed,
    n: actions.chooseBlocker,
    f: actions.toggleFollowing,
    "/": () => byId("find").focus(),
    j: () => byId("go-to").focus(),
    r: () => state.toggleLayer("regions"),
    b: () => state.toggleLayer("pairs"),
    g: () => state.toggleLayer("goals"),
    t: () => state.toggleLayer("trails"),
    l: () => state.toggleLayer("labels"),
    h: () => state.cycleHeat(),
    "?": actions.toggleKeys,
    escape: actions.dismiss,
  };
  addEventListener("keydown", (event) => {
    const { target, key } = event;
    if (target.type === "text") return;
    const action = keys[key.toLowerCase()];
    // Many keyboards need AltGr for brackets, and Windows reports that as Ctrl and Alt.
    const shortcut = event.metaKey || (event.ctrlKey !== event.altKey && !"[]".includes(key));
    if (!action || shortcut || (key === " " && target.tagName === "BUTTON")) return;
    event.preventDefault();
    action(event);
  });
}
