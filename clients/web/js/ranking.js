// The ranking of a session or a panel: its first rows as a table, and all of it as a CSV file.
import { amount, asWritten } from "./cards.js";
import { action, download, h } from "./dom.js";
import { drawer } from "./drawer.js";
import { number, percent, spoken } from "./words.js";

const LIST = "RecordService/ListRanking";
const ROWS_SHOWN = 25;
const LARGEST_PAGE = 2000;

/** An estimate never reads as a certainty. */
function chance({ chanceBest, bestRank, worstRank }, proved) {
  if (proved && (worstRank === 1 || bestRank > 1)) return worstRank === 1 ? "100%" : "0%";
  if (chanceBest < 0.01) return "<1%";
  return chanceBest > 0.99 ? ">99%" : percent(Math.round(100 * chanceBest) / 100);
}

function table({ strategies, components, proved }) {
  const heads = ["Rank", "Strategy", proved ? "Can be" : "Likely", "Chance best"];
  const rows = strategies.map((row) =>
    h(
      "tr",
      h("td", number(row.rank)),
      h("th", { scope: "row" }, h("bdi", spoken(row.name))),
      h("td", [...new Set([row.bestRank, row.worstRank])].map((rank) => number(rank)).join("–")),
      h("td", chance(row, proved)),
      components.map(({ name, unit }) =>
        h("td", amount(row.labels[name], unit), asWritten(row, name, row.labels[name])),
      ),
    ),
  );
  const headings = [...heads, ...components.map(({ name }) => name)].map((text) =>
    h("th", { scope: "col" }, h("bdi", text)),
  );
  return h(
    ".ranking",
    { tabindex: 0, role: "region", "aria-label": "Ranking" },
    h("table", h("thead", h("tr", headings)), h("tbody", rows)),
  );
}

/** Text is quoted, and an apostrophe keeps a spreadsheet from running it as a formula. */
function cell(value) {
  if (typeof value === "number") return value;
  const text = value.replace(/(?!\n)[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, " ");
  return `"${/^\s*[=+\-@＝＋－＠]/.test(text) ? "'" : ""}${text.replaceAll('"', '""')}"`;
}

function csv(pages) {
  const names = pages[0].components.map(({ name }) => name);
  const rows = pages
    .flatMap(({ strategies }) => strategies)
    .map(({ rank, name, bestRank, worstRank, chanceBest, values }) =>
      [rank, name, bestRank, worstRank, chanceBest].concat(names.map((key) => values[key])),
    );
  const headers = ["rank", "strategy", "best rank", "worst rank", "chance of being best", ...names];
  // Excel needs the byte-order mark to see that it is UTF-8.
  return `\ufeff${[headers, ...rows].map((row) => `${row.map(cell).join(",")}\r\n`).join("")}`;
}

export function rankingDrawer(api, name) {
  return drawer("The ranking", async () => {
    const first = await api.call(LIST, { name, pageSize: ROWS_SHOWN });
    const [errors, more] = [h(""), first.totalCount - first.strategies.length];
    const onclick = action(errors, async () => {
      const pages = await api.pages(LIST, { name, pageSize: LARGEST_PAGE });
      download(`ranking-${name.split("/")[1]}.csv`, "text/csv", csv(pages));
    });
    return [
      table(first),
      more > 0 && h("p", `And ${number(more)} more, which the file has too.`),
      h("p.legend", first.basis),
      h(".buttons", h("button", { onclick }, "Download the ranking as CSV")),
      errors,
    ];
  });
}
