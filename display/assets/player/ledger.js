// The table of values and payments, for markets small enough to show whole.

import { fill, html, table } from "./dom.js";
import { ASKING } from "./history.js";
import { amount } from "./words.js";

const [MOST_BUYERS, MOST_BUNDLES] = [4, 16];

export class Ledger {
  constructor(onToggle) {
    this.body = html("div");
    this.element = html("details", { class: "sm-ledger", ontoggle: onToggle }, html("summary", {}, "Values and payments"), this.body);
  }

  draw(history, { round }) {
    const bundles = history.bundleStarts.length - 1;
    this.element.hidden = !history.playable || history.unfinished || history.buyers.length > MOST_BUYERS || bundles > MOST_BUNDLES;
    if (this.element.hidden || !this.element.open) return;
    const buyers = [...history.buyers.keys()];
    const asked = buyers.map((buyer) => String(history.channelsOf(buyer, round, ...ASKING)));
    const rows = new Map(buyers.flatMap((buyer) => history.bids(buyer)).map(({ channels }) => [String(channels), channels]));
    const cell = (buyer, channels) => {
      const [value, cost] = [history.value(buyer, channels), history.cost(buyer, channels, round)];
      if (value === 0) return "";
      return html(asked[buyer] === String(channels) ? "mark" : "span", {}, `${amount(value)}−${amount(cost)} = `, html("b", {}, amount(value - cost)));
    };
    fill(
      this.body,
      table(["Bundle", ...history.buyers], [...rows.values()].map((channels) => [history.channelNames(channels).join(","), ...buyers.map((buyer) => cell(buyer, channels))])),
      html("p", { class: "sm-footnote" }, "Worth − cost at her offers = gain. Boxed: what she asks for."),
    );
  }
}
