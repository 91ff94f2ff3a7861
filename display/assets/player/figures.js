// The four metrics and the charts that follow the cursor.

import { Chart } from "./chart.js";
import { fill, html } from "./dom.js";
import { MOST_SLICES, colourOf } from "./glyphs.js";
import { amount } from "./words.js";

const METRICS = [
  ["social_welfare", "Welfare", "What the channels are worth to those who hold them"],
  ["total_payment", "Payments", "What buyers pay sellers in all"],
  ["mean_buyer_utility", "Utility per buyer", "Value less payments, averaged over all buyers"],
  ["channel_utilization", "Buyers per channel", "How often a channel is reused"],
];
const [BUYERS, SELLERS] = ["var(--sm-accent)", "var(--sm-muted)"];

export function channelSeries(history, channel, values, focus) {
  const name = history.channels[channel];
  const tagged = history.channels.length <= MOST_SLICES ? focus === null || focus === channel : focus === channel;
  return { values, colour: colourOf(channel), faint: !tagged, label: tagged && (name.length <= 2 ? name : String(channel + 1)) };
}

function regretByRound({ rounds, auditedRounds, regrets }) {
  const values = new Float64Array(rounds);
  auditedRounds.forEach((round, place) => values.fill(regrets[place], round - 1, (auditedRounds[place + 1] ?? rounds + 1) - 1));
  return values;
}

export class Figures {
  constructor(onSeek) {
    this.onSeek = onSeek;
    this.values = METRICS.map(([key]) => html("b", { "data-metric": key }));
    const tiles = METRICS.map(([, name, title], index) => html("div", { title }, html("small", {}, name), this.values[index]));
    this.metrics = html("div", { class: "sm-metrics" }, tiles);
    this.charts = html("div", { class: "sm-charts" });
  }

  draw(history, { settled, channel, capped, hidesAudit }) {
    if (history !== this.history || channel !== this.channel) this.build(history, channel);
    const now = (values) => values[settled - 1] ?? 0;
    METRICS.forEach(([key], index) => (this.values[index].textContent = amount(now(history[key]))));
    this.welfare.show(settled, capped, [
      ["tint", BUYERS, "buyers keep", now(history.social_welfare) - now(history.total_payment)],
      ["solid", SELLERS, "pay", now(history.total_payment)],
    ]);
    this.rejections.show(settled, capped, [[null, null, "now", now(history.refusals)]]);
    this.regret.element.style.display = hidesAudit ? "none" : "";
    const audit = history.latestAudit(settled);
    this.regret.show(settled, capped, audit ? [[null, null, audit.round === settled ? "now" : `round ${amount(audit.round)}:`, audit.regret]] : []);
    this.revenues.show(settled, capped, channel === null ? [] : [[null, null, "now", now(history.revenues[channel])]]);
  }

  build(history, channel) {
    Object.assign(this, { history, channel });
    const chart = (name, title, series) => (this[name] = new Chart(name, title, series, this.onSeek)).element;
    fill(
      this.charts,
      chart("welfare", "Welfare", [
        { values: history.social_welfare, colour: BUYERS, area: "tint" },
        { values: history.total_payment, colour: SELLERS, area: "solid" },
      ]),
      chart("regret", "Total regret", [{ values: regretByRound(history), colour: "var(--sm-ink)", area: "tint" }]),
      chart("rejections", history.invites ? "Refused offers" : "Rejected offers", [{ values: history.refusals, colour: "var(--sm-alert)", area: "tint" }]),
      chart("revenues", "Payments on each channel", history.revenues.map((values, index) => channelSeries(history, index, values, channel))),
    );
  }
}
