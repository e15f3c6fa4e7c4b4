// What the editor knows of each language: its card's fields, its words, and what to explain.

import { t } from "./text.js";

// Statements by the key of their help. Blanks mean nothing in FORTRAN, so these have none.
const STATEMENTS = {
  description: /^PROGRAM\(/,
  channel: /^(INPUT|OUTPUT|USE|CREATE)\d/,
  do: /^DO(\d+,?[A-Z]\w*=.*,|[A-Z]\w*=[^(]*,|\d*,?WHILE\()/,
  if: /^(IF\(|ELSE|ENDIF)/,
  assignment: /^[A-Z]\w*(\([^=]*\))?=/,
  main: /^(MASTER|PROGRAM)/,
  compress: /^COMPRESS/,
  trace: /^TRACE/,
  function: /^(INTEGER|REAL|LOGICAL|COMPLEX|DOUBLEPRECISION|CHARACTER[*\d]*)?FUNCTION/,
  subroutine: /^(SUBROUTINE|ENTRY)/,
  integer: /^INTEGER/,
  real: /^(REAL|DOUBLEPRECISION|COMPLEX)/,
  logical: /^LOGICAL/,
  character: /^CHARACTER/,
  implicit: /^IMPLICIT/,
  dimension: /^DIMENSION/,
  common: /^COMMON/,
  equivalence: /^EQUIVALENCE/,
  data: /^(DATA|BLOCKDATA)/,
  parameter: /^PARAMETER/,
  external: /^(EXTERNAL|INTRINSIC)/,
  save: /^SAVE/,
  goto: /^(GOTO|ASSIGN)/,
  continue: /^(CONTINUE|ENDDO)/,
  exit: /^(EXIT|CYCLE)/,
  call: /^CALL/,
  return: /^RETURN/,
  stop: /^(STOP|PAUSE)/,
  read: /^READ/,
  write: /^(WRITE|PRINT)/,
  format: /^FORMAT/,
  rewind: /^(REWIND|BACKSPACE|ENDFILE)/,
  end: /^(END|FINISH)/,
};
const KEYWORD = new RegExp(
  "^(ASSIGN|BACKSPACE|BLOCK|CALL|CHARACTER|COMMON|COMPLEX|COMPRESS|CONTINUE|CREATE|CYCLE|DATA|" +
    "DIMENSION|DO|DOUBLE|ELSE|ELSEIF|END|ENDDO|ENDFILE|ENDIF|ENTRY|EQUIVALENCE|EXIT|EXTERNAL|" +
    "FINISH|FORMAT|FUNCTION|GO|GOTO|IF|IMPLICIT|INPUT|INTEGER|INTRINSIC|LOGICAL|MASTER|OUTPUT|" +
    "PARAMETER|PAUSE|PRECISION|PRINT|PROGRAM|READ|REAL|RETURN|REWIND|SAVE|STOP|SUBROUTINE|THEN|" +
    "TO|TRACE|USE|WHILE|WRITE|AND)$",
  "i",
);
const DIRECTIVES = "LOWER UPPER PROGRAM SKIP DEFINE ENTRY CUE END FINISH ORIGIN STEER".split(" ");
const FORTRAN_TOKEN = /!.*|'[^']*'?|"[^"]*"?|\d+H|\.[A-Z]+\.|\d+\.?\d*(?:[ED][-+]?\d+)?|[A-Z]\w*|[^]/iy;
const PLAN_TOKEN = /\[.*|#[A-Z]+|\d+H|#?\d+(?:\.\d+)?|[A-Z]\w*|[^]/iy;

/** A line as `[text, kind]` pairs. `nH` takes the next n characters with it, as text. */
function tokens(line, pattern, kindOf) {
  const found = [];
  for (let at = 0; at < line.length; ) {
    pattern.lastIndex = at;
    let [text] = pattern.exec(line);
    const isText = /^\d+H$/i.test(text);
    if (isText) text = line.slice(at, at + text.length + parseInt(text));
    const kind = isText ? "text" : kindOf(text, at);
    if (!kind && found.length && !found.at(-1)[1]) found.at(-1)[0] += text;
    else found.push([text, kind]);
    at += text.length;
  }
  return found;
}

const isFortranComment = (line) => /^([C*!]|\s*!)/i.test(line);
const isContinuation = (line) => /^( {5}[^ 0]|\t[1-9])/.test(line);

export const fortran = {
  // Each field's first column, counted from 0, and the key of its name.
  fields: [
    [0, "label"],
    [5, "continuation"],
    [6, "statement"],
    [72, "sequence"],
  ],
  nextStop: (column) => (column < 6 ? 6 : column + 2 - (column % 2)),
  isField: (text) => /^[\s\d]*$/.test(text),
  isContinuation,
  tokens(line) {
    if (isFortranComment(line)) return [[line, "remark"]];
    const [margin] = line.match(/^( {5}[^ 0]|[ \d]{0,5})/);
    const rest = tokens(line.slice(margin.length), FORTRAN_TOKEN, (text) => {
      if (text[0] === "!") return "remark";
      if (/^['"]/.test(text)) return "text";
      if (/^\d/.test(text)) return "number";
      return KEYWORD.test(text) || /^\..+\.$/.test(text) ? "keyword" : null;
    });
    return [[margin, "label"], ...rest];
  },
  help(lines, index) {
    if (isFortranComment(lines[index])) return t("help.comment");
    while (index > 0 && (isContinuation(lines[index]) || isFortranComment(lines[index]))) index--;
    const statement = lines[index].replace(/^[\s\d]+|'[^']*'|!.*|\s/g, "").toUpperCase();
    const key = Object.keys(STATEMENTS).find((name) => STATEMENTS[name].test(statement));
    return t(`help.${key ?? "fortran"}`);
  },
};

const isPlanComment = (line) => /^\s*#(?![A-Za-z0-9])/.test(line);

/** `orders` has each order's codes and effects, by name. */
export function plan(orders) {
  const isOrder = (text) => Object.hasOwn(orders, text.toUpperCase());
  // A variable or a label may be spelt like an order, as SUM is. Only its place tells them apart.
  const orderColumn = (line) => {
    const [first, second] = line.matchAll(/\S+/g);
    const hasLabel = first?.index === 0 && first[0][0] !== "#" && second && isOrder(second[0]);
    const word = hasLabel ? second : first;
    return word && isOrder(word[0]) ? word.index : null;
  };
  const planTokens = (line) => {
    if (isPlanComment(line)) return [[line, "remark"]];
    const orderAt = orderColumn(line);
    return tokens(line, PLAN_TOKEN, (text, at) => {
      if (text[0] === "[") return "remark";
      if (/^#[A-Z]/i.test(text) || at === orderAt) return "keyword";
      if (/^#?\d/.test(text)) return "number";
      return at === 0 && /^[A-Z]/i.test(text) ? "label" : null;
    });
  };
  return {
    fields: [
      [0, "label"],
      [6, "operation"],
      [12, "accumulator"],
      [15, "operand"],
      [72, "sequence"],
    ],
    nextStop: (column) => [6, 12, 15, 35].find((stop) => stop > column) ?? column + 1,
    isField: (text) => /^\s*\S*\s+$/.test(text),
    isContinuation: () => false,
    tokens: planTokens,
    help(lines, index) {
      const keywords = planTokens(lines[index]).filter(([, kind]) => kind === "keyword");
      const name = keywords[0]?.[0].toUpperCase();
      if (name && isOrder(name)) {
        const forms = orders[name].map(
          ({ code, effect }) => `${name} (${code.toString(8).padStart(3, "0")}): ${effect}.`,
        );
        return `${forms.join(" ")} ${t("help.notation")}`;
      }
      if (DIRECTIVES.includes(name?.slice(1))) return t(`help.${name}`);
      return t(isPlanComment(lines[index]) ? "help.plan_comment" : "help.plan");
    },
  };
}
