// Sets the blocks of analysis/report/document.py. A text is a list of runs, whose strings typst prints as they are.
#let content = json("content.json")
#let abnt = content.abnt // The customary form of a Brazilian thesis: black, 12 points, and lines one and a half apart.
#let (soft, rule, accent) = if abnt { (black, none, black) } else { (rgb("#4d5560"), rgb("#c9ced4"), rgb("#17405e")) }
#let small = if abnt { 10pt } else { 0.9em }
#let colours = (agrees: rgb("#00694e"), disagrees: rgb("#a8330b"), inconclusive: rgb("#866100"))
#let (top-margin, text-height, text-width) = if abnt { (30mm, 247mm, 160mm) } else { (20mm, 257mm, 170mm) }
#let cut(string, most) = if string.clusters().len() > most { string.clusters().slice(0, most).join() + "…" } else { string }

#set document(title: content.title + ": " + content.subtitle)
#set text(font: ("Libertinus Serif", "DejaVu Serif", "DejaVu Sans"), size: content.body_pt * 1pt, lang: content.language)
#set text(font: ("STIXGeneral", "Libertinus Serif", "DejaVu Serif", "DejaVu Sans"), size: 12pt) if abnt
#set par(leading: 0.52em, spacing: 0.8em)
#set block(spacing: 0.9em)
#set list(indent: 0.2em, spacing: 0.65em)
#set page(
  paper: "a4",
  margin: (x: 20mm, y: top-margin),
  header: if content.banner != "" { align(center, text(9pt, fill: colours.inconclusive, weight: "bold", content.banner)) },
  footer: context text(size: 8pt, fill: soft, grid(
    columns: (1fr, auto),
    gutter: 1em,
    cut(content.subtitle.replace("\n", " "), 110), content.page + " " + counter(page).display("1 / 1", both: true),
  )),
)
#set page(
  margin: (left: 30mm, top: top-margin, right: 20mm, bottom: 20mm),
  header-ascent: 7mm,
  header: context text(10pt, grid(columns: (1fr, auto), text(9pt, weight: "bold", content.banner), counter(page).display())),
  footer: none,
) if abnt
#set block(spacing: 1.1em) if abnt
#show heading: set text(fill: accent, size: 1em)
#show heading: it => if abnt {
  block(width: 100%, above: 24pt, below: 18pt, sticky: true, text(size: 12pt, if it.level == 1 { upper(it.body) } else { it.body }))
} else if it.level == 1 {
  block(above: 1.25em, below: 0.65em, sticky: true, text(size: 0.9em, it.body))
} else {
  block(above: 1.05em, below: 0.55em, sticky: true, text(size: 0.87em, it.body))
}
#show raw: set text(font: "DejaVu Sans Mono", size: 7pt)

// `regex` compiles its pattern at each call, which would take most of the time.
#let (long-word, hash, unit) = (regex("[^\s]{26,}"), regex("^[0-9a-f]{64}$"), regex("\\(\\S+\\)"))
// A very long word, such as a path, may break anywhere. A hash stays whole, so that it can be copied.
#let breakable(string) = string.replace(long-word, found => if found.text.match(hash) != none { found.text } else { found.text.clusters().join("\u{200b}") })
#let runs(items) = for run in items {
  if run.style == "italic" { emph(run.text) }
  else if run.style == "bold" { strong(run.text) }
  else if run.style == "subscript" { sub(typographic: false, size: 0.72em, baseline: 0.24em, run.text) }
  else if run.style == "superscript" { super(typographic: false, size: 0.72em, run.text) }
  else if run.style == "number" { box(run.text) }
  else if run.style == "reference" { link(label(run.target), run.text) }
  else { breakable(run.text) }
}
#let anchor(item) = [#metadata(none)#label(item.anchor)]
#let end-mark = context [#metadata(here().page() - 1 + (here().position().y - top-margin) / text-height)<end>]
#let picture(file, width-in, height-in) = box(image(file, width: width-in * 1in, height: height-in * 1in))
#let caption(item) = text(size: small, {
  anchor(item)
  if abnt { item.word + " " + str(item.number) + " –" } else { strong(item.word + " " + str(item.number) + ".") }
  " "
  runs(item.caption)
})
#let below(item) = for part in (item.source, item.note).filter(part => part.len() > 0) {
  block(above: 0.6em, below: 0.6em, width: 100%, align(left, text(fill: soft, size: if abnt { small } else { 1em }, runs(part))))
}

#let title(item) = {
  if item.logo != "" or (item.lab + item.address + item.number).len() > 0 {
    let names = (strong(text(size: 1.15em, runs(item.lab))), text(size: 0.9em, fill: soft, runs(item.address)))
    grid(
      columns: (auto, 1fr, if item.number.len() > 0 { 24% } else { 0pt }),
      align: (horizon, horizon, horizon + right),
      if item.logo != "" { pad(right: 1em, picture(item.logo, ..content.logo_in)) },
      names.zip((item.lab, item.address)).filter(((_, given)) => given.len() > 0).map(pair => pair.first()).join(linebreak()),
      runs(item.number),
    )
    block(above: 0.7em, line(length: 100%, stroke: 0.5pt + if abnt { black } else { rule }))
  }
  if abnt {
    block(width: 100%, above: 1.2em, below: 1.5em, align(center, strong(upper(content.title))))
    return
  }
  block(above: 1.2em, below: 0.9em, text(size: 2em, weight: "bold", fill: accent, content.title))
  block(below: 0.8em, line(length: 100%, stroke: 1.2pt + accent))
}

#let captioned-table(item) = {
  block(sticky: true, below: 0.55em, width: 100%, align(if abnt { center } else { left }, caption(item)))
  set text(size: if abnt { 9pt } else { 0.88em })
  set par(leading: 0.42em)
  let last = item.titles.len() - 1
  table(
    columns: item.shares.map(share => share * 1fr),
    stroke: (x, y) => if y > 1 and not abnt { (top: 0.25pt + rule) },
    inset: (x, y) => (left: if x == 0 { 0pt } else { 3pt }, right: if x == last { 0pt } else { 3pt }, y: 0.37em),
    align: (x, y) => (if x < item.text_columns { left } else { right }) + (if y == 0 { bottom } else { top }),
    table.header(table.hline(stroke: 0.8pt), ..item.titles.map(title => { show unit: box; strong(runs(title)) }), table.hline(stroke: 0.5pt)),
    ..item.rows.enumerate().map(((y, row)) => row.map(cell => table.cell(
      breakable: false, if y in item.bold { strong(runs(cell)) } else { runs(cell) },
    ))).flatten(),
    table.hline(stroke: 0.8pt),
  )
  below(item)
}
// A table stays on one page, unless it takes over half of one.
#let listing(item) = context {
  let whole = captioned-table(item)
  let is-tall = item.rows.len() > 24 or measure(whole, width: text-width).height > text-height / 2
  block(above: 1.1em, below: 1.1em, breakable: is-tall, whole)
}

#let facts(item) = {
  let column(rows) = grid(
    columns: (auto, 1fr), column-gutter: 0.9em, row-gutter: 0.6em,
    ..rows.map(((name, value)) => (text(fill: soft, runs(name)), runs(value))).flatten(),
  )
  let chunks = item.rows.chunks(calc.ceil(item.rows.len() / item.columns))
  text(size: if item.small { 0.85em } else { 0.95em }, grid(columns: (1fr,) * item.columns, column-gutter: 1.6em, ..chunks.map(column)))
}

#let figures(item) = block(breakable: false, width: 100%, above: 1em, below: 1.1em, grid(
  columns: (1fr,) * item.entries.len(), column-gutter: 0.15in, row-gutter: 0.5em,
  ..if abnt { item.entries.map(entry => align(center + bottom, caption(entry))) },
  ..item.entries.map(entry => align(
    center + bottom, picture(if entry.photo == "" { entry.name + ".svg" } else { entry.photo }, entry.width_in, entry.height_in),
  )),
  ..item.entries.map(entry => if abnt { below(entry) } else { align(center, box(align(left, caption(entry)))) }),
))

#let verdict(item) = {
  let colour = colours.at(item.result, default: soft)
  block(
    width: 100%, spacing: 0.45em, inset: (x: 0.8em, y: 0.55em), breakable: false,
    fill: colour.lighten(94%), stroke: (left: 2.5pt + colour),
    grid(columns: (6.6em, 1fr), column-gutter: 0.5em, text(fill: colour, strong(runs(item.title))), runs(item.text)),
  )
}

#let signatures(item) = block(breakable: false, inset: (top: 3.4em), grid(
  columns: item.entries.map(_ => 1fr),
  gutter: 2.5em,
  ..item.entries.map(((role, name)) => block(width: 100%, stroke: (top: 0.6pt), inset: (top: 0.5em), {
    text(fill: soft, runs(role))
    if name.len() > 0 { linebreak() + runs(name) }
  })),
))

#let centred-heading(body) = {
  pagebreak(weak: true)
  align(center, heading(level: 1, body))
}
#let paragraph(item) = {
  let size = (plain: 1em, soft: small, headline: if abnt { 1em } else { 1.3em }).at(item.style)
  let is-body = abnt and item.style != "soft"
  set par(leading: 1em) if is-body
  let words = text(size: size, fill: if item.style == "soft" { soft } else { black }, runs(item.text))
  par(justify: item.style == "plain", if is-body { h(12.5mm) } + if abnt and item.style == "headline" { strong(words) } else { words })
}

#let show-block(item, next) = {
  if item.kind == "title" {
    title(item)
  } else if abnt and item.kind == "heading" and item.level == 1 and item.number == "" {
    centred-heading(anchor(item) + runs(item.text))
  } else if item.kind == "heading" {
    heading(level: item.level, anchor(item) + if item.number != "" { item.number + h(0.7em) } + runs(item.text))
  } else if item.kind == "paragraph" {
    let leads-to-a-figure = next == "figures" and item.text.map(run => run.text.len()).sum(default: 0) < 110
    block(sticky: leads-to-a-figure or next in ("equation", "code", "table"), width: 100%, paragraph(item))
  } else if item.kind == "verdict" {
    verdict(item)
  } else if item.kind == "bullets" {
    text(size: if item.small { 0.9em } else { 1em }, list(..item.entries.map(runs)))
  } else if abnt and item.kind == "sources" {
    for entry in item.entries { block(below: 18pt, breakable: false, runs(entry)) }
  } else if item.kind == "sources" {
    text(size: 0.85em, enum(numbering: "[1]", spacing: 0.55em, ..item.entries.map(runs)))
  } else if item.kind == "table" {
    listing(item)
  } else if item.kind == "facts" {
    facts(item)
  } else if item.kind == "figures" {
    figures(item)
  } else if item.kind == "equation" {
    // A formula that is wider than the page is set smaller.
    let formula = math.equation(block: true, eval(item.nodes, mode: "math"))
    let fitted = context text(size: calc.min((text-width - 12mm) / measure(formula).width, 1) * 1em, formula)
    grid(columns: (1fr, auto), align: horizon, fitted, anchor(item) + "(" + str(item.number) + ")")
  } else if item.kind == "code" {
    // A command breaks between its words, and never at the hyphens of a flag.
    let words = item.text.split(" ").map(word => if word.len() < 100 { box(raw(word)) } else { raw(breakable(word)) })
    let lines = raw(item.text.replace(regex("[^\s]{100,}"), found => breakable(found.text)))
    block(width: 100%, fill: luma(245), inset: 6pt, if "\n" in item.text { lines } else { words.join(raw(" ")) })
  } else if item.kind == "signatures" {
    signatures(item)
  } else if item.kind == "appendix" {
    if abnt { centred-heading(anchor(item) + item.label + " – " + runs(item.text)) } else {
      heading(level: 1, anchor(item) + item.label + h(0.7em) + runs(item.text))
    }
  }
}
#let show-blocks(items) = for (index, item) in items.enumerate() {
  let shown = show-block(item, items.at(index + 1, default: (kind: "")).kind)
  if item.keep_with_next and item.kind != "heading" { block(sticky: true, width: 100%, shown) } else { shown }
  show-blocks(item.blocks)
}

#let split = content.blocks.position(item => item.kind == "page-break")
#if split != none {
  text(size: content.first_page_pt * 1pt, show-blocks(content.blocks.slice(0, split)))
  end-mark
  pagebreak(weak: true)
}
#show-blocks(content.blocks.slice(if split == none { 0 } else { split }).filter(item => item.kind != "appendix"))
#end-mark
#let appendices = content.blocks.filter(item => item.kind == "appendix")
#if appendices.len() > 0 {
  pagebreak(weak: true)
  show-blocks(appendices)
}
