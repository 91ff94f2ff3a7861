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

// A mouse click gives the focus back to the page, so that the space bar keeps meaning "play".
export function button(attributes, action, ...children) {
  const onclick = (event) => {
    if (event.detail > 0) event.currentTarget.blur();
    action();
  };
  return html("button", { type: "button", ...attributes, onclick }, ...children);
}

export function table(header, rows) {
  return html(
    "table",
    { class: "sm-table" },
    html("thead", {}, html("tr", {}, header.map((cell) => html("th", {}, cell)))),
    html("tbody", {}, rows.map((row) => html("tr", {}, row.map((cell) => html("td", {}, cell))))),
  );
}

export function range(count) {
  return Array.from({ length: count }, (_, index) => index);
}
