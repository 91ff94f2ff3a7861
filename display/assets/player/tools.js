// The small buttons beside a map.

import { button, html } from "./dom.js";
import { MOST_SLICES, channelIcon } from "./glyphs.js";
import { chartPicture, mapPicture, offerPictures } from "./picture.js";

// `owner` has the `map`, its `legend`, the `history` and `channel` on show, and a `subject()` for titles.
export function mapTools(owner, charts = () => []) {
  const drawMap = () => {
    const { map, legend, history, channel } = owner;
    const count = history.channels.length;
    const sliced = channel === null && count > 1 && count <= MOST_SLICES ? history.channels : [];
    const keys = sliced.map((name, index) => [channelIcon(index, count), `channel ${name}`]);
    map.element.append(...keys.map(([icon]) => icon)); // only there do they have their colours
    const picture = mapPicture(map, legend, owner.subject() + (channel === null ? "" : `, channel ${history.channels[channel]}`), keys);
    keys.forEach(([icon]) => icon.remove());
    return picture;
  };
  const offer = () =>
    offerPictures(owner.map.element.closest(".sm-root"), [
      ["Map", drawMap],
      ...charts().map((chart) => [chart.title, () => chartPicture(chart, `${chart.title}: ${owner.subject()}`)]),
    ]);
  return html("div", { class: "sm-tools" }, owner.map.zoom.buttons, button({ "aria-label": "Save a picture", title: "Save a picture, as PNG or SVG" }, offer, "Save"));
}
