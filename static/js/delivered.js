// The two charts of planned against delivered. What is unknown is hatched, and a bar leads to its dates.
(() => {
  const source = document.getElementById("delivered-data");
  if (!source) return;
  const data = JSON.parse(source.textContent);

  Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
  Chart.defaults.locale = "en-GB";

  function hatching() {
    const tile = Object.assign(document.createElement("canvas"), { width: 6, height: 6 });
    const pen = tile.getContext("2d");
    pen.fillStyle = "#eef0f3";
    pen.fillRect(0, 0, 6, 6);
    pen.strokeStyle = "#9aa4b2";
    pen.moveTo(0, 6);
    pen.lineTo(6, 0);
    pen.stroke();
    return pen.createPattern(tile, "repeat");
  }

  const SERIES = {
    stops: [
      ["on_time_stops", "On time", "#066fd1"],
      ["late_stops", "Late", "#f59f00"],
      ["early_stops", "Early", "#ae3ec9"],
      ["failed_stops", "Failed", "#d63939"],
      ["unknown_stops", "Unknown", hatching()],
    ],
    litres: [
      ["delivered_litres", "Delivered", "#066fd1"],
      ["short_litres", "Short of plan", "#d63939"],
      ["unrecorded_litres", "Planned, with no record", hatching()],
    ],
  };

  for (const canvas of document.querySelectorAll("[data-chart]")) {
    const datasets = SERIES[canvas.dataset.chart]
      .filter(([name]) => data[name].some(Boolean))
      .map(([name, label, backgroundColor]) => ({ label, backgroundColor, data: data[name], maxBarThickness: 44 }));
    new Chart(canvas, {
      type: "bar",
      data: { labels: data.labels, datasets },
      options: {
        animation: false,
        maintainAspectRatio: false,
        interaction: { mode: "index", intersect: false },
        plugins: {
          legend: { position: "bottom", labels: { boxWidth: 12 } },
          tooltip: { filter: (item) => item.raw, callbacks: { title: ([item]) => item && data.titles[item.dataIndex] } },
        },
        scales: {
          x: { stacked: true, grid: { display: false }, ticks: { maxRotation: 0, autoSkipPadding: 12 } },
          y: { stacked: true, ticks: { precision: 0 } },
        },
        onClick: (event, [hit]) => hit && location.assign(data.links[hit.index]),
      },
    });
  }
})();
