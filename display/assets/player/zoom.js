// Zooming and panning the map: by the wheel and two buttons, and for the gestures.

import { button } from "./dom.js";

const MOST = 200;

export class Zoom {
  constructor(map, onChange) {
    Object.assign(this, { map, factor: 1, x: 0, y: 0, onChange });
    const control = (name, sign, by) => button({ "aria-label": name, title: name }, () => this.magnify(by, 0.5, 0.5), sign);
    this.buttons = [control("Zoom in", "+", 2), control("Zoom out", "−", 0.5)];
    const wheel = (event) => {
      // A page that scrolls keeps its wheel, unless Ctrl is held or the map is already zoomed.
      const page = map.closest(".sm-root");
      if (page.scrollHeight > page.clientHeight && !event.ctrlKey && this.factor === 1) return;
      event.preventDefault();
      const box = map.getBoundingClientRect();
      const by = 1.3 ** -Math.max(-1, Math.min(1, event.deltaY / 50));
      this.magnify(by, (event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height);
    };
    map.addEventListener("wheel", wheel, { passive: false });
  }

  reset() {
    Object.assign(this, { factor: 1, x: 0, y: 0 });
    this.map.classList.remove("sm-zoomed");
  }

  // The point at (x, y), in fractions of the map, stays where it is.
  magnify(by, x, y) {
    const growth = Math.min(Math.max(this.factor * by, 1), MOST) / this.factor;
    this.factor *= growth;
    this.shift((this.x - x) * (growth - 1), (this.y - y) * (growth - 1));
  }

  shift(x, y) {
    const within = (offset) => Math.min(Math.max(offset, 1 - this.factor), 0);
    Object.assign(this, { x: within(this.x + x), y: within(this.y + y) });
    this.map.classList.toggle("sm-zoomed", this.factor > 1);
    cancelAnimationFrame(this.pending);
    this.pending = requestAnimationFrame(this.onChange);
  }
}
