// A student's phone.

import { button, html } from "../player/dom.js";
import { Board } from "./board.js";
import { Line } from "./line.js";
import { Header, arrange, lessonCard, part, summaryOf } from "./parts.js";
import { orderCard, resultCard, waitingCard } from "./seat.js";

// The tab's own token outlasts a reload, and the browser's a closed tab.
const TOKEN = "spectrum-market-seat";
const keep = (token) => [sessionStorage, localStorage].forEach((storage) => storage.setItem(TOKEN, token));

export class StudentPage {
  constructor(root) {
    Object.assign(this, { header: new Header(root), board: new Board(), main: html("main", { class: "sm-phone" }) });
    [this.card, this.summary] = ["sm-card sm-own", "sm-card"].map((name) => part("section", { class: name }));
    this.line = new Line((line) => this.greet(line), (view, left) => this.show(view, left), true);
    root.append(this.header.element, this.main);
    arrange(this.main, this.line.notice);
  }

  async greet(line) {
    const own = sessionStorage.getItem(TOKEN);
    const token = own ?? localStorage.getItem(TOKEN) ?? "";
    const reply = await line.ask("hello", { token, unless_present: own === null });
    if (reply?.seated) sessionStorage.setItem(TOKEN, token);
    this.elsewhere = reply?.elsewhere;
    return reply;
  }

  async show(view, left) {
    const { line, card } = this;
    const { stage, seat, nickname, lesson } = view;
    const market = view.board && (await this.board.load(view.board, { student: seat?.place }));
    if (view !== line.view) return;
    const subject = { lobby: "waiting", game: `decision ${view.decision}`, debrief: "result", lesson: "lesson" }[stage];
    this.header.show(nickname ? `${nickname}: ${subject}` : "Spectrum market", view, left);
    if (stage === "door") card.show([view.is_open, view.removed, this.elsewhere], () => this.door(view));
    else if (lesson) card.show([lesson, view.vote], () => lessonCard(lesson, view.vote, (choice) => line.ask("vote", { choice })));
    else if (!seat) card.show(stage, () => html("p", {}, "Every seat of this market is taken, so you watch this game."));
    else if (stage === "lobby") card.show([seat, view.board], () => waitingCard(seat, market));
    else if (stage === "game") card.show([seat, view.moment], () => orderCard(seat, market, view, (channels) => line.ask("order", { channels })));
    else card.show(view.result, () => resultCard(view.result));
    this.summary.show([view.summary], () => view.summary && summaryOf(view.summary));
    arrange(this.main, line.notice, market && this.board.element, card, this.summary);
    Object.assign(this.main.dataset, { stage, moment: view.moment ?? "" });
  }

  door({ is_open: isOpen, removed }) {
    const nickname = html("input", { required: true, maxlength: 20, autocomplete: "off", "data-focus": "" });
    const onsubmit = async (event) => {
      event.preventDefault();
      const reply = await this.line.ask("join", { nickname: nickname.value });
      if (reply) keep(reply.token);
    };
    const resume = () => (keep(localStorage.getItem(TOKEN)), location.reload());
    return [
      html("h2", {}, "Join the class"),
      removed && html("p", {}, "The host has removed you from the room."),
      isOpen ? html("form", { class: "sm-fields", onsubmit }, html("label", {}, "Nickname", nickname), html("button", { class: "sm-primary" }, "Join")) : html("p", {}, "The host is letting nobody else in."),
      isOpen && html("p", { class: "sm-footnote" }, "Your nickname shows on the projector, and in the data that the host keeps."),
      this.elsewhere && button({}, resume, `Go on as ${this.elsewhere}, who is open in another tab`),
    ];
  }
}
