// Adds and removes the candidate types of a fleet study.
for (const card of document.querySelectorAll("[data-candidates]")) {
  const total = card.querySelector(`[name="${card.dataset.candidates}-TOTAL_FORMS"]`);
  const most = Number(card.querySelector(`[name="${card.dataset.candidates}-MAX_NUM_FORMS"]`).value);
  const rows = card.querySelector("[data-rows]");
  const add = card.querySelector("[data-add]");

  const refresh = () => {
    add.disabled = rows.querySelectorAll("[data-candidate]:not([hidden])").length >= most;
    // A browser will not send a form while a field that nobody can see is invalid.
    for (const field of rows.querySelectorAll("[hidden][data-candidate] input[type=number]")) field.disabled = true;
  };

  add.addEventListener("click", () => {
    rows.insertAdjacentHTML("beforeend", card.querySelector("template").innerHTML.replaceAll("__prefix__", total.value));
    total.value = Number(total.value) + 1;
    rows.lastElementChild.querySelector("input").focus();
    refresh();
  });

  rows.addEventListener("click", (event) => {
    const row = event.target.closest("[data-remove]")?.closest("[data-candidate]");
    if (!row) return;
    row.querySelector("[name$=-DELETE]").checked = true;
    row.hidden = true;
    refresh();
    add.focus();
  });

  refresh();
}
