// What every report's page does.
document.querySelector("[data-print]")?.addEventListener("click", () => window.print());
document.querySelector(".report-tabs .active")?.scrollIntoView({ block: "nearest", inline: "center" });
