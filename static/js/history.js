// The history page's two charts. A card chooses the figure, and a bar leads to its detail.
(() => {
  const source = document.getElementById("history-data");
  if (!source) return;
  const data = JSON.parse(source.textContent);
  const THIS_PERIOD = "#066fd1";
  const PREVIOUS_PERIOD = "#9aa4b2";

  Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
  Chart.defaults.locale = "en-GB";

  function makeChart(canvas) {
    const series = data[canvas.dataset.chart];
    const overTime = canvas.dataset.chart === "periods";
    const bar = { borderRadius: 3, maxBarThickness: 44 };
    const previous = overTime && series.labels.length > 1
      ? { type: "line", borderColor: PREVIOUS_PERIOD, borderDash: [5, 4], borderWidth: 2, pointRadius: 0, order: -1 }
      : bar;
    const chart = new Chart(canvas, {
      type: "bar",
      data: {
        labels: series.labels,
        datasets: [
          { backgroundColor: THIS_PERIOD, ...bar },
          { backgroundColor: PREVIOUS_PERIOD, ...previous },
        ],
      },
      options: {
        animation: false,
        maintainAspectRatio: false,
        interaction: { mode: "index", intersect: false },
        plugins: { legend: { position: "bottom", labels: { boxWidth: 12, sort: (a, b) => a.datasetIndex - b.datasetIndex } } },
        scales: { x: { grid: { display: false }, ticks: { maxRotation: 0 } }, y: { beginAtZero: true } },
        onClick: (event, [hit]) => hit && location.assign(series.links[hit.index]),
      },
    });
    return { chart, series };
  }

  const charts = [...document.querySelectorAll("[data-chart]")].map(makeChart);
  const cards = [...document.querySelectorAll("[data-measure]")];

  function showMeasure(key) {
    const { label, unit, legend } = data.measures[key];
    for (const card of cards) card.setAttribute("aria-pressed", card.dataset.measure === key);
    for (const name of document.querySelectorAll("[data-measure-name]")) {
      name.textContent = unit ? `${label} (${unit})` : label;
    }
    for (const { chart, series } of charts) {
      Object.assign(chart.data.datasets[0], { label: legend[0], data: series.totals[key] });
      Object.assign(chart.data.datasets[1], { label: legend[1], data: series.against[key] });
      chart.update();
    }
  }

  for (const card of cards) card.addEventListener("click", () => showMeasure(card.dataset.measure));
  showMeasure(cards[0].dataset.measure);
})();
