// How each class of blocks.py is set.

#let ink = rgb("#17232d")
#let muted = rgb("#55636f")
#let accent = rgb("#0b5c7a")
#let hairline = 0.4pt + rgb("#cdd4da")
#let tones = (
  plain: (ink: accent, wash: rgb("#eef5f8")),
  good: (ink: rgb("#1d6b3a"), wash: rgb("#eaf5ed")),
  warn: (ink: rgb("#8a4b00"), wash: rgb("#fff5e3")),
  bad: (ink: rgb("#a8231b"), wash: rgb("#fdeeec")),
)

#let long-word = regex("[^\\s\\-/]{24,}")

// A word too long for its column may break anywhere, rather than run into the next.
#let breakable(words) = {
  if words.len() < 24 or not words.contains(long-word) { return words }
  show long-word: word => word.text.clusters().chunks(6).map(array.join).join(box())
  words
}

#let bar(part) = block(width: 100%, stack(
  dir: ltr,
  ..part.segments.map(one => box(
    width: one.length * 100%,
    height: 0.66em,
    fill: rgb(one.colour),
    outset: (y: 2.6pt),
    align(center + horizon, text(size: 7pt, fill: rgb(one.ink), one.label)),
  )),
  box(height: 0.66em, align(horizon, if part.after != "" { h(4pt) + part.after })),
))

#let rich(part) = {
  if type(part) == str { return breakable(part) }
  if type(part) == array { return part.map(rich).join() }
  if part.is == "Swatch" { return box(width: 6pt, height: 6pt, radius: 1pt, fill: rgb(part.colour)) + h(3.5pt) }
  if part.is == "Bar" { return bar(part) }
  if part.style == "hash" { return text(size: 7.5pt, fill: muted, part.body) }
  let body = [#rich(part.body)]
  if part.style == "bold" { text(weight: 600, body) }
  else if part.style == "italic" { text(style: "italic", body) }
  else if part.style == "muted" { text(fill: muted, body) }
  else if part.style == "sub" { sub(typographic: false, size: 0.72em, body) }
  else if part.style == "sup" { super(typographic: false, size: 0.78em, body) }
  else if part.style == "small" { text(size: 0.82em, fill: muted, body) }
  else { text(fill: tones.at(part.style).ink, weight: 600, body) }
}

#let formula(part) = {
  if type(part) == str { return math.upright(part) }
  let (kind, ..rest) = part
  if kind == "italic" { return math.italic(symbol(rest.first())) }
  if kind == "operator" { return math.class(rest.last(), symbol(rest.first())) }
  let parts = rest.map(formula)
  if kind == "row" { parts.join(default: []) }
  else if kind == "lines" { rest.map(((_, start, terms)) => $#formula(start) & #formula(terms)$.body).join(linebreak()) }
  else if kind == "fraction" { math.frac(..parts) }
  else if kind == "power" { math.attach(parts.first(), t: parts.last()) }
  else if kind == "subscript" { math.attach(parts.first(), b: parts.last()) }
  else if kind == "root" { math.sqrt(..parts) }
  else if kind == "absolute" { math.abs(..parts) }
  else if kind == "brackets" { $lr((#parts.first()))$ }
}

// A line a little too wide is made smaller; one that could not be read so is given as typed.
#let formula-line(line, typed) = layout(room => {
  if line == none { return rich(typed) }
  let whole = $ #formula(line) $
  let width = measure(whole).width
  let fit = room.width / width
  if fit >= 1 { align(center, whole) }
  else if fit > 0.6 { scale(fit * 100%, reflow: true, box(width: width, whole)) }
  else { rich(typed) }
})

#let table-row(row, count) = {
  let cells = row.cells.map(cell => [#rich(cell)])
  if row.kind == "part" { cells = cells.map(text.with(fill: muted)) }
  if row.kind in ("group", "total") { cells = cells.map(text.with(weight: 600)) }
  if row.indent > 0 { cells.first() = pad(left: row.indent * 9.5pt, cells.first()) }
  if cells.len() < count {
    let last = cells.pop()
    cells.push(table.cell(colspan: count - cells.len(), align: left, last))
  }
  // Only a row that may be taller than a page is split between two.
  if repr(row.cells).len() < 2000 and row.cells.len() == count {
    cells.first() = table.cell(breakable: false, cells.first())
  }
  // A group's heading is repeated with the table's, and never left alone at the foot of a page.
  if row.kind == "group" { (table.header(level: 2, ..cells),) } else { cells }
}

#let table-of(part) = {
  let kinds = ("heading", ..part.rows.map(row => row.kind))
  set text(size: if part.small { 7.8pt } else { 8.8pt })
  set par(leading: 0.45em)
  block(breakable: not part.together or part.rows.len() > 32, table(
    columns: part.columns.map(one => if one.share > 0 { one.share * 1fr } else { auto }),
    align: part.columns.map(one => if one.number { right } else { left }),
    inset: (x, y) => (x: if part.small { 3.5pt } else { 5.5pt }, top: if kinds.at(y) == "part" { 1.2pt } else { 3.8pt }, bottom: 3.8pt),
    stroke: (x, y) => (
      top: if y == 0 or kinds.at(y) == "part" { none } else if kinds.at(y) == "total" { 0.7pt + ink } else if y > 1 { hairline },
      bottom: if y == 0 { 0.7pt + ink } else if y == part.rows.len() { hairline },
    ),
    fill: (x, y) => if kinds.at(y) == "group" { tones.plain.wash },
    table.header(..part.columns.map(one => table.cell(
      align: bottom + if one.number { right } else { left },
      text(weight: 600, fill: muted, [#rich(one.heading)]),
    ))),
    ..part.rows.map(row => table-row(row, part.columns.len())).flatten(),
  ))
}

#let panel(tone, inset, body) = block(
  width: 100%,
  inset: inset,
  fill: tones.at(tone).wash,
  stroke: (left: 2pt + tones.at(tone).ink),
  body,
)

#let statement(part) = block(breakable: false, sticky: true, panel(part.tone, 11pt, {
  block(below: 9pt, text(size: 17pt, weight: 600, rich(part.text)))
  text(fill: muted, rich(part.remark))
  if part.figures.len() > 0 {
    block(above: 11pt, grid(
      columns: part.figures.map(_ => auto),
      column-gutter: 22pt,
      row-gutter: 5pt,
      ..part.figures.map(pair => text(size: 8pt, fill: muted, rich(pair.first()))),
      ..part.figures.map(pair => text(size: 10.5pt, rich(pair.last()))),
    ))
  }
}))

#let facts(part) = grid(
  columns: (auto, 1fr) * part.across,
  column-gutter: 10pt,
  row-gutter: 6pt,
  ..part.pairs
    .filter(pair => pair.last() not in ("", ()))
    .map(((name, value)) => (text(fill: muted, rich(name)), rich(value)))
    .flatten(),
)

#let drawing(part) = layout(room => {
  let svg = image.with(bytes(part.svg), format: "svg", alt: part.description)
  let size = measure(svg())
  align(center, svg(width: size.width * calc.min(0.8, room.width / size.width, 225mm / size.height)))
})

#let blocks(parts) = for part in parts {
  if part.is == "Heading" {
    if part.new_page { pagebreak(weak: true) }
    heading(level: part.level, if part.number != "" [#part.number#h(7pt)] + [#rich(part.text)])
  } else if part.is == "Paragraph" {
    set text(size: 8.3pt, fill: muted) if part.note
    block(sticky: part.leads, rich(part.text))
  } else if part.is == "Notice" {
    block(breakable: repr(part.text).len() > 3000, spacing: 6pt, panel(part.tone, 7pt, rich(part.text)))
  } else if part.is == "Formula" {
    show math.equation: set text(size: 12pt)
    for line in part.lines { block(width: 100%, spacing: 10pt, formula-line(..line)) }
  } else if part.is == "Beside" {
    block(breakable: false, grid(columns: (5fr, 4fr), gutter: 14pt, blocks(part.left), blocks(part.right)))
  } else if part.is == "Closing" {
    let rule = line(length: 100%, stroke: 0.6pt + ink)
    block(breakable: false, above: 1.7em, {
      blocks(part.blocks)
      block(above: 12pt, grid(columns: (1fr, auto, 1fr), gutter: 8pt, align: horizon, rule, text(weight: 600, part.text), rule))
    })
  } else if part.is == "Legend" {
    block(sticky: true, text(size: 8pt, part.items.map(one => box(rich(one))).join(h(9pt, weak: true))))
  } else if part.is == "Steps" {
    enum(..part.items.map(one => [#rich(one)]))
  } else {
    (Statement: statement, Facts: facts, Table: table-of, Drawing: drawing).at(part.is)(part)
  }
}
