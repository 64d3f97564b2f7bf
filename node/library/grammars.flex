... Applies a grammar rule to the whole of `text`, and gives the rule's value. If the text does not
... fit, it fails with the line and column of the farthest point reached. Besides its own rules,
... written in angle brackets, a program has `number`, which matches an unsigned number, and those below.
to parse(rule, text) [
  new progress <- _parse(rule, text, _rule_scan)
  _rule_finish(progress, _rule_enter(progress, rule, "")(progress))
]
