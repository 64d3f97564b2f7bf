... A file runs once, however it is reached, and shares its names and forms.
Show <- "first"                                         ... expect: first
to opening() 8
import "wards/_east.flex"
... expect: shared
... expect: west
... expect: east opens at 8
import "./wards/../wards/_west.flex"
import "wards/_shared.flex"
twice Show <- beds() + spare
... expect: 13
... expect: 13
