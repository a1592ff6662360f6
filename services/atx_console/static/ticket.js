// The ticket: enters an intent or an order, and shows the price that a match would have now.

import { Problem, send } from "./api.js";
import { el, panel } from "./dom.js";
import { shares, sideClass, units, words } from "./format.js";
import { Field, Form, amount, tickPrice, whole } from "./forms.js";

export const ACCOUNTS = ["CL", "NC", "IN", "ST", "OF", "OT", "MP", "BU"];
export const DURATIONS = ["day", "gtc", "gtd", "ioc"];

export const newId = () => `w${crypto.getRandomValues(new BigUint64Array(1))[0].toString(36).slice(-7)}`;

export function ticketPanel(live, market) {
  const usual = [
    new Field("kind", "Type", { choices: ["intent", "order"] }),
    new Field("side", "Side", { choices: ["buy", "sell", "short", "short_exempt"] }),
    new Field("symbol", "Symbol", { list: "symbols", value: market.chosen(), read: (text) => text.toUpperCase() }),
    new Field("quantity", "Quantity", { read: whole(), value: "5,000" }),
    new Field("limit", "Limit", { read: tickPrice }),
    new Field("account", "Account", { choices: ACCOUNTS }),
    new Field("min_spread", "Minimum spread", { read: amount, value: "0.00" }),
    new Field("min_volume", "Minimum volume", { read: whole(0), value: "0" }),
    new Field("duration", "Duration", { choices: DURATIONS }),
    new Field("anonymous", "Anonymous", { type: "checkbox" }),
    new Field("expires", "Until the close on", { type: "date", wide: true }),
  ];
  const rare = [
    new Field("id", "Id", { optional: true, placeholder: "a new one" }),
    new Field("min_fill", "Minimum fill", { read: whole(0), optional: true }),
    new Field("settlement", "Settlement", { choices: ["regular", "cash", "next_day", "future", "non_net"] }),
    new Field("jitney", "Jitney broker", { read: whole(), optional: true }),
    new Field("stp_key", "Self-trade key", { optional: true }),
    new Field("stp_mode", "Self-trade mode", { choices: ["skip", "cancel_newest", "cancel_oldest"] }),
  ];
  const fields = Object.fromEntries([...usual, ...rare].map((field) => [field.name, field]));
  const more = el("details", { class: "wide" }, el("summary", {}, "More terms"), el("div", {}, rare.map((f) => f.element)));
  const estimate = el("div", { class: "estimate wide live" });
  const form = new Form([...usual, more, estimate], "", submit, { fields: Object.values(fields) });
  let [venue, isLimitTyped, inDoubt] = [null, false, null];

  async function submit({ kind, ...terms }) {
    const asked = JSON.stringify([kind, terms]);
    const isRetry = inDoubt?.asked === asked;
    const id = isRetry ? inDoubt.id : (terms.id ?? newId());
    inDoubt = null;
    try {
      await send("POST", `${kind}s`, { ...terms, id });
    } catch (error) {
      if (isRetry && error.reason === "duplicate_id") return `The first try got through, as ${id}.`;
      if (error.reason === "no_answer" || isRetry) inDoubt = { asked, id };
      if (error.reason !== "no_answer") throw error;
      throw new Problem({ text: "no answer came. Send it again unchanged: it cannot be entered twice" });
    }
    fields.id.input.value = "";
    return `Sent: ${kind} to ${words(terms.side)} ${shares(terms.quantity)} ${terms.symbol}, as ${id}.`;
  }

  function suggestLimit() {
    const [quote, isOrder] = [market.quotes.get(fields.symbol.value), fields.kind.value === "order"];
    if (isLimitTyped) return;
    const farSide = fields.side.value === "buy" ? quote?.offer : quote?.bid;
    fields.limit.input.value = farSide ?? "";
    fields.limit.complain("");
    fields.limit.input.placeholder = isOrder ? "market" : "";
  }

  function update() {
    const isIntent = fields.kind.value === "intent";
    for (const name of ["min_spread", "min_volume", "min_fill"]) fields[name].element.hidden = !isIntent;
    for (const name of ["settlement", "jitney"]) fields[name].element.hidden = isIntent;
    fields.expires.element.hidden = fields.duration.value !== "gtd";
    fields.stp_mode.element.hidden = !fields.stp_key.value;
    fields.limit.optional = !isIntent;
    fields.limit.input.placeholder = isIntent ? "" : "market";
    const { kind, side, quantity, symbol = "" } = form.values;
    form.button.textContent = `Send ${kind}: ${words(side)} ${shares(quantity)} ${symbol.slice(0, 8)}`;
    form.button.className = `primary ${sideClass(side)}`;
    estimate.replaceChildren(...describeMatch(form.values, market.quotes.get(symbol), venue));
  }

  function start(field, value) {
    fields[field].input.value = value;
    suggestLimit();
    update();
    fields.symbol.input.select();
  }

  form.element.addEventListener("input", ({ target }) => {
    isLimitTyped = target.name === "limit" || (isLimitTyped && target.name !== "symbol");
    if (["side", "symbol"].includes(target.name)) suggestLimit();
    update();
  });
  fields.symbol.input.addEventListener("change", async () => {
    const symbol = fields.symbol.value;
    if (symbol && !(await market.choose(symbol))) fields.symbol.complain("Not listed.");
    update();
  });
  live.on("chosen", (symbol) => {
    if (symbol !== fields.symbol.value) [fields.symbol.input.value, isLimitTyped] = [symbol, false];
    fields.symbol.complain("");
    suggestLimit();
    update();
  });
  live.on("quotes", () => {
    if (!fields.limit.input.value) suggestLimit(); // a price on the ticket never moves by itself
    update();
  });
  live.on("venue", (latest) => ((venue = latest), update()));
  live.on("key b", () => start("side", "buy"));
  live.on("key s", () => start("side", "sell"));
  live.on("key i", () => start("kind", "intent"));
  live.on("key o", () => start("kind", "order"));
  suggestLimit();
  update();
  return panel("Ticket", "ticket", [], form.element);
}

function describeMatch({ kind, side, limit }, quote, venue) {
  const note = (text, style = "dim") => el("p", { class: style }, text);
  if (!quote) return [note("Choose a symbol to see its match price.")];
  const [own, contra] = side === "buy" ? ["buy", "sell"] : ["sell", "buy"];
  const price = quote.match_prices[`${own}_${kind}`];
  if (!price) return [note(`Nothing can match now: ${obstacle(quote, venue)}.`, "warn")];
  const isBeyond = (at) => limit && (own === "buy" ? units(at) > units(limit) : units(at) < units(limit));
  const priced = (text, at) => el("p", {}, text, el("strong", {}, at), isBeyond(at) && el("span", { class: "warn" }, " beyond the limit"));
  const passive = kind === "intent" && quote.match_prices[`${contra}_order`];
  return [
    priced("A match now: ", price),
    passive && priced("Resting, against an order: ", passive),
    note(`The CBBO is ${quote.bid} to ${quote.offer}.`),
  ].filter(Boolean);
}

function obstacle(quote, venue) {
  if (venue && venue.session !== "regular") return `the session is ${words(venue.session)}`;
  if (quote.status !== "trading") return `${quote.symbol} is ${quote.status}`;
  if (!quote.bid || !quote.offer) return "the CBBO lacks a side";
  return quote.is_fresh ? `the CBBO is ${quote.bid} to ${quote.offer}` : "the quotes are stale";
}
