// Draws the report as a treemap and a table. Names reach the page only as textContent.
"use strict";

const LEVELS = ["Package", "File", "Symbol"];
const LABEL_HEIGHT = 20;
const LONGEST_LABEL = 150;
const OUTER_FONT = "600 12px system-ui, sans-serif";
const INNER_FONT = "11px system-ui, sans-serif";
const GOLDEN_ANGLE = 137.5;

const byId = (id) => document.getElementById(id);
const bytes = (number) => number.toLocaleString("en");

const report = JSON.parse(byId("report").textContent);
const ruler = document.createElement("canvas").getContext("2d");
const root = buildTree(report.symbols);
const view = { node: root, measure: "rom", sortKey: "rom", descending: true };

function newNode(name, parent) {
  const depth = parent ? parent.depth + 1 : 0;
  // A file or a symbol has the colour of its package.
  const hue = depth === 1 ? 210 + parent.children.size * GOLDEN_ANGLE : parent && parent.hue;
  return { name, parent, depth, hue, rom: 0, ram: 0, children: new Map() };
}

function trailOf(node) {
  return node ? [...trailOf(node.parent), node] : [];
}

function buildTree(symbols) {
  const top = newNode(report.program, null);
  for (const symbol of symbols) {
    let node = top;
    for (const name of [symbol.package, symbol.file, symbol.name]) {
      if (!node.children.has(name)) {
        node.children.set(name, newNode(name, node));
      }
      node = node.children.get(name);
    }
    for (const whole of trailOf(node)) {
      whole.rom += symbol.rom;
      whole.ram += symbol.ram;
    }
  }
  return top;
}

function add(parent, tag, text = "", attributes = {}) {
  const element = document.createElementNS(parent.namespaceURI, tag);
  element.textContent = text;
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, value);
  }
  return parent.appendChild(element);
}

// How far from square the worst tile of a strip is.
function elongation(largest, smallest, area, length) {
  const thickness = area / length;
  return Math.max(largest / thickness ** 2, thickness ** 2 / smallest);
}

// A squarified treemap: each strip lies along the shorter side, and grows while its tiles get squarer.
function layOut(node, { x, y, width, height }) {
  const scale = (width * height) / node[view.measure];
  const tiles = [...node.children.values()]
    .map((child) => ({ node: child, area: child[view.measure] * scale }))
    .filter((tile) => tile.area >= 1)
    .sort((a, b) => b.area - a.area);
  for (let start = 0, end; start < tiles.length; start = end) {
    const isColumn = width >= height;
    const length = isColumn ? height : width;
    const worst = (last, area) => elongation(tiles[start].area, tiles[last].area, area, length);
    let area = tiles[start].area;
    for (end = start + 1; end < tiles.length; end++) {
      if (worst(end, area + tiles[end].area) > worst(end - 1, area)) {
        break;
      }
      area += tiles[end].area;
    }
    const thickness = area / length;
    let offset = 0;
    for (const tile of tiles.slice(start, end)) {
      const extent = tile.area / thickness;
      tile.box = isColumn
        ? { x, y: y + offset, width: thickness, height: extent }
        : { x: x + offset, y, width: extent, height: thickness };
      offset += extent;
    }
    if (isColumn) {
      x += thickness;
      width -= thickness;
    } else {
      y += thickness;
      height -= thickness;
    }
  }
  return tiles;
}

function shortName(node) {
  if (node.depth === 1) {
    return node.name.replace(/^CYGPKG_/, "");
  }
  return node.depth === 2 ? node.name.replace(/.*\//, "") : node.name;
}

// Shows the name with its size, the name alone, or as much of the name as fits.
function drawLabel(group, node, box, font) {
  const room = box.width - 9;
  if (room < LABEL_HEIGHT || box.height < LABEL_HEIGHT) {
    return;
  }
  ruler.font = font;
  const fits = (text) => ruler.measureText(text).width <= room;
  const name = shortName(node);
  const size = ` ${bytes(node[view.measure])}`;
  let shown = name;
  for (let length = Math.min(name.length, LONGEST_LABEL); length > 0 && !fits(shown); length--) {
    shown = `${name.slice(0, length)}\u2026`;
  }
  const label = add(group, "text", shown, { x: box.x + 5, y: box.y + 15 });
  label.style.font = font;
  if (fits(name + size)) {
    add(label, "tspan", size);
  }
}

function drawTile(parent, { node, box }, font) {
  const group = add(parent, "g");
  add(group, "title", `${node.name}\nROM ${bytes(node.rom)}, RAM ${bytes(node.ram)}`);
  add(group, "rect", "", box);
  drawLabel(group, node, box, font);
  return group;
}

function drawMap() {
  const map = byId("map");
  map.replaceChildren();
  const { width, height } = map.getBoundingClientRect();
  for (const tile of layOut(view.node, { x: 0, y: 0, width, height })) {
    const { node, box } = tile;
    const group = drawTile(map, tile, OUTER_FONT);
    group.style.setProperty("--hue", node.hue);
    if (!node.children.size) {
      continue;
    }
    group.classList.add("opens");
    group.addEventListener("click", () => show(node));
    const inside = {
      x: box.x + 3,
      y: box.y + LABEL_HEIGHT,
      width: box.width - 6,
      height: box.height - LABEL_HEIGHT - 3,
    };
    if (Math.min(inside.width, inside.height) >= LABEL_HEIGHT) {
      for (const inner of layOut(node, inside)) {
        drawTile(group, inner, INNER_FONT).classList.add("inner");
      }
    }
  }
}

function compareRows(a, b) {
  const key = view.sortKey;
  const order = key === "name" ? a.name.localeCompare(b.name, "en") : a[key] - b[key];
  return view.descending ? -order : order;
}

function drawTable() {
  byId("level").textContent = LEVELS[view.node.depth];
  for (const heading of document.querySelectorAll("th")) {
    const direction = view.descending ? "descending" : "ascending";
    heading.setAttribute("aria-sort", heading.dataset.key === view.sortKey ? direction : "none");
  }
  byId("rows").replaceChildren();
  for (const node of [...view.node.children.values()].sort(compareRows)) {
    const row = add(byId("rows"), "tr");
    row.style.setProperty("--hue", node.hue);
    if (node.children.size) {
      add(add(row, "td"), "button", node.name).addEventListener("click", () => show(node));
    } else {
      add(row, "td", node.name);
    }
    add(row, "td", bytes(node.rom));
    add(row, "td", bytes(node.ram));
  }
}

function drawControls() {
  for (const button of byId("measures").children) {
    button.textContent = `${button.id.toUpperCase()} ${bytes(view.node[button.id])}`;
    button.setAttribute("aria-pressed", button.id === view.measure);
  }
  byId("trail").replaceChildren();
  for (const node of trailOf(view.node)) {
    const button = add(byId("trail"), "button", node.name);
    button.disabled = node === view.node;
    button.addEventListener("click", () => show(node));
  }
}

function show(node) {
  view.node = node;
  drawControls();
  drawTable();
  drawMap();
}

function drawHeader() {
  document.title = `Sizes of ${report.program}`;
  byId("title").textContent = report.program;
  for (const { name, used, capacity } of report.regions) {
    const region = add(byId("regions"), "label");
    add(region, "b", name);
    region.append(` ${bytes(used)} of ${bytes(capacity)} bytes`);
    add(region, "meter", "", { max: capacity, value: used, high: capacity * 0.9 });
  }
}

for (const button of byId("measures").children) {
  button.addEventListener("click", () => {
    Object.assign(view, { measure: button.id, sortKey: button.id, descending: true });
    show(view.node);
  });
}
for (const heading of document.querySelectorAll("th")) {
  heading.addEventListener("click", () => {
    const key = heading.dataset.key;
    view.descending = key === view.sortKey ? !view.descending : key !== "name";
    view.sortKey = key;
    drawTable();
  });
}
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && view.node.parent) {
    show(view.node.parent);
  }
});
window.addEventListener("resize", drawMap);
drawHeader();
show(root);
