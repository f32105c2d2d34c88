// A what-if's difference by day, with a whisker for its noise. It is redrawn as days are finished.
(() => {
  const [LOWER, HIGHER, NOISE, WHISKER] = ["#066fd1", "#f76707", "#c5ccd6", "#374151"];
  const ON_PAPER = [500, 232];  // pixels: half the width of a page
  let chart;
  let chosen = "cost";

  Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
  Chart.defaults.locale = "en-GB";
  const written = (value, signDisplay) => value.toLocaleString("en-GB", { maximumFractionDigits: 1, signDisplay });

  const whiskers = (days) => ({
    id: "whiskers",
    afterDatasetsDraw(drawn) {
      const { ctx, scales } = drawn;
      ctx.save();
      ctx.strokeStyle = WHISKER;
      ctx.beginPath();
      drawn.getDatasetMeta(0).data.forEach(({ x, width }, index) => {
        const { difference, margin } = days[index];
        if (!margin) return;
        const ends = [difference - margin, difference + margin].map((end) => scales.y.getPixelForValue(end));
        const cap = Math.min(width / 4, 5);
        ctx.moveTo(x, ends[0]);
        ctx.lineTo(x, ends[1]);
        for (const y of ends) {
          ctx.moveTo(x - cap, y);
          ctx.lineTo(x + cap, y);
        }
      });
      ctx.stroke();
      ctx.restore();
    },
  });

  function draw() {
    chart?.destroy();
    const source = document.getElementById("study-data");
    if (!source) return;
    const { labels, measures } = JSON.parse(source.textContent);
    const { label, unit, days } = measures[chosen];
    for (const button of document.querySelectorAll("[data-measure]")) {
      button.setAttribute("aria-pressed", button.classList.toggle("active", button.dataset.measure === chosen));
    }
    const tip = ({ dataIndex }) => {
      const { difference, margin } = days[dataIndex];
      return `${written(difference, "exceptZero")} ${unit}${margin ? `, noise ±${written(margin)}` : ""}`;
    };
    chart = new Chart("study-chart", {
      type: "bar",
      data: {
        labels,
        datasets: [{
          data: days.map((day) => day.difference),
          backgroundColor: days.map((day) => (day.isNoise ? NOISE : day.difference < 0 ? LOWER : HIGHER)),
          borderRadius: 3,
          maxBarThickness: 44,
        }],
      },
      options: {
        animation: false,
        maintainAspectRatio: false,
        interaction: { mode: "index", intersect: false },
        plugins: { legend: { display: false }, tooltip: { displayColors: false, callbacks: { label: tip } } },
        scales: {
          x: { grid: { display: false }, ticks: { maxRotation: 0 } },
          y: {
            title: { display: true, text: `${label} (${unit})` },
            suggestedMin: Math.min(-1, ...days.map((day) => day.difference - day.margin)),
            suggestedMax: Math.max(1, ...days.map((day) => day.difference + day.margin)),
            grid: { color: ({ tick }) => (tick.value ? "#eceef1" : "#9aa4b2") },
          },
        },
      },
      plugins: [whiskers(days)],
    });
  }

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-measure]");
    if (!button) return;
    chosen = button.dataset.measure;
    draw();
  });
  document.addEventListener("htmx:oobAfterSwap", draw);
  addEventListener("beforeprint", () => chart?.resize(...ON_PAPER));
  addEventListener("afterprint", () => chart?.resize());
  draw();
})();
