// The round, channel and buyer that are showing, kept in the page's address.

const MILLISECONDS_BETWEEN_WRITES = 400; // Safari refuses more than a few a second

export class Moment {
  // `onReturn` is called when Back or Forward leads to another address.
  constructor(prefix, onReturn, signal) {
    Object.assign(this, { prefix, pending: null });
    this.read();
    addEventListener("popstate", () => (this.read(), onReturn()), { signal });
    // The address is followed until someone acts, since the run that it names may load late.
    for (const name of ["pointerdown", "keydown", "input", "click"]) addEventListener(name, () => (this.pending = null), { signal, capture: true });
    signal.addEventListener("abort", () => clearTimeout(this.timer));
  }

  read() {
    const query = new URLSearchParams(location.search);
    this.pending = Object.fromEntries(["round", "phase", "channel", "buyer"].map((key) => [key, query.get(this.prefix + key)]));
    this.wanted = null;
  }

  // What the address asks for, as places in this run.
  in(history) {
    const place = (names, name) => (names.includes(name) ? names.indexOf(name) : null);
    const { round, phase, channel, buyer } = this.pending;
    return {
      round: round === "end" ? Infinity : /^[1-9]\d*$/.test(round) ? Number(round) : null,
      phase: ["1", "2", "3"].includes(phase) ? phase - 1 : undefined,
      channel: place(history.channels, channel),
      buyer: place(history.buyers, buyer),
    };
  }

  write(wanted) {
    this.wanted = wanted;
    if (this.timer) return;
    const query = new URLSearchParams(location.search);
    const before = String(query);
    for (const [key, value] of Object.entries(wanted)) value == null ? query.delete(this.prefix + key) : query.set(this.prefix + key, value);
    if (String(query) === before) return;
    history.replaceState(history.state, "", `?${String(query).replace(/%3A|%2C/g, decodeURIComponent)}`);
    this.timer = setTimeout(() => {
      this.timer = null;
      if (this.wanted) this.write(this.wanted);
    }, MILLISECONDS_BETWEEN_WRITES);
  }
}
