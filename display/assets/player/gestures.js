// What a mouse or fingers do to the map: choose a buyer, carry her, pan and pinch.

import { svg } from "./dom.js";

const SLACK = { mouse: 4, other: 22 };
const DRAG_THRESHOLD = { mouse: 5, other: 10 };

export class Gestures {
  constructor(map) {
    Object.assign(this, { map, pointers: new Map() });
    for (const name of ["down", "move", "up", "cancel"]) map.element.addEventListener(`pointer${name}`, (event) => this[name](event));
    // With one finger on a map that shows everything, the browser scrolls the page; otherwise it must not.
    const claim = (event) => event.cancelable && (event.touches.length > 1 || this.carries) && event.preventDefault();
    map.element.addEventListener("touchmove", claim, { passive: false });
  }

  pointOf(event) {
    const box = this.map.element.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  down(event) {
    const { map, pointers } = this;
    if (event.button !== 0 || !map.frame) return;
    if (event.isPrimary) pointers.clear();
    map.element.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, this.pointOf(event));
    this.drop();
    if (pointers.size > 1) return void (this.dragged = true);
    const kind = event.pointerType === "mouse" ? "mouse" : "other";
    const buyer = map.frame.buyerAt(...this.pointOf(event), SLACK[kind]);
    // A finger carries only the chosen buyer, or panning in a crowd would move someone.
    const carries = buyer !== null && map.movable && (kind === "mouse" || buyer === map.chosen);
    Object.assign(this, { kind, buyer, carries, dragged: false, start: this.pointOf(event) });
  }

  move(event) {
    const { map, pointers } = this;
    const [from, to] = [pointers.get(event.pointerId), this.pointOf(event)];
    if (!from) return;
    this.dragged ||= distance(this.start, to) > DRAG_THRESHOLD[this.kind];
    if (!this.dragged) return;
    pointers.set(event.pointerId, to);
    if (this.carries) {
      this.ghost?.remove();
      map.layers.ground.append((this.ghost = svg("circle", { class: "sm-ghost", r: map.frame.radius, cx: to[0], cy: to[1] })));
      return;
    }
    const [width, height] = [map.element.clientWidth, map.element.clientHeight];
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (other) map.zoom.magnify(distance(to, other) / Math.max(distance(from, other), 1), other[0] / width, other[1] / height);
    else map.zoom.shift((to[0] - from[0]) / width, (to[1] - from[1]) / height);
  }

  up(event) {
    const { map, buyer, carries, dragged } = this;
    if (!this.pointers.has(event.pointerId)) return;
    this.cancel(event);
    if (!dragged) map.onSelect(buyer);
    else if (carries) map.onMove(buyer, ...map.frame.toMetres(...this.pointOf(event)));
  }

  cancel(event) {
    this.pointers.delete(event.pointerId);
    this.drop();
  }

  drop() {
    this.ghost?.remove();
    this.carries = false;
  }
}

const distance = ([x, y], [toX, toY]) => Math.hypot(toX - x, toY - y);
