// Shrinks a long sheet until it prints on one page.

const WIDTH_MM = 184;
const HEIGHT_MM = 250; // what A4 and US Letter both leave inside the margins
const SMALLEST_ZOOM = 0.1;

function tooTall(body) {
  const { width, height } = body.getBoundingClientRect();
  return height / width > HEIGHT_MM / WIDTH_MM;
}

function fitSheets() {
  const sheets = document.querySelector(".sheets");
  sheets.classList.add("measuring");
  let bodies = [...sheets.querySelectorAll(".sheet-body")];
  for (let zoom = 1; bodies.length && zoom > SMALLEST_ZOOM; zoom *= 0.95) {
    for (const body of bodies) {
      Object.assign(body.style, { zoom, width: `${WIDTH_MM / zoom}mm` });
      body.style.setProperty("--zoom", zoom);
    }
    bodies = bodies.filter(tooTall);
  }
  sheets.classList.remove("measuring");
}

fitSheets();
document.querySelector("[data-print]").addEventListener("click", () => window.print());
