// The state as cards, worst first. A card is plain data here; view.js draws it.

import { prefectureOf } from "./places.js";
import { intensityText, language, say, timeOf } from "./words.js";

const SEVERITY = { none: 0, minor: 1, moderate: 2, unknown: 2.2, severe: 3, extreme: 4 };
const LEVEL = { advisory: 1, warning: 2, unknown: 2.2, danger: 3, emergency: 4 };
// A tsunami leaves the least time, so it stands higher than its name alone would put it.
const TSUNAMI = { forecast: 0.5, advisory: 2.95, unknown: 4.4, warning: 4.5, major_warning: 5 };
const VOLCANO_TONES = { 2: "advisory", 3: "orange", 4: "warning", 5: "danger" };
const SEVERITY_TONES = {
  minor: "advisory",
  moderate: "warning",
  severe: "danger",
  extreme: "emergency",
  unknown: "unknown",
};

export function cardsOf(state, filter) {
  const cards = new Map();
  for (const [key, value] of [...state].sort(([a], [b]) => (a < b ? -1 : 1))) {
    if (value.type === "eew") continue; // it has the banner
    let parts;
    try {
      parts = (KINDS[value.type] ?? plainCard)(value, filter, key);
    } catch {
      parts = plainCard(value, filter, key); // a shape that we do not know is still in force
    }
    if (!parts.length) filter.hidden += 1;
    for (const part of parts) merge(cards, part, value);
  }
  const later = (a, b) => b.latest.sent_at.localeCompare(a.latest.sent_at);
  return [...cards.values()].sort((a, b) => b.rank - a.rank || later(a, b));
}

/** Parts with one id make one card, and their rows with one label make one row. */
function merge(cards, { rows = [], coasts = [], ...part }, value) {
  const id = part.id ?? `${part.tone}/${part.title}`;
  if (!cards.has(id)) {
    cards.set(id, { ...part, id, rows: new Map(), coasts: [], count: 0, latest: value });
  }
  const card = cards.get(id);
  card.count += 1;
  card.coasts.push(...coasts);
  if (value.sent_at > card.latest.sent_at) card.latest = value;
  for (const row of rows) {
    const earlier = card.rows.get(row.label);
    if (earlier) earlier.names.push(...row.names);
    else card.rows.set(row.label, row);
  }
}

const namesOf = (places) => places.map((place) => place.name ?? place.code);
const joined = (...parts) => parts.filter(Boolean).join(language === "ja" ? "　" : " · ");

/** Those of its towns that the filter holds; all if the value itself is named; else null. */
function townsOf(value, filter, ownNames = [], holders = []) {
  const towns = value.municipalities.filter((town) => filter.holds(town));
  if (towns.length) return towns;
  const named = [value.name, ...ownNames].some((name) => filter.mentions(name));
  return named || holders.some((it) => filter.holds(it)) ? value.municipalities : null;
}

function heightText({ height_m: metres, height_qualifier: qualifier }) {
  const text = metres === null ? "" : `${metres}m`;
  return say(`height.${qualifier}`, text) ?? text;
}

function tsunami(value) {
  const waves = value.observations.map((gauge) => gauge.max_wave).filter((it) => it?.height_m);
  const highest = waves.sort((a, b) => b.height_m - a.height_m)[0];
  const due = value.arrival_at && say("arrivalAt", timeOf(value.arrival_at));
  const coast = {
    name: value.name ?? value.code,
    height: heightText(value),
    metres: value.height_m ?? (value.height_qualifier === "huge" ? Infinity : 0),
    detail: joined(
      say(`arrival.${value.arrival_state}`) ?? due,
      highest && say("observed", heightText(highest)),
    ),
  };
  const level = value.level in TSUNAMI ? value.level : "unknown";
  const title = say(`tsunami.${level}`);
  return [{ title, tone: level, rank: TSUNAMI[level], coasts: [coast] }];
}

/** Such as レベル4 大雨危険警報, from JMA's own name where the language is Japanese. */
function warningTitle(japanese, hazard, { level, alert_level: step }) {
  if (language === "ja" && japanese) return japanese.normalize("NFKC").replace(/^レベル\d/, "$& ");
  const text = hazard + say(`level.${level}`);
  return step ? `${say("alertLevel", step)} ${text}` : text[0].toUpperCase() + text.slice(1);
}

function weather(value, filter) {
  if (!filter.holds(value)) return [];
  return value.warnings.map((warning) => ({
    title: warningTitle(warning.name, `${warning.hazard ?? "weather"} `.replaceAll("_", " "), warning),
    tone: warning.level,
    rank: LEVEL[warning.level] ?? SEVERITY.unknown,
    rows: [{ label: prefectureOf(value.code), names: namesOf([value]) }],
  }));
}

function flood(value, filter) {
  const towns = townsOf(value, filter, namesOf(value.rivers), value.prefectures);
  if (!towns) return [];
  const title = warningTitle(value.kind.name, say("riverFlood"), value);
  const rows = [{ label: value.name, names: namesOf(towns) }];
  return [{ title, tone: value.level, rank: LEVEL[value.level] ?? SEVERITY.unknown, rows }];
}

function tornado(value, filter) {
  const towns = townsOf(value, filter, [], [value]);
  if (!towns) return [];
  const rows = [{ label: value.name, lead: value.sighted && say("sighted"), names: namesOf(towns) }];
  return [{ title: say("tornado"), tone: "advisory", rank: value.sighted ? 2.1 : 1.5, rows }];
}

function volcano(value, filter) {
  const towns = townsOf(value, filter);
  if (!towns) return [];
  const step = value.alert_level;
  // JMA's own wording differs between volcanoes with levels and those without.
  const term = language === "ja" && !step && value.kind?.name;
  return [{
    title: step ? say("volcanoLevel", step) : say("volcano"),
    tone: VOLCANO_TONES[step] ?? SEVERITY_TONES[value.severity],
    rank: SEVERITY[value.severity] - 0.1,
    rows: [{ label: value.name, lead: term || say(`advice.${value.advice}`), names: namesOf(towns) }],
  }];
}

export function quakeText(quake) {
  if (!quake) return "";
  if (quake.assumed) return say("unlocated", quake.epicenter?.name ?? say("unknown"));
  const magnitude = quake.magnitude === null ? "" : `M${quake.magnitude.toFixed(1)}`;
  const depth = say(`depth.${quake.depth_qualifier}`, quake.depth_km);
  return joined(
    quake.epicenter?.name,
    quake.magnitude_qualifier === "over_8" ? say("over8") : magnitude,
    depth ?? (quake.depth_km !== null && say("depth", quake.depth_km)),
    quake.origin_at && say("occurred", timeOf(quake.origin_at)),
  );
}

function earthquake(value, filter, key) {
  const all = value.cities.length ? value.cities : value.areas;
  const places = all.filter((place) => filter.holds(place));
  // Until the towns report, a filter by town cannot tell whether it is concerned.
  const hidden = value.cities.length && !filter.mentions(value.earthquake?.epicenter?.name);
  if (!places.length && hidden) return [];
  const rankOf = (place) => place.intensity_rank ?? (place.not_received ? 4.5 : -1);
  const rows = [...(places.length ? places : all)]
    .filter((place) => rankOf(place) >= 0)
    .sort((a, b) => rankOf(b) - rankOf(a))
    .map((place) => ({
      label: place.intensity ? say("intensity", intensityText(place.intensity)) : say("notReceived"),
      tone: place.intensity ? `intensity-${place.intensity}` : "unknown",
      names: namesOf([place]),
    }));
  const strongest = value.max_intensity;
  return [{
    id: key,
    title: strongest ? say("maxIntensity", intensityText(strongest)) : say("earthquake"),
    tone: `intensity-${strongest}`,
    rank: SEVERITY[value.severity] - 0.2 + (value.max_intensity_rank ?? 0) / 100,
    text: joined(quakeText(value.earthquake), say(`outlook.${value.tsunami_outlook}`)),
    rows,
  }];
}

function plainCard(value, _filter, key) {
  const named = value.type === "unread" ? say("unread") : say(`${value.type}.${value.level}`);
  return [{
    id: key,
    title: named ?? value.title ?? key,
    tone: SEVERITY_TONES[value.severity],
    rank: value.type === "unread" ? TSUNAMI.unknown : (SEVERITY[value.severity] ?? SEVERITY.unknown),
    text: joined(value.type === "unread" && value.title, value.name, value.headline),
  }];
}

const KINDS = { tsunami, weather, flood, tornado, volcano, earthquake };
