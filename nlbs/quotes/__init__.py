"""From a file of option quotes, as it was downloaded, to one row for each contract.

`read` drives the steps. `sources`, `text` and `workbooks` give rows of `cells`. `tables` finds the
quotes among them, with `headings` and `layout` for what the columns mean and `notes` for what the
titles say. `terms` reads the values through `numbers`, `dates` and `symbols`, and `plausibility`
checks that the result could be a market.
"""
