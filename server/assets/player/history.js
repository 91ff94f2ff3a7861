// A recorded run, unpacked, and the questions that can be asked of it.
// A slot is a (buyer, channel) pair with at least one proposal. Rounds count from 1.

import { range } from "./dom.js";
import { setHighestValue, sum } from "./words.js";

export const SILENT = 0;
export const REJECTED = 1;
export const ACCEPTED = 2;

export const PROPOSALS = 0;
export const ANSWERS = 1;
export const RAISES = 2;

const FEW_BUYERS = 12;
const ARRAY_TYPES = { uint8: Uint8Array, uint16: Uint16Array, uint32: Uint32Array, float64: Float64Array };

async function unpack({ type, data }) {
  const text = atob(data);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new ARRAY_TYPES[type](await new Response(stream).arrayBuffer());
}

export async function loadHistory(text) {
  const { arrays, ...facts } = JSON.parse(text);
  const unpacked = Object.entries(arrays).map(async ([name, packed]) => [name, await unpack(packed)]);
  return new History({ ...facts, ...Object.fromEntries(await Promise.all(unpacked)) });
}

class History {
  constructor(recording) {
    Object.assign(this, recording);
    setHighestValue(this.bidValues.reduce((highest, value) => Math.max(highest, value), 0));
    this.few = this.buyers.length <= FEW_BUYERS;
    this.showsAllConflicts = this.few || !this.geographic;
    this.slotCount = this.slotBuyers.length;
    this.slotsOfBuyer = this.buyers.map(() => new Map());
    this.slotsOfChannel = this.channels.map(() => []);
    for (let slot = 0; slot < this.slotCount; slot++) {
      this.slotsOfBuyer[this.slotBuyers[slot]].set(this.slotChannels[slot], slot);
      this.slotsOfChannel[this.slotChannels[slot]].push(slot);
    }
    this.witnessOf = new Map(this.stability.witnesses.map((witness) => [witness.buyer, witness]));
    this.revenues = this.channels.map(() => new Float64Array(this.rounds));
    this.raises = new Int32Array(this.slotCount);
    this.raisesRound = 1;
    for (let round = 1; round <= this.rounds; round++) this.addUpRevenues(round);
  }

  addUpRevenues(round) {
    const states = this.statesIn(round);
    for (let slot = 0; slot < this.slotCount; slot++) {
      if (states[slot] === ACCEPTED) this.revenues[this.slotChannels[slot]][round - 1] += this.offer(slot, round);
    }
  }

  statesIn(round) {
    return this.states.subarray((round - 1) * this.slotCount, round * this.slotCount);
  }

  state(buyer, channel, round) {
    const slot = this.slotsOfBuyer[buyer].get(channel);
    return slot === undefined || round < 1 ? SILENT : this.states[(round - 1) * this.slotCount + slot];
  }

  // Payments are not sent: each rejection adds one step, so they are counted from the states.
  raisesBefore(round) {
    while (this.raisesRound !== round) {
      const forward = this.raisesRound < round;
      const states = this.statesIn(forward ? this.raisesRound++ : --this.raisesRound);
      for (let slot = 0; slot < this.slotCount; slot++) {
        if (states[slot] === REJECTED) this.raises[slot] += forward ? 1 : -1;
      }
    }
    return this.raises;
  }

  offer(slot, round) {
    return this.slotBases[slot] + this.raisesBefore(round)[slot] * this.step;
  }

  payment(buyer, channel, round) {
    const slot = this.slotsOfBuyer[buyer].get(channel);
    return slot === undefined ? this.reserves[channel] : this.offer(slot, round);
  }

  cost(buyer, channels, round) {
    return sum(channels.map((channel) => this.payment(buyer, channel, round)));
  }

  paymentsOverTime(slot) {
    const payments = new Float64Array(this.rounds);
    for (let round = 0, raises = 0; round < this.rounds; round++) {
      payments[round] = this.slotBases[slot] + raises * this.step;
      if (this.states[round * this.slotCount + slot] === REJECTED) raises++;
    }
    return payments;
  }

  channelsOf(buyer, round, ...states) {
    return [...this.slotsOfBuyer[buyer].keys()].filter((channel) => states.includes(this.state(buyer, channel, round)));
  }

  buyersOf(channel, round, ...states) {
    const now = this.statesIn(round);
    return this.slotsOfChannel[channel].filter((slot) => states.includes(now[slot])).map((slot) => this.slotBuyers[slot]);
  }

  rivals(buyer, channel) {
    if (this.exclusive[channel]) return range(this.buyers.length).filter((other) => other !== buyer);
    const row = channel * (this.buyers.length + 1) + buyer;
    return Array.from(this.neighbours.subarray(this.conflictStarts[row], this.conflictStarts[row + 1]));
  }

  bids(buyer) {
    const bids = [];
    for (let bid = this.bidStarts[buyer]; bid < this.bidStarts[buyer + 1]; bid++) {
      const bundle = this.bidBundles[bid];
      const channels = Array.from(this.bundleChannels.subarray(this.bundleStarts[bundle], this.bundleStarts[bundle + 1]));
      bids.push({ channels, value: this.bidValues[bid] });
    }
    return bids;
  }

  value(buyer, channels) {
    const contained = this.bids(buyer).filter((bid) => bid.channels.every((channel) => channels.includes(channel)));
    const values = contained.map((bid) => bid.value);
    return this.additive[buyer] ? sum(values) : values.reduce((best, value) => Math.max(best, value), 0);
  }

  // Her bids at this round's payments, the most profitable first.
  options(buyer, round) {
    return this.bids(buyer)
      .filter((bid) => bid.value > 0)
      .map((bid) => ({ ...bid, cost: this.cost(buyer, bid.channels, round) }))
      .map((bid) => ({ ...bid, gain: bid.value - bid.cost }))
      .sort((one, other) => other.gain - one.gain);
  }

  channelNames(channels) {
    return channels.map((channel) => this.channels[channel]);
  }

  buyerNames(buyers) {
    return buyers.map((buyer) => this.buyers[buyer]);
  }
}
