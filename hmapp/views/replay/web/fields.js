// The two text fields: one finds things by name, and the other goes to a time.

import { byId, element } from "./dom.js";
import { Search } from "./search.js";

function complain(field, message) {
  field.ariaInvalid = String(Boolean(message));
  Object.assign(byId("complaint"), { textContent: message, hidden: !message });
}

export function bindFind(scene, actions) {
  const [field, list, search] = [byId("find"), byId("found"), new Search(scene)];
  const ofFleet = scene.shift?.isOneShot ? "robot or place" : "robot, place or order";
  const kinds = scene.shift ? ofFleet : `agent or ${scene.map.noun}`;
  Object.assign(field, { placeholder: `Find ${kinds}`, ariaLabel: `Find ${kinds} by name` });
  let [found, active] = [[], 0];

  function show() {
    list.hidden = !found.length;
    field.ariaExpanded = String(!list.hidden);
    field.setAttribute("aria-activedescendant", list.hidden ? "" : `found-${active}`);
    const options = found.map(({ text, remark }, index) => {
      const more = { id: `found-${index}`, role: "option", ariaSelected: String(index === active) };
      const option = element("div", text, { ...more, onclick: () => take(index) });
      option.append(element("small", remark));
      return option;
    });
    list.replaceChildren(...options);
    options[active]?.scrollIntoView({ block: "nearest" });
  }

  function look() {
    [found, active] = [search.find(field.value), 0];
    const isUnknown = field.value.trim() && !found.length;
    complain(field, isUnknown ? `No ${kinds} is called that.` : "");
    show();
  }

  function take(index) {
    actions.goTo(found[index].choice);
    field.blur();
  }

  list.onmousedown = (event) => event.preventDefault(); // the field keeps the focus till the click
  field.onfocus = () => field.select();
  field.onblur = () => {
    found = [];
    complain(field, "");
    show();
  };
  field.oninput = () => {
    look();
    if (found[0]?.isExact && "agent" in found[0].choice) actions.choose(found[0].choice);
  };
  field.onkeydown = (event) => {
    const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") field.blur();
    if (!by && event.key !== "Enter") return;
    event.preventDefault();
    if (!found.length) look();
    else if (by) active = (active + by + found.length) % found.length;
    if (by) show();
    else if (found.length) take(active);
  };
}

export function bindGoToTime(scene, actions) {
  const field = byId("go-to");
  const [first, last] = [0, scene.lastTimestep].map((time) => scene.timeText(time));
  const advice = scene.shift
    ? `Give a time from ${first} to ${last}, or up to ${scene.lastTimestep} seconds.`
    : `Give a timestep from 0 to ${scene.lastTimestep}.`;
  field.title = `${advice} (J)`;
  field.onfocus = () => field.select();
  field.oninput = field.onblur = () => complain(field, "");
  field.onkeydown = ({ key }) => {
    if (key === "Escape") field.blur();
    if (key !== "Enter") return;
    const time = scene.readTime(field.value.trim());
    if (!(time >= 0 && time <= scene.lastTimestep)) return complain(field, advice);
    actions.seek(time);
    field.blur();
  };
}
