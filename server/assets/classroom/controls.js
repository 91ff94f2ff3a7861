// The host's controls.

import { button, download, html } from "../player/dom.js";

const SECONDS = [0, 5, 10, 15, 20, 30, 45, 60, 120];
const LESSON_STEPS = { vote: "Show the tally", tally: "Play the market", watch: "Explain", explain: "Next", recap: "End the lesson" };

function menu(label, choices, value, onChoose) {
  const id = `sm-${label.replace(/\W/g, "")}`;
  const options = choices.map((choice) => html("option", { value: choice.value, selected: choice.value === value }, choice.label));
  return html(
    "div",
    { class: "sm-full" },
    html("label", { for: id }, html("small", {}, label)),
    html("select", { id, onchange: ({ target }) => onChoose(choices[target.selectedIndex].value) }, options),
    html("p", { class: "sm-meaning" }, choices.find((choice) => choice.value === value)?.meaning),
  );
}

export function controlsFor({ stage, controls, paused, lesson, is_open: isOpen }, line) {
  const act = (label, say, fields, attributes = {}) => button(attributes, () => line.ask(say, fields), label);
  const start = (label) => {
    const starter = button({ class: "sm-primary" }, async () => {
      Object.assign(starter, { disabled: true, textContent: "Getting ready…" });
      await line.ask("start");
      Object.assign(starter, { disabled: false, textContent: label });
    }, label);
    return starter;
  };
  const set = (key) => (value) => line.ask("set", { [key]: value });
  const times = [...new Set([...SECONDS, controls.seconds])].map((value) => ({ value, label: value ? `${value} seconds` : "No limit" }));
  const timer = menu("Time for each decision", times, controls.seconds, set("seconds"));
  const lessons = menu("Lead a lesson", [{ value: "", label: "Choose…" }, ...controls.lessons], "", (name) => line.ask("lead", { name }));
  const door = act(isOpen ? "Let nobody else in" : "Let others in", "set", { is_open: !isOpen });
  const parts = {
    lobby: () => [menu("Market", controls.markets, controls.market, set("market")), menu("Process", controls.processes, controls.process, set("process")), timer, start("Start"), door, lessons],
    game: () => [act("Advance", "advance", {}, { class: "sm-primary" }), act(paused ? "Resume" : "Pause", "set", { paused: !paused }), timer, button({}, () => confirm("Let the automatic buyers play to the end?") && line.ask("finish"), "Finish automatically"), door],
    debrief: () => [start(controls.markets.find((one) => one.value === controls.market).redrawn ? "Play again with new values" : "Play again in new seats"), act("Back to the lobby", "lobby")],
    lesson: () => [lesson.stage in LESSON_STEPS && act(LESSON_STEPS[lesson.stage], "go_on", {}, { class: "sm-primary" }), act("Back to the lobby", "lobby")],
  };
  return [html("h2", { class: "sm-unseen" }, "The host's controls"), html("div", { class: "sm-fields" }, parts[stage]())];
}

export function downloadsFor({ finished, files }, line) {
  if (!finished) return null;
  const games = html("select", { "aria-label": "Download the files of" }, Array.from({ length: finished }, (_, earlier) => html("option", { value: finished - earlier }, `Files of game ${finished - earlier}`)));
  const save = async (name) => {
    const game = Number(games.value);
    const reply = await line.ask("download", { game, name });
    if (reply) download(`game-${game}-${name}`, new Blob([reply.text]));
  };
  return [games, html("div", { class: "sm-buttons" }, Object.entries(files).map(([name, title]) => button({ title }, () => save(name), name)))];
}
