import "_shared.flex"
import "_east.flex"
import "../import.flex"
Show <- "west"
to beds() 12
