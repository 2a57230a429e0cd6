// What is required and what is ruled out: in words, and as controls that change it.
import { action, fill, h } from "./dom.js";
import { number, some, spoken } from "./words.js";

export const REQUIREMENT_HINT = "A column, one of <=, >=, <, >, = and !=, and an amount or a word.";

/** For a session or a panel. Nothing, where a notice or the result's reason speaks of it. */
export function eligibilityLine({ eligibility, strategyCount, notices = [], result }) {
  if (!eligibility) return false;
  const { requirements, ruledOut, eligibleCount } = eligibility;
  const readings = requirements.map(({ reading }) => reading);
  const isSaid = (subject) => [...notices, result?.reason].some((text) => text?.includes(subject));
  return (
    ![...readings, ...ruledOut].some(isSaid) &&
    h(
      "p.soft.eligibility",
      readings.length > 0 && `Required: ${readings.join("; ")}. `,
      ruledOut.length > 0 && `Ruled out: ${some(ruledOut)}. `,
      `That leaves ${number(eligibleCount)} of ${number(strategyCount)}.`,
    )
  );
}

/** `change(kind, text)` sends a "require", a "lift" or a "ruleOut". What is typed outlives `show`. */
export function requirementControls(change) {
  const [standing, errors, summary] = [h("ul.rows"), h(""), h("summary", "Requirements")];

  function form(kind, label, verb, hint) {
    const input = h("input", { id: kind, required: true, autocomplete: "off" });
    const onsubmit = action(errors, async () => {
      await change(kind, input.value.trim());
      input.value = "";
    });
    return h(
      "form.field",
      { onsubmit },
      h("span", h("label", { for: kind }, label)),
      h(".inline", input, h("button", verb)),
      hint && h("small", hint),
    );
  }

  function row(text, subject, verb) {
    const onclick = action(errors, async () => {
      await change("lift", subject);
      // The button has gone, and would have taken the keyboard's place with it.
      if ([document.body, button].includes(document.activeElement)) summary.focus();
    });
    const button = h("button.chip", { onclick, "aria-label": `${verb}: ${text}` }, verb);
    return h("li", h("bdi", text), button);
  }

  const element = h(
    "details.tool",
    summary,
    standing,
    errors,
    form("require", "A limit that must be met", "Require", `${REQUIREMENT_HINT} Such as Price<=1000.`),
    form("ruleOut", "A strategy to take out, by name", "Take it out"),
  );
  let shown;
  function show({ requirements = [], ruledOut = [] } = {}) {
    if (shown === (shown = JSON.stringify([requirements, ruledOut]))) return;
    fill(
      standing,
      requirements.map(({ reading, text }) => row(reading, text, "Lift")),
      ruledOut.map((name) => row(`${spoken(name)} is ruled out`, name, "Let it back in")),
    );
  }
  return { element, show };
}
