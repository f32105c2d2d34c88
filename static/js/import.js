// Refuses input past its limit here, before it is sent.

function checkSize(field) {
  const most = Number(field.dataset.mostBytes);
  const size = field.files ? (field.files[0]?.size ?? 0) : new Blob([field.value]).size;
  const remedy = field.files ? "Split the file." : "Save the cells as a file instead.";
  field.setCustomValidity(size > most ? `The limit is ${most / 1e6} MB. ${remedy}` : "");
}

document.addEventListener("input", (event) => {
  if (event.target.matches("[data-most-bytes]")) checkSize(event.target);
});
