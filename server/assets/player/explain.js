// Each decision of the run as one sentence, computed from the history.

import { ACCEPTED, ANSWERS, PROPOSALS, REJECTED, SILENT } from "./history.js";
import { amount, channelsNamed, contrasted, counted, listed, sum, tied } from "./words.js";

export function explainBuyer(history, buyer, round, phase, focus) {
  const name = history.buyers[buyer];
  const proposal = history.channelsOf(buyer, round, ACCEPTED, REJECTED);
  const left = history.channelsOf(buyer, round - 1, ACCEPTED).filter((channel) => !proposal.includes(channel));
  const named = (channels) => channelsNamed(history.channelNames(channels));
  const byHand = buyer === history.student;
  if (proposal.length === 0) {
    const wasIn = history.channelsOf(buyer, round - 1, ACCEPTED, REJECTED).length > 0;
    const act = left.length ? `walks away from ${named(left)}, which had accepted her` : wasIn ? "gives up" : "stays out";
    return `${name} ${act}${byHand ? "" : `: ${whyNothing(history, buyer, round)}`}.`;
  }
  const [value, cost] = [history.value(buyer, proposal), history.cost(buyer, proposal, round)];
  const clauses = [`${name} offers ${amount(cost)} for ${named(proposal)}, worth ${amount(value)} to her`];
  if (left.length) {
    const reason = byHand ? "" : ` because ${whyLeft(history, buyer, round, left, value - cost)}`;
    clauses.push(`she walks away from ${named(left)}${reason}`);
  }
  if (phase !== PROPOSALS) {
    const accepted = history.channelsOf(buyer, round, ACCEPTED);
    const rejected = history.channelsOf(buyer, round, REJECTED);
    if (accepted.length) clauses.push(`she is accepted${rejected.length ? ` on ${named(accepted)}` : ""}`);
    if (rejected.length) {
      const first = rejected.includes(focus) ? focus : rejected[0];
      clauses.push(`on ${named([first])} she ${whyRejected(history, buyer, first, round)}`);
      const others = rejected.filter((channel) => channel !== first);
      if (others.length) clauses.push(`she is also rejected on ${named(others)}`);
      if (phase !== ANSWERS) clauses.push(`so she adds ${amount(history.step)}${others.length ? " on each" : ""}`);
    }
  }
  return `${clauses.join("; ")}.`;
}

function whyNothing(history, buyer, round) {
  const [best] = history.options(buyer, round);
  if (!best) return "no channel is worth anything to her";
  const [value, cost] = contrasted([best.value, best.cost]);
  const lot = tied(best.value, best.cost) ? ", a tie with buying nothing that was settled by lot" : "";
  return `her best choice, ${channelsNamed(history.channelNames(best.channels))}, is worth ${value} and would cost ${cost}${lot}`;
}

function whyLeft(history, buyer, round, left, gain) {
  const them = left.length === 1 ? "it" : "them";
  if (history.additive[buyer]) return `she would gain nothing from ${them}`;
  const keeping = history.options(buyer, round).find((bid) => left.every((channel) => bid.channels.includes(channel)));
  if (tied(keeping.gain, gain)) return `a bundle with ${them} would gain the same ${amount(gain)}, and the lot fell this way`;
  const [now, kept] = contrasted([gain, keeping.gain]);
  return `her best bundle with ${them} would gain ${kept}, not ${now}`;
}

export function score(history, buyer, channel, round) {
  return history.payment(buyer, channel, round) / (history.rivals(buyer, channel).length + 1);
}

export function usesScores(history, channel) {
  return history.sellerRule === "greedy" && !history.exclusive[channel];
}

// The accepted neighbours to blame. Under `greedy`, one with a lower score got in only after she was out.
export function beatenBy(history, buyer, channel, round) {
  const holders = history.rivals(buyer, channel).filter((rival) => history.state(rival, channel, round) === ACCEPTED);
  if (!usesScores(history, channel)) return holders;
  const own = score(history, buyer, channel, round);
  const level = holders.filter((rival) => tied(score(history, rival, channel, round), own));
  const higher = holders.filter((rival) => score(history, rival, channel, round) > own && !level.includes(rival));
  return higher.length ? higher : level;
}

function whyRejected(history, buyer, channel, round) {
  const winners = beatenBy(history, buyer, channel, round);
  const names = history.buyerNames(winners);
  const ranked = usesScores(history, channel) || history.exclusive[channel];
  const measure = usesScores(history, channel) ? "score" : "offer";
  const figures = [buyer, ...winners].map((who) =>
    measure === "score" ? score(history, who, channel, round) : history.payment(who, channel, round),
  );
  const [own, ...theirs] = contrasted(figures);
  const rivals = listed(names.map((name, index) => `${name} (${measure} ${theirs[index]})`));
  if (ranked && tied(figures[0], figures[1])) return `ties with ${listed(names)} (${measure} ${own}) and loses by lot`;
  if (ranked) return `loses to ${rivals} with her ${measure} of ${own}`;
  const reason =
    history.sellerRule === "exact"
      ? `no set that includes her pays the seller more than ${amount(history.revenues[channel][round - 1])}`
      : "the seller picks by offer ÷ (neighbours still in play + 1)";
  return `is shut out by ${rivals} despite her offer of ${own}, as ${reason}`;
}

export function explainSeller(history, channel, round, phase) {
  const seller = `Seller ${history.owners[channel]}`;
  const accepted = history.buyersOf(channel, round, ACCEPTED);
  const rejected = history.buyersOf(channel, round, REJECTED);
  const offers = `${counted(accepted.length + rejected.length, "offer")} for channel ${history.channels[channel]}`;
  if (accepted.length + rejected.length === 0) return `${seller} has no offer for channel ${history.channels[channel]}.`;
  if (!history.playable) return `${seller} sells channel ${history.channels[channel]} to ${listed(history.buyerNames(accepted), 4)}.`;
  if (phase === PROPOSALS) return `${seller} receives ${offers}.`;
  const takes = `${seller} has ${offers}; she accepts ${listed(history.buyerNames(accepted), 4)} for ${amount(history.revenues[channel][round - 1])} in all`;
  if (rejected.length === 0) return `${takes} and rejects nobody.`;
  const verb = rejected.length === 1 ? "who conflicts" : "each of whom conflicts";
  return `${takes}, and rejects ${listed(history.buyerNames(rejected), 4)}, ${verb} with a buyer she accepted.`;
}

export function explainHoldings(history, buyer) {
  const held = history.channelsOf(buyer, 1, ACCEPTED);
  if (held.length === 0) return `${history.buyers[buyer]} holds nothing.`;
  const [value, cost] = [history.value(buyer, held), history.cost(buyer, held, 1)].map(amount);
  return `${history.buyers[buyer]} pays ${cost} for ${channelsNamed(history.channelNames(held))}, worth ${value} to her.`;
}

export function explainWitness(history, witness) {
  if (witness.bundle.length === 0) return `${witness.buyer} would gain ${amount(witness.regret)} by leaving the market.`;
  const displaced = [...new Set(Object.values(witness.displaces).flat())];
  const price = amount(sum(Object.values(witness.entry_prices)));
  return (
    `${witness.buyer} could take ${channelsNamed(witness.bundle)} for ${price}, displacing ${listed(displaced) || "nobody"}; ` +
    `none of those sellers would earn less, and she would gain ${amount(witness.regret)}.`
  );
}

export function explainRound(history, round, phase, channel) {
  const [before, now] = [round > 1 ? history.statesIn(round - 1) : [], history.statesIn(round)];
  const tally = [0, 0, 0];
  let walkAways = 0;
  for (const slot of channel === null ? now.keys() : history.slotsOfChannel[channel]) {
    tally[now[slot]]++;
    if (now[slot] === SILENT && before[slot] === ACCEPTED) walkAways++;
  }
  if (history.unfinished && history.proposals[round - 1] === 0) return "Nobody has made an offer yet.";
  const where = channel === null ? "" : ` on channel ${history.channels[channel]}`;
  if (phase === PROPOSALS) {
    const walked = walkAways ? `, and withdraw ${amount(walkAways)} that had been accepted` : "";
    return `Buyers make ${counted(tally[ACCEPTED] + tally[REJECTED], "offer")}${where}${walked}.`;
  }
  if (phase === ANSWERS) {
    if (history.rejections[round - 1] === 0) return "Nobody is rejected, so the market stops.";
    return `${counted(tally[ACCEPTED], "offer")} accepted and ${amount(tally[REJECTED])} rejected${where}.`;
  }
  if (tally[REJECTED] === 0) return `No offer was rejected${where}, so none rises.`;
  return `${counted(tally[REJECTED], "rejected offer")}${where} ${tally[REJECTED] === 1 ? "rises" : "rise"} by ${amount(history.step)}.`;
}
