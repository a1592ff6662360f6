// Each service's health and lag, as its processes report them.

import { get } from "./api.js";
import { el, panel, poll, spacer } from "./dom.js";
import { shares } from "./format.js";
import { Table } from "./table.js";

export function healthPanel() {
  const [verdict, troubles] = [el("span", { role: "status" }), el("ul", { class: "bad" })];
  const role = (part) => (part.is_active ? "active" : part.is_ready ? "standby" : "catching up");
  const table = new Table("Services", [
    ["Service", 88, (part) => part.service],
    ["Part", 60, (part) => (part.shard === null ? part.name : `shard ${part.shard}`), () => "dim"],
    ["Role", 72, role, (part) => (part.alarm ? "bad" : part.is_active ? "good" : "warn")],
    [
      "#Lag",
      62,
      (part) => part.shard !== null && `${(part.lag_s * 1000).toFixed(1)} ms` || "",
      (part) => part.lag_s > 1 && "warn",
    ],
    ["#Taken", 80, (part) => shares(part.taken)],
    ["#Takeovers", 58, (part) => part.takeovers, () => "dim"],
  ]);
  poll(table.element, 1000, async () => {
    const health = await get("health");
    const parts = health.processes.flatMap(({ service, instance, parts }) =>
      parts.map((part) => ({ ...part, service, instance }))
    );
    const order = (part) => `${part.service} ${part.name} ${part.shard} ${part.instance}`;
    table.show(parts.sort((a, b) => order(a).localeCompare(order(b), "en", { numeric: true })));
    troubles.replaceChildren(...health.troubles.map((text) => el("li", {}, text)));
    verdict.textContent = health.troubles.length ? "Needs attention" : "All serving";
    verdict.className = `live ${health.troubles.length ? "bad" : "good"}`;
  });
  return panel("Health", "", [spacer(), verdict], troubles, table.element);
}
