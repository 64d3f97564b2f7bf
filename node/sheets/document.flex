... A sheet as plain data, which is all that is stored of it. docs/sheets.md describes the format.
... Whatever a release has written, every later one must read.

... A B that has been deleted is left out, unless it was a program. That must go on failing, or the
... cell would quietly turn empty or inherit another.
to written_attributes(cell) [
  new attributes <- {}
  for name in own_attribute_names(cell) do [
    new thing <- own_attribute(cell, name)
    if not is_place(thing) then attributes[name] <- thing
    else if is_situated(thing) then attributes[name] <- {cell: address_of(thing)}
    else if name in ["formula", "event"] then attributes[name] <- "fail(\"" # LOST_PROGRAM # "\")"
  ]
  attributes
]

to written_cell(cell) [
  new entry <- cell.entry
  new holds_grid <- kind(entry) = "mapping"
  if not holds_grid and not is_bound(cell) then return entry
  new written <- {}
  new attributes <- written_attributes(cell)
  if length(attributes) > 0 then written.attributes <- attributes
  else if not holds_grid then return entry
  if holds_grid then written.grid <- written_grid(grid_in(entry))
  else if entry != none then written.value <- entry
  written
]

to written_grid(grid) [
  new columns <- every_line(grid.columns)
  map(every_line(grid.rows), ':row. map(columns, ':column. written_cell(row.cells[column])')')
]

to written_sheet() {flex_sheet: sheet_format(), grid: written_grid(root)}

to refuse_cell(cell, what) fail("the cell " # path_of(cell) # " " # what)

... A triad that ends at another cell goes into `links`, since that cell may be still to come.
to restore_attributes(cell, attributes, links) [
  if kind(attributes) != "record" then refuse_cell(cell, "has attributes that are not a record")
  for name in attributes do [
    new thing <- attributes[name]
    if is_atom(thing) then change_triad(cell, fold_name(name), thing)
    else if kind(thing) = "record" then push(links, {cell: cell, name: name, path: thing["cell"]})
    else refuse_cell(cell, "has an attribute '" # name # "' that is neither a value nor a cell")
  ]
]

to restore_cell(cell, written, links) [
  for name in own_attribute_names(cell) do change_triad(cell, name, none)
  if is_atom(written) then return change_entry(cell, written)
  if kind(written) != "record" or not is_atom(written["value"]) then
    refuse_cell(cell, "holds neither a value nor a grid")
  for field in written do
    if not (field in ["value", "grid", "attributes"]) then
      refuse_cell(cell, "has the unknown field '" # field # "'")
  if written["grid"] = none then change_entry(cell, written["value"])
  else restore_grid(put_new_grid(cell, 0, 0), written.grid, links)
  if written["attributes"] != none then restore_attributes(cell, written.attributes, links)
]

to restore_grid(grid, rows, links) [
  grow(grid, widest(rows) - 1, length(rows) - 1)
  new columns <- every_line(grid.columns)
  for row in every_line(grid.rows), written_row in rows do
    for column in columns, written in written_row do
      if written != none then restore_cell(row.cells[column], written, links)
]

to restore_links(links)
  for link in links do [
    new found <- follow(link.cell, link.path)
    if found.tag != CELL then
      refuse_cell(link.cell, "is bound to " # link.path # ", which is no cell")
    change_triad(link.cell, fold_name(link.name), found)
  ]

to check_document(document) [
  new format <- if kind(document) = "record" then document["flex_sheet"] else none
  if kind(format) != "number" then fail("this is not a sheet: it has no \"flex_sheet\" number")
  if format > sheet_format() then
    fail("this sheet has format " # format # ", and this release of FLEX reads up to " #
      sheet_format() # "; a newer one is needed")
  if kind(document["grid"]) != "vector" then fail("this sheet has no \"grid\" of rows")
]

... Takes the place of all that the root holds.
to restore_sheet(document) [
  check_document(document)
  delete_lines(root.rows, 1 to height_of(root))
  delete_lines(root.columns, 1 to width_of(root))
  new links <- []
  restore_cell(root.corner, none, links)
  restore_grid(root, document.grid, links)
  restore_links(links)
  is_restored <- true
]

BLANK_SHEET <- {
  flex_sheet: 1,
  grid: [[none, none], ["grid1", {grid: vector(9, vector(5, none))}]],
}
