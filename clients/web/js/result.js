// The end of a session: the choice, why, and why not the others.
import { cards, legend } from "./cards.js";
import { action, download, fill, h, heading, list } from "./dom.js";
import { withoutFlags } from "./flags.js";
import { answerButton, backButton } from "./question.js";
import { eligibilityLine } from "./requirements.js";
import { some, spoken } from "./words.js";

const SUGGESTIONS = 6;

export function reportButton(api, name, errors) {
  const onclick = action(errors, async () => {
    const { html } = await api.call("RecordService/RenderReport", { name });
    download(`report-${name.split("/")[1]}.html`, "text/html", html);
  });
  return h("button.primary", { onclick }, "Download the report");
}

export const newVersionLink = (name) =>
  h("a.button", { href: `#/${name}/new-version` }, "Bring a new version of the table");

/** What follows a result's reason: the first few in order, a near miss, and a change of winner. */
export const sequels = ({ rankingReason, nearMiss, sinceOrigin }) =>
  [rankingReason, nearMiss?.text, sinceOrigin].map((text) => text && h("p", text));

/** How a session's or a panel's table differs from the earlier one, unless a notice has said so. */
export function changesSection({ origin, notices = [] }) {
  const isUnsaid = (change) => !notices.some((notice) => notice.includes(change));
  return section("What changed in the table", origin?.changes.filter(isUnsaid) ?? []);
}

function kindOf({ result, panel }) {
  if (panel) return "The panel's compromise";
  if (result.ending === "ENDING_ERRATIC") return "No more than a guess";
  if (result.expectedLoss !== undefined) return "Recommended";
  if (result.probability !== undefined) return "Probably your best choice";
  if (result.ending === "ENDING_PROVED") return "Your best choice";
  return result.best.length ? "Recommended" : "Your shortlist";
}

function section(title, lines) {
  return lines.length > 0 && h("section", h("h3", title), list(lines));
}

function whyNot(api, session, others) {
  const answer = h("", { "aria-live": "polite" });
  const input = h("input", {
    id: "why-not",
    list: "strategies",
    required: true,
    autocomplete: "off",
    placeholder: "Any strategy's name",
  });
  const ask = action(answer, async () => {
    const { explanation } = await api.call("RecordService/Explain", {
      session: session.name,
      strategy: input.value,
    });
    fill(
      answer,
      h("p.lead", explanation.summary),
      cards(session.components, explanation.options.slice(0, 2)),
      list([...explanation.answers.map(({ text }) => text), ...explanation.changes]),
    );
  });
  const suggestion = (name) =>
    h(
      "button.chip",
      { type: "button", onclick: (event) => ((input.value = name), ask(event)) },
      h("bdi", spoken(name)),
    );
  return h(
    "section.sheet",
    h("h3", h("label", { for: "why-not" }, "Why not this one?")),
    h(".buttons", others.slice(0, SUGGESTIONS).map(suggestion)),
    h(
      "form.inline",
      { onsubmit: ask },
      input,
      h(
        "datalist",
        { id: "strategies" },
        others.map((value) => h("option", { value })),
      ),
      h("button", "Explain"),
    ),
    answer,
  );
}

export function resultView({ api, isGuest }, session, send) {
  const { result, components, name, remainingCount } = session;
  if (!result.options.length) {
    return h(
      ".sheet.narrow",
      heading(2, "Thank you"),
      h("p", result.reason),
      backButton(session, send, result.provisional ? "Back" : "Carry on after all"),
    );
  }
  const [errors, reasons] = [h(""), h("", cards(components, result.options))];
  action(errors, async () => {
    const { explanation } = await api.call("RecordService/Explain", { session: name });
    const { runnerUp, tradeOffs, riskAttitudes, changes, others } = explanation;
    const options = runnerUp ? explanation.options : result.options;
    const tags = (option) => ({
      tag: runnerUp && (option.strategy === runnerUp ? "Runner-up" : "The choice"),
    });
    const offered = [...new Set([...others, ...result.shortlist])].filter(
      (other) => !result.best.includes(other),
    );
    fill(
      reasons,
      cards(components, options, tags),
      legend(components, options),
      h(
        ".reasons",
        section(
          "What your answers say",
          [...tradeOffs, ...riskAttitudes].map(({ text }) => text),
        ),
        section(
          `What it would take for ${spoken(runnerUp || explanation.strategy)} to win`,
          changes,
        ),
      ),
      offered.length > 0 && whyNot(api, session, offered),
    );
  })();
  const isOpen = !session.panel && result.expectedLoss === undefined && result.best.length > 0 && remainingCount > result.best.length;
  const isClosed = session.panel && result.ending === "ENDING_STOPPED";
  return [
    session.notices.map((notice) => h("p.notice", notice)),
    h(
      "section.verdict",
      heading(
        2,
        h("span.step", `${kindOf(session)} `),
        h("bdi", result.best.length ? some(result.best) : some(result.shortlist, remainingCount)),
      ),
      h("p.lead", result.reason),
      isOpen && h("p", `Can still be best: ${some(result.shortlist, remainingCount)}.`),
      sequels(result),
      result.sheetWinner && h("p", result.sheetWinner),
      eligibilityLine(session),
      h("p.soft", withoutFlags(result.assumption)),
      h(
        ".buttons",
        reportButton(api, name, errors),
        result.canAskMore && answerButton("", "Ask me more", [], { more: {} }, send),
        !isGuest && !session.panel && newVersionLink(name),
        !isClosed && backButton(session, send),
      ),
      errors,
    ),
    result.slips.length > 0 &&
      h(
        ".notice",
        h("p", "These sit badly with your other answers, which point the other way:"),
        list(
          result.slips.map(({ number, text }) => [
            `${text} `,
            answerButton("", `Revisit answer ${number}`, [], { revisit: { number } }, send),
          ]),
        ),
      ),
    reasons,
    changesSection(session),
  ];
}
