"""The statistics: sample -> partition -> basis -> fit. docs/method.md gives the formulas."""
