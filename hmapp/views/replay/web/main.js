// Puts the page together. It draws only while it plays, or after the viewer has done something.

import { createActions } from "./actions.js";
import { AgentLayer } from "./agent_layer.js";
import { Camera } from "./camera.js";
import { Card } from "./card.js";
import { bindButtons, bindKeys } from "./controls.js";
import { byId } from "./dom.js";
import { bindFind, bindGoToTime } from "./fields.js";
import { GraphMap } from "./graph_map.js";
import { GraphPainter } from "./graph_painter.js";
import { GridMap } from "./grid_map.js";
import { GridPainter } from "./grid_painter.js";
import { showHeading } from "./heading.js";
import { Legend } from "./legend.js";
import { MapLayer } from "./map_layer.js";
import { bindPointer } from "./pointer.js";
import { RobotLayer } from "./robot_layer.js";
import { ShiftScene } from "./shift_scene.js";
import { State } from "./state.js";
import { StepScene } from "./step_scene.js";
import { Toolbar } from "./toolbar.js";
import { unpackScene } from "./unpack.js";

const LONGEST_FRAME_SECONDS = 0.25; // or the plan would run on while its tab is hidden

function start(scene) {
  const [camera, state] = [new Camera(scene), new State(scene)];
  const actions = createActions(scene, camera, state);
  showHeading(scene, actions);
  bindButtons(actions, state);
  bindKeys(scene, actions, state);
  bindFind(scene, actions);
  bindGoToTime(scene, actions);
  bindPointer(scene, camera, state, actions);
  const painter = new (scene.graph ? GraphPainter : GridPainter)(scene, camera);
  const legend = new Legend(scene, camera, state);
  const panels = [new Card(scene, state, actions), new Toolbar(scene, state), legend];
  const layers = [
    new MapLayer(byId("map"), scene, camera, state, painter),
    new (scene.shift ? RobotLayer : AgentLayer)(byId("agents"), scene, camera, state, painter),
  ];

  // The window and the panels change the room that is left for the map.
  function fitIntoStage() {
    const { width, height } = byId("stage").getBoundingClientRect();
    if (width === camera.width && height === camera.height) return;
    camera.resize(width, height);
    actions.reveal();
    legend.draw();
  }

  let [request, lastFrame] = [0, null];
  function draw(now) {
    if (state.playing && lastFrame !== null) {
      state.advance(Math.min((now - lastFrame) / 1000, LONGEST_FRAME_SECONDS));
    }
    for (const panel of panels) panel.draw();
    fitIntoStage();
    actions.keepFollowing();
    for (const layer of layers) layer.draw();
    lastFrame = state.playing ? now : null;
    request = state.playing ? requestAnimationFrame(draw) : 0;
    window.replay ??= { scene, camera, state, painter }; // for tests, and for the browser's console
  }
  function redraw() {
    if (!request) request = requestAnimationFrame(draw);
  }

  for (const type of ["click", "input", "keydown", "pointerup", "wheel"]) {
    addEventListener(type, redraw);
  }
  addEventListener("pointermove", (event) => event.buttons && redraw());
  new ResizeObserver(redraw).observe(byId("stage"));
}

const unpacked = await unpackScene(byId("scene").textContent);
const floorMap = new (unpacked.graph ? GraphMap : GridMap)(unpacked);
start(new (unpacked.shift ? ShiftScene : StepScene)(unpacked, floorMap));
