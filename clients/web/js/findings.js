// The pictures under a result: what mattered, and how the leaders could turn out.
import { action, field, fill, h, list, select } from "./dom.js";
import { withoutFlags } from "./flags.js";
import { axis, axisHeading, point, stretch, withMargins } from "./lanes.js";
import { number, roughly, spoken } from "./words.js";

const PROFILES_SHOWN = 5;

export function mattered(importances) {
  const most = Math.max(...importances.map(({ share, maximum }) => Math.max(share, maximum)));
  const row = ({ component, share, minimum, maximum, step }) =>
    h(
      "li",
      h("span", h("b", h("bdi", component)), " ", h("small", h("bdi", step))),
      h(
        ".weight",
        { "aria-hidden": "true" },
        h("i.doubt", { "--at": minimum / most, "--to": maximum / most }),
        h("i", { "--at": 0, "--to": share / most }),
      ),
      h(
        "span.share-of",
        h("b", roughly(share)),
        roughly(minimum) !== roughly(maximum) &&
          h("small", ` ${roughly(minimum)} to ${roughly(maximum)}`),
      ),
    );
  return (
    most > 0 && [
      h(
        "p.soft",
        "How much each step from worst to best counts, and the range that the answers leave.",
      ),
      h("ul.mattered", importances.map(row)),
    ]
  );
}

function profileRows({ profiles, component }, best) {
  const place = axis(
    component.goal,
    profiles.flatMap(({ p5, p95 }) => [p5, p95]),
  );
  const row = ({ strategy, p5, p95, median, labels, written }) => {
    const ends = [
      { value: p5, label: labels.p5 },
      { value: p95, label: labels.p95 },
    ];
    const range = p5 < p95 ? `${labels.p5} to ${labels.p95}` : labels.median;
    return h(
      "li",
      h(
        "span",
        h("b", h("bdi", spoken(strategy))),
        " ",
        h("small", h("bdi", written || `${labels.mean} on average`)),
        h("span.unseen", `; 9 times in 10: ${range}`),
      ),
      h(
        ".lane",
        { "aria-hidden": "true", "data-option": best.includes(strategy) ? 1 : 0 },
        h(
          ".track",
          stretch("band", place, p5 < p95 ? ends : [{ value: p5 }, ends[1]]),
          point(place(median)),
        ),
      ),
    );
  };
  const dominance = profiles
    .filter(({ strategy }) => best.includes(strategy))
    .flatMap(({ dominatedBy }) => dominatedBy);
  return [
    withMargins(h("ul.profiles", profiles.map(row))),
    dominance[0] && h("p.soft", dominance[0].text),
  ];
}

/** Nothing, if no strategy is a gamble. */
export async function riskProfiles(api, name, best) {
  const load = (component) =>
    api.call("RiskService/ListRiskProfiles", { name, component, pageSize: PROFILES_SHOWN });
  const first = await load("");
  if (!first.riskyComponents.length) return false;
  const [picture, errors] = [h(""), h("")];
  const draw = (page) => {
    const { name: subject, unit } = page.component;
    const which =
      page.totalCount > page.profiles.length ? `the first ${number(page.profiles.length)}` : "each";
    fill(
      picture,
      h(
        "p.soft",
        "Where ",
        h("bdi", subject),
        unit && [" (", h("bdi", unit), ")"],
        ` falls 9 times in 10, for ${which}.`,
      ),
      h(".profiles-heading", axisHeading()),
      profileRows(page, best),
    );
  };
  const onchange = () =>
    action(errors, async () => {
      const page = await load(chooser.value);
      // A slow reply must not cover a newer one.
      if (page.component.name === chooser.value) draw(page);
    })();
  const choices = new Map(first.riskyComponents.map((component) => [component, component]));
  const chooser = select(choices, first.component.name, { onchange });
  draw(first);
  return [choices.size > 1 && field("Criterion", chooser), picture, errors];
}

/** Nothing, unless the strategies share their scenarios. */
export async function scenarioFindings(api, name) {
  const { outlook } = await api.call("RiskService/AnalyzeScenarios", { name });
  return list((outlook?.findings ?? []).map(withoutFlags));
}
