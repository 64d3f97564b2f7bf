import "_shared.flex"
import "_west.flex"
Show <- "east opens at " # opening()
