// The title and figures, and the notice that says what went wrong and where.

import { byId, counted, element, figure, setText } from "./dom.js";

const MOST_NAMED = 12;
const total = (numbers) => numbers.reduce((sum, number) => sum + number, 0);

export function showHeading(scene, actions) {
  setText("title", scene.title);
  byId("title").title = scene.title;
  setText("verdict", scene.verdict);
  document.body.classList.toggle("unsolved", !scene.solved);
  const figures = {
    [scene.mapName]: scene.mapSize,
    [`${scene.noun}s`]: figure(scene.agents),
    ...(scene.shift?.figures ?? figuresOfSteps(scene)),
  };
  for (const [name, value] of Object.entries(figures).filter(([, value]) => value !== null)) {
    const pair = byId("figures").appendChild(element("div", ""));
    pair.append(element("dt", name), element("dd", value));
  }
  byId("notice").hidden = !scene.remark;
  setText("remark", scene.remark ?? "");
  if (scene.trouble) byId("whereabouts").replaceChildren(...describeTrouble(scene, actions));
}

function figuresOfSteps(scene) {
  const cost = total(scene.lastMoves);
  const bound = scene.boundOfChoice ?? total(scene.shortest);
  const [costed, tasks] = [scene.solved && !scene.work, scene.finishedBy(scene.lastTimestep)];
  return {
    regions: scene.regionCount ? figure(scene.regionCount) : null,
    "sum of costs": costed ? figure(cost) : null,
    "cost / bound": costed && bound ? (cost / bound).toFixed(3) : null,
    makespan: costed ? figure(scene.lastTimestep) : null,
    tasks: tasks === null ? null : figure(tasks),
    "tasks per step": tasks === null ? null : (tasks / (scene.lastTimestep || 1)).toFixed(3),
  };
}

function describeTrouble(scene, actions) {
  const { timestep, region, agents, failures } = scene.trouble;
  const chip = (text, onclick) => element("button", text, { type: "button", onclick });
  const regionChip = (number) => chip(`region ${number}`, () => actions.showRegion(number));
  const agentChip = (agent) =>
    chip(scene.names[agent] ?? agent, () => {
      actions.seek(timestep);
      actions.chooseAgent(agent);
    });
  const timeChip = chip(scene.timeText(timestep), () => actions.seek(timestep));
  if (scene.verdict === "invalid" || scene.work || scene.shift) {
    const named = agents.slice(0, MOST_NAMED).map(agentChip);
    return ["See ", timeChip, agents.length ? "and " : "", ...named];
  }

  const home = `${figure(scene.homeAt(timestep))} of ${figure(scene.agents)} agents home`;
  const parts = ["Planning got to ", timeChip, `with ${home}. `];
  if (region !== null) {
    const verb = scene.verdict === "failed" ? "failed" : "was stopped";
    parts.push(`It ${verb} in `, regionChip(region));
  }
  if (agents.length) {
    parts.push("· Agents in conflict: ", ...agents.slice(0, MOST_NAMED).map(agentChip));
    if (agents.length > MOST_NAMED) parts.push(`and ${agents.length - MOST_NAMED} more. `);
  }
  const ranked = Object.entries(failures).sort((a, b) => b[1] - a[1]);
  if (ranked.length) {
    parts.push("· Failures: ");
    for (const [number, count] of ranked.slice(0, 3)) {
      parts.push(regionChip(Number(number)), `${counted(count, "time")} `);
    }
  }
  return parts;
}
