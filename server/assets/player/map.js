// The map. What seldom changes is on its own layers; a round changes only a few long paths.

import { annotations } from "./annotations.js";
import { fill, html, range, svg } from "./dom.js";
import { Frame } from "./frame.js";
import { ANY_CHANNEL, MOST_SLICES, arrowUp, colourOf, cross, dash, diamond, disc, line, slice, tick } from "./glyphs.js";
import { ACCEPTED, PROPOSALS, RAISES, REJECTED, SILENT } from "./history.js";
import { Zoom } from "./zoom.js";

const MOST_CONFLICT_LINES = 30000;
const DRAG_THRESHOLD = 5;

export class MarketMap {
  constructor({ onSelect, onMove, onResize }) {
    Object.assign(this, { onSelect, onMove });
    this.layers = Object.fromEntries(
      ["ranges", "ground", "marks", "notes"].map((name) => [name, svg("svg", { class: `sm-layer sm-${name}` })]),
    );
    this.element = html("div", { class: "sm-map", role: "group", "aria-label": "Map of the buyers" }, Object.values(this.layers));
    this.element.addEventListener("pointerdown", (event) => this.press(event));
    const reframe = () => {
      this.history = null;
      onResize();
    };
    this.zoom = new Zoom(this.element, reframe);
    this.element.append(this.zoom.buttons);
    this.observer = new ResizeObserver(reframe);
    this.observer.observe(this.element);
  }

  draw(history, view, sellerAnchor) {
    if (history !== this.history || view.channel !== this.channel) {
      const extent = String([history.title, history.bounds]);
      if (extent !== this.extent) this.zoom.reset();
      Object.assign(this, { history, extent, channel: view.channel });
      this.zoom.buttons.style.display = history.few ? "none" : "";
      const fontSize = parseFloat(getComputedStyle(this.element).fontSize);
      this.frame = new Frame(history, this.element.clientWidth, this.element.clientHeight, fontSize, this.zoom);
      this.drawGround();
    }
    const marks = new Marks(this.frame);
    if (view.channel === null) this.markHoldings(marks, view);
    else this.markChannel(marks, view);
    if (view.atEnd) {
      history.buyers.forEach((name, buyer) => history.witnessOf.has(name) && marks.add("sm-blocking", diamond, buyer));
    }
    fill(this.layers.marks, marks.paths());
    fill(this.layers.notes, annotations(history, view, this.frame, sellerAnchor));
    this.drawRanges(view);
    this.element.classList.toggle("sm-dimmed", view.witness !== null && !this.frame.few);
  }

  drawGround() {
    const { history, frame } = this;
    const buyers = frame.points.map(([cx, cy], buyer) =>
      svg("circle", { class: "sm-buyer", cx, cy, r: frame.radius, "data-buyer": buyer }, svg("title", {}, history.buyers[buyer])),
    );
    const conflicts = this.conflictLines();
    const remarks = [
      !history.geographic && "Positions have no meaning here",
      conflicts === null && "Too many conflicts to draw: click a buyer",
    ];
    fill(
      this.layers.ground,
      history.geographic && svg("rect", { class: "sm-space", x: frame.left, y: frame.top, width: frame.width, height: frame.height }),
      svg("path", { class: `sm-conflict ${frame.few ? "sm-bold" : ""}`, d: conflicts ?? "" }),
      buyers,
      history.geographic && frame.scaleBar(),
      svg("text", { class: "sm-remark", x: "99%", y: frame.baseline }, remarks.filter(Boolean).join(". ")),
    );
    this.element.classList.toggle("sm-movable", Boolean(this.onMove && history.movable));
  }

  conflictLines() {
    const { history, frame } = this;
    const everywhere = history.showsAllConflicts ? range(history.channels.length) : [];
    const lines = new Set();
    for (const channel of this.channel === null ? everywhere : [this.channel]) {
      if (history.exclusive[channel] && !frame.few) continue;
      for (const [buyer, point] of frame.points.entries()) {
        for (const rival of history.rivals(buyer, channel)) {
          if (rival > buyer) lines.add(line(...point, ...frame.points[rival]));
        }
        if (lines.size > MOST_CONFLICT_LINES) return null;
      }
    }
    return [...lines].join("");
  }

  markHoldings(marks, { round, phase }) {
    const { history } = this;
    const [states, count] = [history.statesIn(round), history.channels.length];
    for (let slot = 0; slot < states.length; slot++) {
      if (states[slot] === SILENT) continue;
      const [buyer, channel] = [history.slotBuyers[slot], count > MOST_SLICES ? ANY_CHANNEL : history.slotChannels[slot]];
      const held = states[slot] === ACCEPTED && phase !== PROPOSALS;
      marks.add(held ? "sm-held" : "sm-wanted", slice, buyer, channel, count);
      if (phase === RAISES && states[slot] === REJECTED) marks.add("sm-raise", arrowUp, buyer);
    }
  }

  markChannel(marks, { round, phase, channel }) {
    const { history } = this;
    const [states, raises] = [history.statesIn(round), history.raisesBefore(round)];
    for (const slot of history.slotsOfChannel[channel]) {
      const buyer = history.slotBuyers[slot];
      if (states[slot] === SILENT) {
        if (raises[slot] > 0) marks.add("sm-dash", dash, buyer);
      } else if (phase === PROPOSALS) {
        marks.add("sm-wanted", disc, buyer, channel);
      } else if (states[slot] === ACCEPTED) {
        marks.add("sm-held", disc, buyer, channel);
        marks.add("sm-tick", tick, buyer);
      } else {
        marks.add("sm-cross", cross, buyer);
        if (phase === RAISES) marks.add("sm-raise", arrowUp, buyer);
      }
    }
  }

  drawRanges({ round, phase, channel }) {
    const { history, frame } = this;
    const shown = channel !== null && history.geographic && history.ranges[channel] !== null && phase !== PROPOSALS;
    const holders = shown ? history.buyersOf(channel, round, ACCEPTED) : [];
    const d = holders.map((buyer) => disc(...frame.points[buyer], history.ranges[channel] * frame.scale)).join("");
    fill(this.layers.ranges, shown && svg("path", { class: "sm-range", d, style: `color: ${colourOf(channel)}` }));
  }

  // A press is a click until the pointer has moved; then it drags a buyer, or else the map.
  press(start) {
    if (start.button !== 0 || start.target.closest("button")) return;
    const circle = start.target.closest("[data-buyer]");
    const buyer = circle && Number(circle.dataset.buyer);
    const carries = circle && this.element.classList.contains("sm-movable");
    const [box, gesture] = [this.element.getBoundingClientRect(), new AbortController()];
    const pointOf = (event) => [event.clientX - box.left, event.clientY - box.top];
    const ghost = svg("circle", { class: "sm-ghost", r: this.frame.radius });
    const listen = (name, handler) => window.addEventListener(name, handler, { signal: gesture.signal });
    const finish = () => {
      gesture.abort();
      ghost.remove();
    };
    let [dragged, last] = [false, start];
    listen("pointermove", (event) => {
      dragged ||= Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) > DRAG_THRESHOLD;
      if (!dragged) return;
      if (carries) {
        pointOf(event).forEach((value, axis) => ghost.setAttribute(axis ? "cy" : "cx", value));
        this.layers.ground.append(ghost);
      } else {
        this.zoom.shift((event.clientX - last.clientX) / box.width, (event.clientY - last.clientY) / box.height);
      }
      last = event;
    });
    listen("pointerup", (event) => {
      finish();
      if (!dragged) this.onSelect(buyer);
      else if (carries) this.onMove(buyer, ...this.frame.toMetres(...pointOf(event)));
    });
    listen("pointercancel", finish);
  }
}

const PAINT_ORDER = ["sm-wanted", "sm-held", "sm-tick", "sm-cross", "sm-dash", "sm-raise", "sm-blocking"];

// Gathers the marks of one class and colour into one path. A frame works each shape out once.
class Marks {
  constructor(frame) {
    this.frame = frame;
    this.shapes = frame.shapes ??= {};
    this.groups = Object.fromEntries(PAINT_ORDER.map((name) => [name, new Map()]));
  }

  add(name, shape, buyer, channel = 0, channels = 1) {
    const { points } = this.frame;
    const radius = name === "sm-held" || name === "sm-tick" ? this.frame.holderRadius : this.frame.radius;
    const known = ((this.shapes[name] ??= [])[channel] ??= []);
    known[buyer] ??= shape(...points[buyer], radius, channel, channels);
    if (!this.groups[name].has(channel)) this.groups[name].set(channel, new Set());
    this.groups[name].get(channel).add(known[buyer]);
  }

  paths() {
    const width = `--sm-pen: ${Math.max(1, this.frame.radius / 4.5)}px`;
    return PAINT_ORDER.map((name) =>
      [...this.groups[name]].map(([channel, shapes]) =>
        svg("path", { class: name, d: [...shapes].join(""), style: `color: ${colourOf(channel)}; ${width}` }),
      ),
    );
  }
}
