// A squarified treemap of packages and modules. Entering a package narrows the table too.
const treemap = document.getElementById("treemap");
// ColorBrewer's YlOrBr darkens steadily, so it reads the same without colour vision and in grey print.
const SHADES = ["#ffffd4", "#fee391", "#fec44f", "#fe9929", "#ec7014", "#cc4c02", "#8c2d04"];
const STEP = 1.4;
const HEADING = 16;

function packageTree(modules) {
  const empty = (name, parent) => ({ name, parent, size: 0, left: 0, children: new Map() });
  const top = { ...empty("Project", null), folder: "" };
  for (const module of modules.filter(({ size }) => size > 0)) {
    const parts = module.name.split("/");
    const name = parts.pop();
    let node = top;
    for (const part of parts) {
      const key = `${part}/`;
      if (!node.children.has(key)) node.children.set(key, { ...empty(key, node), folder: node.folder + key });
      node = node.children.get(key);
    }
    const leaf = { ...empty(name, node), module };
    node.children.set(name, leaf);
    for (let each = leaf; each; each = each.parent) {
      each.size += module.size;
      each.left += module.residual.value;
    }
  }
  return top;
}

const project = packageTree(data.modules);
const small = Math.min(data.small, project.size / 10);
const paint = (shade) => `background:${SHADES[shade]};color:${shade > 4 ? "#fff" : "#000"};`;

function shadeOf(node) {
  // Shrinkage: a little usual code is added, or a few lines with one fix would look the worst of all.
  const usual = project.left / project.size;
  const timesUsual = (node.left / usual + small) / (node.size + small);
  const steps = Math.round(Math.log(timesUsual) / Math.log(STEP)) || 0;
  const darkest = node.size < small ? 4 : SHADES.length - 1;
  return Math.max(0, Math.min(darkest, steps + 3));
}

// Rows along the shorter side, each as long as keeps its tiles near square.
function* squarify(nodes, { x, y, width, height }) {
  const scale = (width * height) / nodes.reduce((sum, node) => sum + node.size, 0);
  const areas = nodes.map((node) => node.size * scale);
  for (let first = 0; first < nodes.length; ) {
    const side = Math.min(width, height);
    const oblong = (sum, last) => Math.max((side ** 2 * areas[first]) / sum ** 2, sum ** 2 / (side ** 2 * areas[last]));
    let end = first + 1;
    let sum = areas[first];
    while (end < nodes.length && oblong(sum + areas[end], end) <= oblong(sum, end - 1)) sum += areas[end++];
    const depth = sum / side;
    const upright = width >= height;
    for (let offset = 0; first < end; offset += areas[first++] / depth) {
      const length = areas[first] / depth;
      const box = upright
        ? { x, y: y + offset, width: depth, height: length }
        : { x: x + offset, y, width: length, height: depth };
      yield [nodes[first], box];
    }
    if (upright) [x, width] = [x + depth, width - depth];
    else [y, height] = [y + depth, height - depth];
  }
}

function addTiles(tiles, parent, space, frame) {
  const nodes = [...parent.children.values()].sort((a, b) => b.size - a.size);
  for (const [node, { x, y, width, height }] of squarify(nodes, space)) {
    const headed = !node.module && width > 48 && height > 3 * HEADING;
    if (node.module || headed) {
      // In per cent, so that the map scales to the printed page.
      const [across, down] = [100 / frame.width, 100 / frame.height];
      const place = `left:${x * across}%;top:${y * down}%;width:${width * across}%;height:${height * down}%;`;
      const properties = {
        className: headed ? "package" : "module",
        style: place + (headed ? "" : paint(shadeOf(node))),
        title: `${node.module?.name ?? node.folder}\n${tenths(node.left)} left in ${whole(node.size)} ${data.unit}`,
        onclick: () => (headed ? enter(node) : openModule(node.module)),
      };
      const label = node.module?.worse ? `! ${node.name}` : node.name;
      tiles.append(element("div", properties, width > 36 && height > HEADING ? label : ""));
    }
    const inside = headed ? { x: x + 2, y: y + HEADING, width: width - 4, height: height - HEADING - 2 } : null;
    if (!node.module) addTiles(tiles, node, inside ?? { x, y, width, height }, frame);
  }
}

function drawTreemap(node) {
  const frame = { x: 0, y: 0, width: treemap.clientWidth, height: treemap.clientHeight };
  const tiles = document.createDocumentFragment();
  addTiles(tiles, node, frame, frame);
  treemap.replaceChildren(tiles);
  const trail = [node.name];
  for (let above = node.parent; above; above = above.parent) {
    trail.unshift(link(above.name, () => enter(above)), " › ");
  }
  document.getElementById("trail").replaceChildren(...trail);
}

function enter(node) {
  drawTreemap(node);
  changeView({ folder: node.folder, rows: FIRST_ROWS });
}

if (project.left > 0) {
  const swatch = (_, shade) => element("span", { style: paint(shade) }, (STEP ** (shade - 3)).toFixed(1));
  document.getElementById("legend").replaceChildren(element("span", {}, "Times the usual"), ...SHADES.map(swatch));
}
const sizeAlone = ({ basis }) => basis === "size" || basis === "size + system failures";
document.getElementById("uniform").hidden = !data.modules.every(sizeAlone);
drawTreemap(project);
