#let ink = rgb("#1c2733")
#let grey = rgb("#5b6773")
#let rule = rgb("#dfe4e9")
#let wash = rgb("#f3f6f9")

// Lets a long name or hash break, where it would otherwise run off the page. Keeps a short one or
// a unit whole: Portuguese typesetting would double the hyphen at which it broke.
#let breaking(body, longest: 40) = {
  show regex("\S{" + str(longest) + ",}|\S+[-/]\S+"): word => {
    let letters = word.text.clusters()
    if letters.len() < longest { box(word) } else { letters.map(box).join() }
  }
  body
}

#let house-style(body) = {
  set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 10.5pt, fill: ink, hyphenate: false)
  set par(justify: true, leading: 0.6em, spacing: 0.95em)
  set list(indent: 0.6em, spacing: 0.8em)
  show heading: set par(justify: false)
  show heading.where(level: 1): it => block(
    width: 100%, above: 0pt, below: 1.1em, inset: (bottom: 7pt), sticky: true,
    stroke: (bottom: 1pt + accent), text(16pt, fill: accent, it.body),
  )
  show heading.where(level: 2): it => block(
    above: 1.5em, below: 0.75em, sticky: true, text(12pt, fill: accent, it.body),
  )
  show outline.entry.where(level: 1): set block(above: 1em)
  show outline.entry.where(level: 2): set block(above: 0.5em)
  show outline.entry: set text(10pt)
  show outline.entry.where(level: 1): set text(weight: "bold")
  set outline.entry(fill: text(fill: grey, weight: "regular", repeat(gap: 0.3em)[.]))
  body
}

// Goes on to the next page, unless this much is left of the present one.
#let need-room(height, above) = {
  block(height: height, breakable: false, above: above, below: 0pt)
  v(-height)
}

#let numbered(level, label, title) = heading(
  level: level, outlined: level == 1 or label.starts-with(regex("\d")), bookmarked: true, label + "\u{2002}" + title,
)

// The chapter that this page is in, and the table that runs on to it, for the page's head.
#let whereabouts(continued) = context {
  set par(justify: false)
  let now = here().page()
  let begun = query(heading.where(level: 1)).filter(title => title.location().page() < now)
  let opening = query(heading.where(level: 1).after(here())).at(0, default: none)
  let opens-page = opening != none and opening.location().page() == now and opening.location().position().y < 90pt
  if begun.len() > 0 and not opens-page {
    begun.last().body
    let captions = query(selector(<caption>).before(here()))
    let ends = query(selector(<table-end>).before(here()))
    let tables = captions.filter(entry => entry.value.kind == "table")
    if tables.len() > ends.len() [ · #tables.last().value.label (#continued)]
  }
}

// Sets `body` in the largest type at which it fits under a heading on one page.
#let on-one-page(body) = layout(room => {
  let at(size) = { set text(size); set par(leading: 0.55em, spacing: 0.85em); body }
  let fits(size) = measure(at(size), width: room.width).height < room.height - 44pt
  at((10.5pt, 10pt, 9.5pt, 9pt).find(size => size == 9pt or fits(size)))
})

#let decisions(..rows) = grid(
  columns: (11.5em, 1fr), column-gutter: 0pt, inset: (y: 0.7em),
  stroke: (_, y) => if y > 0 { (top: 0.5pt + rule) },
  ..for (anchor, title, body) in rows.pos() {
    (pad(right: 1em, par(justify: false, link(anchor, strong(title)))), par(breaking(body)))
  },
)

#let small-print(body) = block(above: 0.7em, text(8.5pt, fill: grey, breaking(body)))

#let notice(body) = block(
  width: 100%, inset: (x: 9pt, y: 6.5pt), spacing: 0.7em, fill: rgb("#fdf6e7"), breakable: false,
  stroke: (left: 2pt + rgb("#e69f00")), text(0.92em, breaking(body)),
)

#let key-figures(..figures) = block(spacing: 1.2em, breakable: false, {
  set par(justify: false, leading: 0.45em)
  let across = if figures.pos().len() in (2, 4) { 2 } else { 3 }
  for row in figures.pos().chunks(across) {
    block(spacing: 5pt, grid(
      columns: (1fr,) * across, column-gutter: 5pt, fill: (x, _) => if x < row.len() { wash },
      inset: (_, y) => (x: 9pt, top: if y == 0 { 8pt } else { 6pt }, bottom: if y == 2 { 8pt } else { 0pt }),
      ..for (line, look) in (
        (size: 9pt, fill: grey), (size: 14.5pt, fill: accent, weight: "bold"), (size: 8.5pt, fill: grey),
      ).enumerate() {
        row.map(figure => text(..look, breaking(figure.at(line), longest: 24))) + (none,) * (across - row.len())
      },
    ))
  }
})

#let caption(kind, label, title) = block(below: 0.7em, sticky: true, {
  set par(justify: false)
  [#metadata((kind: kind, label: label, title: title))<caption>]
  text(9.5pt, text(fill: accent, weight: "bold", label) + "\u{2002}" + breaking(title))
})

#let list-of(kind, title) = context {
  let found = query(<caption>).filter(entry => entry.value.kind == kind)
  if found.len() > 0 {
    heading(level: 2, outlined: false, title)
    set text(8.5pt)
    set par(justify: false, leading: 0.35em)
    let half(entries) = grid(
      columns: (auto, 1fr, auto), column-gutter: 0.7em, row-gutter: 0.55em, align: (right, left, right + bottom),
      ..for entry in entries {
        let number = text(fill: accent, weight: "bold", entry.value.label.split().last())
        let cells = (number, breaking(entry.value.title, longest: 30), text(fill: grey, str(entry.location().page())))
        cells.map(cell => link(entry.location(), cell))
      },
    )
    block(breakable: found.len() > 80, grid(
      columns: (1fr, 1fr), column-gutter: 22pt, ..found.chunks(calc.ceil(found.len() / 2)).map(half),
    ))
  }
}

#let chart(label, title, file, note) = block(spacing: 1.5em, breakable: false, width: 100%, {
  caption("figure", label, title)
  align(center, image(file, width: 96%))
  if note != "" { small-print(note) }
})

// Each of `fields` is (title, unit, kind, width, indent, wraps). `rows` and `closing` are arrays of cells.
#let data-table(label, title, note, fields, rows, total, closing, size: 9pt, long: false, page-columns: 1) = {
  let styled(cells) = cells.zip(fields).map(((cell, field)) => {
    let shown = if field.wraps { breaking(cell, longest: int(field.width / size * 1.7)) } else { cell }
    if field.kind == "code" { text(0.82em, font: "DejaVu Sans Mono", shown) } else { shown }
  })
  let head(field) = {
    text(weight: "bold", fill: accent, field.title)
    if fields.any(other => other.unit != "") { linebreak() + text(0.85em, fill: grey, if field.unit == "" { "\u{a0}" } else { field.unit }) }
  }
  let plain = fields.all(field => not field.wraps and field.kind != "code")
  let body = {
    set text(size)
    set table.cell(breakable: false) if not plain
    set par(justify: false, leading: 0.45em)
    table(
      columns: fields.map(field => field.width),
      rows: if long and plain { (auto, 1.3em) } else { auto }, // thrice as fast as measuring each row
      align: fields.map(field => if field.kind == "number" { right } else { left }),
      inset: fields.map(field => (left: 0.4em + field.indent, right: 0.4em, y: if long { 0.3em } else { 0.42em })),
      stroke: none,
      fill: (_, y) => if y > 0 and y <= rows.len() and calc.even(y) { wash },
      table.header(
        table.hline(stroke: 0.8pt + accent),
        ..fields.map(field => table.cell(align: bottom, inset: (y: 0.5em), head(field))),
        table.hline(stroke: 0.4pt + accent),
      ),
      ..(if plain { rows } else { rows.map(styled) }).flatten(),
      ..if total.len() > 0 { (table.hline(stroke: 0.4pt + accent), ..total.map(strong)) },
      ..closing.flatten(),
      table.hline(stroke: 0.8pt + accent),
    )
  }
  let breakable = rows.len() > 12 or fields.any(field => field.wraps)
  if rows.len() > 12 { need-room(130pt, 1.5em) }
  block(above: if rows.len() > 12 { 0pt } else { 1.5em }, below: 1.5em, breakable: breakable, {
    caption("table", label, title)
    if note != "" and long { block(sticky: true, below: 0.7em, small-print(note)) }
    if page-columns > 1 { columns(page-columns, gutter: 14pt, body) } else { body }
    [#metadata(label)<table-end>]
    if note != "" and not long { small-print(note) }
  })
}

#let signatures(statement, ..people) = block(above: 2.5em, breakable: false, width: 100%, {
  par(breaking(statement))
  set align(center)
  set par(justify: false)
  for (name, role) in people.pos() {
    box(width: 48%, inset: (x: 14pt, top: 46pt), {
      line(length: 100%, stroke: 0.5pt + ink)
      block(above: 5pt, height: 24pt, (if name != "" { strong(name) + linebreak() }) + text(9.5pt, fill: grey, role))
    })
  }
})
