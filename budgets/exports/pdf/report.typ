// The page of every report. All text comes from report.json, as strings.
#import "blocks.typ": *

#let report = json("report.json")
#let piece = json("piece.json")  // see typesetting.Piece
#let laboratory = report.laboratory
#let clipped(text, most) = {
  let letters = text.replace("\n", " ").clusters()
  if letters.len() > most { letters.slice(0, most).join() + "…" } else { letters.join() }
}

#set document(title: report.kind + ": " + report.title, author: laboratory.name)
#set text(font: "Source Sans Pro", size: 9.5pt, fill: ink, lang: "en", region: "gb", ligatures: false)
#set par(leading: 0.55em, spacing: 0.9em)
#set block(spacing: 0.95em)
#show heading: set block(above: 1.7em, below: 0.85em)
#show heading.where(level: 1): set text(size: 12.5pt, weight: 600, fill: accent)
#show heading.where(level: 2): set text(size: 10.2pt, weight: 600)
#show heading.where(level: 2): set block(above: 1.45em, below: 0.75em)

#let marks = report.marks.map(mark => box(
  fill: tones.warn.wash,
  stroke: 0.6pt + tones.warn.ink,
  radius: 2pt,
  inset: (x: 4pt, y: 3pt),
  text(size: 8pt, weight: 700, fill: tones.warn.ink, mark),
))

#set page(
  paper: "a4",
  margin: (x: 18mm, top: 22mm, bottom: 21mm),
  header: if piece.margins {
    set text(size: 8pt, fill: muted)
    grid(
      columns: (1fr, auto),
      align: horizon,
      gutter: 8pt,
      context if here().page() > 1 {
        rich((laboratory.name, report.title).filter(one => one != "").map(one => clipped(one, 50)).join(" · "))
      },
      marks.join(h(4pt)),
    )
  },
  footer: if piece.margins {
    set text(size: 7.5pt, fill: muted)
    block(width: 100%, stroke: (top: hairline), inset: (top: 5pt), grid(
      columns: (1fr, auto),
      row-gutter: 4pt,
      [Report #report.number · #report.software],
      context [Page #here().page() of #counter(page).final().first()],
      [SHA-256 #report.digest],
    ))
  },
)

#for (index, name) in report.attachments.enumerate() {
  pdf.attach(
    name,
    read("attachment" + str(index), encoding: none),
    relationship: "source",
    mime-type: if name.ends-with(".zip") { "application/zip" } else { "application/json" },
    description: "What this report was computed from",
  )
}

#let letterhead = block(width: 100%, stroke: (bottom: 1.2pt + accent), inset: (bottom: 9pt), grid(
  columns: (auto, 1fr, auto),
  align: horizon,
  if laboratory.logo {
    let logo = image.with("logo", alt: "The laboratory's logo")
    pad(right: 10pt, context {
      if measure(logo(height: 14mm)).width > 45mm { logo(width: 45mm) } else { logo(height: 14mm) }
    })
  },
  pad(right: 10pt)[
    #text(size: 12pt, weight: 600, rich(laboratory.name)) \
    #text(size: 8.5pt, fill: muted, rich(laboratory.address.replace("\n", ", ")))
  ],
  align(right)[#text(size: 12pt, weight: 600, fill: accent, report.kind) \ #text(size: 8.5pt, fill: muted)[Report #report.number]],
))

#if piece.start {
  letterhead
  block(above: 17pt, below: 13pt, text(size: 19pt, weight: 600, rich(report.title)))
  if sys.inputs.note != "" { blocks(((is: "Notice", text: sys.inputs.note, tone: "plain"),)) }
}
#for _ in range(1, piece.empty_pages) { pagebreak() }
#blocks(report.blocks)
#if piece.end and report.blocks.all(one => one.is != "Closing") { align(center, text(size: 8pt, fill: muted)[End of report]) }
