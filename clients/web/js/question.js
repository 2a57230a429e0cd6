// A pending question, with the buttons that answer it.
import { cards, legend, titleOf } from "./cards.js";
import { fill, h, heading } from "./dom.js";
import { number } from "./words.js";

/** A button that gives `answer`, or what that function returns. `keys` also press it. */
export function answerButton(selector, label, keys, answer, send) {
  const onclick = (event) => send(typeof answer === "function" ? answer() : answer, event);
  const attributes = {
    "data-answer": true,
    "data-unusable": !answer,
    "aria-keyshortcuts": keys.join(" ") || null,
    onclick,
  };
  return h(
    `button${selector}`,
    attributes,
    h("span", label),
    keys[0] && h("kbd", { "aria-hidden": "true" }, keys[0]),
  );
}

export function backButton(session, send, label = "Back") {
  const canUndo = session.answerCount > 0 || session.result?.ending === "ENDING_STOPPED";
  return answerButton("", label, ["B"], canUndo && { undo: {} }, send);
}

function choice({ components, question }, send) {
  const { options } = question.choice;
  const withButton = (option, position) => {
    const label = ["Choose ", h("bdi.spare", option.strategy ? titleOf(option) : "this one")];
    return {
      button: answerButton(
        ".primary.choose",
        label,
        [String(position + 1)],
        { option: position + 1 },
        send,
      ),
    };
  };
  return {
    body: [cards(components, options, withButton), legend(components, options)],
    equal: { indifferent: {} },
  };
}

function match({ components, question }, send) {
  const { reference, start, end } = question.match;
  const slider = h("input", {
    type: "range",
    id: "match",
    min: 0,
    max: 100,
    step: 1,
    value: 50,
    oninput: () => draw(),
  });
  const pair = h("");
  const equal = () => ({ match: { fraction: slider.value / 100 } });

  function draw() {
    const at = ({ name }) =>
      start.values[name] + (slider.value / 100) * (end.values[name] - start.values[name]);
    const label = (c) =>
      start.labels[c.name] === end.labels[c.name]
        ? start.labels[c.name]
        : wordsOr(c, number(at(c)));
    // Categories have no words in between, so the nearer end's are used.
    const wordsOr = ({ name }, digits) =>
      /^[-\d]/.test(start.labels[name])
        ? digits
        : `about ${(slider.value < 50 ? start : end).labels[name]}`;
    const byName = (of) => Object.fromEntries(components.map((c) => [c.name, of(c)]));
    const moved = { ...end, values: byName(at), labels: byName(label) };
    const titles = (_, position) => (position ? { title: `${titleOf(start)}, improved` } : {});
    fill(
      pair,
      cards(
        components,
        [reference, moved].map((option) => ({ ...option, bestOn: [] })),
        titles,
        [reference, start, end],
      ),
    );
    slider.setAttribute(
      "aria-valuetext",
      components.map((c) => `${c.name} ${moved.labels[c.name]} ${c.unit}`).join(", "),
    );
  }

  draw();
  const controls = h(
    ".slider",
    h("label", { for: "match" }, "Slide until you would be as happy with either"),
    slider,
    h(".ends", { "aria-hidden": "true" }, h("small", "As it is"), h("small", "Surely better")),
    answerButton(".primary", "Now they are equally good", [], equal, send),
  );
  return { body: [pair, controls], equal };
}

export function questionView(session, send) {
  const { question, answerCount, notices, revisiting } = session;
  const { body, equal } = (question.match ? match : choice)(session, send);
  return [
    notices.map((notice) => h("p.notice", notice)),
    heading(2, h("span.step", revisiting ? `Question ${revisiting}, again ` : `Question ${answerCount + 1} `), question.prompt),
    body,
    h(
      ".other-answers",
      answerButton("", question.closeCalls ? "About equal" : "Exactly equal", ["="], equal, send),
      answerButton("", "Can't say", ["?"], { skip: {} }, send),
      backButton(session, send),
      answerButton("", "Stop here", [], { stop: {} }, send),
    ),
  ];
}

export function waitingView(session, send) {
  return h(
    ".sheet.narrow",
    heading(2, "That is all for now"),
    h(
      "p",
      "Your answers are saved, and the others are still answering. If the panel needs more from you, the question will appear here. So will the result.",
    ),
    h("p.soft", "You can close this page, and open the same link later."),
    h(".buttons", backButton(session, send), answerButton("", "Stop here", [], { stop: {} }, send)),
  );
}
