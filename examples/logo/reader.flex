... LOGO is read twice. First text becomes a list, which knows only of spaces and brackets. Then, if
... a list is run, each of its words becomes tokens: `:n-1` is a variable, a minus and a number.
import "words.flex"

... With a return, a form feed, a no-break space and a byte-order mark.
spaces <- " \t\n" # glue(map([13, 12, 160, 65279], character), "")
space <- one_of(spaces)
bar <- one_of("|")
backslash <- one_of("\\")
not_bar <- none_of("|")
tilde <- one_of("~")
line_feed <- one_of("\n")
blank <- one_of(" \t" # character(13))
continuation <- < tilde *( blank ) line_feed >

... A backslash takes the meaning from one character, bars from several, and ~ from a line end.
escape <- < backslash char | bar *( not_bar ):inside bar [glue(inside, "")]
          | continuation [""] >

to run_of(part) < part:start *( part ):rest [start # glue(rest, "")] >

... ---- Text to lists

source <- ""

to refuse(at, trouble) [
  new lines <- split(slice(source, 1, at), "\n")
  fail("line " # length(lines) # ", column " # length(pop(lines)) # ": " # trouble)
]

in_line <- none_of("\n")
in_word <- none_of(spaces # "[]{};")
gap <- < *( space | continuation | ";" *( in_line ) ) >
plain <- run_of(< escape | in_word >)

... What may be a quoted word keeps its escapes for the second reading.
atom <- < here:start plain:w here:end [if "\"" in w then slice(source, start, end - 1) else w] >

thing <- <
  here:at "[" things:all ( "]" [all] | [refuse(at, "this [ has no ]")] )
  | here:at "{" things:all ( "}" [array_of(all, 1)] | [refuse(at, "this { has no }")] )
  | atom >
things <- < gap *( thing:x gap [x] ) >
everything <- <
  things:all ( here:at char:c [refuse(at, "this " # c # " closes nothing")] | [all] ) >

to read(characters) [
  source <- characters
  parse(everything, source)
]

... ---- Lists to tokens

to token(sort, value: none) {sort: sort, value: value}

in_name <- none_of("()+-*/=<>")
in_quoted <- none_of("()")
name_part <- run_of(in_name)
quoted_part <- run_of(< escape | in_quoted >)

one_token <- <
  "\"" ( quoted_part:w [token("value", w)] | [token("value", "")] )
  | ":" name_part:name [token("variable", lower(name))]
  | number:n ( "." | none ) not in_name [token("value", n)]
  | "?" number:n not in_name [token("slot", n)]
  | ( "(" | ")" ):bracket [token(bracket, bracket)]
  | ( "<=" | ">=" | "<>" | "<" | ">" | "=" | "+" | "-" | "*" | "/" ):sign [token("infix", sign)]
  | name_part:name [token("name", lower(name))] >

... A minus with a space before it and none after starts a new input: sum 3 -4.
word_tokens <- < "-" one_token:start *( one_token ):rest [ [token("minus", "-"), start] # rest ]
               | *( one_token ) >

known_words <- {}

to tokens_of(instructions) [
  new all <- []
  for x in instructions do [
    if kind(x) != "text" then [
      push(all, token("value", x))
      continue
    ]
    if not x in known_words then known_words[x] <- parse(word_tokens, x)
    for t in known_words[x] do push(all, t)
  ]
  push(all, token("end"))
  all
]
