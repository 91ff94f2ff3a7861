// The projector's page. With the host's secret it also has the controls.

import { button, html, table } from "../player/dom.js";
import { Player } from "../player/player.js";
import { amount, counted } from "../player/words.js";
import { Board } from "./board.js";
import { controlsFor, downloadsFor } from "./controls.js";
import { Line } from "./line.js";
import { Header, arrange, lessonCard, part, summaryOf } from "./parts.js";

export class ScreenPage {
  constructor(root, token) {
    this.replayButton = button({ hidden: true }, () => ((this.replaying = !this.replaying), this.show(this.line.view, null)));
    Object.assign(this, { header: new Header(root, this.replayButton), board: new Board(), stage: html("div") });
    [this.main, this.left, this.right] = [html("main", { class: "sm-body" }), html("div", { class: "sm-sidebar sm-wide" }), html("div", { class: "sm-sidebar sm-class" })];
    for (const name of ["controls", "downloads", "invitation", "players", "lesson", "summary", "results"]) {
      this[name] = part("section", { class: `sm-card sm-${name === "lesson" ? "led" : name}`, tabindex: ["results", "players"].includes(name) && 0 });
    }
    this.line = new Line((line) => line.ask("hello", { role: token === null ? "screen" : "host", token: token ?? "" }), (view, left) => this.show(view, left));
    root.append(this.header.element, this.line.notice, this.main);
  }

  async show(view, left) {
    const { line } = this;
    const { stage, players, lesson, controls, summary } = view;
    const named = players.map((player) => player.seat).filter((seat) => seat !== null);
    if (view.board) await this.board.load(view.board, { named, revenues: view.revenues });
    if (view !== line.view) return;
    this.replaying &&= stage === "debrief";
    const titles = { lobby: "Spectrum market", lesson: "Spectrum market", game: `Decision ${view.decision} · ${counted(view.round, "round")} played`, debrief: `Game ${view.game}: the debrief` };
    this.header.show(titles[stage], view, left);
    Object.assign(this.replayButton, { hidden: stage !== "debrief", textContent: this.replaying ? "Results" : "Replay" });
    this.controls.show([stage, controls, view.paused, view.is_open, lesson?.stage], () => controls && controlsFor(view, line));
    this.downloads.show([controls?.finished, stage], () => controls && ["lobby", "debrief"].includes(stage) && downloadsFor(controls, line));
    this.invitation.show([view.address, view.is_open], () => view.is_open && invitation(view.address));
    this.players.show([players, stage], () => roll(view, controls && ((player) => line.ask("remove", { player }))));
    this.lesson.show([lesson], () => lesson && lessonCard(lesson));
    this.summary.show([summary], () => summary && [html("h2", {}, "The class"), summaryOf(summary)]);
    this.results.show([view.rows], () => view.rows && results(view.rows));
    const plays = view.recording && (lesson || this.replaying);
    this.play(plays ? view : null);
    const centre = plays ? this.stage : stage === "debrief" ? this.results : !lesson && this.board.element;
    const aside = { lobby: [this.players], game: [this.players] }[stage];
    const leading = { lobby: [this.invitation, this.controls], game: [this.controls, this.invitation], debrief: [this.summary, this.controls], lesson: [this.lesson, this.controls, this.players, this.invitation] }[stage];
    arrange(this.left, ...leading, this.downloads);
    arrange(this.main, !this.replaying && this.left, centre, aside && arrange(this.right, ...aside));
    Object.assign(this.main.dataset, { stage, moment: view.moment });
  }

  play(view) {
    if (!view) {
      this.player?.destroy();
      this.player = this.playing = null;
      return;
    }
    const onArrive = () => this.line.view.controls && this.line.view.lesson?.stage === "watch" && this.line.ask("go_on");
    if (!this.player) this.main.append((this.stage = html("div")));
    this.player ??= new Player(this.stage, { onArrive });
    if (view.moment !== this.playing) this.player.load(view.recording, view.cue, view.before);
    this.playing = view.moment;
  }
}

function invitation({ join, qr_code: code, advice }) {
  return [
    html("h2", { class: "sm-unseen" }, "Join"),
    html("img", { src: code, alt: `A QR code for ${join}` }),
    html("p", { class: "sm-address" }, join.replace("http://", "")),
    html("p", { class: "sm-footnote" }, advice),
  ];
}

function roll({ players, stage }, onRemove) {
  const awaited = players.filter((player) => player.present && (stage === "lesson" || player.seat !== null));
  const count = `${awaited.filter((player) => player.decided).length} of ${awaited.length}`;
  const title = { game: `${count} have decided`, lesson: `${count} have voted` }[stage] ?? `${counted(players.length, "player")}`;
  const remark = ({ present, seat, decided }) => (!present ? " (away)" : seat === null && stage !== "lesson" ? " (watching)" : decided ? " ✓" : "");
  const entry = (player) =>
    html(
      "li",
      {},
      html("bdi", {}, player.nickname),
      remark(player),
      onRemove && button({ "aria-label": `Remove ${player.nickname}` }, () => confirm(`Remove ${player.nickname}?`) && onRemove(player.number), "×"),
    );
  return [html("h2", {}, title), stage !== "lesson" && html("ul", {}, players.map(entry))];
}

function results(rows) {
  const lead = (row) => row.utility - row.automatic_utility;
  const students = rows.filter((row) => row.nickname).sort((one, other) => lead(other) - lead(one));
  const blocking = rows.filter((row) => row.better_deal).sort((one, other) => other.regret - one.regret);
  return [
    html("h2", {}, "Each student, and the automatic buyer in her seat"),
    table(["Student", "Holds", "Pays", "Utility", "Automatic", "Lead"], students.map((row) => [row.nickname, row.holds || "-", ...[row.pays, row.utility, row.automatic_utility, lead(row)].map(amount)])),
    html("p", { class: "sm-footnote" }, "Automatic is what that seat earns when every buyer plays automatically."),
    blocking.length > 0 && [
      html("h2", {}, "Who blocks, and why"),
      html("ul", {}, blocking.map((row) => html("li", {}, html("b", {}, row.nickname || `Robot ${row.buyer}`), ` would gain ${amount(row.regret)} by taking ${row.better_deal}.`))),
    ],
  ];
}
