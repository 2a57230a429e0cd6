// The facilitator's view of a panel, live.
import { newId } from "./api.js";
import { cards } from "./cards.js";
import { action, announce, download, fill, focusHeading, h, heading } from "./dom.js";
import { Field } from "./field.js";
import { copy, linkControl, linkFor } from "./links.js";
import { withoutFlags } from "./flags.js";
import { rankingDrawer } from "./ranking.js";
import { eligibilityLine, requirementControls } from "./requirements.js";
import { changesSection, newVersionLink, reportButton, sequels } from "./result.js";
import { bound, counted, percent, some, spoken } from "./words.js";

const STATES = {
  SESSION_STATE_ASKING: "● To answer",
  SESSION_STATE_WAITING: "○ Waiting",
  SESSION_STATE_FINISHED: "✓ Done",
};
const DISAGREEMENTS_SHOWN = 4;

function verdict({
  result,
  compromise,
  maxRegret,
  tolerance,
  contenders,
  contenderCount,
  members,
  provisional,
  probability,
}) {
  if (!result && members.every(({ answerCount }) => !answerCount)) {
    return [
      h("h2", h("span.step", "Not started "), "Send each member their link"),
      h("p.lead", "They can answer at the same time, or days apart. This page follows along."),
    ];
  }
  const done = members.filter(({ state }) => state === "SESSION_STATE_FINISHED").length;
  const gap = provisional
    ? `${done} of ${counted(members.length, "member")} have finished, so this may change. Its chance of being the best compromise is about ${percent(probability)}.`
    : `More answers could change this. On a scale from the worst strategy to the best, a better compromise could gain up to ${bound(maxRegret)}. The panel is decided once that is ${bound(tolerance)} or less.`;
  return [
    h(
      "h2",
      h("span.step", result ? "The compromise " : provisional ? "Provisional " : "Best so far "),
      h("bdi", spoken(compromise.strategy)),
    ),
    h("p.lead", result ? result.reason : gap),
    result && sequels(result),
    result?.sheetWinner && h("p", result.sheetWinner),
    result && h("p.soft", withoutFlags(result.assumption)),
    !result && h("p.soft", `In contention: ${some(contenders, contenderCount)}.`),
  ];
}

function progress(member, isProved) {
  const { state, answerCount, estimatedShortfall, minShortfall, maxShortfall, erratic } = member;
  const range = h(
    ".risk.wide",
    h("i.range", { "--at": minShortfall, "--to": maxShortfall }),
    h("i.dot", { "--at": estimatedShortfall, "--chance": 0.5 }),
  );
  return [
    h(
      "span",
      state === "SESSION_STATE_FINISHED" && !answerCount ? "– Not heard" : STATES[state],
      h("small", counted(answerCount, "answer"), erratic && ", which look random"),
    ),
    answerCount
      ? h(
          "",
          range,
          h(
            "small",
            isProved && maxShortfall < 1e-9
              ? "Gets their own best"
              : `Gives up about ${percent(Math.round(100 * estimatedShortfall) / 100)}, ${isProved ? "" : "probably "}at most ${bound(maxShortfall)}`,
          ),
        )
      : h(""),
  ];
}

function differences({ disagreements }) {
  const rows = disagreements
    .slice(0, DISAGREEMENTS_SHOWN)
    .map(({ component, minimum, maximum, lowestMember, highestMember }) =>
      h(
        "li",
        h("strong", h("bdi", component)),
        h(
          ".risk.wide",
          h("i.range", { "--at": minimum, "--to": maximum }),
          [minimum, maximum].map((at) => h("i.dot", { "--at": at, "--chance": 0.5 })),
        ),
        h(
          "small",
          `From about ${percent(minimum)} of the weight for `,
          h("bdi", lowestMember),
          ` to ${percent(maximum)} for `,
          h("bdi", highestMember),
        ),
      ),
    );
  return (
    rows.length > 0 &&
    h("section.sheet", h("h3", "Where the members differ most"), h("ul.differences", rows))
  );
}

export async function panelPage({ api, page }, name) {
  const [headline, details, members, errors, memberErrors, field] = [
    h(""),
    h(".reasons"),
    h("ul.members"),
    h(""),
    h(""),
    new Field(),
  ];
  // Rows are kept across updates, so that focus and a selected link stay where they are.
  const rows = new Map();
  const change = (method, request) =>
    api.call(`PanelService/${method}`, { panel: name, requestId: newId(), ...request });
  const requirements = requirementControls((kind, text) =>
    change("ChangeRequirements", { [kind]: [text] }),
  );
  const ranking = rankingDrawer(api, name);
  let panel;

  function rowFor({ member, session }) {
    const remove = action(
      memberErrors,
      () =>
        confirm(`Remove ${member}, and delete their answers?`) &&
        change("RemoveMember", { member }),
    );
    const [status, link] = [h(".status"), linkControl(api, session, member)];
    const removeButton = h(
      "button.quiet",
      { onclick: remove, "aria-label": `Remove ${member}` },
      "Remove",
    );
    return {
      status,
      link,
      removeButton,
      element: h("li", h("strong", h("bdi", member)), status, removeButton, link),
    };
  }

  const newcomer = h("input", {
    required: true,
    "aria-label": "New member's name",
    placeholder: "Another member's name",
  });
  const add = action(memberErrors, async () => {
    await change("AddMember", { member: { member: newcomer.value.trim() } });
    newcomer.value = "";
  });
  const addForm = h("form.inline", { onsubmit: add }, newcomer, h("button", "Add"));
  const copyAll = action(memberErrors, async () => {
    const lines = [];
    for (const { member, session } of panel.members)
      lines.push(`${member}: ${await linkFor(api, session)}`);
    for (const { link } of rows.values()) link.refresh();
    await copy(lines.join("\n"), copyAllButton);
  });
  const copyAllButton = h("button", { onclick: copyAll }, "Copy all links");
  const close = action(
    errors,
    () =>
      confirm("Close the panel for good, with the best compromise so far?") && change("ClosePanel"),
  );
  const closeButton = h("button", { onclick: close }, "Close the panel");
  const saveRecord = action(errors, async () => {
    const parts = await api.collect("RecordService/ExportRecord", { name });
    download(
      `record-${name.split("/")[1]}.json`,
      "application/json",
      ...parts.map(({ chunk }) => Uint8Array.from(atob(chunk), (c) => c.charCodeAt(0))),
    );
  });

  function begin({ title, rule }) {
    document.title = `${title} · paredown`;
    const about = h(
      "p.soft",
      `A panel, under the ${rule === "RULE_FAIR" ? "fair" : "average"} rule.`,
    );
    const buttons = h(
      ".buttons",
      reportButton(api, name, errors),
      h("button", { onclick: saveRecord }, "Download the record"),
      newVersionLink(name),
      closeButton,
    );
    fill(
      page,
      h(".heading", h(".intro", heading(1, h("bdi", title)), about), field.element),
      h("section.verdict", headline, buttons, errors),
      h(
        "section.sheet",
        h(".heading", h("h3", "Members"), copyAllButton),
        members,
        memberErrors,
        addForm,
      ),
      details,
      requirements.element,
      ranking.element,
    );
    focusHeading(page);
  }

  await api.watch("PanelService/WatchPanel", { name }, ({ panel: next }) => {
    if (!next) return;
    if (!panel) begin(next);
    if (panel && !panel.result && next.result) announce(next.result.reason);
    panel = next;
    field.show(next.contenderCount, next.strategyCount);
    fill(headline, verdict(next), eligibilityLine(next));
    requirements.show(next.eligibility);
    ranking.refresh();
    const hasBegun = next.result || next.members.some(({ answerCount }) => answerCount);
    fill(
      details,
      hasBegun && cards(next.components, [next.compromise]),
      differences(next),
      changesSection(next),
    );
    for (const [session, { element }] of rows) {
      if (!next.members.some((member) => member.session === session))
        (element.remove(), rows.delete(session));
    }
    for (const member of next.members) {
      if (!rows.has(member.session))
        members.append(rows.set(member.session, rowFor(member)).get(member.session).element);
      fill(rows.get(member.session).status, progress(member, next.probability === undefined));
      rows.get(member.session).removeButton.hidden = next.closed;
    }
    addForm.hidden = closeButton.hidden = requirements.element.hidden = next.closed;
  });
}
