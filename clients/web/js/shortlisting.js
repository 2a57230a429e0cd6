// The requirements of a decision that is being set up, with a live count of what they leave.
import { action, fill, h } from "./dom.js";
import { withoutFlags } from "./flags.js";
import { requirementBuilder, subjectsOf } from "./requirement-builder.js";
import { named, number } from "./words.js";

const PAUSE_MILLIS = 300;

export function shortlisting(api, problem, preview) {
  const builder = requirementBuilder(subjectsOf(problem, preview));
  const [standing, errors, doubt] = [h("ul.required"), h(""), h("small", { role: "status" })];
  const [count, bar] = [h("p", { role: "status" }), h("i")];
  const total = problem.strategyCount;
  let [added, turn] = [[], 0];
  let pause;

  // One that is typed and not yet added counts too, as the count has shown.
  const texts = () =>
    [...new Set([...added.map(({ text }) => text), builder.text()])].filter(Boolean);

  function showCount(left) {
    fill(
      count,
      left < total
        ? [
            h("b", number(left)),
            ` of ${named(total, problem.noun)} ${left === 1 ? "remains" : "remain"}`,
          ]
        : [
            total > 1 && "All ",
            h("b", named(total, problem.noun)),
            total > 1 ? " remain" : " remains",
          ],
    );
    bar.style.setProperty("--to", left / total);
  }

  async function check(requirements) {
    const own = ++turn;
    const { eligibility } = await api.call("ProblemService/CheckRequirements", {
      problem: problem.name,
      requirements,
    });
    if (own === turn) showCount(eligibility?.eligibleCount ?? total);
    return eligibility?.requirements ?? [];
  }

  async function recount() {
    fill(errors);
    const asked = texts();
    try {
      await check(asked);
      fill(doubt);
    } catch (error) {
      const isGivenUp = ["AbortError", "Cancelled"].includes(error.name);
      if (isGivenUp || String(asked) !== String(texts())) return;
      fill(doubt, withoutFlags(error.message));
      await check(added.map(({ text }) => text)).catch(() => {});
    }
  }

  function draw() {
    const rows = added.map((requirement) => {
      const onclick = () => {
        added = added.filter((other) => other !== requirement);
        (draw(), builder.focus(), recount());
      };
      const label = `Remove: ${requirement.reading}`;
      return h(
        "li",
        h("bdi", requirement.reading),
        h("button.quiet", { type: "button", onclick, "aria-label": label }, "✕"),
      );
    });
    fill(standing, rows);
  }

  const add = action(errors, async () => {
    clearTimeout(pause);
    fill(doubt);
    if (!builder.text()) return builder.focus();
    added = await check(texts());
    builder.clear();
    draw();
  });
  const oninput = () => (clearTimeout(pause), (pause = setTimeout(recount, PAUSE_MILLIS)));
  const onkeydown = (event) => event.key === "Enter" && event.target.matches("input") && add(event);
  showCount(total);
  const element = h(
    "section.sheet",
    h(".title-row", h("h2", "Any must-haves?"), h(".tally", count, h(".gauge", bar))),
    h("p.soft", "Optional. Whatever fails a requirement is out, however good it is otherwise."),
    standing,
    h(
      ".builder",
      { role: "group", "aria-label": "A requirement", oninput, onkeydown },
      builder.controls,
      h("button", { type: "button", onclick: add }, "Add"),
    ),
    builder.hint,
    doubt,
    errors,
  );
  return { element, texts };
}
