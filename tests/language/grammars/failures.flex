to why(rule, text) try parse(rule, text) on error e e

sum <- < term *( "+" term ) >
term <- < number | "(" sum ")" >
Show <- why(sum, "1 + * 2")
... expect: the text does not fit the rule at line 1, column 5: expected a number or "(", but found "*"
Show <- why(sum, "(1 +\n  2 apples")
... expect: the text does not fit the rule at line 2, column 5: expected "+" or ")", but found "apples"
Show <- why(sum, "1 2")
... expect: the text does not fit the rule at line 1, column 3: expected "+" or the end of the text, but found "2"
Show <- why(< "é" word >, "é")
... expect: the text does not fit the rule at line 1, column 2: expected a word, but the text ends
... What fails inside a `not` is no fault.
Show <- why(< not ( word word ) number >, "a 1")
... expect: the text does not fit the rule at line 1, column 1: expected a number, but found "a"
Show <- why(< word not "end" word >, "a end")
... expect: the text does not fit the rule at line 1, column 3: found "end"

Show <- why(< number [fail("from the action")] >, "1")      ... expect: from the action
limit <- 5
Show <- "not a grammar rule" in why(< limit >, "5")         ... expect: true
Show <- "must be a grammar rule" in why("a", "a")           ... expect: true
Show <- "must be a text" in why(sum, 12)                    ... expect: true
Show <- try word("a") on error e e          ... expect: 'word' is a grammar rule; apply it with parse(word, text)

parse(sum, "")                                              ... error: line 1, column 1
