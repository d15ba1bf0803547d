// A shift's seconds as a clock shows them, and back.

const DAY = 86400;
const CLOCK_TIME = /^(?:day\s*(\d+),?\s+)?(\d+):([0-5]\d)(?::([0-5]\d))?\s*(?:([ap])\.?m\.?)?$/i;
const SECONDS = /^(\d+(?:\.\d+)?)\s*(?:s|secs?|seconds?)?$/i;

export class Clock {
  // Without a time of day, the clock shows the time since the start.
  constructor({ timeOfDay, seconds }) {
    Object.assign(this, { timeOfDay, seconds });
    this.countsDays = timeOfDay !== null && seconds >= DAY;
  }

  text(time) {
    const whole = Math.floor((this.timeOfDay ?? 0) + time);
    const seconds = this.timeOfDay === null ? whole : whole % DAY;
    const two = (number) => String(Math.floor(number) % 60).padStart(2, "0");
    const day = this.countsDays ? `day ${Math.floor(whole / DAY) + 1}, ` : "";
    return `${day}${Math.floor(seconds / 3600)}:${two(seconds / 60)}:${two(seconds)}`;
  }

  // The second of the run that a text means, or NaN. Without a day, it is the first that fits.
  read(text) {
    if (SECONDS.test(text)) return Number.parseFloat(text);
    const [, day, hour, minute, second = 0, half] = CLOCK_TIME.exec(text) ?? [];
    if (half && hour > 12) return Number.NaN;
    const hours = half ? (hour % 12) + (half.toLowerCase() === "p" ? 12 : 0) : Number(hour);
    const shown = ((day ?? 1) - 1) * DAY + hours * 3600 + minute * 60 + Number(second);
    if (this.timeOfDay === null) return shown;
    const isNextDay = !day && shown < Math.floor(this.timeOfDay);
    const time = shown + isNextDay * DAY - this.timeOfDay;
    return time > -1 ? Math.max(time, 0) : time; // the run may begin within a second
  }
}
