// The site's own history, once under its current rule and once under pickface.

import { runJob } from "../core/api.js";
import { useAnswer } from "../core/hooks.js";
import { html, submitting, useState } from "../core/html.js";
import { totalOf } from "../core/items.js";
import { isWaste, say } from "../core/say.js";
import { Field } from "../parts/field.js";
import { Work } from "../parts/work.js";
import { Comparison, hasHistory, livedThrough, weeksToOffer } from "./replay.js";
import { savingInWords } from "./report.js";

/** Each with the label and the first value of its threshold, if it has one. */
const RULES = {
  own: {
    title: "Your own min/max levels",
    offered: (full) => full.current_policy,
    decider: (full) => full.current_policy,
  },
  orders: {
    title: "Restocking for the orders, then topping off",
    threshold: ["{Days} to top off to", 1],
    offered: (full) => full.warehouse.orders_known,
    decider: (_, days) => ({ kind: "wave_demand", days }),
  },
  cover: {
    title: "A restock below so many {days} of demand",
    threshold: ["{Days} of demand", 2],
    decider: (_, days) => ({ kind: "days_of_cover", days }),
  },
  share: {
    title: "A restock below a share of the capacity",
    threshold: ["Percent of capacity", 25],
    decider: ({ warehouse }, share) => ({
      kind: "policy",
      values: warehouse.items.map((item) => ({
        sku: item.sku,
        reorder_below: Math.round((totalOf(item, "capacity") * share) / 100),
      })),
    }),
  },
  emptiest: { title: "Emptiest first", decider: () => ({ kind: "emptiest_first" }) },
};
const OF_WASTE = {
  cover: "Empty it when it has room for so many {days}",
  share: "Empty it when it has so much room left",
  emptiest: "Fullest first",
};

function verdictOn({ days, deciders: [, { versus_first: own }] }) {
  const saving = { amount: -own.difference, share: own.relative, interval: own.interval?.map((end) => -end).reverse() };
  return savingInWords(saving, (difference) => say`Over ${days} {days}, pickface costs ${difference} your rule.`);
}

export function Savings({ site }) {
  const [{ full }, [typed, setTyped]] = [site, useState({})];
  const offered = Object.keys(RULES).filter((name) => !RULES[name].offered || RULES[name].offered(full));
  const rule = offered.includes(typed.rule) ? typed.rule : offered[0];
  const [label, usual] = RULES[rule].threshold ?? [];
  const { threshold = usual, weeks = weeksToOffer(site) } = typed;
  const answer = useAnswer(site, [rule, String(threshold), String(weeks)]);
  const ask = () =>
    answer.ask("Replaying", (show) => {
      const own = { hire_flex: false, ...RULES[rule].decider(full, Number(threshold)), name: "Your rule" };
      return runJob(
        `sites/${site.id}/simulations`,
        { ...livedThrough(site, weeks), deciders: [own, { name: "pickface", kind: "auto" }] },
        show,
      );
    });
  const choices = Object.fromEntries(offered.map((name) => [name, (isWaste && OF_WASTE[name]) || RULES[name].title]));
  const note = hasHistory(site)
    ? `Your last weeks are lived through again, from today’s stock. ` +
      `Both plans know only the {days} before${full.warehouse.orders_known ? ", and the orders in hand" : ""}.`
    : "There is no history, so both plans meet the same simulated demand.";
  return html`<h2>What would it have saved?</h2>
    <p class="quiet">${say(note)}</p>
    <form class="toolbar" onSubmit=${submitting(ask)}>
      <${Field} label="Your rule today" choices=${choices} value=${rule} onValue=${(rule) => setTyped({ rule, weeks: typed.weeks })} />
      ${
        label &&
        html`<${Field} label=${label} type="number" min="0" max="100" step="any" required value=${threshold}
        onValue=${(threshold) => setTyped({ ...typed, threshold })} />`
      }
      <${Field} name="weeks" value=${weeks} onValue=${(weeks) => setTyped({ ...typed, weeks })} />
      <button class="primary" disabled=${answer.busy}>Compare</button>
    </form>
    <${Work} of=${answer} />
    ${answer.result && html`<${Comparison} ...${answer.result} verdict=${verdictOn(answer.result)} />`}`;
}
