import React from "react";
import Chart from "chart.js/auto";

const data = { labels: ["May", "June"], datasets: [{ data: [1, 2] }] };

export default () => <canvas ref={(canvas) => void (canvas && new Chart(canvas, { type: "bar", data }))} />;
