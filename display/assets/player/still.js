// One final outcome on a map, for setting mechanisms side by side.

import { button, fill, html } from "./dom.js";
import { explainHoldings, explainWitness } from "./explain.js";
import { channelIcon } from "./glyphs.js";
import { ANSWERS, loadHistory } from "./history.js";
import { legendEntries } from "./legend.js";
import { MarketMap } from "./map.js";
import { amount, counted } from "./words.js";

export class Still {
  constructor(root) {
    Object.assign(this, { root, history: null, channel: null, buyer: null });
    const onSelect = (buyer) => this.show({ buyer });
    this.map = new MarketMap({ onSelect, onMove: null, onResize: () => this.show({}) });
    this.channels = html("div", { class: "sm-sellers" });
    this.legend = html("div", { class: "sm-legend" });
    this.caption = html("p", { class: "sm-caption" });
    root.classList.add("sm-still");
    fill(root, html("div", { class: "sm-scene" }, html("div", { class: "sm-margin" }, this.channels, this.legend), this.map.element), this.caption);
  }

  async load(recording) {
    const ticket = (this.ticket = {});
    const history = await loadHistory(recording);
    if (ticket === this.ticket) this.show({ history, channel: null, buyer: null });
  }

  destroy() {
    this.ticket = this.history = null;
    this.map.observer.disconnect();
  }

  show(changes) {
    const { history, channel, buyer } = Object.assign(this, changes);
    if (!history) return;
    const witness = history.witnessOf.get(history.buyers[buyer]) ?? null;
    const view = { round: 1, phase: ANSWERS, channel, buyer, witness, atEnd: true };
    const chooser = (index, name) =>
      button({ "aria-pressed": String(index === channel), title: "Show this channel" }, () => this.show({ channel: index }), channelIcon(index, history.channels.length), name);
    fill(this.channels, chooser(null, "all"), history.channels.map((name, index) => chooser(index, name)));
    fill(this.legend, legendEntries(history, view));
    fill(this.caption, buyer === null ? verdict(history) : [explainHoldings(history, buyer), " ", witness && explainWitness(history, witness)]);
    this.map.draw(history, view, () => null);
    this.root.dataset.run = history.checksum;
  }
}

function verdict({ stability, buyers }) {
  if (stability.stable) return [html("b", {}, "✓ Stable. "), "No buyer has a better deal."];
  const share = `${amount(stability.blocking_buyers)} of ${counted(buyers.length, "buyer")}`;
  return [html("b", {}, "◆ Not stable. "), `${share} could strike a better deal. Click a buyer.`];
}
