// The sellers, in a column at the edge of the map. Choosing one shows her channel alone.

import { button, fill, html } from "./dom.js";
import { channelIcon } from "./glyphs.js";
import { PROPOSALS } from "./history.js";
import { amount } from "./words.js";

export class Sellers {
  constructor(onChoose) {
    this.onChoose = onChoose;
    this.element = html("div", { class: "sm-sellers" });
  }

  draw(history, { round, phase, channel }) {
    if (history !== this.history) this.build(history);
    this.all.setAttribute("aria-pressed", channel === null);
    const settled = phase === PROPOSALS ? round - 1 : round;
    this.cards.forEach((card, index) => {
      card.setAttribute("aria-pressed", channel === index);
      this.earnings[index].textContent = `earns ${amount(history.revenues[index][settled - 1] ?? 0)}`;
    });
  }

  build(history) {
    this.history = history;
    const count = history.channels.length;
    this.all = button({ class: "sm-seller" }, () => this.onChoose(null), channelIcon(null, count), html("b", {}, "All channels"));
    this.earnings = history.channels.map(() => html("small"));
    this.cards = history.channels.map((name, channel) => {
      const owner = history.owners[channel];
      const title = owner === name ? `Seller ${name}` : `${owner}: ${name}`;
      return button(
        { class: "sm-seller", "data-channel": channel, title: `Seller ${owner} owns channel ${name}` },
        () => this.onChoose(channel),
        channelIcon(channel, count),
        html("span", {}, html("b", {}, title), this.earnings[channel]),
      );
    });
    fill(this.element, this.all, this.cards);
  }

  // Where the edge of the map is nearest to a seller's card; null if that is scrolled out of sight.
  anchor(channel, origin) {
    const [card, column, map] = [this.cards[channel], this.element, origin].map((node) => node.getBoundingClientRect());
    if (column.top >= map.bottom) return card.left < column.right && card.right > column.left ? [(card.left + card.right) / 2 - map.left, map.height] : null;
    const middle = (card.top + card.bottom) / 2;
    return middle > column.top && middle < column.bottom ? [0, middle - map.top] : null;
  }
}
