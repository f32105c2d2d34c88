// Behaviour shared by all pages. The content security policy allows no inline script.

document.addEventListener("change", (event) => {
  if (event.target.matches("[data-submit-on-change]")) event.target.form.requestSubmit();
});

// <button data-reveal=".row"> shows the next hidden element that matches.
document.addEventListener("click", (event) => {
  const button = event.target.closest("[data-reveal]");
  if (!button) return;
  const [next, ...rest] = document.querySelectorAll(`${button.dataset.reveal}[hidden]`);
  if (next) {
    next.hidden = false;
    next.querySelector("input")?.focus();
  }
  button.hidden = rest.length === 0;
});
