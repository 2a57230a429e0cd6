// Amounts and their risks on one axis, a lane for each option. Further right is better.
import { isGamble, outcomesOf, spreadOf } from "./amounts.js";
import { h } from "./dom.js";
import { percent } from "./words.js";

// A longer label would run out of the picture. The table has it in full.
const LONGEST_LABEL = 11;
// As a share of the axis: the room that a chance needs above its dot.
const LABEL_ROOM = 0.24;

/** Places an amount from the worst (0) to the best (1) of `amounts`. */
export function axis(goal, amounts) {
  const least = Math.min(...amounts);
  const span = Math.max(...amounts) - least;
  return (amount) => {
    const share = span ? (amount - least) / span : 0.5;
    return goal === "GOAL_MAXIMIZE" ? share : 1 - share;
  };
}

function endLabel(side, at, label = "") {
  return label.length <= LONGEST_LABEL && h(`span.end.${side}`, { "--at": at }, h("bdi", label));
}

/** A stretch between two `{ value, label }`, each of which is written at its end. */
export function stretch(kind, place, ends) {
  const [from, to] = ends.toSorted((a, b) => place(a.value) - place(b.value));
  return [
    h(`i.${kind}`, { "--at": place(from.value), "--to": place(to.value) }),
    endLabel("before", place(from.value), from.label),
    endLabel("after", place(to.value), to.label),
  ];
}

export const point = (at, chance = 0.45) =>
  h("i.point", { "--at": at, "--size": Math.sqrt(chance) });

function outcomeMarks(outcomes, place) {
  const labelled = [];
  for (const outcome of outcomes.toSorted((a, b) => b.chance - a.chance)) {
    const isClear = ({ value }) => Math.abs(place(value) - place(outcome.value)) > LABEL_ROOM;
    if (labelled.every(isClear)) labelled.push(outcome);
  }
  // Dots too close to tell apart share a label, which then has the chance of them all.
  const gap = (a, b) => Math.abs(place(a.value) - place(b.value));
  const nearest = (outcome) => labelled.toSorted((a, b) => gap(a, outcome) - gap(b, outcome))[0];
  const groups = labelled.map((label) => outcomes.filter((outcome) => nearest(outcome) === label));
  return [
    stretch("thread", place, [outcomes[0], outcomes.at(-1)]),
    outcomes.map(({ value, chance }) => point(place(value), chance)),
    groups.length > 1 &&
      groups.map((group) =>
        h(
          "span.odds",
          { "--at": (place(group[0].value) + place(group.at(-1).value)) / 2 },
          percent(group.reduce((sum, { chance }) => sum + chance, 0)),
        ),
      ),
  ];
}

/** Leaves room beside the axes in `element` for their longest label. */
export function withMargins(element) {
  const lengths = [...element.querySelectorAll(".end")].map((end) => end.textContent.length);
  element.style.setProperty("--letters", Math.max(6, ...lengths));
  return element;
}

function marks(option, name, place, isRisky) {
  const [spread, outcomes] = [spreadOf(option, name), outcomesOf(option, name)];
  if (outcomes.length) return outcomeMarks(outcomes, place);
  if (spread) {
    const labels = spread.label.split(" to ");
    const ends = [spread.low, spread.high].map((value, end) => ({ value, label: labels.at(-end) }));
    return [stretch("band", place, ends), point(place(spread.median))];
  }
  // An option from an earlier table may be a gamble whose outcomes are no longer known.
  if (option.uncertain.includes(name)) return false;
  const at = place(option.values[name]);
  return [point(at), isRisky && endLabel("after", at, option.labels[name])];
}

export function lanes(component, options, scaledTo) {
  // A far-off strategy that nobody would choose must not squeeze the picture.
  const {
    name,
    goal,
    efficientWorst = component.worst,
    efficientBest = component.best,
  } = component;
  const amounts = scaledTo.flatMap((option) => {
    const spread = spreadOf(option, name);
    return [
      option.values[name],
      ...option.outcomes.map(({ values }) => values[name]),
      ...(spread ? [spread.low, spread.high] : []),
    ];
  });
  const place = axis(goal, [efficientWorst, efficientBest, ...amounts]);
  const isRisky = options.some((option) => isGamble(option, name));
  const drawn = options.map((option, position) =>
    h(".lane", { "data-option": position + 1 }, h(".track", marks(option, name, place, isRisky))),
  );
  return withMargins(h(".lanes", { "aria-hidden": "true" }, drawn));
}

/** `band` says what a band covers. */
export const axisHeading = (band) =>
  h(
    ".axis",
    { "aria-hidden": "true" },
    h("span", "← worse"),
    band && h("span.covers", band),
    h("span", "better →"),
  );
