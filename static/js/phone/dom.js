// Builds elements. Text is only ever added as text.

export const byId = (id) => document.getElementById(id);

export const present = (children) => children.flat(Infinity).filter(Boolean);

/** `name` is a tag with its classes, as in "p.notice.danger". */
export function make(name, ...children) {
  const [tag, ...classes] = name.split(".").filter(Boolean);
  const element = document.createElement(tag);
  element.classList.add(...classes);
  element.append(...present(children));
  return element;
}

/** `about` follows the words for a screen reader, since each stop has the same buttons. */
export function button(look, words, about, onTap) {
  const element = make(`button.${look}`, words);
  element.type = "button";
  if (about) element.setAttribute("aria-label", `${words}: ${about}`);
  element.addEventListener("click", onTap);
  return element;
}

const DOUBLE_TAP_MS = 600;
const pauses = new WeakMap();

/** The second half of a double tap must not land on whatever the first half put there. */
export function pause(fieldset) {
  fieldset.disabled = true;
  clearTimeout(pauses.get(fieldset));
  pauses.set(fieldset, setTimeout(() => (fieldset.disabled = false), DOUBLE_TAP_MS));
}
