"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const charts = data.charts.map((chart) => {
  const figure = document.getElementById(chart.id);
  const drawings = figure.querySelectorAll("g.line");
  const keys = figure.querySelectorAll(".keys button");
  const lines = chart.lines.map((line, i) => ({ ...line, drawing: drawings[i], key: keys[i] }));
  return { ...chart, lines, figure, svg: figure.querySelector(".plot svg"), at: 0 };
});

const shownLines = (chart) => chart.lines.filter((line) => !line.drawing.classList.contains("off"));

function toggle(name, show) {
  for (const line of charts.flatMap((chart) => chart.lines).filter((line) => line.name === name)) {
    line.drawing.classList.toggle("off", !show);
    line.key.setAttribute("aria-pressed", show);
  }
}

function showValues(chart, at) {
  chart.at = Math.max(0, Math.min(at, chart.labels.length - 1));
  const offset = chart.offsets[chart.at];
  const rows = shownLines(chart)
    .sort((a, b) => b.values[chart.at] - a.values[chart.at])
    .map((line) => line.name + ": " + line.values[chart.at].toFixed(2) + chart.unit);
  const box = chart.figure.querySelector(".values");
  box.textContent = [chart.labels[chart.at], ...rows].join("\n");
  const onRight = offset > chart.svg.viewBox.baseVal.width / 2;
  box.style.left = onRight ? "14%" : "";
  box.style.right = onRight ? "" : "0";
  const cursor = chart.figure.querySelector(".cursor");
  cursor.setAttribute("x1", offset);
  cursor.setAttribute("x2", offset);
  for (const part of [box, cursor]) part.classList.remove("off");
}

function hideValues(chart) {
  for (const part of chart.figure.querySelectorAll(".values, .cursor")) part.classList.add("off");
}

function pointAt(chart, event) {
  const x = new DOMPoint(event.clientX, event.clientY).matrixTransform(chart.svg.getScreenCTM().inverse()).x;
  const distances = chart.offsets.map((offset) => Math.abs(offset - x));
  showValues(chart, distances.indexOf(Math.min(...distances)));
}

function save(name, type, text) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// A saved chart stands alone: it carries its title, its colours and a key of the lines that are shown.
function standalone(chart) {
  const add = (parent, tag, attributes, text) => {
    const element = parent.appendChild(document.createElementNS(chart.svg.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text || "";
    return element;
  };
  const copy = (parent, source, x, y) => {
    const colour = getComputedStyle(source).color;
    const group = add(parent, "g", { color: colour, fill: colour, transform: "translate(" + x + " " + y + ")" });
    group.append(...source.cloneNode(true).childNodes);
  };
  const { width, height } = chart.svg.viewBox.baseVal;
  const titleHeight = 24;
  const rowHeight = 18;
  const lines = shownLines(chart);
  const total = titleHeight + height + rowHeight * (Math.ceil(lines.length / 2) + 1);
  const page = getComputedStyle(document.body);
  const svg = add(document.createDocumentFragment(), "svg", {
    viewBox: [0, 0, width, total].join(" "), width, height: total, fill: page.color, "font-family": "sans-serif", "font-size": 12,
  });
  add(svg, "rect", { width, height: total, fill: page.backgroundColor });
  const synthetic = document.querySelector(".notice") ? " (synthetic data)" : "";
  add(svg, "text", { x: 8, y: 16, "font-weight": "bold" }, chart.title + synthetic);
  copy(svg, chart.svg.querySelector(".axes"), 0, titleHeight);
  lines.forEach((line, i) => {
    const x = 12 + (i % 2) * (width / 2);
    const y = titleHeight + height + rowHeight * Math.floor(i / 2) + 6;
    copy(svg, line.drawing, 0, titleHeight);
    copy(svg, line.key.querySelector("svg"), x, y);
    add(svg, "text", { x: x + 40, y: y + 10 }, line.name.replace("†", " (oracle)").replace("‡", " (resizes itself)"));
  });
  return new XMLSerializer().serializeToString(svg);
}

// The slider goes over the rows of a table, which are the points of its chart.
function addSlider(chart) {
  const label = document.getElementById("slider");
  const slider = label.querySelector("input");
  const [header, ...rows] = document.querySelectorAll("#" + chart.table + " tr");
  const marker = chart.figure.querySelector(".marker");
  const show = () => {
    const at = slider.valueAsNumber;
    for (const end of ["x1", "x2"]) marker.setAttribute(end, chart.offsets[at]);
    rows.forEach((row, i) => row.classList.toggle("chosen", i === at));
    const figures = [...rows[at].cells].map((cell, i) => (header.cells[i].textContent + " " + cell.textContent).trim());
    label.querySelector("output").textContent = figures.filter(Boolean).join(" · ");
    slider.setAttribute("aria-valuetext", chart.labels[at]);
  };
  slider.max = rows.length - 1;
  slider.value = chart.marked;
  slider.addEventListener("input", show);
  for (const part of [label, marker]) part.classList.remove("off");
  show();
}

for (const chart of charts) {
  if (chart.table) addSlider(chart);
  for (const line of chart.lines) {
    line.key.addEventListener("click", () => toggle(line.name, line.drawing.classList.contains("off")));
  }
  for (const type of ["pointermove", "pointerdown"]) chart.svg.addEventListener(type, (event) => pointAt(chart, event));
  for (const type of ["mouseleave", "blur"]) chart.svg.addEventListener(type, () => hideValues(chart));
  chart.svg.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step) showValues(chart, chart.at + step);
  });
  chart.figure.querySelector(".save").addEventListener("click", () => save(chart.id + ".svg", "image/svg+xml", standalone(chart)));
}
document.querySelectorAll(".download").forEach((button, i) => {
  const { name, type, text } = data.downloads[i];
  button.addEventListener("click", () => save(name, type, text));
});
