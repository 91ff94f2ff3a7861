// The map or a chart as a file for slides. The SVG has no style sheet, which slide programs would ignore.

import { button, download, html, openSheet, svg } from "./dom.js";

const PAINTS = ["fill", "stroke"];
const STYLES = ["opacity", "fill-opacity", "stroke-opacity", "stroke-width", "stroke-dasharray", "stroke-linecap", "stroke-linejoin", "font-size", "font-weight", "text-anchor"];
const PNG_WIDTH = 2400;

// `pictures` is a list of [name, function that draws it].
export function offerPictures(root, pictures) {
  const row = ([name, draw]) => {
    const saver = (kind) => button({ "aria-label": `${name} as ${kind}` }, () => save(name, kind, draw()), kind);
    return html("div", { class: "sm-picture" }, html("span", {}, name), saver("PNG"), saver("SVG"));
  };
  openSheet(root, "Save a picture", pictures.map(row));
}

async function save(name, kind, picture) {
  const text = new XMLSerializer().serializeToString(picture);
  const file = `${name.toLowerCase().replace(/\W+/g, "-")}.${kind.toLowerCase()}`;
  if (kind === "SVG") return download(file, new Blob([text], { type: "image/svg+xml" }));
  const image = html("img", { src: `data:image/svg+xml,${encodeURIComponent(text)}` });
  await image.decode();
  const [width, height] = [PNG_WIDTH, Math.round((PNG_WIDTH * picture.getAttribute("height")) / picture.getAttribute("width"))];
  const canvas = html("canvas", { width, height });
  canvas.getContext("2d").drawImage(image, 0, 0, width, height);
  canvas.toBlob((blob) => download(file, blob));
}

export function mapPicture(map, legend, title, channels) {
  const [width, height, size] = [map.element.clientWidth, map.element.clientHeight, map.frame.fontSize];
  const keys = [...channels, ...[...legend.children].map((entry) => [entry.firstChild, entry.textContent])].slice(0, 24);
  const entries = keys.map(([icon, text], row) =>
    svg("g", { transform: `translate(${width + size} ${size * (3 + 1.7 * row)})` }, svg("g", { transform: `translate(${0.7 * size} ${-0.35 * size}) scale(${size / 18})` }, frozen(icon)), svg("text", { x: 1.8 * size }, text)),
  );
  const layers = svg("svg", { y: 2 * size, width, height }, Object.values(map.layers).map(frozen));
  return sheet(map.element, width + 15 * size, Math.max(height + 2.5 * size, size * (3 + 1.7 * keys.length)), size, title, layers, entries);
}

export function chartPicture(chart, title) {
  const [left, top, width, height, size] = [70, 50, 620, 340, 15];
  const plot = frozen(chart.picture);
  for (const path of plot.querySelectorAll("path")) {
    const scaled = (_, x, y) => `${((x * width) / 100).toFixed(1)} ${((y * height) / 100).toFixed(1)}`;
    path.setAttribute("d", path.getAttribute("d").replace(/([\d.]+) (-?[\d.]+)/g, scaled));
  }
  const label = (x, y, text, anchor) => svg("text", { x, y, "text-anchor": anchor }, text);
  const written = (tick) => tick.toLocaleString("en-US", { maximumSignificantDigits: 6 });
  const rounds = new Set([1, ...ticksUpTo(chart.rounds).filter((tick) => tick > 0 && Number.isInteger(tick))]);
  const lines = [...chart.picture.querySelectorAll(".sm-line")].map((line) => plain(getComputedStyle(line).stroke));
  const named = chart.series.map(({ name }, index) => [name, lines[index]]).filter(([name]) => name).slice(0, 14);
  return sheet(
    chart.element,
    left + width + (named.length ? 160 : 30),
    top + height + 55,
    size,
    title,
    svg("svg", { x: left, y: top, width: (width * chart.round) / chart.rounds, height }, plot),
    svg("path", { d: `M${left} ${top}v${height}h${width}`, fill: "none", stroke: plain(getComputedStyle(chart.element).color) }),
    ticksUpTo(chart.top).map((tick) => label(left - 8, top + height * (1 - tick / chart.top) + 5, written(tick), "end")),
    [...rounds].map((round) => label(left + (width * round) / chart.rounds, top + height + 20, written(round), "middle")),
    label(left + width / 2, top + height + 44, "round", "middle"),
    named.map(([name, fill], row) => [svg("rect", { x: left + width + 20, y: top + 24 * row, width: 14, height: 14, fill }), label(left + width + 40, top + 12 + 24 * row, name)]),
  );
}

// From 0, in at most six steps of 1, 2 or 5 times a power of ten.
function ticksUpTo(most) {
  const power = 10 ** Math.floor(Math.log10(most / 6));
  const step = power * [1, 2, 5, 10].find((factor) => 6.001 * factor * power >= most);
  return Array.from({ length: Math.floor(most / step + 1e-9) + 1 }, (_, count) => count * step);
}

function sheet(source, width, height, size, title, ...content) {
  const ink = plain(getComputedStyle(source).color);
  const paper = plain(getComputedStyle(source.closest(".sm-stage, .sm-charts, .sm-card, .sm-pane")).backgroundColor);
  return svg(
    "svg",
    { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": "Arial, Helvetica, sans-serif", "font-size": size, fill: ink },
    svg("rect", { width, height, fill: paper }),
    svg("text", { x: size, y: 1.5 * size, "font-weight": 700 }, title),
    content,
  );
}

// A copy with its styles as attributes.
function frozen(node) {
  if (node.nodeType === Node.TEXT_NODE) return node.data;
  if (node.tagName === "title") return null;
  const style = getComputedStyle(node);
  const own = node.tagName === "svg" ? [] : [...node.attributes].filter(({ name }) => !/^(class|style|data-|aria-)/.test(name));
  const attributes = Object.fromEntries([
    ...own.map(({ name, value }) => [name, value]),
    ...STYLES.map((name) => [name, style.getPropertyValue(name).replaceAll("px", "")]),
    ...PAINTS.map((name) => [name, plain(style.getPropertyValue(name))]),
  ]);
  const copy = (changes) => svg(node.tagName === "svg" ? "g" : node.tagName, { ...attributes, ...changes }, [...node.childNodes].map(frozen));
  // A label's halo is painted first, which not every program does by itself.
  return node.closest(".sm-label") ? [node.tagName === "text" && svg("text", attributes, node.textContent), copy({ stroke: "none" })] : copy();
}

const known = new Map([["none", "none"]]);

// Any colour as #rrggbb.
function plain(colour) {
  if (!known.has(colour)) {
    const pixel = html("canvas", { width: 1, height: 1 }).getContext("2d");
    pixel.fillStyle = colour;
    pixel.fillRect(0, 0, 1, 1);
    known.set(colour, `#${[...pixel.getImageData(0, 0, 1, 1).data.slice(0, 3)].map((part) => part.toString(16).padStart(2, "0")).join("")}`);
  }
  return known.get(colour);
}
