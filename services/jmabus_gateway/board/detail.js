// One event in a dialog, as its bulletin or its JSON.

import { byId } from "./dom.js";
import { say } from "./words.js";

let latestRequest = null;

export function openEvent(link, id, title) {
  const show = async (format) => {
    const request = (latestRequest = {});
    byId("show-text").ariaPressed = format === "text";
    byId("show-json").ariaPressed = format === "json";
    byId("detail-body").textContent = say("loading");
    const text = await load(link, id, format);
    if (request === latestRequest) byId("detail-body").textContent = text;
  };
  byId("detail-title").textContent = title ?? "";
  byId("show-text").onclick = () => show("text");
  byId("show-json").onclick = () => show("json");
  byId("close").onclick = () => byId("detail").close();
  byId("detail").showModal();
  show("text");
}

async function load(link, id, format) {
  try {
    const response = await link.get(`events/${encodeURIComponent(id)}?format=${format}`);
    return format === "text" ? await response.text() : JSON.stringify(await response.json(), null, 2);
  } catch (error) {
    return say(error.status === 404 ? "notKept" : "failed");
  }
}
