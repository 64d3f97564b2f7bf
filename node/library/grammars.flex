... A grammar rule that matches any one of these characters. It skips no white space.
to one_of(characters) [
  _one_of(characters)
  _rule(':progress. _rule_character(progress, characters, true)')
]

... A grammar rule that matches one character, white space too, that is not among these.
to none_of(characters) [
  _none_of(characters)
  _rule(':progress. _rule_character(progress, characters, false)')
]

... Applies a grammar rule to the whole of `text`, and gives the rule's value. If the text does not
... fit, it fails with the line and column of the farthest point reached. Besides its own rules,
... written in angle brackets, a program has `number`, which matches an unsigned number, and those below.
to parse(rule, text) [
  new progress <- _parse(rule, text, _rule_scan)
  _rule_finish(progress, _rule_enter(progress, rule, "")(progress))
]
