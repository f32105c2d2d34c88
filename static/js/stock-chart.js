// Draws each tank's chart from the JSON before it. Times are minutes since 1970 on the company's
// clocks, so they are written out as if they were UTC.

const DAY = 1440;
const INK = "#334155", BLUE = "#066fd1", PALE = "#d3e2f3", RED = "#d63939", GREEN = "#2b8a3e", GREY = "#64748b";

const written = (minute, parts) =>
  new Date(minute * 60000).toLocaleString("en-GB", { timeZone: "UTC", ...parts }).replace(",", "");

function datasets({ readings, flagged, delivered, coming, forecast, brisk, slack }) {
  const line = { showLine: true, borderWidth: 1.5, pointRadius: 0, pointHitRadius: 4 };
  const mark = { clip: false, pointRadius: 5, pointHoverRadius: 7, borderWidth: 1.5, pointStyle: "triangle", borderColor: GREEN };
  const edge = { ...line, borderWidth: 0, backgroundColor: `${PALE}b0` };
  return [
    { ...mark, label: "Left out", data: flagged, pointStyle: "crossRot", borderWidth: 2.5, borderColor: RED },
    { ...mark, label: "Delivered", data: delivered, backgroundColor: GREEN },
    { ...mark, label: "Coming", data: coming, backgroundColor: "#fff" },
    { ...line, label: "Read", data: readings, borderColor: INK, backgroundColor: INK, pointRadius: readings.length < 60 ? 2 : 0 },
    { ...line, label: "Forecast", data: forecast, borderColor: BLUE, borderWidth: 2, borderDash: [5, 3] },
    { ...edge, label: "If sales are brisk", data: brisk },
    { ...edge, label: "If sales are slack", data: slack, fill: "-1" },
  ];
}

// The lines of safe fill, heel and now, each with its name.
function guides(tank) {
  return {
    id: "guides",
    afterDatasetsDraw({ ctx, chartArea: { left, right, top, bottom }, scales: { x, y } }) {
      const draw = (name, colour, from, to, [nameX, nameY]) => {
        Object.assign(ctx, { strokeStyle: colour, fillStyle: colour, lineWidth: 1, font: `11px ${Chart.defaults.font.family}` });
        ctx.beginPath();
        ctx.moveTo(...from);
        ctx.lineTo(...to);
        ctx.stroke();
        ctx.fillText(name, nameX, nameY);
      };
      const [safe, heel, now] = [y.getPixelForValue(tank.safeFill), y.getPixelForValue(tank.heel), x.getPixelForValue(tank.now)];
      ctx.save();
      ctx.setLineDash([2, 3]);
      draw("Safe fill", GREY, [left, safe], [right, safe], [left + 4, safe - 4]);
      draw("Heel", RED, [left, heel], [right, heel], [left + 4, heel - 4]);
      ctx.setLineDash([]);
      draw("Now", GREY, [now, top], [now, bottom], [now + 4, top + 4]);
      ctx.restore();
    },
  };
}

// Ticks at midnights, as many as there is room for, and one of them today's.
function midnights(axis, now) {
  const step = DAY * Math.ceil((axis.max - axis.min) / DAY / Math.max(axis.chart.width / 75, 1));
  const today = now - (now % DAY);
  axis.ticks = [];
  for (let value = today - Math.floor((today - axis.min) / step) * step; value < axis.max; value += step) axis.ticks.push({ value });
}

Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
for (const canvas of document.querySelectorAll("[data-tank-chart]")) {
  const tank = JSON.parse(canvas.previousElementSibling.textContent);
  new Chart(canvas, {
    type: "scatter",
    data: { datasets: datasets(tank.series) },
    plugins: [guides(tank)],
    options: {
      animation: false,
      maintainAspectRatio: false,
      layout: { padding: { top: 8 } },
      interaction: { mode: "nearest", intersect: false },
      scales: {
        x: {
          min: tank.start,
          max: tank.end,
          afterBuildTicks: (axis) => midnights(axis, tank.now),
          ticks: { maxRotation: 0, autoSkip: false, callback: (minute) => [written(minute, { weekday: "short" }), written(minute, { day: "numeric", month: "short" })] },
          grid: { color: "#f1f4f8" },
        },
        y: { min: 0, max: tank.capacity * 1.08, ticks: { maxTicksLimit: 7, includeBounds: false, callback: (litres) => litres.toLocaleString("en-GB") }, grid: { color: "#f1f4f8" } },
      },
      plugins: {
        legend: { display: false },
        tooltip: {
          displayColors: false,
          callbacks: {
            title: ([{ raw }]) => written(raw.x, { weekday: "short", day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" }),
            label: ({ dataset, raw }) => `${dataset.label}: ${raw.note}`,
          },
        },
      },
    },
  });
}
