// The disk: the allocation map, the catalogue, and one block's words with their evidence.

import { go, linkTo, whole } from "./address.js";
import { get, settled } from "./api.js";
import { clamp, fill, html, reveal, roving, svg } from "./dom.js";
import { numberBox, readWithin, showNumber, wrongNumber } from "./numbers.js";
import { badge, field, link, notice, problem, show, table } from "./parts.js";
import { counted, fileName, language, number, t } from "./text.js";

export function mount(root, { volume }) {
  const allocation = allocationMap(volume);
  const catalogue = html("div.scroll.catalogue");
  const limits = { min: 0, max: volume.blocks - 1, whole: true };
  const box = numberBox("block", limits);
  const heading = html("div");
  const turns = html("span.contents");
  const words = html("div.scroll.notes", {
    tabindex: 0,
    role: "region",
    "aria-label": t("disk.words"),
  });
  const filter = html("input", {
    type: "search",
    name: "find",
    size: 10,
    oninput: () => go({ find: filter.value || null }, { replace: true }),
  });
  const facts = t("disk.facts", {
    files: counted(volume.files.length, "file"),
    free: counted(volume.free_blocks, "block"),
  });
  let listed, drawn;
  const showProblem = (message) => {
    drawn = null;
    fill(heading);
    fill(words, message);
  };
  fill(
    root,
    html(
      "section.card.allocation",
      html(
        "header.row.apart",
        html("h2", `${volume.pack} · ${volume.name}`),
        html("p.hint", facts),
      ),
      allocation.element,
      html(
        "p.key",
        ["system", "file", "chosen", "free"].map((kind) =>
          html("span", { class: `is-${kind}` }, t(`disk.key.${kind}`)),
        ),
      ),
    ),
    html(
      "section.card.files",
      html(
        "header.row.apart",
        html("h2", t("disk.catalogue")),
        volume.files.length > 0 && field(t("disk.find"), filter),
      ),
      catalogue,
    ),
    html(
      "section.card.annotated",
      heading,
      html("div.row", field(t("disk.block"), box), turns),
      words,
    ),
  );

  return async (params, signal) => {
    const typed = params.block ?? volume.files[0]?.extents[0]?.first ?? 0;
    const block = readWithin(typed, limits);
    const owner = volume.files.find(({ extents }) =>
      extents.some(({ first, blocks }) => block >= first && block < first + blocks),
    );
    const find = params.find ?? "";
    showNumber(box, typed, limits);
    show(filter, find);
    if (listed?.find !== find || listed.owner !== owner) {
      listed = { find, owner };
      fill(catalogue, fileTable(volume.files, find, owner));
      reveal(catalogue, catalogue.querySelector("[aria-current]"));
    }
    if (Number.isNaN(block)) return showProblem(wrongNumber(t("disk.block"), typed, limits));
    allocation.mark(block, owner);
    fill(turns, turnLinks(volume, block));
    if (drawn === `${block} ${params.word}`) return;
    const [found, refusal] = await settled(get("block", { number: block, lang: language }, signal));
    if (refusal) return showProblem(problem(t("error.block"), refusal));
    drawn = `${block} ${params.word}`;
    fill(
      heading,
      html("h2", found.file ? fileName(found.file) : t(`disk.kind.${found.kind}`)),
      html("p.hint", t("pack.address", found.address)),
    );
    fill(
      words,
      found.problem && problem(t("error.file"), { message: found.problem }),
      noteTable(found.notes, whole(params.word, -1)),
    );
    words.scrollTop = 0;
    reveal(words, words.querySelector(".chosen td"));
  };
}

const toBlock = (block) => linkTo({ block, word: null });

function turnLinks(volume, block) {
  const turn = (key, sign, to) =>
    link(key, sign, {
      ...toBlock(clamp(to, 0, volume.blocks - 1)),
      "aria-label": t(key),
      title: t(key),
    });
  return [
    turn("previous", "←", block - 1),
    turn("next", "→", block + 1),
    link("label", t("disk.to_label"), toBlock(0)),
    link("head", t("disk.catalogue"), toBlock(volume.catalogue_block)),
  ];
}

function fileTable(files, find, owner) {
  if (!files.length) return notice(t("disk.empty"));
  const wanted = files.filter((file) => fileName(file).includes(find.trim().toUpperCase()));
  if (!wanted.length) return notice(t("disk.no_match"));
  const row = (file) => {
    const first = file.extents[0]?.first;
    const name =
      first == null
        ? fileName(file)
        : html(
            "a",
            {
              "data-key": `file-${first}`,
              ...toBlock(first),
              "aria-current": file === owner || null,
            },
            fileName(file),
          );
    return {
      class: file === owner && "chosen",
      cells: [name, number(file.words), first ?? "—", file.remark],
    };
  };
  const headings = [t("disk.file"), `>${t("file.words")}`, `>${t("disk.block")}`, t("disk.remark")];
  return roving(table(headings, wanted.map(row)), "a");
}

function noteTable(notes, chosen) {
  const said = new Set();
  const row = ({ word, words, octal, field: name, value, evidence, meaning }) => {
    const isFirst = Boolean(meaning) && !said.has(meaning);
    said.add(meaning);
    return {
      class: chosen >= word && chosen < word + words && "chosen",
      cells: [
        word,
        octal
          ? octal.split(" ").map((one) => html("code", one))
          : html("small", counted(words, "word")),
        html(
          "code",
          (name ?? "—").split(/(?=\.)/).map((part) => [part, html("wbr")]),
        ),
        [html("code", value), isFirst && html("small", meaning.replaceAll("`", ""))],
        evidence && badge(evidence),
      ],
    };
  };
  return table(
    [`>${t("disk.word")}`, t("disk.octal"), t("disk.field"), t("disk.value"), t("disk.evidence")],
    notes.map(row),
  );
}

/** A column for each cylinder, with its blocks from top to bottom. */
function allocationMap(volume) {
  const depth = volume.surfaces * volume.blocks_per_track;
  const outline = (extents) =>
    extents
      .map(({ first, blocks }) => {
        let path = "";
        for (let at = first; at < first + blocks;) {
          const run = Math.min(depth - (at % depth), first + blocks - at);
          path += `M${Math.floor(at / depth)} ${at % depth}h1v${run}h-1z`;
          at += run;
        }
        return path;
      })
      .join("");
  const alternate = (parity) =>
    outline(volume.files.filter((_, at) => at % 2 === parity).flatMap((file) => file.extents));
  const [chosen, cross] = [svg("path.is-chosen"), svg("path.cross")];
  let shown = 0;
  const move = (block, replace) =>
    go({ block: clamp(block, 0, volume.blocks - 1), word: null }, { replace });
  const onclick = (event) => {
    const { left, top, width, height } = picture.getBoundingClientRect();
    const part = (offset, size, count) => clamp(Math.floor((offset / size) * count), 0, count - 1);
    move(
      part(event.clientX - left, width, volume.cylinders) * depth +
        part(event.clientY - top, height, depth),
      false,
    );
  };
  const onkeydown = (event) => {
    const stride = { ArrowLeft: -depth, ArrowRight: depth, ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!stride || event.altKey) return;
    event.preventDefault();
    move(shown + stride, true);
  };
  const attributes = {
    viewBox: `0 0 ${volume.cylinders} ${depth}`,
    preserveAspectRatio: "none",
    tabindex: 0,
    role: "application",
    "aria-label": t("disk.map"),
    onclick,
    onkeydown,
  };
  const picture = svg(
    "svg",
    attributes,
    svg("path.is-system", { d: outline([{ first: 0, blocks: volume.first_data_block }]) }),
    svg("path.is-file", { d: alternate(0) }),
    svg("path.is-file.other", { d: alternate(1) }),
    cross,
    chosen,
  );
  const axis = html(
    "figcaption.row.apart",
    html("span", "0"),
    html("span", t("disk.axes")),
    html("span", volume.cylinders - 1),
  );
  const mark = (block, owner) => {
    shown = block;
    chosen.setAttribute("d", outline(owner?.extents ?? []));
    cross.setAttribute(
      "d",
      `M${Math.floor(block / depth) + 0.5} 0V${depth}M0 ${(block % depth) + 0.5}H${volume.cylinders}`,
    );
  };
  return { element: html("figure", picture, axis), mark };
}
