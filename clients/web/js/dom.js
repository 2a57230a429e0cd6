// Builds elements. A string is always a text node, so users' text can never become markup.
import { withoutFlags } from "./flags.js";

/** h("button.primary", { onclick }, "Go"). Attributes that start with "--" are CSS variables. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag || "div");
  element.classList.add(...classes);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (value === false || value == null) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name.startsWith("--")) element.style.setProperty(name, value);
    else element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, ...children);
}

/** Replaces an element's children. False, null and empty ones are left out. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return element;
}

export function heading(level, ...children) {
  return h(`h${level}`, { tabindex: -1 }, ...children);
}

/** Tells a screen reader where the page has gone. */
export function focusHeading(within) {
  within.querySelector("[tabindex='-1']")?.focus({ preventScroll: true });
}

export function announce(text) {
  document.getElementById("announcer").textContent = text;
}

export function list(lines) {
  return (
    lines.length > 0 &&
    h(
      "ul",
      lines.map((line) => h("li", line)),
    )
  );
}

export function errorBox(error) {
  if (error.name === "Cancelled") return h("p.notice", { role: "status" }, error.message);
  const lines = withoutFlags(error.message).split("\n");
  return h(".error", { role: "alert" }, lines.length > 1 ? list(lines) : h("p", lines[0]));
}

export function field(label, control, hint) {
  return h("label.field", h("span", label), control, hint && h("small", hint));
}

/** `choices` maps each value to its label. Users' text needs a Map, which keeps any key in order. */
export function select(choices, value, attributes = {}) {
  const options = [...(choices instanceof Map ? choices : Object.entries(choices))].map(([key, label]) =>
    h("option", { value: key, selected: key === value }, label),
  );
  return h("select", attributes, options);
}

/** A handler that ignores clicks while it runs, and shows its failure in `errors`. */
export function action(errors, run) {
  let isBusy = false;
  return async (event) => {
    event?.preventDefault();
    if (isBusy || event?.detail > 1) return;
    const control = event?.submitter ?? event?.currentTarget;
    isBusy = true;
    control?.setAttribute("aria-busy", true);
    fill(errors);
    try {
      await run(event);
    } catch (error) {
      if (error.name === "AbortError") return;
      fill(errors, errorBox(error));
      errors.scrollIntoView({ block: "nearest" });
    } finally {
      isBusy = false;
      control?.removeAttribute("aria-busy");
    }
  };
}

export function download(name, type, ...parts) {
  const href = URL.createObjectURL(new Blob(parts, { type }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
