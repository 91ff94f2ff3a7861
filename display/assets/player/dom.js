// Builders for elements. Strings become text nodes, so users' text is never read as markup.

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value);
  }
  fill(node, ...children);
  return node;
}

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function fill(node, ...children) {
  const fragment = document.createDocumentFragment();
  for (const child of children.flat(Infinity)) {
    if (child !== false && child != null) fragment.append(child);
  }
  node.replaceChildren(fragment);
}

export function button(attributes, action, ...children) {
  return html("button", { type: "button", ...attributes, onclick: () => action() }, ...children);
}

// A sheet over the page. It is gone once it is closed, and the focus returns by itself.
export function openSheet(root, title, ...children) {
  const close = button({ class: "sm-close", "aria-label": "Close" }, () => sheet.close(), "×");
  const sheet = html("dialog", { class: "sm-sheet", "aria-label": title, onclose: () => sheet.remove() }, html("header", {}, html("h2", {}, title), close), children);
  root.append(sheet);
  sheet.showModal();
}

export function download(name, blob) {
  const link = html("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

export function table(header, rows) {
  return html(
    "table",
    { class: "sm-table" },
    html("thead", {}, html("tr", {}, header.map((cell) => html(cell ? "th" : "td", {}, cell)))),
    html("tbody", {}, rows.map((row) => html("tr", {}, row.map((cell) => html("td", {}, cell))))),
  );
}

export function range(count) {
  return Array.from({ length: count }, (_, index) => index);
}
