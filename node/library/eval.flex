... Runs `text` as source among the top-level names, and gives its last statement's value.
... It may add names, but not parameters, layers or syntax.
to eval(text) _eval(text)()
