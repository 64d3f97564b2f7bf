syntax < "halve" name:x [ x <- x / 2 ] >
syntax < "quarter" name:x [ halve x; halve x ] >
beds <- "many"
quarter beds                                    ... error: many
