"""Measures FLEX beside other tools. docs/development.md describes the rows and the method."""
