// The order of a column's words, which is what scores them.
import { announce, fill, h } from "./dom.js";
import { keepingFocus } from "./focus.js";

/** `onOrder` is told each order that the person makes or confirms. */
export function gradesControl(name, words, isKnown, onOrder) {
  const element = h(".grades");
  let [order, isOpen, isSettled] = [[...words], !isKnown, isKnown];

  const button = (key, label, onclick, ...children) =>
    h("button.quiet", { type: "button", "data-key": key, "aria-label": label, onclick }, children);

  function settle(next, staysOpen) {
    [order, isOpen, isSettled] = [next, staysOpen, true];
    onOrder(order);
    announce(`From lowest to highest: ${order.join(", ")}`);
    draw();
  }

  function movable(word, place) {
    const move = (step, way, arrow) => {
      const other = place + step;
      const onclick = () =>
        order[other] && settle(order.with(place, order[other]).with(other, word), true);
      const made = button(`${way} ${word}`, `${name}: move ${word} ${way}`, onclick, arrow);
      made.ariaDisabled = String(!order[other]);
      return made;
    };
    return h("li", move(-1, "lower", "‹"), h("bdi", word), move(1, "higher", "›"));
  }

  function draw() {
    const open = () => ((isOpen = true), draw());
    const done = isSettled ? "Done" : "This order is right";
    element.classList.toggle("open", isOpen);
    element.classList.toggle("unsettled", !isSettled);
    keepingFocus(element, () =>
      fill(
        element,
        h(
          "small",
          isSettled ? "Lowest to highest:" : "Put these in order, from lowest to highest:",
        ),
        h("ol", order.map(isOpen ? movable : (word) => h("li", h("bdi", word)))),
        isOpen &&
          button("reverse", `Reverse ${name}`, () => settle(order.toReversed(), true), "Reverse"),
        isOpen
          ? button("toggle", `${done}: ${name}`, () => settle(order, false), done)
          : button("toggle", `Reorder ${name}`, open, "Reorder"),
      ),
    );
  }

  draw();
  return element;
}
