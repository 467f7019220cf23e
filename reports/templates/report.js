"use strict";

const PAGE_ROWS = 25;
const language = document.documentElement.lang;
const [thousands, separator] = language === "en" ? [",", ","] : [".", ";"];
const collator = new Intl.Collator(language, { numeric: true });

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").replaceAll("−", "-").toLowerCase();
const plainNumber = (text) => text.replaceAll(thousands, "").replace("−", "-").replace("+", "");

function sortKey(text, kind) {
  if (text === "–") return null;
  if (kind === "number") return Number(plainNumber(text).replace(",", ".").replace("∞", "Infinity"));
  return kind === "date" || kind === "time" ? text.replace(/(\d+)\/(\d+)\/(\d+)/, "$3-$2-$1") : text;
}

function compare(a, b, direction) {
  if (a === null || b === null) return (a === null) - (b === null);
  return direction * (typeof a === "number" ? (a > b) - (a < b) : collator.compare(a, b));
}

function csvField(text, kind) {
  if (text === "–") return "";
  if (kind === "number") return plainNumber(text);
  const inert = /^\s*[=+\-@]/.test(text) ? `'${text}` : text; // or a spreadsheet would run it
  return `"${inert.replaceAll('"', '""')}"`;
}

function download(name, lines) {
  const text = "\ufeff" + lines.map((fields) => fields.join(separator) + "\r\n").join("");
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  link.download = `${name}.csv`;
  link.click();
}

function makeInteractive(figure) {
  const find = (selector) => figure.querySelector(selector);
  const body = find("tbody");
  const heads = [...figure.querySelectorAll("th")];
  const kinds = heads.map((head) => head.className);
  const rows = [...body.rows].map((element) => {
    const cells = [...element.cells].map((cell) => cell.textContent);
    return { element, cells };
  });
  let matching = rows;
  let first = 0;

  function show(start) {
    first = start;
    const page = matching.slice(first, first + PAGE_ROWS);
    const [from, to, all] = [first + 1, first + page.length, matching.length].map((n) => n.toLocaleString(language));
    const status = find("output");
    body.replaceChildren(...page.map((row) => row.element));
    status.value = page.length ? `${from}–${to} ${status.dataset.of} ${all}` : status.dataset.none;
    find(".previous").disabled = first === 0;
    find(".next").disabled = first + PAGE_ROWS >= matching.length;
    find("tfoot").hidden = matching.length < rows.length; // the total is that of all rows
  }

  function search() {
    const words = folded(find("input").value).split(/\s+/).filter(Boolean);
    const textOf = (row) => (row.text ??= folded(row.cells.join(" ")));
    matching = rows.filter((row) => words.every((word) => textOf(row).includes(word)));
    show(0);
  }

  function sortBy(column) {
    const direction = heads[column].getAttribute("aria-sort") === "ascending" ? -1 : 1;
    heads.forEach((head) => head.removeAttribute("aria-sort"));
    heads[column].setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    rows.forEach((row) => (row.key = sortKey(row.cells[column], kinds[column])));
    rows.sort((a, b) => compare(a.key, b.key, direction));
    search();
  }

  heads.forEach((head, column) => {
    const button = document.createElement("button");
    button.append(head.firstChild);
    head.prepend(button);
    head.addEventListener("click", () => sortBy(column));
  });
  find("input").addEventListener("input", search);
  find(".previous").addEventListener("click", () => show(first - PAGE_ROWS));
  find(".next").addEventListener("click", () => show(first + PAGE_ROWS));
  find(".download").addEventListener("click", () =>
    download(find(".label").textContent, [
      heads.map((head) => csvField(head.textContent, "text")),
      ...matching.map((row) => row.cells.map((text, column) => csvField(text, kinds[column]))),
    ]),
  );
  addEventListener("beforeprint", () => matching.forEach((row) => body.append(row.element)));
  addEventListener("afterprint", () => show(first));
  find(".tools").hidden = find(".pager").hidden = false;
  show(0);
}

document.querySelectorAll("figure.long").forEach(makeInteractive);
if (matchMedia("(max-width: 56rem)").matches) document.querySelector("nav details")?.removeAttribute("open");
