// The drawings in the steps. They place what the emulator gave, and work out nothing else.

import { range, svg } from "./dom.js";
import { measure, number, t } from "./text.js";

const drawing = (kind, width, height, label, ...children) =>
  svg(
    "svg.drawing",
    { class: kind, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label },
    children,
  );

/** The frame of sheets, with the row and the column that the formula found. */
export function sheetsPicture(sheet, onDisk) {
  const { across, up, lw, lk } = sheet;
  const [wide, deep] = [560 / across, Math.min(560 / across, 170 / up)];
  const held = new Set(onDisk.map(({ generation }) => generation));
  const cell = (at) => {
    const [row, column] = [Math.floor(at / across), at % across];
    const kinds = [
      !held.has(at + 1) && "absent",
      (row === lw || column === lk - 1) && "lined",
      at + 1 === sheet.generation && "chosen",
    ];
    return svg("rect", {
      class: kinds,
      x: 76 + column * wide,
      y: 2 + (up - 1 - row) * deep,
      width: wide,
      height: deep,
    });
  };
  return drawing(
    "sheets",
    640,
    up * deep + 26,
    `LW = ${lw}, LK = ${lk}`,
    range(across * up).map(cell),
    svg("text.end", { x: 70, y: 7 + (up - 0.5 - lw) * deep }, `LW = ${lw}`),
    svg(
      "text.middle",
      { x: Math.min(76 + (lk - 0.5) * wide, 604), y: up * deep + 21 },
      `LK = ${lk}`,
    ),
  );
}

/** A sheet as rows of REALs, with one row drawn out. */
export function rowsPicture({ rows, reals_per_row: count }, { row, number: chosen }) {
  const y = 132 - (130 * (row - 0.5)) / rows;
  const wide = 470 / count;
  const real = (at) => [
    svg("rect.real", {
      class: at === chosen - 1 && "chosen",
      x: 168 + at * wide,
      y: 42,
      width: wide,
      height: 50,
    }),
    (count <= 20 || at === chosen - 1) &&
      svg("text.middle", { x: 168 + (at + 0.5) * wide, y: 110 }, at + 1),
  ];
  return drawing(
    "rows",
    650,
    134,
    `R(${chosen},${row})`,
    svg("rect.sheet", { x: 1, y: 2, width: 110, height: 130 }),
    svg("path.beam", { d: `M111 ${y}L168 42V92z` }),
    svg("path.row", { d: `M1 ${y}H111` }),
    svg("circle.point", { cx: 1 + (110 * (chosen - 0.5)) / count, cy: y, r: 5 }),
    range(count).map(real),
  );
}

/** The pack from the side, and one surface from above. The outer discs' outer faces are unused. */
export function packPicture(volume, { cylinder, surface, block }) {
  const discs = volume.surfaces / 2 + 1;
  const level = (disc) => 34 + (disc * 180) / (discs - 1);
  const reach = 0.96 - (0.56 * cylinder) / volume.cylinders; // cylinder 0 is at the rim
  const chosen = Math.ceil(surface / 2);
  const disc = (at) => [
    svg("ellipse.disc", {
      class: at === chosen && "chosen",
      cx: 140,
      cy: level(at),
      rx: 120,
      ry: 22,
    }),
    svg("ellipse.track", { cx: 140, cy: level(at), rx: 120 * reach, ry: 22 * reach }),
    svg("ellipse.hub", { cx: 140, cy: level(at), rx: 32, ry: 6 }),
  ];
  const head = level(chosen) + (surface % 2 ? -4 : 4);
  const around = (turns, radius) => [
    490 + radius * Math.sin(2 * Math.PI * turns),
    124 - radius * Math.cos(2 * Math.PI * turns),
  ];
  const [from, to, track] = [
    block / volume.blocks_per_track,
    (block + 1) / volume.blocks_per_track,
    112 * reach,
  ];
  const caption = (x, name, value) =>
    svg("text.middle.caption", { x, y: 268 }, `${t(`pack.${name}`)} `, svg("tspan", value));
  return drawing(
    "pack",
    640,
    278,
    t("pack.address", { cylinder, surface, block }),
    range(discs).reverse().map(disc),
    svg("path.arm", { d: `M306 22V226M306 ${head}H${140 + 120 * reach}` }),
    svg("circle.head", { cx: 140 + 120 * reach, cy: head, r: 6 }),
    svg("path.leader", { d: `M312 ${head}L374 124` }),
    svg("circle.disc.chosen", { cx: 490, cy: 124, r: 116 }),
    range(volume.blocks_per_track).map((at) => {
      const turns = at / volume.blocks_per_track;
      return svg("path.spoke", { d: `M${around(turns, 36)}L${around(turns, 116)}` });
    }),
    svg("circle.track", { cx: 490, cy: 124, r: track }),
    svg("circle.hub", { cx: 490, cy: 124, r: 36 }),
    svg("path.sector", {
      d: `M${around(from, track)}A${track} ${track} 0 0 1 ${around(to, track)}`,
    }),
    caption(84, "cylinder", cylinder),
    caption(280, "surface", surface),
    caption(490, "block", block),
  );
}

/** A cell's nodes and peak, each joined to the point by a line as thick as its share. */
export function cellPicture(cell) {
  const at = ({ east, north }) => [35 + 170 * east, 205 - 170 * north];
  const [x, y] = at(cell);
  const sample = (one) => {
    const [sx, sy] = at(one);
    if (one.name === "peak") return svg("path.peak", { d: `M${sx} ${sy - 10}l9 16h-18z` });
    return [
      svg("circle.node", { class: one.name === cell.corner && "chosen", cx: sx, cy: sy, r: 8 }),
      svg("text.middle", { x: sx, y: sy + (one.north ? -15 : 28) }, one.height ?? "?"),
    ];
  };
  return drawing(
    "cell",
    240,
    240,
    t("height.picture"),
    svg("rect", { x: 35, y: 35, width: 170, height: 170 }),
    cell.samples.map((one) =>
      svg("path.pull", { d: `M${at(one)}L${x} ${y}`, "stroke-width": 0.5 + 16 * one.share }),
    ),
    cell.samples.map(sample),
    svg("circle.point", { cx: x, cy: y, r: 9 }),
    svg("text.middle.letter", { x, y: y + 4.5 }, "A"),
  );
}

function ticks(low, high) {
  const rough = (high - low) / 5;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 5, 10].find((factor) => factor * unit >= rough);
  const first = Math.ceil(low / step);
  const places = Math.max(0, -Math.floor(Math.log10(step)));
  return range(Math.floor(high / step) - first + 1).map((at) => [(first + at) * step, places]);
}

/** The ground between two antennas, with the sight line and the Fresnel zone's limit. */
export function profilePicture({ profile, distance_km: length, obstacle }) {
  const { distance_km: along, ground_m: ground, sight_line_m: sight, fresnel_m: fresnel } = profile;
  const known = [...ground, ...sight, ...fresnel].filter((height) => height != null);
  if (!known.length) return null;
  const margin = Math.max(10, (Math.max(...known) - Math.min(...known)) / 10);
  const [low, high] = [Math.min(...known) - margin, Math.max(...known) + margin];
  const x = (km) => 70 + (550 * km) / length;
  const y = (metres) => 180 - (170 * (metres - low)) / (high - low);
  const runs = (line) => {
    const found = [[]];
    line.forEach((height, at) =>
      height == null ? found.push([]) : found.at(-1).push([x(along[at]), y(height)]),
    );
    return found.filter((run) => run.length);
  };
  const filled = (run) => `M${run[0][0]} 180L${run.join("L")}V180z`;
  const line = (kind, heights) =>
    runs(heights).map((run) => svg("path", { class: kind, d: `M${run.join("L")}` }));
  const worst = obstacle && along.findIndex((km) => km >= obstacle.distance_km - 1e-3);
  const mast = (at, letter) =>
    sight.at(at) != null && [
      svg("path.mast", { d: `M${x(along.at(at))} ${y(ground.at(at))}V${y(sight.at(at))}` }),
      svg("circle.point", { cx: x(along.at(at)), cy: y(sight.at(at)), r: 9 }),
      svg("text.middle.letter", { x: x(along.at(at)), y: y(sight.at(at)) + 4.5 }, letter),
    ];
  return drawing(
    "profile",
    640,
    204,
    t("link.picture"),
    ticks(low, high).map(([metres]) => [
      svg("path.rule", { d: `M70 ${y(metres)}H620` }),
      svg("text.end.tick", { x: 57, y: y(metres) + 4 }, measure(metres, "m")),
    ]),
    ticks(0, length).map(([km, places]) =>
      svg("text.middle.tick", { x: x(km), y: 198 }, `${number(km, places)} km`),
    ),
    runs(ground).map((run) => svg("path.ground", { d: filled(run) })),
    line("fresnel", fresnel),
    line("sight", sight),
    mast(0, "A"),
    mast(-1, "B"),
    obstacle &&
      ground[worst] != null &&
      svg("path.worst", { d: `M${x(along[worst])} ${y(ground[worst])}l6 13h-12z` }),
  );
}
