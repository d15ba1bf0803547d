// The way that each agent faces over time, where agents turn.

const COMPASS = ["east", "south", "west", "north"];

export class Facing {
  // `quartersAt(agent, time)` gives the quarter turns clockwise from east, at a whole time. They
  // are not whole while a turn takes several ticks.
  constructor(quartersAt) {
    this.quartersAt = quartersAt;
  }

  turnsAt(agent, time) {
    return this.quartersAt(agent, time) !== this.quartersAt(agent, time + 1);
  }

  // Clockwise from east, at any time.
  angle(agent, time) {
    const step = Math.floor(time);
    const [now, next] = [this.quartersAt(agent, step), this.quartersAt(agent, step + 1)];
    const quarters = ((next - now + 6) % 4) - 2;
    return ((now + quarters * (time - step)) * Math.PI) / 2;
  }

  text(agent, time) {
    return COMPASS[Math.round(this.quartersAt(agent, time)) % 4];
  }
}
