// The facilitator's start: a place to drop a file, and the decisions so far.
import { newId } from "./api.js";
import { action, announce, fill, focusHeading, h, heading } from "./dom.js";
import { readFiles } from "./reading.js";
import { counted, some, when } from "./words.js";

const PAGE_SIZE = 10;
const KINDS = {
  sessions: {
    title: "Decisions",
    list: "SessionService/ListSessions",
    remove: "SessionService/DeleteSession",
  },
  panels: { title: "Panels", list: "PanelService/ListPanels", remove: "PanelService/DeletePanel" },
};

export function dropZone(onFiles) {
  const take = (files) => files.length && onFiles([...files]);
  const input = h("input.unseen", {
    type: "file",
    multiple: true,
    onchange: () => take(input.files),
  });
  const zone = h(
    "label.drop",
    {
      ondragover: () => zone.classList.add("over"),
      ondragleave: () => zone.classList.remove("over"),
      ondrop: (event) => take(event.dataTransfer.files),
    },
    input,
    h("strong", "Drop a spreadsheet here, or ", h("u", "choose a file")),
    h(
      "span.soft",
      "One row for each thing you could choose. Excel, CSV, Parquet or JSON, or a YAML model.",
    ),
  );
  return zone;
}

function stateOf({ result, members, answerCount }) {
  if (result?.best.length) return `✓ ${some(result.best, result.best.length, 2)}`;
  if (result) return "Stopped with a shortlist";
  return members
    ? `Open, ${counted(members.length, "member")}`
    : `Open, ${counted(answerCount, "answer")} so far`;
}

function item(api, kind, decision, errors) {
  const { name, title, problem, updateTime } = decision;
  const remove = action(errors, async () => {
    if (!confirm(`Delete “${title}” and its answers, for good?`)) return;
    await api.call(KINDS[kind].remove, { name, requestId: newId() });
    row.remove();
    announce("Deleted");
    // Its table goes too, unless another decision uses it.
    const users = await Promise.all(
      Object.entries(KINDS).map(
        async ([key, { list }]) => (await api.call(list, { problem }))[key],
      ),
    );
    if (!users.flat().length)
      await api.call("ProblemService/DeleteProblem", { name: problem, requestId: newId() });
  });
  const row = h(
    "li",
    h(
      "a",
      { href: `#/${name}` },
      h("strong", h("bdi", title)),
      h("span", stateOf(decision)),
      h("small", when(updateTime)),
    ),
    h("button.quiet", { onclick: remove, "aria-label": `Delete ${title}` }, "Delete"),
  );
  return row;
}

async function earlier(api, kind) {
  const [rows, errors] = [h("ul.decisions"), h("")];
  let pageToken = "";
  async function load() {
    const page = await api.call(KINDS[kind].list, { pageSize: PAGE_SIZE, pageToken });
    rows.append(...page[kind].map((decision) => item(api, kind, decision, errors)));
    pageToken = page.nextPageToken;
    more.hidden = !pageToken;
  }
  const more = h(
    "button",
    { onclick: action(errors, load) },
    `Show older ${KINDS[kind].title.toLowerCase()}`,
  );
  await load();
  return (
    (rows.childElementCount > 0 || pageToken !== "") &&
    h("section", h("h2", KINDS[kind].title), rows, errors, more)
  );
}

export async function homePage(context) {
  const { api, page } = context;
  const lists = await Promise.all(Object.keys(KINDS).map((kind) => earlier(api, kind)));
  const signOut = () => (sessionStorage.clear(), location.reload());
  fill(
    page,
    h(
      ".hero",
      heading(1, "Find the best option in a few easy questions"),
      h(
        "p.lead.soft",
        "No weights to guess. Say which of two you prefer, a handful of times, and get the answer with its reasons.",
      ),
    ),
    dropZone((files) => readFiles(context, files)),
    lists,
    sessionStorage.getItem("token") && h("p", h("button.quiet", { onclick: signOut }, "Sign out")),
  );
  focusHeading(page);
}
