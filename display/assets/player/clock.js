// Where the cursor is and how it moves. A position counts phases: three to a round.

import { ANSWERS } from "./history.js";

export const SPEEDS = [
  { name: "Phase by phase", perSecond: 1, phased: true },
  { name: "2 rounds/s", perSecond: 2 },
  { name: "10 rounds/s", perSecond: 10 },
  { name: "30 rounds/s", perSecond: 30 },
  { name: "60 rounds/s", perSecond: 60 },
  { name: "300 rounds/s", perSecond: 300 },
];

export const positionOf = (round, phase = ANSWERS) => 3 * (round - 1) + phase;

function slowestFor(rounds, seconds) {
  const index = SPEEDS.findIndex(({ perSecond, phased }) => !phased && rounds / perSecond <= seconds);
  return index < 0 ? SPEEDS.length - 1 : index;
}

export class Clock {
  constructor(onChange) {
    Object.assign(this, { onChange, position: 0, end: 0, cap: Infinity, speed: 0, frame: null });
  }

  get round() {
    return Math.floor(this.position / 3) + 1;
  }

  get phase() {
    return this.position % 3;
  }

  get phased() {
    return Boolean(SPEEDS[this.speed].phased);
  }

  get playing() {
    return this.frame !== null;
  }

  // The start, and the furthest that the cursor may go: a lesson caps it so as not to tell the ending.
  get first() {
    return this.phased ? 0 : Math.min(positionOf(1), this.last);
  }

  get last() {
    return Math.min(this.end, this.cap);
  }

  // A speed at which this many rounds take some ten seconds; a short run goes phase by phase.
  suit(rounds) {
    this.speed = rounds <= 12 ? 0 : slowestFor(rounds, 15);
  }

  // A speed at which this many phases take a few seconds.
  hurry(phases) {
    this.speed = phases <= 5 ? 0 : slowestFor(phases / 3, 6);
  }

  setSpeed(speed) {
    this.speed = Math.min(Math.max(speed, 0), SPEEDS.length - 1);
    this.onChange();
  }

  seek(position) {
    this.stop();
    this.moveTo(position);
  }

  step(count) {
    this.seek(this.after(count));
  }

  after(count) {
    return this.phased ? this.position + count : positionOf(Math.max(1, this.round + count));
  }

  moveTo(position) {
    this.position = Math.min(Math.max(position, 0), this.last);
    if (this.position === this.last) this.stop();
    this.onChange();
  }

  toggle() {
    if (this.playing) return this.seek(this.position);
    if (this.first === this.last) return;
    if (this.position === this.last) this.position = this.first;
    let [before, owed] = [null, 0];
    const tick = (now) => {
      this.frame = requestAnimationFrame(tick);
      // A tab that was hidden resumes where it was.
      owed += (Math.min(now - (before ?? now), 250) / 1000) * SPEEDS[this.speed].perSecond;
      before = now;
      const due = Math.floor(owed + 0.02);
      owed -= due;
      if (due > 0) this.moveTo(this.after(due));
    };
    this.frame = requestAnimationFrame(tick);
    this.onChange();
  }

  stop() {
    cancelAnimationFrame(this.frame);
    this.frame = null;
  }
}
